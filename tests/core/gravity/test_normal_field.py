"""The normal field and the kinds of altitude, against GRS80's published values and the course."""

import numpy as np
import pytest

from meridienne.core.errors import InputError, PointError
from meridienne.core.gravity import (
    GRS80_FIELD,
    WGS84_FIELD,
    AltitudeKind,
    NormalField,
    altitudes_from,
    atmospheric_correction,
    levelled_altitudes,
)

LATITUDES = np.linspace(-90, 90, 37)
A, B, F, M = 6378137.0, 6356752.3141, 0.00335281068118, 0.00344978600308
EQUATOR, POLE = 9.7803267715, 9.8321863685


def somigliana(lat):
    cos2, sin2 = np.cos(np.radians(lat)) ** 2, np.sin(np.radians(lat)) ** 2
    return (A * EQUATOR * cos2 + B * POLE * sin2) / np.sqrt(A * A * cos2 + B * B * sin2)


def test_four_constants_give_the_published_derived_ones():
    ellipsoid = GRS80_FIELD.ellipsoid
    assert ellipsoid.b == pytest.approx(B, abs=5e-5)
    assert (ellipsoid.e2, ellipsoid.f, GRS80_FIELD.m) == pytest.approx(
        (0.00669438002290, F, M), abs=5e-15
    )
    assert GRS80_FIELD.gravity_mgal([0, 90]) / 1e5 == pytest.approx([EQUATOR, POLE], abs=5e-11)
    assert GRS80_FIELD.potential(LATITUDES) == pytest.approx(62636860.850, abs=5e-4)


def test_wgs84_has_its_published_flattening_and_gravity():
    assert 1 / WGS84_FIELD.ellipsoid.f == pytest.approx(298.257223563, abs=5e-10)
    assert WGS84_FIELD.gravity_mgal(0) == pytest.approx(978032.53359, abs=1e-5)


def test_on_the_ellipsoid_it_is_somiglianas_formula():
    assert GRS80_FIELD.gravity_mgal(LATITUDES) == pytest.approx(
        somigliana(LATITUDES) * 1e5, abs=1e-5
    )


def test_with_height_it_follows_the_courses_series():
    linear = 2 / A * (1 + F + M - 2 * F * np.sin(np.radians(LATITUDES)) ** 2)
    series = somigliana(LATITUDES) * (1 - linear * 1000 + 3e6 / A**2) * 1e5
    # The series leaves out f² h / a, worth 0.01 mGal a kilometre.
    assert GRS80_FIELD.gravity_mgal(LATITUDES, 1000) == pytest.approx(series, abs=0.015)


def test_gravity_vanishes_where_attraction_under_j2_balances_the_spin():
    radius = 42164e3
    for _ in range(3):
        radius = (3.986005e14 * (1 + 1.5 * 108263e-8 * (A / radius) ** 2) / 7.292115e-5**2) ** (
            1 / 3
        )
    assert GRS80_FIELD.gravity_mgal(0, radius - A) == pytest.approx(0, abs=1e-3)


def test_the_atmospheric_correction_follows_the_iags_table():
    assert atmospheric_correction([-50, 0, 1000, 2000, 5000]) == pytest.approx(
        [0.87, 0.87, 0.77, 0.68, 0.47], abs=0.011
    )
    assert atmospheric_correction(0) == pytest.approx(0.874, rel=1e-6)  # The course's equation 41.


def test_the_courses_exercise_1():
    """An equipotential 500 m over the pole. In free air, g falls by 0.3086 mGal/m."""
    up = levelled_altitudes(AltitudeKind.NORMAL, 0, [0, 500], 90, [983218.6, 983218.6 - 154.3])
    assert up.geopotential[1] == pytest.approx(4915.707, abs=5e-4)
    assert altitudes_from(AltitudeKind.GEOPOTENTIAL, up.geopotential[1], 0).normal == pytest.approx(
        502.652, abs=5e-4
    )


def test_the_courses_exercise_2_by_clairauts_theorem():
    """Its data give f ≈ 5m/2 − (γp − γe)/γe, which is good to the order of f²."""
    omega = 2 * np.pi / (86400 - (3 * 60 + 55.919))
    a = 53291.21 / np.radians((28 * 60 + 43.4) / 3600)
    flattening = 2.5 * omega**2 * a / 9.78032 - (9.83217 - 9.78032) / 9.78032
    assert GRS80_FIELD.ellipsoid.f == pytest.approx(flattening, abs=2 * F**2)


def test_clairauts_theorem_holds_in_its_exact_form():
    field, ep = GRS80_FIELD, GRS80_FIELD.ellipsoid.ep2**0.5
    q = (1 + 3 / ep**2) * np.arctan(ep) / 2 - 1.5 / ep
    q_prime = 3 * (1 + 1 / ep**2) * (1 - np.arctan(ep) / ep) - 1
    equator, pole = field.gravity_mgal([0, 90]) / 1e5
    right = field.omega**2 * B / equator * (1 + ep * q_prime / (2 * q))
    assert field.ellipsoid.f + (pole - equator) / equator == pytest.approx(right, abs=1e-11)


def test_a_normal_altitude_is_where_the_normal_potential_has_fallen_by_c():
    number = GRS80_FIELD.potential(LATITUDES) - GRS80_FIELD.potential(LATITUDES, 4800)
    assert altitudes_from(AltitudeKind.GEOPOTENTIAL, number, LATITUDES).normal == pytest.approx(
        4800, abs=1e-6
    )


def test_the_kinds_follow_the_courses_formulas():
    levels = altitudes_from(AltitudeKind.GEOPOTENTIAL, 19600, 46, 980150)
    ratio = 19600 / (A * somigliana(46))
    normal = A * ratio * (1 + (1 + F + M - 2 * F * np.sin(np.radians(46)) ** 2) * ratio + ratio**2)
    assert levels.normal == pytest.approx(normal, abs=2e-5)  # Equation 75.
    assert levels.dynamic == pytest.approx(19600 / 9.806199203, abs=1e-6)
    assert levels.helmert == pytest.approx(
        19600 / (9.8015 + 0.424e-6 * levels.helmert), abs=1e-9
    )  # 68.


@pytest.mark.parametrize("index", range(4))
def test_every_kind_gives_the_others_back(index):
    levels = altitudes_from(AltitudeKind.NORMAL, [-400, 0, 4000], 31, [979500, 979400, 978300])
    again = altitudes_from(list(AltitudeKind)[index], levels[index], 31, [979500, 979400, 978300])
    assert np.array(again) == pytest.approx(np.array(levels), abs=1e-8)


def test_what_cannot_be_is_refused():
    with pytest.raises(InputError, match="SI units"):
        NormalField("km", 6378.137, 398600.5, 1.08263, 7.292115e-5)
    with pytest.raises(InputError, match="without gravity"):
        altitudes_from(AltitudeKind.HELMERT, 100, 45)
    with pytest.raises(PointError, match="impossible"):
        GRS80_FIELD.gravity_mgal(91)
