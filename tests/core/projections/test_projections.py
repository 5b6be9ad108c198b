import numpy as np
import pytest
from pyproj import Proj

from meridienne.core.ellipsoid import CLARKE_1880_IGN, GRS80, WGS84
from meridienne.core.errors import CrsError, OutsideAreaError
from meridienne.core.projections import Lambert, Mercator, TransverseMercator

CASES = [
    (Lambert(GRS80, 3, 46.5, 49, 44, 1, 7e5, 66e5), (-10, 30), (15, 70)),
    (Lambert.tangent(CLARKE_1880_IGN, 2.337, 44.1, 0.9998775, 6e5, 2e5), (-10, 30), (15, 70)),
    (Lambert(GRS80, 166, -21.5, -20.6667, -22.3333, 1, 4e5, 3e5), (150, -40), (179, -5)),
    (Lambert(GRS80, 4.36, 90, 49.83, 51.17, 1, 15e4, 54e5), (0, 45), (10, 55)),
    (Mercator(WGS84, 110, 0.997, 39e5, 9e5), (-60, -80), (179, 80)),
    (TransverseMercator.utm(GRS80, 31), (-30, -80), (40, 84)),
    (TransverseMercator.utm(GRS80, 40, south=True), (50, -60), (65, 0)),
    (TransverseMercator(CLARKE_1880_IGN, -2, 49, 0.9996, 4e5, -1e5), (-9, 45), (5, 62)),
]


@pytest.mark.parametrize(("projection", "low", "high"), CASES)
def test_coordinates_and_factors_match_proj(projection, low, high):
    lon, lat = np.random.default_rng(7).uniform(low, high, (500, 2)).T
    peer = Proj(projection.proj[0])
    x, y = peer(lon, lat)
    assert np.abs(np.subtract(projection.forward(lon, lat), (x, y))).max() < 1e-6
    assert np.abs(np.subtract(projection.inverse(x, y), (lon, lat))).max() < 1e-11
    found, expected = projection.factors(lon, lat), peer.get_factors(lon, lat)
    # PROJ differentiates numerically.
    assert found.scale == pytest.approx(expected.meridional_scale, rel=2e-9)
    assert found.convergence == pytest.approx(expected.meridian_convergence, abs=1e-7)


@pytest.mark.parametrize(
    ("projection", "lon", "lat"),
    [(CASES[0][0], 0, -90), (CASES[4][0], 0, 90), (CASES[5][0], 90, 0)],
)
def test_points_that_have_no_image_are_refused(projection, lon, lat):
    with pytest.raises(OutsideAreaError):
        projection.forward(lon, lat)


def test_the_gap_in_the_unrolled_cone_is_refused():
    with pytest.raises(OutsideAreaError):
        CASES[0][0].inverse(700000, 2e7)


def test_symmetric_parallels_make_no_cone():
    with pytest.raises(CrsError):
        Lambert(GRS80, 0, 0, -30, 30)
