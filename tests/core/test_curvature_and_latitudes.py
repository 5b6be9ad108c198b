import numpy as np
import pytest
from pyproj import Geod, Transformer

from meridienne.core import latitudes
from meridienne.core.ellipsoid import GRS80

LAT = np.array([-90, -33.3, 0, 12, 46.5, 89.9, 90])


def test_auxiliary_latitudes_are_the_angles_of_proj_geocentric_coordinates():
    x, _, z = Transformer.from_pipeline("+proj=cart +ellps=GRS80").transform(0 * LAT, LAT, 0 * LAT)
    geocentric, parametric = np.degrees([np.arctan2(z, x), np.arctan2(z / GRS80.b, x / GRS80.a)])
    assert latitudes.geocentric_latitude(GRS80, LAT) == pytest.approx(geocentric, abs=1e-12)
    assert latitudes.parametric_latitude(GRS80, LAT) == pytest.approx(parametric, abs=1e-12)
    assert latitudes.latitude_from_geocentric(GRS80, geocentric) == pytest.approx(LAT, abs=1e-12)
    assert latitudes.latitude_from_parametric(GRS80, parametric) == pytest.approx(LAT, abs=1e-12)


@pytest.mark.parametrize("azimuth", [0, 30, 90, 225])
def test_euler_radius_is_that_of_the_circle_through_three_points_of_a_proj_geodesic(azimuth):
    lon, lat, _ = Geod(ellps="GRS80").fwd([0] * 3, [46.5] * 3, [azimuth] * 3, [-5000, 0, 5000])
    before, middle, after = np.transpose(GRS80.to_geocentric(lon, lat))
    radius = 5000**2 / np.linalg.norm(before + after - 2 * middle)
    assert GRS80.euler_radius(46.5, azimuth) == pytest.approx(radius, abs=1)


def test_mean_and_authalic_radii():
    curvature = (1 / GRS80.meridian_radius(LAT) + 1 / GRS80.prime_vertical_radius(LAT)) / 2
    assert GRS80.mean_radius(LAT) == pytest.approx(1 / curvature, abs=1e-8)
    assert GRS80.authalic_radius == pytest.approx(6371007.1810, abs=2e-4)  # Moritz, GRS 1980.
