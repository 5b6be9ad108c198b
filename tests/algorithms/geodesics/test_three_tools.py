"""Buffers, nearest points and chainages, against GeographicLib (pyproj's Geod is its C port)."""

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from pyproj import Geod, Transformer
from qgis.core import QgsPointXY

from support.layers import Log, column, layer, points, refusal, run, vertices

GEOD = Geod(ellps="WGS84")
WGS84 = "EPSG:4326"
ZIGZAG = [(179, -17), (-179.5, -16), (179.6, -15.9), (-179, -14), (-179.01, -14.01)]
ARCTIC = [(0, 88), (100, 89.5), (-120, 87)]


def _text(rows):
    return ", ".join(f"{float(x)!r} {float(y)!r}" for x, y in rows)


def _line(rows):
    return f"LineString({_text(rows)})"


def _polygon(rows):
    return f"Polygon(({_text([*rows, rows[0]])}))"


def _to_line(lon, lat, rows):
    """The least distance from points to a polyline, by a ternary search on each segment."""
    lon, lat, one = np.array(lon, float), np.array(lat, float), np.ones(len(lon))
    best = np.inf * one
    for start, end in zip(rows, rows[1:]):
        azimuth, _, length = GEOD.inv(*start, *end)

        def gap(s, start=start, azimuth=azimuth):
            return GEOD.inv(
                *GEOD.fwd(start[0] * one, start[1] * one, azimuth * one, s)[:2], lon, lat
            )[2]

        low, high = 0 * one, length * one
        best = np.minimum(best, np.minimum(gap(low), gap(high)))
        for _ in range(45):
            left, right = 0.55 * low + 0.45 * high, 0.45 * low + 0.55 * high
            falling = gap(left) > gap(right)
            low, high = np.where(falling, left, low), np.where(falling, high, right)
        best = np.minimum(best, gap((low + high) / 2))
    return best


def _buffer(wkt, distance, crs=WGS84, **options):
    output = run("geodesicbuffer", INPUT=layer(crs, [wkt]), DISTANCE=distance, **options)["OUTPUT"]
    return next(output.getFeatures()).geometry()


def _outline(geometry, crs=WGS84):
    """Vertices and the middles of the sides, in degrees, but for those on the map's border."""
    rings = [np.array([tuple(p) for p in r]) for one in geometry.asMultiPolygon() for r in one]
    rows = np.vstack([part for ring in rings for part in (ring, (ring[1:] + ring[:-1]) / 2)])
    lon, lat = Transformer.from_crs(crs, WGS84, always_xy=True).transform(*rows.T)
    inner = (np.abs(lon) < 179.99999) & (np.abs(lat) < 89.99999)
    return lon[inner], lat[inner]


@pytest.mark.parametrize(
    ("rows", "distance", "crs"),
    [
        (ZIGZAG, 22224, WGS84),
        (ZIGZAG, 370400, "EPSG:3857"),
        (ZIGZAG, 22224, "EPSG:32760"),
        (ZIGZAG, 8e6, WGS84),
        (ARCTIC, 2e5, WGS84),
        (ARCTIC, 2e5, "EPSG:3413"),
        ([(0, -90), (30, -85)], 1e5, WGS84),
        ([(-4, 48), (-74, 40)], 5e5, WGS84),
        ([(2, 47), (2.001, 47), (2, 47), (2, 47), (2, 47.001)], 0.5, WGS84),
    ],
)
def test_the_outline_of_a_buffer_is_within_a_thousandth_of_its_distance(rows, distance, crs):
    buffer = _buffer(_line(rows), distance, TARGET_CRS=crs)
    assert buffer.isGeosValid()
    assert np.abs(_to_line(*_outline(buffer, crs), rows) / distance - 1).max() < 1e-3
    inside = Transformer.from_crs(WGS84, crs, always_xy=True).transform(*rows[-1])
    assert buffer.contains(QgsPointXY(*inside))


def test_a_rough_coast_gets_no_pinhole_and_keeps_a_finer_tolerance():
    steps = np.random.default_rng(3).normal(0, 0.01, (25, 2)) + np.array([0.01, 0])
    rows = (np.array([-4, 48]) + steps.cumsum(axis=0)).tolist()
    buffer = _buffer(_line(rows), 12, DISTANCE_UNIT=2, TOLERANCE=0.01)
    assert [len(polygon) for polygon in buffer.asMultiPolygon()] == [1]
    assert np.abs(_to_line(*np.array(_outline(buffer))[:, ::7], rows) / 22224 - 1).max() < 1e-4


