"""A unit in a field's title prevails over the dialog's. Far points are GeographicLib's."""

import math

import pytest
from geographiclib.geodesic import Geodesic

from support.layers import column, points, run, vertices

DEGREES, GRADS = 0, 1


def _point(**fields):
    return points("EPSG:4326", [(3, 46.5)], **{name: [value] for name, value in fields.items()})


@pytest.mark.parametrize(
    ("title", "value", "given", "unit", "symbol"),
    [
        ("azimut (°)", 90.0, '"azimut (°)"', GRADS, "°"),
        ("az_deg", 90.0, "az_deg", GRADS, "°"),
        ("az_gr", 100.0, "az_gr", DEGREES, "gr"),
        ("az_rad", math.pi / 2, "az_rad", GRADS, "rad"),
        ("az", 100.0, "az", GRADS, "gr"),
        ("az_deg", 90.0, "az_deg / 0.9", GRADS, "gr"),
    ],
)
def test_an_azimuth_and_a_distance(title, value, given, unit, symbol):
    table = _point(**{title: value, "d_km": 2.0})
    found = run("geodesiclines", INPUT=table, AZIMUTH=given, DISTANCE="d_km", ANGLE_UNIT=unit)
    far = Geodesic.WGS84.Direct(46.5, 3, 90, 2000)
    assert vertices(found["OUTPUT"])[-1] == pytest.approx([far["lon2"], far["lat2"]], abs=1e-10)
    assert f"[AZIMUTH]: {symbol}." in found["OPERATION"]


def test_the_log_tells_the_unit_of_a_typed_azimuth():
    start = "3,46.5 [EPSG:4326]"
    found = run("drawgeodesic", START=start, AZIMUTH=90, DISTANCE=1000, ANGLE_UNIT=GRADS)
    assert "[AZIMUTH]: gr." in found["OPERATION"]


@pytest.mark.parametrize(
    ("name", "parameter"), [("geodesiccircles", "RADIUS"), ("geodesicbuffer", "DISTANCE")]
)
@pytest.mark.parametrize(
    ("title", "value", "unit"), [("r (km)", 2.0, 0), ("r_m", 2000.0, 1), ("rad", 2.0, 1)]
)
def test_a_radius(name, parameter, title, value, unit):
    found = run(name, INPUT=_point(**{title: value}), DISTANCE_UNIT=unit, **{parameter: title})
    lon, lat = vertices(found["OUTPUT"])[0]
    # A buffer is within 0.1 % of its distance.
    assert Geodesic.WGS84.Inverse(46.5, 3, lat, lon)["s12"] == pytest.approx(2000, abs=2)


def test_the_components_of_a_vector():
    station = _point(h=100.0, dx_mm=3000.0, dy_cm=400.0, dz=12.0)
    fields = {"DX_FIELD": "dx_mm", "DY_FIELD": "dy_cm", "DZ_FIELD": "dz", "HEIGHT_FIELD": "h"}
    output = run("developvector", INPUT=station, **fields)["OUTPUT"]
    assert column(output, "slope_dist") == pytest.approx([13], abs=1e-8)


def test_astronomic_coordinates():
    station = _point(lon_deg=3.0, lat_deg=46.501)
    fields = {"LONGITUDE_FIELD": "lon_deg", "LATITUDE_FIELD": "lat_deg"}
    output = run("deflection", INPUT=station, ANGLE_UNIT=GRADS, **fields)["OUTPUT"]
    assert column(output, "xi") == pytest.approx([3.6], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "result"), [("convertheights", "altitude"), ("scalefactor", "combined")]
)
def test_a_thousand_feet_of_height_are_304_8_metres(name, result, ign_grids):
    site = points("EPSG:2154", [(700000, 6600000)], **{"h (ft)": [1000.0], "h": [304.8]})
    feet, metres = (run(name, INPUT=site, HEIGHT_FIELD=f)["OUTPUT"] for f in ("h (ft)", "h"))
    assert column(feet, result) == pytest.approx(column(metres, result), abs=1e-10)
