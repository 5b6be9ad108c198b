"""The date line and the poles, for every algorithm. Values are GeographicLib's and PROJ's."""

import numpy as np
import pytest
from pyproj import Geod, Proj, Transformer
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsReferencedPointXY

from support.layers import Log, column, layer, points, refusal, run, vertices

GEOD = Geod(ellps="WGS84")
WGS84 = "EPSG:4326"


def _polygon(lon, lat):
    rows = [f"{float(x)!r} {float(y)!r}" for x, y in zip(lon, lat)]
    return f"Polygon(({', '.join([*rows, rows[0]])}))"


def _measures(source):
    found = run("measure", INPUT=source, CHECK_AREA=False)["OUTPUT"]
    assert all(feature.geometry().isGeosValid() for feature in found.getFeatures())
    return np.array([column(found, "perimeter"), column(found, "area")])


@pytest.mark.parametrize(
    ("latitude", "crs"),
    [
        *((latitude, WGS84) for latitude in (-90, -87, -17, 60, 88)),
        (-17, "EPSG:3395"),
        (-87, "EPSG:3031"),
        (88, "EPSG:3413"),
    ],
)
def test_moving_a_shape_in_longitude_changes_no_length_area_or_validity(latitude, crs):
    random = np.random.default_rng(latitude + 90)
    azimuths = np.arange(0, 360, 40) + random.uniform(0, 30, 9)
    lon, lat, _ = GEOD.fwd(np.zeros(9), np.full(9, latitude), azimuths, random.uniform(4e5, 9e5, 9))
    area, perimeter = np.abs(GEOD.polygon_area_perimeter(lon, lat))
    shifts = [0, 180, 180 - lon[0], *random.uniform(170, 190, 4), *random.uniform(0, 360, 4)]
    source = layer(WGS84, [_polygon((lon + shift + 180) % 360 - 180, lat) for shift in shifts])
    found = _measures(run("densify", INPUT=source, TARGET_CRS=crs)["OUTPUT"])
    assert found[0] == pytest.approx(perimeter, abs=1e-3)
    assert found[1] == pytest.approx(area, rel=1e-9)
    for distance in (5e4, -5e4):
        buffers = run("geodesicbuffer", INPUT=source, DISTANCE=distance, TARGET_CRS=crs)
        found = _measures(buffers["OUTPUT"])
        assert found[0] == pytest.approx(found[0, 0], rel=1e-4)
        assert found[1] == pytest.approx(found[1, 0], abs=50 * perimeter)


@pytest.mark.parametrize("lon", [123.3, -123.3, 0, 179, -60])
def test_a_circle_round_the_pole_is_drawn_in_a_polar_crs(lon):
    centre = points(WGS84, [(lon, -75.1)])
    circle = run("geodesiccircles", INPUT=centre, RADIUS=2e6, TARGET_CRS="EPSG:3031")["OUTPUT"]
    x, y = Proj("EPSG:3031")(*vertices(circle).T, inverse=True)
    assert GEOD.inv(0 * x + lon, 0 * x - 75.1, x, y)[2] == pytest.approx(2e6, abs=1e-4)


def test_a_polygon_round_the_far_pole_is_refused_in_a_polar_crs():
    options = {"INPUT": points(WGS84, [(0, 80)]), "TARGET_CRS": "EPSG:3031"}
    assert "cannot show" in refusal("geodesiccircles", RADIUS=2e6, **options)
    assert "cannot show" in refusal("geodesicbuffer", DISTANCE=2e6, **options)


def _centroid(source):
    start = vertices(
        run("geodesiclines", INPUT=source, AZIMUTH=0, DISTANCE=1, TARGET_CRS=WGS84)["OUTPUT"]
    )
    return start[0, 0] % 360, start[0, 1]


