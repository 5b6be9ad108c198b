import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pyproj import Geod, Proj
from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes

from meridienne.core.ellipsoid import WGS84
from meridienne.core.geodesics import rhumb_inverse
from support.layers import column, farthest, layer, mixed, refusal, run, vertices
from support.shapes import area_by_proj, parts_of

GEOD = Geod(ellps="WGS84")
FEET = "+proj=aea +lat_1=20 +lat_2=60 +lon_0=-60 +datum=WGS84 +units=ft"


def _densified(wkt, crs="EPSG:4326", **options):
    (feature,) = run("densify", INPUT=layer(crs, [wkt]), **options)["OUTPUT"].getFeatures()
    return feature.geometry()


def _polygon(*rings):
    closed = (", ".join(f"{x} {y}" for x, y in [*ring, ring[0]]) for ring in rings)
    return "Polygon(" + ", ".join(f"({ring})" for ring in closed) + ")"


def _area(ring):
    return abs(GEOD.polygon_area_perimeter(*np.transpose(ring))[0])


def test_z_and_m_are_interpolated_along_the_geodesic_of_geographiclib():
    source = layer("EPSG:4326", ["LineStringZM(2 48 0 10, -74 40 100 30)"], name=["NY"])
    output = run("densify", INPUT=source, MAX_SEGMENT=1.5e6)["OUTPUT"]
    line = Geodesic.WGS84.InverseLine(48, 2, 40, -74)
    expected = [(line.Position(line.s13 * t), t) for t in np.linspace(0, 1, 5)]
    rows = [(p["lon2"], p["lat2"], 100 * t, 10 + 20 * t) for p, t in expected]
    assert farthest(vertices(output, "xyzm"), rows) < 1e-11
    assert output.wkbType() == QgsWkbTypes.Type.MultiLineStringZM
    assert column(output, "name") == ["NY"]


def test_tokyo_to_san_francisco_is_cut_on_its_geodesic_with_its_z():
    line = _densified("LineStringZ(139.78 35.55 0, -122.38 37.62 8304380.467)", MAX_SEGMENT=3e6)
    first, second = parts_of(line, "xyz")
    assert first[-1, :2] == pytest.approx([180, 48.070084], abs=5e-7)
    assert first[-1, 2] == pytest.approx(GEOD.inv(139.78, 35.55, *first[-1, :2])[2], abs=1e-3)
    assert second[0].tolist() == [-180, *first[-1, 1:]]
    assert second[-1, :2].tolist() == [-122.38, 37.62]


def test_given_vertices_keep_every_bit_in_a_projection():
    given = [[612345.678, 6812345.678], [912345.678, 6312345.678], [312345.678, 6712345.678]]
    wkt = "LineString(" + ", ".join(f"{x} {y}" for x, y in given) + ")"
    (rows,) = parts_of(_densified(wkt, "EPSG:2154"))
    assert [row for row in rows.tolist() if row in given] == given
    lon, lat = Proj("EPSG:2154")(*rows.T, inverse=True)
    lengths = Geod(ellps="GRS80").line_lengths(lon, lat)
    assert 9800 < min(lengths) < max(lengths) <= 10000


def test_a_rhumb_line_keeps_its_azimuth_across_the_cut():
    parts = parts_of(_densified("LineString(150 -30, -120 60)", CURVE=1, MAX_SEGMENT=1e6))
    steps = np.vstack([np.diff(np.transpose(Proj("EPSG:3395")(*p.T)), axis=0) for p in parts])
    azimuth = rhumb_inverse(WGS84, 150, -30, -120, 60).azimuth1
    assert len(parts) == 2
    assert np.degrees(np.arctan2(*steps.T)) == pytest.approx(azimuth, abs=1e-9)


@pytest.mark.parametrize("crs", ["EPSG:3857", "ESRI:54009", "EPSG:3413", FEET])
@pytest.mark.parametrize("ends", [(2, 48, -120, 50), (-80, -20, -20, 22)])
def test_the_deviation_is_kept_in_the_output_crs_with_few_vertices(crs, ends):
    wkt = "LineString({} {}, {} {})".format(*ends)
    line = _densified(wkt, MAX_DEVIATION=500, TARGET_CRS=crs.replace("+proj", "PROJ:+proj"))
    foot = 0.3048 if crs == FEET else 1
    true = Proj(crs)(*np.transpose(GEOD.npts(*ends, 1500)))
    worst = max(line.distance(QgsGeometry.fromPointXY(QgsPointXY(*p))) for p in zip(*true))
    assert 200 < worst * foot <= 500


