import numpy as np
import pytest
from pyproj import Geod, Proj
from qgis.core import QgsGeometry, QgsPointXY

from support.layers import column, layer, points, refusal, run, vertices
from support.shapes import parts_of

GEOD = Geod(ellps="WGS84")
TO_POLE = GEOD.inv(0, 80, 0, 90)[2]


def _shapes(lon, lat, radius, **options):
    centre = points("EPSG:4326", [(lon, lat)])
    output = run("geodesiccircles", INPUT=centre, RADIUS=radius, **options)["OUTPUT"]
    return [feature.geometry() for feature in output.getFeatures()]


def _check_holds_what_is_between(shape, lon, lat, near, far):
    """Against PROJ's distances, on a lattice of the whole world."""
    assert shape.isGeosValid()
    engine = QgsGeometry.createGeometryEngine(shape.constGet())
    engine.prepareGeometry()
    x, y = (a.ravel() for a in np.meshgrid(np.linspace(-179, 179, 25), np.linspace(-89, 89, 21)))
    distance = GEOD.inv(0 * x + lon, 0 * y + lat, x, y)[2]
    spots = [QgsGeometry.fromPointXY(QgsPointXY(*spot)) for spot in zip(x, y)]
    inside = np.array([engine.contains(spot.constGet()) for spot in spots])
    clear = np.minimum(np.abs(distance - near), np.abs(distance - far)) > 2000
    assert (inside == ((distance > near) & (distance < far)))[clear].all()


@pytest.mark.parametrize(
    ("lon", "lat", "radius"),
    [
        (20, 80, 2e6),
        (178, -17, 2e6),
        (180, 0, 3e6),
        (0, 90, 1e6),
        (30, -90, 1.5e7),
        (0, 80, TO_POLE),
        (100, 80, TO_POLE + 1),
        (0, 10, 1.3e7),
        (170, 10, 1.5e7),
        (90, 0, 1.99e7),
    ],
)
def test_a_disc_holds_what_proj_finds_within_its_radius(lon, lat, radius):
    (disc,) = _shapes(lon, lat, radius)
    _check_holds_what_is_between(disc, lon, lat, -1, radius)
    (outline,) = _shapes(lon, lat, radius, SHAPE=2)
    x, y = np.vstack(parts_of(outline)).T
    assert GEOD.inv(0 * x + lon, 0 * y + lat, x, y)[2] == pytest.approx(radius, abs=1.1e-4)


@pytest.mark.parametrize(("lon", "lat"), [(2, 48), (175, -20), (0, 0)])
def test_bands_tile_the_world_from_the_centre_outwards(lon, lat):
    for rank, band in enumerate(_shapes(lon, lat, 3.2e6, RINGS=6, SHAPE=1)):
        _check_holds_what_is_between(band, lon, lat, rank * 3.2e6, (rank + 1) * 3.2e6)


def test_rings_in_lambert_93_take_their_radius_from_an_expression_and_keep_z_and_m():
    centres = layer("EPSG:2154", ["PointZM(700000 6600000 12 7)"], km=["1,5"], factor=[1000])
    options = {"RADIUS": "to_real(replace(km, ',', '.')) * factor", "RINGS": 2, "SEGMENTS": 8}
    output = run("geodesiccircles", INPUT=centres, **options)["OUTPUT"]
    assert (column(output, "ring"), column(output, "radius")) == ([1, 2], [1500, 3000])
    azimuth, radius = np.tile(45.0 * np.arange(9), 2), np.repeat([1500.0, 3000.0], 9)
    ends = Geod(ellps="GRS80").fwd(0 * radius + 3, 0 * radius + 46.5, azimuth, radius)[:2]
    expected = np.column_stack([*Proj("EPSG:2154")(*ends), 0 * radius + 12, 0 * radius + 7])
    assert vertices(output, "xyzm") == pytest.approx(expected, abs=1e-6)


def test_bad_radii_are_set_aside_with_their_cause():
    radii = {"rayon en m": ["1 000,5", None, "-3", "0", "3e7", "loin"]}
    centres = points("EPSG:4326", [(2, 47)] * 6, **radii)
    results = run("geodesiccircles", INPUT=centres, RADIUS="rayon en m", REJECTED="memory:")
    assert column(results["OUTPUT"], "radius") == [1000.5]
    causes = ["NULL", "-3 m", "0 m", "3e+07 m", "loin"]
    reasons = column(results["REJECTED"], "reason")
    assert [cause in reason for cause, reason in zip(causes, reasons)] == [True] * 5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"RADIUS": "2 *"}, "RADIUS"),
        ({"RADIUS": "range"}, "no field “range”"),
        ({"RADIUS": "to_int('x')"}, "fails"),
        ({"RADIUS": 5, "RINGS": 1000, "SEGMENTS": 5000}, "in all"),
    ],
)
def test_bad_input_is_refused_with_the_cause(options, cause):
    assert cause in refusal("geodesiccircles", INPUT=points("EPSG:4326", [(2, 47)]), **options)
