"""Whole jobs: the simulated one that PROJ computed, and books as instruments write them."""

from pathlib import Path

import numpy as np
import pytest
from benchmarks.networks import field_book

from support.field_jobs import TRAVERSE, book
from support.layers import Log, column, refusal, run
from support.reference import shared, table
from support.surveys import LAYERS, by_name, known, worst_gap


def _survey(name):
    given = {
        "INPUT": str(shared("survey/appuis.csv")),
        "OBSERVATIONS": str(shared(f"survey/{name}.csv")),
    }
    results = run(
        "adjustnetwork", log := Log(), **given, SOURCE_CRS="EPSG:3946", ANGLE_UNIT=1, **LAYERS
    )
    assert log.warnings == []
    return results


def test_the_exact_book_gives_the_truth_and_its_codes_with_no_warning(ign_grids):
    results = _survey("carnet_exact")
    truth = {row["name"]: [float(row[a]) for a in "xyz"] for row in table("survey/truth.csv")}
    assert worst_gap(results, truth, "xyz") < 0.001
    assert by_name(results["POINTS"], "code")["1003"] == ("REGARD",)


def test_the_errors_that_were_put_in_the_book_are_found_and_taken_out(ign_grids):
    """They are 40 and 50 dmgr, beside a noise of 10."""
    results, sound = _survey("carnet_collimation"), _survey("carnet")
    assert results["TEST_PASSED"]
    assert "Collimation error: +40.1" in results["OPERATION"]
    assert "Index error: +50.1" in results["OPERATION"]
    assert worst_gap(results, by_name(sound["POINTS"], *"xyz"), "xyz") < 1e-4


def test_a_real_network_adjusts_from_its_file_alone():
    """The instrument measured 29.462 m from BP04 to BP03, at 99.559 gr."""
    path = str(shared("fieldbooks/gsi/network.GSI"))
    results = run("adjustnetwork", FIELD_BOOK=path, **LAYERS)
    found = by_name(results["POINTS"], "x", "y")
    assert (len(found), results["REJECTED_COUNT"]) == (22, 0)
    assert np.hypot(*np.subtract(found["BP03"], found["BP04"])) == pytest.approx(29.461, abs=0.002)
    assert results["VARIANCE_FACTOR"] < 2


def _gsi(folder, rows, recorded=(), computed=()):
    """The coordinates of ``recorded`` points come first, and ``computed`` ones with their sight."""

    def words(*pairs):
        return "*" + " ".join(f"{index:.<6}+{value:0>16}" for index, value in pairs)

    def place(name):
        return [(f"8{axis}..00", round(v * 1e3)) for axis, v in enumerate(TRAVERSE[name], 1)]

    lines, station = [words(("11", name), *place(name)) for name in recorded], None
    for start, end, hz, v, slope, hi, ht, _ in rows:
        if start != station:
            lines.append(words(("41", 21), ("42", station := start), ("43", round(hi * 1e3))))
        angles = ("21.322", round(hz * 1e5)), ("22.322", round(v * 1e5))
        lengths = ("31..00", round(slope * 1e3)), ("87..10", round(ht * 1e3))
        more = place(end) if end in computed else []
        lines.append(words(("11", end), *angles, *lengths, ("71", f"C{end}"), *more))
    (folder / "job.gsi").write_text("\n".join(lines))
    return {"FIELD_BOOK": str(folder / "job.gsi"), "REDUCE": False, **LAYERS}


def test_the_control_is_the_layer_or_else_what_the_book_records_before_measuring_it(tmp_path):
    results = run("adjustnetwork", **_gsi(tmp_path, book(), "RABT", ("S1", "1")))
    assert worst_gap(results, TRAVERSE, "xyz") < 0.001
    found = by_name(results["POINTS"], "status", "code")
    assert (found["A"][0], found["S1"]) == ("fixed", ("adjusted", "CS1"))
    moved = {name: np.add(place, 500).tolist() for name, place in TRAVERSE.items()}
    results = run("adjustnetwork", **_gsi(tmp_path, book(), "RABT"), INPUT=known(moved, "RABT"))
    assert worst_gap(results, moved, "xyz") < 0.001


def test_one_known_station_keeps_the_orientation_that_the_instrument_used(tmp_path):
    rows = book("B:T S1:1,2,S2 S2:S1,3")[1:]
    results = run("adjustnetwork", **_gsi(tmp_path, rows, ["S1"], ("1", "2", "S2")))
    assert worst_gap(results, {n: TRAVERSE[n] for n in ("1", "2", "3", "S2")}, "xyz") < 0.001
    run("adjustnetwork", log := Log(), **_gsi(tmp_path, rows, ["S1"]))
    assert "the book does not give their orientation: S1." in log.warnings[0]


@pytest.mark.parametrize("route", ["A:R,S1 S1:A,S2,1,2 S2:S1,B,3 B:S2,T", "A:R,1,2"])
def test_a_book_with_no_coordinates_is_a_free_network_around_its_first_station(route, tmp_path):
    """Here that station is at the local origin, and its circle reads bearings. A point is up to
    four legs away, each rounded by up to 0.5 mm."""
    found = by_name(run("adjustnetwork", **_gsi(tmp_path, book(route)))["POINTS"], *"xyz")
    assert np.array(list(found.values())) == pytest.approx(
        np.array([TRAVERSE[name] for name in found]), abs=0.002
    )


def test_a_line_written_twice_does_not_check_itself(tmp_path):
    rows = book("A:R,1,1,2")
    assert run("adjustnetwork", **_gsi(tmp_path, rows))["FREEDOM"] == 0


def test_what_is_missing_or_too_much_is_named(tmp_path):
    case, source = _gsi(tmp_path, book()), known(TRAVERSE, "AB")
    assert "only one of them" in refusal("adjustnetwork", **case, OBSERVATIONS=source)
    assert "only one of them" in refusal("adjustnetwork", INPUT=source, **LAYERS)
    assert "needs its control points" in refusal("adjustnetwork", OBSERVATIONS=source, **LAYERS)
    assert "cannot be placed in a CRS" in refusal("adjustnetwork", **case, SOURCE_CRS="EPSG:2154")
    assert "holds no sight" in refusal("adjustnetwork", **_gsi(tmp_path, [], "AB"))


def test_a_book_of_more_points_than_an_adjustment_takes_has_a_short_report(tmp_path):
    text, control = field_book(10, 17_000)
    (tmp_path / "job.gsi").write_text(text)
    given = {"INPUT": control, "FIELD_BOOK": str(tmp_path / "job.gsi"), "HEIGHT_KIND": 0}
    results = run("adjustnetwork", **given, POINTS="memory:", REPORT=str(tmp_path / "r.html"))
    assert column(results["POINTS"], "code").count("TN") == 16_960 + 12
    assert Path(results["REPORT"]).stat().st_size < 600_000
