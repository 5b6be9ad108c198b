import numpy as np
import pytest
from pyproj import Proj
from qgis.core import QgsRenderContext

from support.layers import column, refusal, run
from support.pictures import loaded
from support.shapes import parts_of

E2 = 0.00669437999014  # WGS 84.


def _columns(output, *names):
    return np.array([column(output, name) for name in names], dtype=float)


@pytest.mark.parametrize(
    "crs",
    ["EPSG:2154", "EPSG:2975", "EPSG:3035", "EPSG:3413", "EPSG:2263", "EPSG:8857", "ESRI:54008"],
)
def test_scales_and_angles_are_those_of_proj(crs):
    output = run("tissot", CRS=crs, ANGLE_UNIT=1)["OUTPUT"]
    lon, lat = _columns(output, "lon", "lat")
    inner = np.abs(lon) < 180  # PROJ differentiates across the edge.
    peer = Proj(crs).get_factors(lon[inner], lat[inner])
    a, b, h, k, area, angle = _columns(
        output, "scale_max", "scale_min", "scale_mer", "scale_par", "area_scale", "ang_dist"
    )[:, inner]
    assert lon.size > 30
    expected = np.array([peer.meridional_scale, peer.parallel_scale, peer.areal_scale])
    assert np.array([h, k, area]) == pytest.approx(expected, rel=2e-8)
    assert a * b == pytest.approx(area, rel=1e-12)  # Apollonius's two theorems.
    assert a * a + b * b == pytest.approx(h * h + k * k, rel=1e-12)
    assert angle * 0.9 == pytest.approx(peer.angular_distortion, abs=1e-4)


@pytest.mark.parametrize("crs", ["EPSG:3395", "EPSG:3857", "EPSG:4326"])
def test_cylinders_have_their_closed_forms_up_to_the_edge_of_the_map(crs):
    output = run("tissot", CRS=crs, SPACING=30)["OUTPUT"]
    lon, lat, h, k, bearing = _columns(output, "lon", "lat", "scale_mer", "scale_par", "bearing")
    w, cos = np.sqrt(1 - E2 * np.sin(np.radians(lat)) ** 2), np.cos(np.radians(lat))
    meridian = {
        "EPSG:3395": w / cos,
        "EPSG:3857": w**3 / (1 - E2) / cos,
        "EPSG:4326": w**3 / (1 - E2),
    }
    assert (lon.min(), lon.max(), lat.max()) == (-180, 180, 60)
    assert k == pytest.approx(w / cos, rel=3e-9)
    assert h == pytest.approx(meridian[crs], rel=3e-9)
    axis = {"EPSG:3395": np.nan, "EPSG:3857": 0, "EPSG:4326": 90}[crs]
    assert bearing[lat == 60] == pytest.approx(axis, abs=1e-4, nan_ok=True)


def test_an_ellipse_has_the_axes_that_its_fields_state_in_the_unit_of_the_crs():
    crs = "+proj=sinu +datum=WGS84 +units=ft"
    options = {"EXTENT": "59,61,29,31 [EPSG:4326]", "SPACING": 10, "RADIUS": 1000}
    (ellipse,) = run("tissot", CRS=f"PROJ:{crs}", **options)["OUTPUT"].getFeatures()
    rays = (parts_of(ellipse.geometry())[0] - Proj(crs)(60, 30)) * 0.3048 / 1000
    lengths = np.hypot(*rays.T)
    axes = ellipse["scale_max"], ellipse["scale_min"]
    assert (lengths.max(), lengths.min()) == pytest.approx(axes, rel=1e-9)
    bearing = np.degrees(np.arctan2(*rays[lengths.argmax()])) % 180
    assert bearing == pytest.approx(ellipse["bearing"], abs=1e-6)
    peer = Proj(crs).get_factors(60, 30)
    steps = np.array([[peer.dx_dlam, peer.dx_dphi], [peer.dy_dlam, peer.dy_dphi]])
    jacobian = steps / np.hypot(*steps) * [peer.parallel_scale, peer.meridional_scale]
    assert np.hypot(*np.linalg.solve(jacobian, rays.T)) == pytest.approx(1, abs=1e-6)


def test_the_hidden_side_of_a_globe_is_counted_and_not_drawn():
    results = run("tissot", CRS="PROJ:+proj=ortho +lon_0=5 +datum=WGS84", SPACING=30)
    assert set(column(results["OUTPUT"], "lon")) == {-60, -30, 0, 30, 60, 90}
    assert "have none: 54" in results["OPERATION"]


def test_an_extent_may_cross_the_antimeridian():
    output = run("tissot", CRS="EPSG:3832", EXTENT="2e6,5e6,-1e5,1e5", SPACING=10)["OUTPUT"]
    assert column(output, "lon") == [170, 180, -170]


@pytest.mark.parametrize(
    ("crs", "word"),
    [("EPSG:2154", "too small"), ("EPSG:3857", "too large"), ("EPSG:3035", "Angles")],
)
def test_each_ellipse_falls_in_exactly_one_class_of_the_legend(crs, word):
    with loaded("tissot", CRS=crs, OUTPUT="memory:") as (layer,):
        renderer, context = layer.renderer(), QgsRenderContext()
        assert word in renderer.legendSymbolItems()[0].label()
        renderer.startRender(context, layer.fields())
        counts = set()
        for feature in layer.getFeatures():
            context.expressionContext().setFeature(feature)
            counts.add(len(renderer.symbolsForFeature(feature, context)))
        renderer.stopRender(context)
    assert counts == {1}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"SPACING": 0}, "more than 0"),
        ({"SPACING": 1e-300}, "100000"),
        ({"SPACING": 90}, "No node"),
        ({"RADIUS": -1}, "radius"),
        ({"CRS": "EPSG:4978"}, "geocentric"),
    ],
)
def test_bad_input_is_refused_with_the_cause(options, cause):
    assert cause in refusal("tissot", **options)