def test_a_curve_that_is_straight_on_the_map_gets_no_vertex_unless_a_length_asks():
    options = {"CURVE": 1, "MAX_DEVIATION": 0.01, "TARGET_CRS": "EPSG:3395"}
    assert len(parts_of(_densified("LineString(0 0, 40 50)", **options))[0]) == 2
    assert len(parts_of(_densified("LineString(0 0, 40 50)", MAX_SEGMENT=4e6, **options))[0]) == 3


def test_in_a_geographic_crs_the_deviation_is_on_the_ground():
    (rows,) = parts_of(_densified("LineString(-60 70, 60 70)", MAX_DEVIATION=10))
    middles = (rows[:-1] + rows[1:]) / 2
    azimuth = GEOD.inv(*rows[:-1].T, *rows[1:].T)[0]
    towards, _, distance = GEOD.inv(*rows[:-1].T, *middles.T)
    assert 5 < np.abs(distance * np.sin(np.radians(towards - azimuth))).max() <= 10


CAP = [(0, 70), (100, 75), (-170, 65), (-80, 72)]
BOX = [(170, -10), (-170, -10), (-170, 10), (170, 10)]
POLYGONS = {
    "across": ([BOX], 2),
    "hole across": ([BOX, [(175, -5), (-175, -5), (-175, 5), (175, 5)]], 2),
    "hole on one side": ([BOX, [(-178, -5), (-175, -5), (-175, 5)]], 2),
    "hole touching the edge": ([BOX, [(180, 0), (-175, -5), (-175, 5)]], 2),
    "comb": ([[(170, 0), (-170, 0), (-170, 2), (175, 3), (-170, 4), (-170, 6), (170, 6)]], 3),
    "notch on the edge": ([[(170, 0), (-170, 0), (-170, 6), (170, 6), (180, 3)]], 3),
    "side on the edge": ([[(170, 0), (180, 0), (180, 5), (-170, 5), (-170, 9), (170, 9)]], 2),
    "beside the edge": ([[(180, 0), (-170, 0), (-170, 5), (180, 5)]], 1),
    "north cap": ([CAP], 1),
    "south cap": ([[(x, -y) for x, y in CAP]], 1),
    "cap from the edge": ([[(180, 70), (-60, 70), (60, 70)]], 1),
    "belt": ([CAP, [(10, 85), (130, 85), (-110, 85)]], 1),
    "cap with a hole across": ([CAP, [(170, 80), (-170, 80), (180, 84)]], 1),
    "corner at the pole": ([[(10, 60), (50, 60), (0, 90)]], 1),
    "corner at the pole, across": ([[(0, -90), (160, -60), (-160, -60)]], 2),
    "side over the pole": ([[(0, 80), (180, 80), (90, 60)]], 1),
    "side over the pole, across": ([[(10, 80), (-170, 80), (100, 60)]], 2),
    "already closed along the pole": (
        [[(-180, -70), (-60, -70), (60, -70), (180, -70), (180, -90), (-180, -90)]],
        1,
    ),
}


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("name", POLYGONS)
def test_a_cut_polygon_is_valid_and_keeps_the_area_of_proj(name, way):
    rings, count = POLYGONS[name]
    polygon = _densified(_polygon(rings[0][::way], *rings[1:]), MAX_SEGMENT=2e5)
    assert polygon.isGeosValid()
    assert polygon.constGet().numGeometries() == count
    assert np.abs(np.vstack(parts_of(polygon))[:, 0]).max() <= 180
    expected = _area(rings[0]) - sum(map(_area, rings[1:]))
    assert area_by_proj(polygon) == pytest.approx(expected, rel=1e-10)
    assert polygon.area() < 360 * 30  # On the map too, it is not the rest of the world.


@settings(max_examples=60)
@given(
    st.sampled_from([180, 175, -170, 30]),
    st.integers(-90, 90),
    st.lists(st.integers(1, 50), min_size=5, max_size=12),
)
def test_any_star_stays_valid_and_holds_its_centre(lon, lat, reaches):
    azimuths, ones = np.linspace(7, 367, len(reaches), endpoint=False), np.ones(len(reaches))
    ring = np.transpose(GEOD.fwd(lon * ones, lat * ones, azimuths, np.multiply(reaches, 1e5))[:2])
    assume(np.abs(ring[:, 1]).max() < 89.9)
    polygon = _densified(_polygon(ring), MAX_DEVIATION=100)
    assert polygon.isGeosValid()
    assert polygon.intersects(QgsGeometry.fromPointXY(QgsPointXY(lon, lat)))
    assert area_by_proj(polygon) == pytest.approx(_area(ring), rel=1e-9)


