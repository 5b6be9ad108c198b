"""Levelling and GNSS baselines."""

import xml.etree.ElementTree as ET

import numpy as np
import pyproj
import pytest

from support.layers import Log, column, points, refusal, run, vertices
from support.reference import shared
from support.surveys import LAYERS, by_name, geographic, table

SECTION = ("from", "to", "dh", "length")
VECTOR = ("from", "to", "dx", "dy", "dz", "cxx", "cxy", "cxz", "cyy", "cyz", "czz")


def _levelling(rows, heights=(("A", 100.0),), fields=SECTION, **more):
    source = table(heights, ("Nom", "Altitude"))
    return {
        "INPUT": source,
        "OBSERVATIONS": table(rows, fields),
        "LOOPS": "memory:",
        **LAYERS,
        **more,
    }


def test_a_misclosure_is_shared_in_proportion_to_length():
    results = run(
        "adjustlevelling",
        **_levelling([("A", "P", 1.0, 1.0), ("P", "A", -0.997, 2.0)], A_POSTERIORI=False),
    )
    assert by_name(results["POINTS"], "z", "sd_z_mm")["P"] == pytest.approx(
        (100.999, 2 * (2 / 3) ** 0.5), abs=1e-6
    )
    assert np.abs(column(results["LOOPS"], "closure_mm")) == pytest.approx([3], rel=1e-6)
    assert column(results["LOOPS"], "tol_mm") == pytest.approx([2.5758 * 2 * 3**0.5], abs=1e-3)
    assert results["VARIANCE_FACTOR"] == pytest.approx(9 / 12, rel=1e-6)


def test_french_sections_in_metres_between_numbered_benchmarks():
    rows = [("1", "2", "1,000", "1 000"), ("2", "3", "2,003", "2 000")]
    case = _levelling(
        rows, ((1.0, "100,0"), (3.0, "103")), ("De", "À", "Dénivelée", "Longueur"), LENGTH_UNIT=1
    )
    results = run("adjustlevelling", **case)
    assert by_name(results["POINTS"], "z")["2"] == pytest.approx((100.999,), abs=1e-6)
    assert column(results["LOOPS"], "path") == ["1 → 2 → 3"]
    assert column(results["LOOPS"], "closure_mm") == pytest.approx([3], rel=1e-6)


def test_a_height_field_prevails_over_a_z_of_0_throughout():
    drawn = points(
        "EPSG:2154", [(7e5, 66e5, 0), (7e5, 67e5, 0)], nom=["A", "P"], altitude=[100.0, None]
    )
    results = run("adjustlevelling", **_levelling([("A", "P", 1.0, 1.0)], INPUT=drawn))
    assert vertices(results["POINTS"], "xyz").tolist() == [[7e5, 66e5, 100], [7e5, 67e5, 101]]


def _lattice(blunder):
    name = "{}{}".format
    rows = [[name(i, j), name(i + 1, j), 1.0, 1.0] for i in range(3) for j in range(4)]
    rows += [[name(i, j), name(i, j + 1), 2.0, 1.0] for i in range(4) for j in range(3)]
    rows[5][2] += blunder
    return rows


def test_a_lattice_lists_its_own_meshes_and_a_blunder_spoils_the_two_beside_it():
    results = run(
        "adjustlevelling", **_levelling(_lattice(0.05), (("00", 0.0),)), feedback=(log := Log())
    )
    assert column(results["LOOPS"], "length_km") == [4] * 9
    assert np.abs(column(results["LOOPS"], "closure_mm")) == pytest.approx(
        [50, 50] + [0] * 7, rel=1e-6
    )
    assert results["BLUNDER"] == "height difference 11 → 21 (row 6)"
    assert "off by +50.0 mm" in log.warnings[-1]


def test_sections_of_one_line_cannot_be_told_apart():
    rows = [("A", "P", 1.0, 1.0), ("P", "Q", 1.1, 1.0), ("Q", "A", -2.0, 1.0)]
    run("adjustlevelling", **_levelling(rows), feedback=(log := Log()))
    assert log.warnings[-1].count("height difference") == 2


def test_misclosures_are_told_even_if_the_adjustment_is_refused():
    rows = [("A", "P", 1.0, 1.0), ("P", "A", -1.1, 1.0), ("R", "S", 1.0, 1.0)]
    assert "R, S" in refusal("adjustlevelling", **_levelling(rows), feedback=(log := Log()))
    assert "100.0 mm" in log.warnings[0]


@pytest.mark.parametrize(
    ("row", "heights", "words"),
    [
        (("A", "P", 1.0, 0.0), (("A", 1.0),), "Feature 1 (“A”): Its length"),
        (("A", "P", "1 m", 1.0), (("A", 1.0),), "“1 m”, which is not a number"),
        (("A", "P", 1.0, 1.0), (("A", None),), "nothing sets the network's height."),
    ],
)
def test_a_fault_in_levelling_is_named(row, heights, words):
    assert words in refusal("adjustlevelling", **_levelling([row], heights))