@pytest.mark.parametrize(
    ("wkt", "expected"),
    [
        ("MultiPoint((179 -17),(-179 -17))", (180, -17)),
        ("LineString(178 10, -176 10)", (181, 10)),
        (
            "MultiPolygon(((178 0, 180 0, 180 2, 178 2, 178 0)), "
            "((-180 0, -176 0, -176 2, -180 2, -180 0)))",
            (181, 1),
        ),
        ("LineString(-100 5, 0 5, 120 5)", (10, 5)),
        ("Polygon((-180 -90, 180 -90, 180 90, -180 90, -180 -90))", (0, 0)),
    ],
)
def test_a_centroid_is_that_of_the_whole_shape(wkt, expected):
    assert _centroid(layer(WGS84, [wkt])) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("centre", "crs"), [((179.5, -17), "EPSG:3395"), ((123, -88), WGS84), ((123, -88), "EPSG:3031")]
)
def test_the_centroid_of_our_own_cut_circle_is_near_its_centre(centre, crs):
    circle = run("geodesiccircles", INPUT=points(WGS84, [centre]), RADIUS=370400, TARGET_CRS=crs)
    assert GEOD.inv(*_centroid(circle["OUTPUT"]), *centre)[2] < 5000


def test_a_perimeter_ignores_our_own_cut_but_not_a_true_side_on_180():
    circles = run("geodesiccircles", INPUT=points(WGS84, [(179.5, -17), (0, -17)]), RADIUS=370400)
    assert _measures(circles["OUTPUT"])[0] == pytest.approx(2325947, abs=1)
    lon, lat = [170, 180, 180, 170], [0, 0, 9, 9]
    expected = GEOD.polygon_area_perimeter(lon, lat)[1]
    assert _measures(layer(WGS84, [_polygon(lon, lat)]))[0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("crs", "west", "east", "north"),
    [(WGS84, 0, 360, 10), (WGS84, -100, 100, 10), ("EPSG:6933", -15e6, 15e6, 1e6)],
)
@pytest.mark.parametrize("name", ["measure", "densify"])
def test_a_box_wider_than_half_the_map_is_refused(name, crs, west, east, north):
    box = layer(crs, [_polygon([west, east, east, west], [0, 0, north, north])])
    assert "add vertices" in refusal(name, INPUT=box)


def test_a_box_that_is_read_across_180_says_so():
    log = Log()
    run(
        "measure",
        INPUT=layer(WGS84, [_polygon([-170, 170, 170, -170], [0, 0, 9, 9])]),
        feedback=log,
    )
    assert "short way" in log.warnings[0]


def test_a_segment_across_the_edge_of_a_projection_has_no_grid_length():
    line, log = layer(WGS84, ["LineString(179.9 -17, -179.9 -17)"]), Log()
    assert "edge" in refusal("reducelines", INPUT=line, PROJECTION="EPSG:3395")
    centred = run("reducelines", INPUT=line, PROJECTION="EPSG:3832")["OUTPUT"]
    assert column(centred, "s_grid") == pytest.approx([22263.898], abs=1e-3)
    measured = run("measure", INPUT=line, PROJECTION="EPSG:3395", feedback=log)["OUTPUT"]
    assert column(measured, "grid_len") == [None]
    assert "edge" in log.warnings[0]


@pytest.mark.parametrize(
    ("code", "lon", "lat"),
    [
        (2056, 9.5, 46.2),
        (28992, 6.5, 53),
        (2053, 29.8, -26),
        (5514, 18, 49.5),
        (5513, 18, 49.5),
        (3031, 123, -75),
        (3413, 179.99999, 80),
        (32661, 30, 89.9),
        (3375, 102, 4),
        (27200, 175, -39),
        (26731, -134, 57),
    ],
)
def test_any_conformal_projection_has_the_factors_of_proj(code, lon, lat):
    crs, proj = f"EPSG:{code}", Proj(f"EPSG:{code}")
    to_grid = Transformer.from_crs(proj.crs.geodetic_crs, crs, always_xy=True)
    geod = proj.crs.get_geod()
    (x, y), (x2, y2) = (
        to_grid.transform(lon, lat),
        to_grid.transform(*geod.fwd(lon, lat, 60, 200)[:2]),
    )
    true = proj.get_factors(lon, lat)
    (found,) = run("scalefactor", INPUT=points(crs, [(x, y)]))["OUTPUT"].getFeatures()
    assert found["scale"] == pytest.approx(true.meridional_scale, abs=1e-8)
    assert found["converg"] == pytest.approx(true.meridian_convergence, abs=1e-6)
    source = layer(crs, [f"LineString({x} {y}, {x2} {y2})"])
    (line,) = run("reducelines", INPUT=source)["OUTPUT"].getFeatures()
    assert line["s_grid"] == pytest.approx(200 * true.meridional_scale, abs=2e-3)
    assert abs(line["dv"]) < 1e-3


