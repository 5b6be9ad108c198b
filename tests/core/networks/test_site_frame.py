"""PROJ gives the expected values."""

import numpy as np
import pyproj
import pytest

from meridienne.core.ellipsoid import GRS80
from meridienne.core.networks.model import Kind, Observation, observation_table
from meridienne.core.networks.site_frame import ProjectedSite
from meridienne.core.networks.spaces import Spherical
from meridienne.core.projections import TransverseMercator

_OFFSETS = np.random.default_rng(1).uniform(-9000, 9000, (20, 2))


@pytest.mark.parametrize("latitude", [-21.0, 0.0, 46.5, 70.0])
def test_a_projection_goes_to_the_oblique_stereographic_and_back(latitude):
    grid = pyproj.Proj("+proj=tmerc +lon_0=3 +ellps=GRS80")
    stereographic = pyproj.Proj(f"+proj=sterea +lon_0=5 +lat_0={latitude} +ellps=GRS80")
    site = ProjectedSite(grid(5, latitude), TransverseMercator(GRS80, lon0=3, k0=1, x0=0, y0=0))
    xyz = np.column_stack([_OFFSETS + site.centre, np.zeros(len(_OFFSETS))])
    expected = np.transpose(stereographic(*grid(*xyz[:, :2].T, inverse=True)))
    assert site.to_site(xyz)[:, :2] == pytest.approx(expected, abs=1e-6)
    assert site.from_site(site.to_site(xyz)) == pytest.approx(xyz, abs=1e-6)
    convergence = grid.get_factors(5, latitude).meridian_convergence
    assert site.turn() == pytest.approx(-convergence, abs=1e-7)


def test_readings_on_the_sphere_are_exact():
    radius, count = 6_380_000.0, len(_OFFSETS)
    xyz = np.column_stack([_OFFSETS, np.linspace(0, 3000, count)])
    lon, lat = pyproj.Proj(f"+proj=stere +lat_0=45 +R={radius}")(*_OFFSETS.T, inverse=True)
    local = pyproj.Transformer.from_pipeline(
        f"+proj=pipeline +step +proj=cart +R={radius} +step +proj=topocentric +R={radius} "
        f"+lon_0={lon[0]} +lat_0={lat[0]} +h_0=51.5"
    )
    east, north, up = local.transform(lon[1:], lat[1:], xyz[1:, 2] + 52)
    azimuth, _, arc = pyproj.Geod(a=radius, b=radius).inv(
        np.full(count - 1, lon[0]), np.full(count - 1, lat[0]), lon[1:], lat[1:]
    )
    rows = observation_table(
        Observation(Kind.SLOPE, 0, end, 0, instrument=1.5, target=2) for end in range(1, count)
    )
    readings = Spherical(radius, 45, refraction=0, separation=50).read(xyz, rows)
    assert readings.azimuth == pytest.approx(azimuth % 360, abs=1e-8)
    assert readings.distance == pytest.approx(arc, abs=1e-6)
    assert readings.slope == pytest.approx(np.linalg.norm([east, north, up], axis=0), abs=1e-6)
    zenith = np.degrees(np.arctan2(np.hypot(east, north), up))
    assert readings.zenith == pytest.approx(zenith, abs=1e-8)
