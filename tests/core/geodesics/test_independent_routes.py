"""The solver against two derivations that share nothing with it, nor with each other."""

import mpmath
import numpy as np
import pytest

from meridienne.core.ellipsoid import CLARKE_1880_IGN, GRS80, Ellipsoid
from meridienne.core.geodesics import clairaut_constants, direct, inverse, next_vertex

ELLIPSOIDS = [GRS80, CLARKE_1880_IGN, Ellipsoid("flattest", 6378000, 0.02)]


@pytest.mark.parametrize("ellipsoid", ELLIPSOIDS)
def test_the_differential_equations_integrated_by_runge_kutta_end_within_10_micrometres(ellipsoid):
    lat, azimuth, length = (
        np.random.default_rng(4).uniform((-50, 40, 0), (50, 140, 1.9e7), (30, 3)).T
    )
    azimuth[::2] += 180

    def slope(state):
        _, phi, alpha = state
        w = np.sqrt(1 - ellipsoid.e2 * np.sin(phi) ** 2)
        east = np.sin(alpha) * w / (ellipsoid.a * np.cos(phi))
        north = np.cos(alpha) * w**3 / (ellipsoid.a * (1 - ellipsoid.e2))
        return np.array([east, north, east * np.sin(phi)])

    state, step = np.radians([0 * lat, lat, azimuth]), length / 3000
    for _ in range(3000):
        k1 = slope(state)
        k2 = slope(state + step / 2 * k1)
        k3 = slope(state + step / 2 * k2)
        state = state + step / 6 * (k1 + 2 * k2 + 2 * k3 + slope(state + step * k3))
    lon2, lat2, azimuth2 = np.degrees(state)
    end = direct(ellipsoid, 0, lat, azimuth, length)
    assert inverse(ellipsoid, end.lon, end.lat, lon2, lat2).distance.max() < 1e-5
    assert end.azimuth == pytest.approx(azimuth2 % 360, abs=1e-9)
    assert inverse(ellipsoid, 0, lat, lon2, lat2).distance == pytest.approx(length, abs=1e-5)


def _ben_hadj_salem(ellipsoid, lat1, azimuth, lat2=None):
    """Longitude gained, length and final latitude, northwards to ``lat2`` or else to the vertex.

    These are his equations 1.64 and 1.61, the latter with 1 − w² outside the root.
    """
    with mpmath.workdps(30):
        a, e2, phi = mpmath.mpf(ellipsoid.a), mpmath.mpf(ellipsoid.e2), mpmath.radians(lat1)
        radius = a * mpmath.cos(phi) / mpmath.sqrt(1 - e2 * mpmath.sin(phi) ** 2)
        constant = radius * mpmath.sin(mpmath.radians(azimuth))
        equatorial = mpmath.asin(constant / a)
        k = mpmath.sqrt((a**2 - constant**2 * e2) / (a**2 - constant**2))
        top = 1 / k if lat2 is None else mpmath.sin(mpmath.radians(lat2))

        def integral(factor):  # With k w = sin t, which removes the singularity at the vertex.
            def integrand(t):
                w = mpmath.sin(t) / k
                return factor(w) / (k * mpmath.sqrt(1 - e2 * w**2))

            return mpmath.quad(
                integrand, [mpmath.asin(min(k * w, 1)) for w in (mpmath.sin(phi), top)]
            )

        lon = (1 - e2) * mpmath.tan(equatorial) * integral(lambda w: 1 / (1 - w**2))
        length = a * (1 - e2) / mpmath.cos(equatorial) * integral(lambda w: 1 / (1 - e2 * w**2))
        return float(mpmath.degrees(lon)), float(length), float(mpmath.degrees(mpmath.asin(top)))


@pytest.mark.parametrize("ellipsoid", ELLIPSOIDS)
@pytest.mark.parametrize(
    ("lat1", "azimuth", "lat2"), [(36.4, 44.4, 36.6), (-40, 20, 70), (0, 80, 9)]
)
def test_the_integrals_of_ben_hadj_salem_agree_within_20_nm(ellipsoid, lat1, azimuth, lat2):
    lon, length, _ = _ben_hadj_salem(ellipsoid, lat1, azimuth, lat2)
    assert direct(ellipsoid, 0, lat1, azimuth, length)[:2] == pytest.approx((lon, lat2), abs=2e-13)
    assert inverse(ellipsoid, 0, lat1, lon, lat2).distance == pytest.approx(length, abs=2e-8)

    lon, length, top = _ben_hadj_salem(ellipsoid, lat1, azimuth)
    vertex = next_vertex(ellipsoid, 0, lat1, azimuth)
    assert vertex[:2] == pytest.approx((lon, top), abs=2e-13)
    assert vertex.distance == pytest.approx(length, abs=2e-8)
    assert clairaut_constants(ellipsoid, lat1, azimuth).vertex_lat == pytest.approx(top, abs=2e-13)


def test_the_constants_of_his_example():
    found = clairaut_constants(CLARKE_1880_IGN, 40.45498299 * 0.9, 249.310168 * 0.9)
    assert found.constant == pytest.approx(-3594478.080, abs=5e-4)
    assert found.equatorial_azimuth / 0.9 == pytest.approx(238.1131471, abs=5e-8)
    assert 1 / np.sin(np.radians(found.vertex_lat)) == pytest.approx(1.209227584, abs=5e-10)
