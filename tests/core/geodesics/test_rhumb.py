import mpmath
import pytest

from meridienne.core.ellipsoid import WGS84, Ellipsoid
from meridienne.core.errors import PointError
from meridienne.core.geodesics import rhumb_direct, rhumb_inverse


def _by_quadrature(lon, lat1, lat2):
    """The definition, in mpmath: s cos Az = ∫ρ dφ and tan Az = Δλ / ∫ρ/(N cos φ) dφ."""
    with mpmath.workdps(30):
        e2, ends = mpmath.mpf(WGS84.e2), [mpmath.radians(lat1), mpmath.radians(lat2)]
        arc = mpmath.quad(lambda p: (1 - e2) / (1 - e2 * mpmath.sin(p) ** 2) ** 1.5, ends)
        psi = mpmath.quad(lambda p: (1 - e2) / (1 - e2 * mpmath.sin(p) ** 2) / mpmath.cos(p), ends)
        azimuth = mpmath.atan2(mpmath.radians(lon), psi)
        return float(WGS84.a * arc / mpmath.cos(azimuth)), float(mpmath.degrees(azimuth) % 360)


@pytest.mark.parametrize("lat", [-70, 0, 48, 88])
@pytest.mark.parametrize("rise", [1e-11, 1e-6, 0.02, 0.04, 0.6, 1.5, -15])
def test_it_matches_mpmath_however_near_to_a_parallel(lat, rise):
    distance, azimuth = _by_quadrature(-150, lat, lat + rise)
    course = rhumb_inverse(WGS84, 100, lat, -50, lat + rise)
    assert course.distance == pytest.approx(distance, abs=1e-5)
    assert course.azimuth1 == pytest.approx(azimuth, abs=1e-11)
    assert rhumb_direct(WGS84, 100, lat, azimuth, distance)[:2] == pytest.approx(
        (-50, lat + rise), abs=1e-9
    )


def test_greff_example_on_the_sphere():
    course = rhumb_inverse(Ellipsoid("sphere", 6371000, 0), -4, 48, -60, 15)
    assert course.distance == pytest.approx(6346412.775, abs=5e-4)
    assert course.azimuth1 == pytest.approx(234.676661, abs=5e-7)


def test_to_a_pole_it_is_the_meridian():
    # The quarter meridian of WGS 84, by GeographicLib.
    assert rhumb_inverse(WGS84, 0, 0, 77, 90)[:2] == pytest.approx((10001965.7293, 0), abs=1e-4)


def test_it_cannot_pass_or_leave_a_pole_sideways():
    with pytest.raises(PointError, match=r"ends at the pole after 20003931\.459"):
        rhumb_direct(WGS84, 0, 0, 60, 3e7)
    with pytest.raises(PointError, match="winds"):
        rhumb_direct(WGS84, 0, 90, 135, 1000)