@pytest.mark.parametrize("crs", [WGS84, "EPSG:3031"])
@pytest.mark.parametrize("centre", [(179.5, -70), (123.3, -85), (0, -90)])
@pytest.mark.parametrize("distance", [-2e5, 2e5])
def test_our_own_cut_circle_shrinks_and_grows_as_a_whole(centre, distance, crs):
    circle = run("geodesiccircles", INPUT=points(WGS84, [centre]), RADIUS=1e6)["OUTPUT"]
    buffer = _buffer(next(circle.getFeatures()).geometry().asWkt(), distance, TARGET_CRS=crs)
    lon, lat = _outline(buffer, crs)
    radii = GEOD.inv(0 * lon + centre[0], 0 * lon + centre[1], lon, lat)[2]
    assert buffer.isGeosValid()
    assert radii == pytest.approx(1e6 + distance, abs=200 + 38)  # The circle's own sag is 38 m.


def test_a_hole_shrinks_and_a_narrow_polygon_vanishes_with_a_warning():
    ring, hole = (
        f"({_text([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)] * np.array(s) + o)})"
        for s, o in ((1, 0), (0.2, 0.4))
    )
    (polygon,) = _buffer(f"Polygon({ring}, {hole})", 1000).asMultiPolygon()
    assert len(polygon) == 2
    log = Log()
    assert _buffer(f"Polygon({ring})", -1e5, feedback=log).isNull()
    assert "too narrow" in log.warnings[0]


def test_dissolving_unites_the_buffers_across_180():
    source = points(WGS84, [(179.9, 0), (-179.9, 0), (0, 0)], km=[50.0, 50.0, 1.0])
    output = run("geodesicbuffer", INPUT=source, DISTANCE="km", DISTANCE_UNIT=1, DISSOLVE=True)
    (feature,) = run("measure", INPUT=output["OUTPUT"])["OUTPUT"].getFeatures()
    half = GEOD.inv(179.9, 0, 180, 0)[2]
    lens = 2 * 5e4**2 * np.arccos(half / 5e4) - 2 * half * np.sqrt(5e4**2 - half**2)
    assert feature["count"] == 3
    assert feature["area"] == pytest.approx(2 * np.pi * 5e4**2 - lens + np.pi * 1e6, rel=1e-3)


@pytest.mark.parametrize(
    ("distance", "words"), [(0, "1 mm to"), (1e7, "9000 km"), (-5, "no inside"), (0.001, "2000000")]
)
def test_a_buffer_that_cannot_be_drawn_is_refused(distance, words):
    source = layer(WGS84, ["LineString(0 0, 100 50)"])
    assert words in refusal("geodesicbuffer", INPUT=source, DISTANCE=distance)


@pytest.mark.parametrize("rows", [ZIGZAG, ARCTIC, [(-4, 48), (-74, 40)]])
def test_the_nearest_point_is_within_a_millimetre_from_anywhere(rows):
    random = np.random.default_rng(1)
    one, reach = np.ones(300), np.append(10 ** random.uniform(0, 7.3, 280), [1.99e7] * 20)
    lon, lat, _ = GEOD.fwd(rows[1][0] * one, rows[1][1] * one, random.uniform(0, 360, 300), reach)
    source, target = points(WGS84, list(zip(lon, lat))), layer(WGS84, [_line(rows)])
    found = run("geodesicnearest", INPUT=source, TARGET=target, LINES="memory:")
    distance, azimuth, x, y = (
        np.array(column(found["OUTPUT"], n)) for n in ("distance", "azimuth", "near_x", "near_y")
    )
    assert distance == pytest.approx(_to_line(lon, lat, rows), abs=1e-4)
    assert GEOD.inv(*GEOD.fwd(lon, lat, azimuth, distance)[:2], x, y)[2].max() < 1e-4
    assert _to_line(x, y, rows).max() < 1e-4
    lengths = column(run("measure", INPUT=found["LINES"])["OUTPUT"], "length")
    assert lengths == pytest.approx(distance, abs=1e-4)


def test_the_index_finds_what_trying_every_target_does():
    random = np.random.default_rng(2)
    places = random.uniform((-180, -90), (180, 90), (700, 2))
    target = points(WGS84, places[:500].tolist(), name=[f"n{i}" for i in range(500)])
    source = points(WGS84, places[500:].tolist())
    found = run("geodesicnearest", INPUT=source, TARGET=target, TARGET_FIELD="name")["OUTPUT"]
    every = [GEOD.inv(*np.tile(p, (500, 1)).T, *places[:500].T)[2] for p in places[500:]]
    assert column(found, "target") == [f"n{i}" for i in np.argmin(every, axis=1)]
    assert column(found, "distance") == pytest.approx(np.min(every, axis=1), abs=1e-6)


SQUARE = [(179, 0), (-179, 0), (-179, 2), (179, 2)]


