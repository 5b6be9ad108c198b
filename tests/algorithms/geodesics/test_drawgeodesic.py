import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from pyproj import Geod, Proj
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsReferencedPointXY

from support.layers import refusal, run
from support.reference import G, P


def _drawn(**options):
    (feature,) = run("drawgeodesic", **options)["OUTPUT"].getFeatures()
    parts = [
        np.array([(p.x(), p.y()) for p in part]) for part in feature.geometry().asMultiPolyline()
    ]
    return feature, parts


@pytest.mark.parametrize("way", [1, -1])
def test_tokyo_to_san_francisco_is_cut_at_the_antimeridian_as_by_geographiclib(way):
    start, end = ["139.78,35.55", "-122.38,37.62"][::way]
    line, (first, second) = _drawn(START=start, END=end, CRS="EPSG:4326")
    assert line["length"] == pytest.approx(8304380.467, abs=5e-4)
    assert first[-1] == pytest.approx([180 * way, 48.070084], abs=5e-7)
    assert second[0].tolist() == [-180 * way, first[-1][1]]
    assert "{},{}".format(*second[-1]) == end


def test_vertices_are_on_geographiclib_line_at_equal_steps_within_the_limit():
    line, (part,) = _drawn(START="2.35,48.85", END="-74,40.7", MAX_SEGMENT=500000)
    peer = Geodesic.WGS84.InverseLine(48.85, 2.35, 40.7, -74)
    expected = [peer.Position(s) for s in np.linspace(0, peer.s13, 13)]
    assert part == pytest.approx(np.array([(p["lon2"], p["lat2"]) for p in expected]), abs=1e-11)
    assert (line["azimuth1"], line["azimuth2"]) == pytest.approx(
        (peer.azi1 % 360, expected[-1]["azi2"] % 360), abs=1e-9
    )


def test_ben_hadj_salem_example_on_clarke_in_grads():
    """Longitudes from Paris do as well as from Greenwich."""
    options = {"AZIMUTH": 249.310168, "DISTANCE": 16255.206, "ANGLE_UNIT": 1, "CHECK_AREA": False}
    line, (part,) = _drawn(START="9.59542429,40.45498299", CRS="EPSG:4807", **options)
    assert part[-1] == pytest.approx([9.454783913, 40.338571691], abs=1e-9)
    assert line["azimuth2"] == pytest.approx(249.2267941, abs=1e-7)


def test_a_rhumb_line_is_straight_in_mercator():
    line, (part,) = _drawn(
        START="-4,48 [EPSG:4326]", END="-60,15 [EPSG:4326]", CRS="EPSG:3395", CURVE=1
    )
    ends = np.transpose(Proj("EPSG:3395")([-4, -60], [48, 15]))
    azimuth = np.degrees(np.arctan2(*(ends[1] - ends[0]))) % 360
    assert np.degrees(np.arctan2(*np.diff(part, axis=0).T)) % 360 == pytest.approx(
        azimuth, abs=1e-9
    )
    assert line["azimuth1"] == line["azimuth2"] == pytest.approx(azimuth, abs=1e-11)


def test_clicked_points_go_through_our_own_transformation_and_set_the_crs():
    start = QgsReferencedPointXY(
        QgsPointXY(700000, 6600000), QgsCoordinateReferenceSystem("EPSG:2154")
    )
    _, (part,) = _drawn(START=start, END="{},{} [EPSG:27572]".format(*P))
    assert part[-1] == pytest.approx(G, abs=0.004)


def test_a_line_over_the_pole_reaches_it_on_both_sides():
    _, parts = _drawn(START="10,80", END="-170,80", MAX_SEGMENT=800000)
    rows = np.vstack(parts)
    assert rows[[0, -1]].tolist() == [[10, 80], [-170, 80]]
    assert {10, -170} <= set(rows[rows[:, 1] == 90, 0].round(9))
    assert set(rows[rows[:, 1] < 90, 0].round(9)) == {10, -170}


@pytest.mark.parametrize("curve", [0, 1])
@pytest.mark.parametrize("way", [1, -1])
def test_a_line_to_or_from_a_pole_follows_one_meridian(curve, way):
    start, end = ["-120,90", "30,40"][::way]
    line, (part,) = _drawn(START=start, END=end, CURVE=curve)
    assert part[:, 0] == pytest.approx(30, abs=1e-9)
    assert line["length"] == pytest.approx(Geod(ellps="WGS84").inv(0, 90, 0, 40)[2], abs=1e-6)


@pytest.mark.parametrize(
    ("start", "end", "count"),
    [
        ("180,10", "-170,20", 1),
        ("170,10", "-180,20", 1),
        ("180,0", "180,30", 1),
        ("170,0", "-170,0", 2),
        ("5,5", "5,5", 1),
        ("0,0", "180,0", 1),
    ],
)
def test_edge_cases_stay_on_the_map_with_the_length_of_proj(start, end, count):
    line, parts = _drawn(START=start, END=end, MAX_SEGMENT=556598)
    assert line["length"] == pytest.approx(
        Geod(ellps="WGS84").inv(*map(float, f"{start},{end}".split(",")))[2], abs=1e-6
    )
    assert len(parts) == count
    assert all(len(part) >= 2 and np.abs(part[:, 0]).max() <= 180 + 1e-9 for part in parts)


def test_several_turns_of_the_earth_make_several_parts():
    _, parts = _drawn(START="0,0", AZIMUTH=60, DISTANCE=1e8, MAX_SEGMENT=1e5)
    assert [abs(part[-1, 0]) == 180 for part in parts] == [True, True, False]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "either an end"),
        ({"END": "1,1", "AZIMUTH": 0, "DISTANCE": 5}, "either an end"),
        ({"AZIMUTH": 0, "DISTANCE": -5}, "zero or more"),
        ({"END": "1,1", "MAX_SEGMENT": 0}, "more than 0"),
        ({"END": "90,0", "MAX_SEGMENT": 0.001}, "vertices"),
        ({"END": "1,95"}, "END"),
        ({"END": "1,1 [EPSG:999999]"}, "knows no CRS"),
        ({"END": "3,46", "CRS": "EPSG:2154"}, "RGF93 (lon, lat)"),
        ({"AZIMUTH": 10, "DISTANCE": 3e7, "CURVE": 1}, "ends at the pole"),
    ],
)
def test_bad_input_is_refused_with_the_cause(options, cause):
    assert cause in refusal("drawgeodesic", START="2,47", **options)
