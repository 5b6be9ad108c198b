"""Networks on a plane, whose truth is plain trigonometry."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qgis.core import QgsProcessingException

from support.layers import Log, column, layer, points, refusal, run
from support.surveys import (
    LAYERS,
    SITE,
    all_pairs,
    by_name,
    flat_rows,
    flat_value,
    known,
    table,
    worst_gap,
)

FULL = flat_rows(SITE, all_pairs(SITE))


def _case(rows, control="AB", site=SITE, **more):
    observations = table(rows) if isinstance(rows, list) else rows
    return {
        "INPUT": known(site, control),
        "OBSERVATIONS": observations,
        "REDUCE": False,
        **LAYERS,
        **more,
    }


def _adjusted(*arguments, **more):
    return run("adjustnetwork", **_case(*arguments, **more))


def _refused(*arguments, **more):
    return refusal("adjustnetwork", **_case(*arguments, **more))


def _sights(text, *kinds):
    return flat_rows(SITE, text.split(), kinds)


@pytest.mark.parametrize(
    ("control", "rows"),
    {
        "radiation": ("AB", _sights("AB AP", "direction") + _sights("AP", "horizontal")),
        "intersection": ("AB", _sights("AB AP BA BP", "direction")),
        "side intersection": ("AB", _sights("AB AP PA PB", "direction")),
        "resection": ("ABC", _sights("PA PB PC", "direction")),
        "free station": ("AB", _sights("PA PB", "direction", "horizontal")),
        "three distances": ("ABC", _sights("PA PB PC", "horizontal")),
        "bearing and distance": ("A", _sights("PA", "bearing", "horizontal")),
        "traverse with no orientation": ("AC", _sights("PA PQ QP QC", "direction", "horizontal")),
        "Hansen's problem": ("AB", _sights("PA PB PQ QA QB QP", "direction")),
    }.values(),
)
def test_approximate_coordinates_are_found(control, rows):
    names = {name for row in rows for name in row[:2]}
    results = _adjusted(rows, control)
    assert worst_gap(results, {name: SITE[name] for name in names}) < 1e-6


def test_a_traverse_of_angles_closes_on_its_control():
    rows = []
    for back, start, end in ("BAP", "APQ", "PQC"):
        angle = flat_value(SITE, start, end, "bearing") - flat_value(SITE, start, back, "bearing")
        rows += [[start, end, "angle", angle % 360, back]]
        rows += [[start, end, "distance", flat_value(SITE, start, end, "horizontal"), None]]
    results = _adjusted(table(rows, ("from", "to", "type", "value", "back")), "ABC")
    assert worst_gap(results, SITE) < 1e-6
    assert column(results["RESIDUALS"], "sigma")[0] == pytest.approx(3.24 * 2**0.5, rel=1e-6)


def _field_book(second_face=False):
    rows = []
    for index, (start, end) in enumerate(all_pairs(SITE)):
        hi, ht = 1.5 + ord(start) / 1000, 1.3 + index / 10
        raised = {start: np.add(SITE[start], (0, 0, hi)), end: np.add(SITE[end], (0, 0, ht))}
        hz, v, slope = (
            flat_value(raised, start, end, kind) for kind in ("direction", "zenith", "slope")
        )
        rows.append([start, end, "1", hz / 0.9, v / 0.9, slope, hi, ht])
        if second_face:
            rows.append([start, end, "2", (hz / 0.9 + 200) % 400, 400 - v / 0.9, slope, hi, ht])
    return rows


def test_a_french_field_book_with_two_faces_and_set_up_heights_gives_the_points_in_3d():
    rows = [
        [f" {a.lower()} ", b, tour, *(f"{value:.9f}".replace(".", ",") for value in values)]
        for a, b, tour, *values in _field_book(second_face=True)
    ]
    fields = ("Station", "Visé", "Tour", "Hz (gr)", "V", "Distance inclinée", "Ht", "Hv")
    results = _adjusted(table([*rows, [None] * 8], fields), ANGLE_UNIT=1)
    names = {name.upper(): place for name, place in by_name(results["POINTS"], *"xyz").items()}
    assert np.array([names[name] for name in SITE]) == pytest.approx(
        np.array([*SITE.values()]), abs=1e-6
    )
    assert results["FREEDOM"] == 120 - 9 - 10


def test_both_faces_may_share_a_round():
    book = [row[:2] + row[3:] for row in reversed(_field_book(second_face=True)[1:-1])]
    fields = ("from", "to", "hz", "v", "slope", "hi", "ht")
    assert _adjusted(table(book, fields), ANGLE_UNIT=1)["VARIANCE_FACTOR"] < 1e-9
    again = [[a, b, kind, (value + 180) % 360] for a, b, kind, value in FULL[::2]]
    assert _adjusted(FULL + again)["VARIANCE_FACTOR"] < 1e-9


def test_a_csv_from_a_french_spreadsheet_reads_well_with_its_accents(tmp_path):
    lines = [";".join(map(str, [*row[:2], *row[3:]])).replace(".", ",") for row in _field_book()]
    text = "\r\n".join(["Station;Visé;Hz;Zénith;Inclinée;Hi;Hv", *lines])
    (tmp_path / "a.csv").write_text(text, encoding="cp1252")
    (tmp_path / "b.csv").write_text(text.replace("P;", "Pré;"), encoding="cp1252")
    assert worst_gap(_adjusted(str(tmp_path / "a.csv"), ANGLE_UNIT=1), SITE, "xyz") < 1e-6
    assert "Pré" in by_name(_adjusted(str(tmp_path / "b.csv"), ANGLE_UNIT=1)["POINTS"], "x")
    garbled = [["Pr\ufffd" if cell == "P" else cell for cell in row] for row in FULL]
    assert "wrong encoding: Pr" in _refused(garbled)


def test_in_plan_only_slope_distances_are_made_horizontal():
    book = table(_field_book(), ("from", "to", "round", "direction", "zenith", "slope", "hi", "ht"))
    results = _adjusted(book, ANGLE_UNIT=1, DIMENSION=1)
    assert worst_gap(results, SITE) < 1e-6
    assert set(column(results["RESIDUALS"], "type")) == {"direction", "horizontal distance"}
    assert by_name(results["POINTS"], "z") == {
        "A": (100,),
        "B": (130,),
        **dict.fromkeys("CPQ", (None,)),
    }


def test_french_type_names_and_marked_angles_read_like_the_plain_table():
    words = {"direction": "LECTURE horizontale", "horizontal": "Distance Horizontale"}
    rows = [
        [a, b, words[kind], f"{v / 0.9:.9f} gr" if kind == "direction" else f"{v}"]
        for a, b, kind, v in FULL
    ]
    assert worst_gap(_adjusted(table(rows, ("De", "Vers", "Nature", "Mesure"))), SITE) < 1e-6


def test_points_drawn_roughly_with_a_z_of_0_are_adjusted_and_keep_their_attributes():
    drawn = {**SITE, **{name: (SITE[name][0] + 20, SITE[name][1] - 15, 0) for name in "CPQ"}}
    source = known(
        drawn, "ABCPQ", statut=["Fixe", "XY", "nouveau", None, "libre"], x=[1, 2, 3, 4, 5]
    )
    rows = flat_rows(SITE, all_pairs(SITE), ("direction", "zenith", "slope"))
    found = _adjusted(rows, INPUT=source)["POINTS"]
    assert column(found, "status") == ["fixed", "fixed in plan", "adjusted", "adjusted", "adjusted"]
    assert column(found, "x") == [1, 2, 3, 4, 5]
    assert by_name(found, "x_2", "y", "z")["Q"] == pytest.approx(SITE["Q"], abs=1e-6)


def test_a_free_network_keeps_its_shape_and_the_centre_of_its_control():
    wrong = {**SITE, "C": (1550.3, 5620, 90)}
    assert not _adjusted(FULL, "ABC", wrong)["TEST_PASSED"]
    results = _adjusted(FULL, "ABC", wrong, DATUM=2)
    found = by_name(results["POINTS"], "x", "y")
    assert results["VARIANCE_FACTOR"] < 1e-10
    assert results["FREEDOM"] == 40 - 15 + 3
    centres = [np.mean([site[name][:2] for name in "ABC"], axis=0) for site in (found, wrong)]
    assert centres[0] == pytest.approx(centres[1], abs=1e-6)


def test_weighted_control_shares_a_discrepancy_by_its_variances():
    site = {"A": (0, 0, 0), "B": (100, 0, 0)}
    source = known(site, "AB", sigma_xy=[None, 20.0])
    observed = table(
        [["A", "B", "distance", 100.06, 10.0]], ("from", "to", "type", "value", "sigma")
    )
    found = by_name(_adjusted(observed, INPUT=source, DATUM=1)["POINTS"], "x", "status")
    assert found == {
        "A": (pytest.approx(-0.01, rel=1e-6), "weighted"),
        "B": (pytest.approx(100.04, abs=1e-6), "weighted"),
    }


def _noisy(random):
    sigma = {"direction": 0.0009, "horizontal": 0.002}
    return [
        [
            a,
            b,
            kind,
            (value + sigma[kind] * random.normal()) % (360 if kind == "direction" else 1e9),
        ]
        for a, b, kind, value in FULL
    ]


@pytest.mark.parametrize("index", range(0, 40, 5))
def test_a_planted_blunder_is_the_one_named(index):
    rows = _noisy(np.random.default_rng(index))
    start, end, kind, _ = rows[index]
    rows[index][3] += 0.015 if kind == "direction" else 0.03
    results = _adjusted(rows, PPM=0, feedback=(log := Log()))
    assert results["BLUNDER"].startswith(kind)
    assert results["BLUNDER"].endswith(f"{start} → {end} (row {index + 1})")
    assert not results["TEST_PASSED"]
    assert "It seems off by +" in log.warnings[-1]


def test_a_blunder_of_a_quarter_turn_is_still_named():
    rows = [list(row) for row in FULL]
    rows[12][3] = (rows[12][3] + 90) % 360
    assert _adjusted(rows)["BLUNDER"] == "direction B → P (row 13)"


def test_sound_observations_raise_no_alarm():
    results = _adjusted(_noisy(np.random.default_rng(0)), PPM=0, feedback=(log := Log()))
    assert results["BLUNDER"] == ""
    assert not any("blunder" in warning for warning in log.warnings)
    assert sum(column(results["RESIDUALS"], "redundancy")) == pytest.approx(
        results["FREEDOM"], rel=1e-6
    )


_ANGLES = flat_rows(SITE, all_pairs(SITE), ("direction",))
_ISLAND = [["R", "S", "distance", 10.0]]
_HINGE = [["P", "R", "distance", 30.0], ["P", "S", "distance", 40.0], ["R", "S", "distance", 50.0]]


@pytest.mark.parametrize(
    ("rows", "more", "words"),
    [
        (FULL, {"control": "A"}, "nothing sets the network's orientation."),
        (_ANGLES, {"control": "A"}, "nothing sets the network's orientation, scale."),
        (FULL, {"control": "A", "DATUM": 2}, "nothing sets the network's orientation."),
        (FULL + _ISLAND, {}, "not connected to the rest of the network: R, S."),
        ([*FULL, ["A", "R", "distance", 9.0]], {}, "do not determine these points: R."),
        ([*FULL, ["A", "R", "distance", 9.0]], {"DATUM": 2}, "do not determine these points: R."),
        (FULL + _HINGE, {}, "do not determine these points: R, S."),
        (FULL, {"NEW_POINTS": False}, "not in the point layer: C, P, Q."),
        (FULL, {"SIGMA_DIRECTION": 0}, "direction A → B (row 1) has no standard deviation"),
        ([*FULL, ["A", "A", "distance", 9.0]], {}, "(row 41): It names the same point twice"),
        ([*FULL, ["A", "B", "distance", -9.0]], {}, "(row 41): A distance must be positive"),
        ([*FULL, ["A", "B", "dh", 9.0]], {}, "Feature 41 (“A”): “dh” is not a type"),
        ([*FULL, ["A", "B", "angle", 9.0]], {}, "Feature 41 (“A”): An angle needs its backsight"),
        ([*FULL, ["A", "B", "direction", 390.0]], {}, "Check the angle unit"),
        ([["A", "B", "direction", None]], {}, "holds a measurement"),
        ([*FULL, ["A", None, "direction", 1.0]], {}, "The field “to” is empty"),
        (
            _sights("AP BP", "horizontal"),
            {},
            "No single approximate position can be found for these points: P.",
        ),
    ],
)
def test_a_fault_in_the_observations_is_named(rows, more, words):
    assert words in _refused(rows, **more)


def test_a_fault_in_the_points_is_named():
    twice = points("", [SITE["A"], SITE["B"], SITE["C"]], name=["A", "B", "A "])
    assert "same name: A." in _refused(FULL, INPUT=twice)
    together = known({**SITE, "B": SITE["A"]}, "ABCPQ", status=["fixed", "fixed", "", "", ""])
    assert "A → B (row 1): two of its points are at the same place" in _refused(
        FULL, INPUT=together
    )
    assert "“fixxed” is not a status" in _refused(
        FULL, INPUT=known(SITE, "AB", status=["fix", "fixxed"])
    )
    idle = known({**SITE, "R": (0, 0, 0)}, "ABR", status=["fixed", "fixed", "new"])
    assert "No observation reaches these points: R." in _refused(FULL, INPUT=idle)
    flat = points("", [SITE["A"][:2], SITE["B"][:2]], name=["A", "B"])
    assert "network's height" in _refused(FULL + _sights("AP", "zenith"), INPUT=flat)
    assert "not a projection" in _refused(FULL, INPUT=points("EPSG:4326", [(2, 47)], name=["A"]))


def test_a_zero_standard_deviation_is_named():
    rows = [[*row, 0.0 if index == 5 else None] for index, row in enumerate(FULL)]
    message = _refused(table(rows, ("from", "to", "type", "value", "écart-type")))
    assert "horizontal distance A → P (row 6): Its standard deviation is zero" in message


def test_a_resection_on_the_danger_circle_is_named():
    site = {name: (100 * np.sin(t), 100 * np.cos(t), 0) for name, t in zip("ABCP", (0, 1, 2, 4))}
    source = known(site, "ABCP", status=["fixed"] * 3 + ["new"])
    rows = flat_rows(site, ["PA", "PB", "PC"], ("direction",))
    assert "do not determine these points: P." in _refused(rows, INPUT=source)


def test_a_failure_to_converge_names_the_point():
    source = known(SITE, "ABP", status=["fixed", "fixed", "new"])
    message = _refused([["A", "P", "distance", 100.0], ["B", "P", "distance", 120.0]], INPUT=source)
    assert "does not converge: point P" in message


def test_a_doubtful_column_is_refused_rather_than_guessed():
    book = table([["A", "B", 90.0, 600.0]], ("from", "to", "zenith", "distance"))
    assert "“distance” can mean several things" in _refused(book)


def test_a_network_past_the_size_limit_is_refused():
    source = layer("", ["Point(0 0)"] * 10_001, name=["A"] * 10_001)
    assert "more than 10000 features" in _refused(FULL, INPUT=source)


@settings(max_examples=25)
@given(
    st.integers(0, 39),
    st.integers(0, 3),
    st.text(max_size=6) | st.sampled_from(["1e300", "0", "zenith", "slope", "angle", "P", "12°3'"]),
)
def test_any_spoilt_cell_gives_a_result_or_a_plain_refusal(row, cell, text):
    rows = [[str(value) for value in values] for values in FULL]
    rows[row][cell] = text
    try:
        outcome = str(column(_adjusted(rows)["POINTS"], "x"))
    except QgsProcessingException as error:
        outcome = str(error)
    assert "Traceback" not in outcome
    assert "None" not in outcome
