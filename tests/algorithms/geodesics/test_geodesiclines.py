import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from pyproj import Geod
from qgis.core import QgsProperty

from support.layers import Log, column, layer, points, refusal, run, vertices
from support.shapes import parts_of

GEOD = Geod(ellps="WGS84")
ENDS = {"START_X": "x1", "START_Y": "y1", "END_X": "x2", "END_Y": "y2", "SOURCE_CRS": "EPSG:4326"}


def _table(*rows):
    columns = dict(zip(("x1", "y1", "x2", "y2"), np.array(rows, dtype=float).T.tolist()))
    return layer("", [None] * len(rows), "NoGeometry", **columns)


def test_a_table_of_two_positions_gives_the_lines_of_proj():
    rows = [(139.78, 35.55, -122.38, 37.62), (2, 48, -74, 40), (0, 0, 180, 0), (7, 90, 30, 40)]
    output = run("geodesiclines", INPUT=_table(*rows), MAX_SEGMENT=5e5, **ENDS)["OUTPUT"]
    out, back, length = GEOD.inv(*np.transpose(rows))
    assert column(output, "length") == pytest.approx(length, abs=1e-7)
    assert column(output, "azimuth1")[:2] == pytest.approx(out[:2] % 360, abs=1e-11)
    assert column(output, "azimuth2")[:2] == pytest.approx(back[:2] + 180, abs=1e-11)
    drawn = [parts_of(feature.geometry()) for feature in output.getFeatures()]
    assert [sum(GEOD.line_length(*p.T) for p in parts) for parts in drawn] == pytest.approx(
        length, abs=1e-6
    )
    assert drawn[0][0][-1] == pytest.approx([180, 48.070084], abs=5e-7)


def test_ben_hadj_salem_example_from_a_field_and_a_data_defined_value():
    start = layer(
        "EPSG:4807", ["PointZ(9.59542429 40.45498299 12)"], az=["249,310168"], km=[16.255206]
    )
    options = {"AZIMUTH": "az", "DISTANCE": QgsProperty.fromExpression("km * 1000")}
    output = run("geodesiclines", INPUT=start, ANGLE_UNIT=1, CHECK_AREA=False, **options)["OUTPUT"]
    assert vertices(output, "xyz")[-1] == pytest.approx([9.454783913, 40.338571691, 12], abs=1e-9)
    assert column(output, "clairaut") == pytest.approx([-3594478.080], abs=5e-4)
    assert column(output, "azimuth2") == pytest.approx([249.2267941], abs=1e-7)


def test_spaced_points_follow_geographiclib_and_share_one_constant():
    options = {"SPACING": 3e6, "POINTS": "memory:", **ENDS}
    results = run("geodesiclines", INPUT=_table((139.78, 35.55, -122.38, 37.62)), **options)
    line, marks = Geodesic.WGS84.InverseLine(35.55, 139.78, 37.62, -122.38), results["POINTS"]
    assert column(marks, "chainage") == pytest.approx([0, 3e6, 6e6, line.s13], abs=1e-7)
    expected = [line.Position(chainage) for chainage in column(marks, "chainage")]
    assert vertices(marks) == pytest.approx(
        np.array([(p["lon2"], p["lat2"]) for p in expected]), abs=1e-9
    )
    assert column(marks, "azimuth") == pytest.approx([p["azi2"] for p in expected], abs=1e-11)
    assert column(marks, "clairaut") == pytest.approx(
        column(results["OUTPUT"], "clairaut") * 4, rel=1e-6
    )
    assert column(marks, "x1") == [139.78] * 4


def test_the_highest_point_is_the_vertex_only_if_the_line_reaches_it():
    table = _table((2, 48, -74, 40), (150, -34, -70, -33), (0, 10, 5, 40), (10, 80, -170, 70))
    highest = run("geodesiclines", INPUT=table, VERTICES="memory:", **ENDS)["VERTICES"]
    assert column(highest, "is_vertex") == [True, True, False, True]
    assert column(highest, "azimuth")[:2] == pytest.approx([270, 90], abs=1e-9)
    dense = [np.array(GEOD.npts(*f.attributes(), 20000))[:, 1] for f in table.getFeatures()]
    expected = [dense[0].max(), dense[1].min(), 40, 90]
    assert column(highest, "latitude") == pytest.approx(expected, abs=1e-6)


def test_no_length_has_no_azimuth_and_a_rhumb_line_no_constant():
    table = _table((5, 5, 5, 5), (-4, 48, -60, 15))
    output = run("geodesiclines", INPUT=table, CURVE=1, **ENDS)["OUTPUT"]
    assert column(output, "azimuth1")[0] is None
    assert column(output, "azimuth1")[1] == column(output, "azimuth2")[1]
    assert column(output, "clairaut") == [None, None]


@pytest.mark.parametrize(("lat", "azimuth"), [(90, 30), (-90, 200), (80, 0), (0, 180)])
def test_a_line_from_or_over_a_pole_ends_where_proj_says(lat, azimuth):
    start = points("EPSG:4326", [(10, lat)])
    output = run("geodesiclines", INPUT=start, AZIMUTH=azimuth, DISTANCE=1.2e7)["OUTPUT"]
    assert vertices(output)[-1] == pytest.approx(GEOD.fwd(10, lat, azimuth, 1.2e7)[:2], abs=1e-9)


def test_a_rejected_row_leaves_no_point_behind():
    starts = points("EPSG:4326", [(2, 47)] * 4, d=[1500.0, -1.0, None, 1e12])
    options = {"AZIMUTH": 10, "DISTANCE": "d", "SPACING": 1000, "POINTS": "memory:"}
    results = run("geodesiclines", INPUT=starts, REJECTED="memory:", **options)
    assert column(results["POINTS"], "chainage") == [0, 1000, 1500]
    reasons = column(results["REJECTED"], "reason")
    assert [c in r for c, r in zip(("zero or more", "NULL", "10000 times"), reasons)] == [True] * 3


def test_long_lines_are_written_a_few_at_a_time():
    progress, log = [], Log()
    log.progressChanged.connect(progress.append)
    starts = points("EPSG:4326", [(2, 47)] * 4)
    run("geodesiclines", log, INPUT=starts, AZIMUTH=10, DISTANCE=1e5, MAX_SEGMENT=1)
    assert progress[:4] == [25, 50, 75, 100]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({**ENDS, "END_Y": None}, "either an end"),
        ({**ENDS, "AZIMUTH": 0, "DISTANCE": 5}, "either an end"),
        ({**ENDS, "START_X": None, "START_Y": None}, "no geometry"),
        ({**ENDS, "SOURCE_CRS": None}, "SOURCE_CRS"),
        ({**ENDS, "POINTS": "memory:"}, "SPACING"),
        ({**ENDS, "POINTS": "memory:", "SPACING": 0.001}, "vertices"),
        ({**ENDS, "MAX_SEGMENT": 0}, "more than 0"),
    ],
)
def test_bad_input_is_refused_with_the_cause(options, cause):
    assert cause in refusal("geodesiclines", INPUT=_table((2, 48, -74, 40)), **options)
