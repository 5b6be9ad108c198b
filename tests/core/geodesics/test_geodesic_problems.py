import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from meridienne.core.ellipsoid import CLARKE_1880_IGN, WGS84, Ellipsoid
from meridienne.core.errors import PointError
from meridienne.core.geodesics import direct, inverse
from support.reference import shared

NANOMETRES_30 = 30e-9
SPHERE = Ellipsoid("sphere", 6371000, 0)


def _apart(ellipsoid, lon1, lat1, lon2, lat2):
    return Geod(a=ellipsoid.a, f=ellipsoid.f).inv(lon1, lat1, lon2, lat2)[2].max()


def test_all_of_karney_test_set_is_within_30_nm():
    lines = np.loadtxt(shared("geodesics/GeodTest-short.dat.gz"))
    lat1, lon1, azimuth1, lat2, lon2, azimuth2, distance, _, reduced_length, _ = lines.T
    assert len(lines) == 10000
    course = inverse(WGS84, lon1, lat1, lon2, lat2)
    assert np.abs(course.distance - distance).max() < NANOMETRES_30
    for found, expected in ((course.azimuth1, azimuth1), (course.azimuth2, azimuth2)):
        assert np.abs(np.sin(np.radians(found - expected)) * reduced_length).max() < NANOMETRES_30
        assert np.cos(np.radians(found - expected)).min() > 0.99
    end = direct(WGS84, lon1, lat1, azimuth1, distance)
    assert _apart(WGS84, end.lon, end.lat, lon2, lat2) < NANOMETRES_30
    start = direct(WGS84, lon2, lat2, azimuth2, -distance)
    assert _apart(WGS84, start.lon, start.lat, lon1, lat1) < NANOMETRES_30


@pytest.mark.parametrize("ellipsoid", [WGS84, SPHERE, Ellipsoid("flattest", 6378000, 0.02)])
def test_poles_equator_antipodes_and_zero_length_match_proj(ellipsoid):
    small = np.array(
        [0, 1e-300, 1e-16, 1e-12, 1e-8, 1e-3, 0.3, 0.6035, 45, 89.999999, 90 - 1e-13, 90]
    )
    longitudes = np.r_[small, 180 - small, -180, 180 * (1 - ellipsoid.f)]
    lat1, lat2, lon = (a.ravel() for a in np.meshgrid(*[np.r_[small, -small]] * 2, longitudes))
    course = inverse(ellipsoid, 0, lat1, lon, lat2)
    expected = Geod(a=ellipsoid.a, f=ellipsoid.f).inv(0 * lon, lat1, lon, lat2)[2]
    assert np.abs(course.distance - expected).max() < NANOMETRES_30
    end = direct(ellipsoid, 0, lat1, course.azimuth1, course.distance)
    assert _apart(ellipsoid, end.lon, end.lat, lon, lat2) < NANOMETRES_30


@given(st.floats(-540, 540), st.floats(-89, 89), st.floats(-360, 720), st.floats(-5e7, 5e7))
def test_the_direct_problem_matches_geographiclib_at_any_length(lon, lat, azimuth, distance):
    expected = Geodesic.WGS84.Direct(lat, lon, azimuth, distance)
    end = direct(WGS84, lon, lat, azimuth, distance)
    gap = Geodesic.WGS84.Inverse(end.lat, end.lon, expected["lat2"], expected["lon2"])["s12"]
    assert gap < 2 * NANOMETRES_30  # Up to more than a whole turn.
    assert 0 <= end.azimuth < 360
    assert abs(end.lon) <= 180 + 1e-9


def test_ben_hadj_salem_example_in_grads():
    end = direct(
        CLARKE_1880_IGN, *np.multiply([9.59542429, 40.45498299, 249.310168], 0.9), 16255.206
    )
    assert np.divide(end[:2], 0.9) == pytest.approx([9.454783913, 40.338571691], abs=1e-9)
    assert end.azimuth / 0.9 == pytest.approx(249.2267941, abs=1e-7)


def test_greff_great_circle_on_the_sphere():
    assert inverse(SPHERE, -4, 48, -60, 15).distance == pytest.approx(6268548.534, abs=5e-4)


def test_bad_positions_are_refused_with_their_mask():
    with pytest.raises(PointError, match="not a number") as caught:
        inverse(WGS84, [0, np.nan], 0, 1, 1)
    assert caught.value.mask.tolist() == [False, True]
    with pytest.raises(PointError, match="impossible"):
        direct(WGS84, 0, 90.1, 0, 1)