def test_the_scale_at_the_pole_of_ups_is_its_defining_one():
    found = run("scalefactor", INPUT=points("EPSG:32661", [(2e6, 2e6)]))["OUTPUT"]
    assert column(found, "scale") == pytest.approx([0.994], abs=1e-8)


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:3035", "EPSG:3068", "EPSG:6933"])
def test_other_projections_are_refused(crs):
    assert "conformal" in refusal(
        "scalefactor", INPUT=points(WGS84, [(13.4, 52.5)]), PROJECTION=crs
    )


def test_a_line_that_leaves_the_crs_of_its_clicks_is_drawn_in_degrees():
    crs, places = QgsCoordinateReferenceSystem("EPSG:2154"), [(2.35, 48.85), (37.62, 55.75)]
    start, end = (QgsReferencedPointXY(QgsPointXY(*Proj("EPSG:2154")(*p)), crs) for p in places)
    line = run("drawgeodesic", START=start, END=end)["OUTPUT"]
    assert line.crs().authid() == WGS84
    assert vertices(line)[[0, -1]] == pytest.approx(np.array(places), abs=1e-8)
    assert column(line, "length") == pytest.approx([GEOD.inv(*places[0], *places[1])[2]], abs=1e-3)
    assert run("drawgeodesic", START=start, AZIMUTH=180, DISTANCE=1e4)["OUTPUT"].crs() == crs


@pytest.mark.parametrize(
    "text", ["2°20'13.8\"E,48°30'N", "48°30'N 2°20'13,8\"E", "2°20'13.8\"E; 48.5 [EPSG:4326]"]
)
def test_a_point_may_be_typed_in_angles(text):
    line = run("drawgeodesic", START=text, AZIMUTH=0, DISTANCE=2, DISTANCE_UNIT=3)["OUTPUT"]
    assert vertices(line)[0] == pytest.approx([2 + 20 / 60 + 13.8 / 3600, 48.5], abs=1e-12)
    assert column(line, "length") == pytest.approx([0.6096], abs=1e-9)


def test_fields_of_coordinates_may_hold_angles_but_not_exchanged():
    table = points(WGS84, [(0, 0)], x=["2°20'13.8\"E"], y=["48°30'N"])
    line = run("geodesiclines", INPUT=table, END_X="x", END_Y="y")["OUTPUT"]
    assert vertices(line)[-1] == pytest.approx([2 + 20 / 60 + 13.8 / 3600, 48.5], abs=1e-12)
    assert "other axis" in refusal("geodesiclines", INPUT=table, END_X="y", END_Y="x")


def test_an_outlying_islet_does_not_stop_the_map_of_alteration():
    land, islet = (
        "((2 46, 4 46, 4 47, 2 46))",
        "((-109.2 10.3, -109.1 10.3, -109.1 10.4, -109.2 10.3))",
    )
    log, options = Log(), {"PIXEL_SIZE": 5000, "RANKING": "memory:"}
    both = run(
        "distortionmap", log, AREA=layer(WGS84, [f"MultiPolygon({land}, {islet})"]), **options
    )
    alone = run("distortionmap", AREA=layer(WGS84, [f"Polygon{land}"]), **options)
    assert column(both["RANKING"], "worst") == column(alone["RANKING"], "worst")
    assert "(-109.2, 10.3)" in log.warnings[0]
    assert "far outside" in refusal("distortionmap", AREA=layer(WGS84, [f"Polygon{islet}"]))


def test_ends_in_the_wrong_crs_are_warned_of_or_refused():
    log = Log()
    run("drawgeodesic", log, START="600000,2200000 [EPSG:2154]", END="601000,2200000 [EPSG:2154]")
    assert "Both ends" in log.warnings[0]
    assert "START" in refusal("drawgeodesic", START="2,48 [EPSG:2154]", END="3,48 [EPSG:2154]")


def test_a_layer_that_is_read_whole_has_whole_centroids_too():
    stations = layer(
        WGS84, ["MultiPoint((179 0),(-179 0))", "MultiPoint((-179 0))"], xi=[0.0] * 2, eta=[1.0] * 2
    )
    found = run("astrolevelling", INPUT=stations, XI_FIELD="xi", ETA_FIELD="eta")["OUTPUT"]
    expected = [0, GEOD.inv(180, 0, -179, 0)[2]]
    assert column(found, "chainage") == pytest.approx(expected, abs=1e-6)
