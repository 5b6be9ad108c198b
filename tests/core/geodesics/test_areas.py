import numpy as np
import pytest
from pyproj import Geod

from meridienne.core.ellipsoid import WGS84, Ellipsoid
from meridienne.core.geodesics import measure_ring


def _gap(ellipsoid, lon, lat):
    expected = abs(Geod(a=ellipsoid.a, f=ellipsoid.f).polygon_area_perimeter(lon, lat)[0])
    return abs(measure_ring(ellipsoid, lon, lat).area - expected)


def _star(lon, lat, reach, count, seed):
    distance = reach * np.random.default_rng(seed).uniform(0.9, 1, count)
    azimuth = np.linspace(0, 360, count, endpoint=False)
    return Geod(ellps="WGS84").fwd(0 * azimuth + lon, 0 * azimuth + lat, azimuth, distance)[:2]


@pytest.mark.parametrize(
    ("reach", "count", "tolerance"), [(20, 6, 0.001), (5e5, 6, 0.01), (5e5, 100_000, 0.1)]
)
def test_a_parcel_and_a_country_match_geographiclib_in_proj(reach, count, tolerance):
    assert _gap(WGS84, *_star(2.5, 46.5, reach, count, 1)) < tolerance


@pytest.mark.parametrize("ellipsoid", [WGS84, Ellipsoid("sphere", 6371000, 0)])
def test_continents_anywhere_match_within_a_fifth_of_a_square_metre(ellipsoid):
    centres = np.random.default_rng(2).uniform((-180, -90), (180, 90), (60, 2))
    assert max(_gap(ellipsoid, *_star(*c, 5e6, 5, i)) for i, c in enumerate(centres)) < 0.2


def test_on_the_flattest_ellipsoid_a_triangle_is_the_integral_of_its_zone():
    flat = Ellipsoid("flattest", 6378000, 0.02)
    nodes, weights = np.polynomial.legendre.leggauss(40)
    azimuth, _, length = Geod(a=flat.a, f=flat.f).inv(0, 0, 40, 50)
    ones = np.ones(40)
    _, lat, back = Geod(a=flat.a, f=flat.f).fwd(
        0 * ones, 0 * ones, azimuth * ones, length * (nodes + 1) / 2
    )
    sin = np.sin(np.radians(lat))
    zone = flat.b**2 / 2 * (sin / (1 - flat.e2 * sin**2) + np.arctanh(flat.e * sin) / flat.e)
    expected = length / 2 * weights @ (zone * -np.sin(np.radians(back)) / flat.parallel_radius(lat))
    assert measure_ring(flat, [0, 40, 40], [0, 50, 0]).area == pytest.approx(expected, rel=1e-12)