def test_ghilanis_baselines_give_his_published_coordinates():
    path = shared("networks/textbook/Ghilani_GNSS_Baselines.gkf")
    root, rows = ET.parse(path).getroot(), []
    for vector, matrix in root.iterfind(".//{*}vectors"):
        terms = [float(term) / 1e6 for term in matrix.text.split()]
        rows.append([vector.get(key) for key in VECTOR[:5]] + terms)
    fixed = [point for point in root.iterfind(".//{*}point") if point.get("fix")]
    source = points(
        "EPSG:4978",
        [[p.get(axis) for axis in "xyz"] for p in fixed],
        name=[p.get("id") for p in fixed],
    )
    results = run(
        "adjustvectors", INPUT=source, OBSERVATIONS=table(rows, VECTOR), LOOPS="memory:", **LAYERS
    )
    found = by_name(results["POINTS"], *"xyz")
    published = [line.split() for line in path.with_suffix(".adj").read_text().splitlines()]
    published = {words[0]: words[1:10:3] for words in published if words and words[0] in found}
    assert len(published) == 4
    for name, place in published.items():
        assert found[name] == pytest.approx([float(value) for value in place], abs=6e-5)
    assert results["LOOPS"].featureCount() == results["FREEDOM"] / 3 == 9


def _geocentric(x, y, h):
    return np.array(
        pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80").transform(*geographic(x, y), h)
    )


def _baseline(start, end, sigma=(0.003, 0.004, 0.012)):
    """With standard deviations east, north and up at its end."""
    vector = _geocentric(*end) - _geocentric(*start)
    lon, lat = np.radians(geographic(*end[:2]))
    east = np.array([-np.sin(lon), np.cos(lon), 0])
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    root = np.column_stack([east, np.cross(up, east), up]) * sigma
    return [*vector.tolist(), *(root @ root.T)[np.triu_indices(3)].tolist()]


A, P = (650000.0, 6630000.0, 210.0), (662000.0, 6621000.0, 340.0)


def _vectors(source=None, row=None, **more):
    source = source or points("EPSG:2154", [A], name=["A"])
    observations = table([["A", "P", *(row or _baseline(A, P))]], VECTOR)
    return {"INPUT": source, "OBSERVATIONS": observations, **LAYERS, **more}


def test_a_baseline_lands_in_lambert_93_with_its_precision_east_north_and_up():
    results = run("adjustvectors", **_vectors(ELLIPSE_SCALE=1000, SIGMA_FACTOR=2))
    found = by_name(results["POINTS"], "x", "y", "z", "sd_x_mm", "sd_y_mm", "sd_z_mm")
    assert found["P"] == pytest.approx((*P, 6, 8, 24), abs=1e-5)
    assert found["A"] == (*A, 0, 0, 0)
    assert np.ptp(vertices(results["ELLIPSES"]), axis=0) == pytest.approx(
        2 * 2.4477 * np.array([6, 8]), rel=2e-3
    )
    assert results["VARIANCE_FACTOR"] is None


def test_weighted_control_adds_its_own_variance_in_plan_and_in_height():
    source = points("EPSG:2154", [A], name=["A"], sigma_xy=[4.0], sigma_z=[5.0])
    found = by_name(
        run("adjustvectors", **_vectors(source, DATUM=1))["POINTS"], "sd_x_mm", "sd_z_mm"
    )
    assert found["P"] == pytest.approx((5, 13), abs=1e-3)


def test_baselines_between_ntf_points_with_altitudes_go_through_rgf93(ign_grids):
    both = run(
        "reproject",
        INPUT=points("EPSG:4965", [(*geographic(*p[:2]), p[2]) for p in (A, P)]),
        TARGET_CRS="EPSG:7421",
    )
    start, end = vertices(both["OUTPUT"], "xyz")
    results = run(
        "adjustvectors", **_vectors(points("EPSG:27572", [start], name=["A"]), HEIGHT_KIND=1)
    )
    assert by_name(results["POINTS"], *"xyz")["P"] == pytest.approx(end, abs=1e-3)


def test_a_fault_in_baselines_is_named():
    row = _baseline(A, P)
    assert "A → P (row 1): its covariance matrix" in refusal(
        "adjustvectors", **_vectors(row=row[:3] + [0.0] * 6)
    )
    assert "incomplete" in refusal("adjustvectors", **_vectors(row=[*row[:8], None]))
    flat = points("EPSG:2154", [A[:2]], name=["A"])
    assert "lack coordinates or a height: A." in refusal("adjustvectors", **_vectors(flat))


@pytest.mark.parametrize(
    ("title", "more", "warned"),
    [("altitude NGF", {}, True), ("altitude", {"HEIGHT_KIND": 0}, False), ("h", {}, False)],
)
def test_altitudes_taken_as_ellipsoidal_by_default_are_warned_of(title, more, warned):
    control = table([("A", 700000.0, 6600000.0, 150.0)], ("nom", "X", "Y", title))
    vectors = table([("A", "P", dx, 0.0, 0.0) for dx in (100.0, 100.004)], VECTOR[:5])
    case = {"INPUT": control, "OBSERVATIONS": vectors, "SOURCE_CRS": "EPSG:2154", **more}
    run("adjustvectors", log := Log(), **case, **LAYERS)
    assert ["title says otherwise" in text for text in log.warnings] == [True] * warned