@pytest.mark.parametrize(
    ("source", "target", "options", "expected"),
    [
        ("Point(5 1)", "LineString(0 0, 10 0)", {}, 110574.389),
        ("LineString(0 0, 10 0)", "LineString(4 3, 5 1, 6 3)", {}, 110574.389),
        ("LineString(4 3, 5 1, 6 3)", "LineString(0 0, 10 0)", {}, 110574.389),
        ("LineString(170 -5, -170 5)", "LineString(179 3, -178 -3)", {}, 0),
        ("Point(180 0.5)", _polygon(SQUARE), {}, 0),
        (_polygon(SQUARE), "Point(-179.5 1)", {}, 0),
        ("Point(180 0.5)", _polygon(SQUARE), {"TO_OUTLINE": True}, GEOD.inv(0, 0, 0, 0.5)[2]),
        ("Point(10 89.9)", _polygon(ARCTIC), {}, 0),
    ],
)
def test_any_geometry_is_measured_to_any_other(source, target, options, expected):
    layers = {"INPUT": layer(WGS84, [source]), "TARGET": layer(WGS84, [target])}
    (found,) = run("geodesicnearest", **layers, **options)["OUTPUT"].getFeatures()
    assert found["distance"] == pytest.approx(expected, abs=1e-3)


def test_a_projected_layer_is_measured_on_its_own_ellipsoid_and_bad_targets_are_named():
    source = points("EPSG:2154", [(700000, 6600000)])
    found = run("geodesicnearest", INPUT=source, TARGET=layer("EPSG:4171", ["Point(3 47)"]))
    expected = Geod(ellps="GRS80").inv(3, 46.5, 3, 47)[2]
    assert column(found["OUTPUT"], "distance") == pytest.approx([expected], abs=1e-6)
    assert "TARGET" in refusal("geodesicnearest", INPUT=source, TARGET=points(WGS84, [(3, 99)]))
    assert "TARGET" in refusal(
        "geodesicnearest", INPUT=source, TARGET=layer(WGS84, [None], "Point")
    )


def test_chainages_go_on_through_vertices_with_z_and_m():
    first = Geodesic.WGS84.InverseLine(-17, 179, -16, -179)
    second = Geodesic.WGS84.InverseLine(-16, -179, -14, -179.5)
    total = first.s13 + second.s13
    wkt = f"LineStringZM(179 -17 0 0, -179 -16 100 {first.s13}, -179.5 -14 100 {total})"
    source = layer(WGS84, [wkt, None], name=["cable", "none"])
    found = run("geodesicpoints", INPUT=source, STEP=20, DISTANCE_UNIT=2, INCLUDE_END=True)[
        "OUTPUT"
    ]
    chainages = [*np.arange(0, total, 37040), total]
    true = [
        first.Position(s) if s < first.s13 else second.Position(s - first.s13) for s in chainages
    ]
    rows = vertices(found, "xyzm")
    assert column(found, "name")[-2:] == ["cable", "none"]
    assert column(found, "chainage")[:-1] == pytest.approx(chainages, abs=1e-6)
    assert column(found, "azimuth")[:-1] == pytest.approx([p["azi2"] % 360 for p in true], abs=1e-9)
    assert rows[:, :2] == pytest.approx(np.array([(p["lon2"], p["lat2"]) for p in true]), abs=1e-11)
    assert rows[:, 2] == pytest.approx(
        np.minimum(np.divide(chainages, first.s13), 1) * 100, abs=1e-9
    )
    assert rows[:, 3] == pytest.approx(chainages, abs=1e-6)


def test_chainages_skip_gaps_between_parts_and_too_small_a_step_is_refused():
    source = layer(
        WGS84, ["MultiLineString((0 0, 1 0), (5 0, 6 0))", "MultiLineString((9 9, 9 9))"]
    )
    found = run("geodesicpoints", INPUT=source, STEP=100000)["OUTPUT"]
    degrees = 1e5 / GEOD.inv(0, 0, 1, 0)[2]
    assert vertices(found)[:, 0] == pytest.approx([0, degrees, 4 + 2 * degrees, 9], abs=1e-11)
    assert column(found, "azimuth") == [90, 90, 90, None]
    assert "2000000" in refusal("geodesicpoints", INPUT=source, STEP=0.01)


def test_shrinking_a_polygon_that_was_cut_at_180_leaves_no_hair_along_the_cut():
    halves = "((179 0,180 0,180 1,179 1,179 0)),((-180 0,-179 0,-179 1,-180 1,-180 0))"
    shrunk = _buffer(f"MultiPolygon({halves})", -10_000)
    assert len(shrunk.asMultiPolygon()) == 2
    assert shrunk.boundingBox().yMaximum() < 0.91