@pytest.mark.parametrize(
    ("crs", "count"),
    [("EPSG:3832", 2), ("+proj=robin +lon_0=150 +datum=WGS84", 2), ("EPSG:3413", 1)],
)
def test_the_cut_is_at_the_edge_of_the_output_map_if_it_has_one(crs, count):
    crs = crs.replace("+proj", "PROJ:+proj")
    atlantic = _densified(_polygon([(-40, 50), (-20, 50), (-20, 60), (-40, 60)]), TARGET_CRS=crs)
    pacific = _densified(_polygon([(130, 50), (-170, 50), (-170, 60), (130, 60)]), TARGET_CRS=crs)
    assert [shape.constGet().numGeometries() for shape in (atlantic, pacific)] == [count, 1]
    assert atlantic.isGeosValid()
    assert pacific.isGeosValid()


def test_a_cap_in_a_polar_view_has_no_seam():
    (ring,) = parts_of(_densified(_polygon(CAP), TARGET_CRS="EPSG:3413"))
    assert np.hypot(*ring.T).min() > 1e6


def test_z_goes_on_along_the_cut_of_a_polygon():
    wkt = "PolygonZ((170 0 0, -170 0 0, -170 10 100, 170 10 100, 170 0 0))"
    rows = np.vstack(parts_of(_densified(wkt, CURVE=1), "xyz"))
    assert rows[:, 2] == pytest.approx(10 * rows[:, 1], abs=0.02)


@pytest.mark.parametrize(
    "ends", [(0, 0, 180, 0), (10, 30, -170, -30), (5, 5, 5, 5), (0, 90, 40, -90), (20, 90, 50, 10)]
)
def test_antipodes_poles_and_no_length_give_a_line_as_long_as_by_proj(ends):
    parts = parts_of(_densified("LineString({} {}, {} {})".format(*ends), MAX_SEGMENT=1e6))
    length = sum(GEOD.line_length(*part.T) for part in parts)
    assert length == pytest.approx(GEOD.inv(*ends)[2], abs=1e-6)


def test_lines_and_polygons_of_one_file_each_keep_their_kind(tmp_path):
    others = [
        _polygon(BOX),
        "CompoundCurve((0 0, 1 0), (1 0, 1 1))",
        "CurvePolygon(CompoundCurve((0 0, 1 0), (1 0, 1 1, 0 0)))",
        "Triangle((0 0, 1 0, 1 1, 0 0))",
    ]
    source = mixed(tmp_path / "in.gpkg", layer("EPSG:4326", ["LineString(170 0, -170 0)"]), others)
    output = type(source)(run("densify", INPUT=source, OUTPUT=str(tmp_path / "out.gpkg"))["OUTPUT"])
    shapes = [feature.geometry().constGet().clone() for feature in output.getFeatures()]
    assert [(shape.geometryType(), shape.numGeometries()) for shape in shapes] == [
        ("MultiLineString", 2),
        ("MultiPolygon", 2),
        ("MultiLineString", 1),
        ("MultiPolygon", 1),
        ("MultiPolygon", 1),
    ]


def test_only_the_feature_that_would_be_too_large_is_rejected():
    source = layer("EPSG:4326", ["LineString(0 0, 90 0)", "LineString(0 0, 0.001 0)"], n=[1, 2])
    results = run("densify", INPUT=source, MAX_SEGMENT=1, REJECTED="memory:")
    assert column(results["OUTPUT"], "n") == [2]
    assert "2000000 vertices" in column(results["REJECTED"], "reason")[0]


@pytest.mark.parametrize(
    ("wkt", "options", "cause"),
    [
        ("LineString(0 0, 1 1)", {"MAX_SEGMENT": 0}, "more than 0"),
        ("LineString(0 0, 1 1)", {"MAX_SEGMENT": 1e-310}, "vertices"),
        ("LineString(0 0, 1 1)", {"MAX_DEVIATION": -1}, "at least"),
        ("LineString(0 0, 1 95)", {}, "do not fit"),
        ("LineString(0 80, 0 90)", {"TARGET_CRS": "EPSG:3395"}, "beyond the reach"),
        ("LineStringZ(2 47 0, 3 47 0)", {"TARGET_CRS": "EPSG:5698"}, "Z is not converted"),
        ("CircularString(0 0, 1 1, 2 0)", {}, "Segmentize"),
        ("Polygon((-180 -9, 180 -9, 180 9, -180 9, -180 -9))", {}, "add vertices"),
    ],
)
def test_bad_input_is_refused_with_the_cause(wkt, options, cause):
    assert cause in refusal("densify", INPUT=layer("EPSG:4326", [wkt]), **options)
