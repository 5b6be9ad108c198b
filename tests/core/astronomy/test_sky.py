"""The Sun, the stars, refraction and the position triangle, against ERFA."""

import erfa
import numpy as np
import pytest

from meridienne.core.astronomy import (
    POLARIS,
    SUN,
    EarthOrientation,
    Star,
    Weather,
    hour_angle_at,
    parallactic_angle,
    refraction,
    sky_position,
    to_equatorial,
    to_horizontal,
)
from meridienne.core.atmosphere.refraction import refracted
from meridienne.core.errors import InputError, PointError
from support import sky

COUNT = 3000
RANDOM = np.random.default_rng(7)
UTC = sky.times("1972-01-01", np.linspace(0, 89 * 365.25 * 1440 + 1000, COUNT))
LON, LAT = RANDOM.uniform(-180, 180, COUNT), RANDOM.uniform(-90, 90, COUNT)
STARS = tuple(
    RANDOM.uniform(low, high, COUNT)
    for low, high in [(0, 360), (-90, 90), (-7e3, 7e3), (-7e3, 7e3), (0, 750), (-120, 120)]
)
EARTH = (-0.7, 0.3, 0.5)


@pytest.mark.parametrize(
    ("body", "star", "arc_seconds"),
    [(SUN, None, 0.12), (POLARIS, sky.POLARIS, 0.04), (Star(*STARS), STARS, 0.04)],
)
def test_bodies_are_where_erfa_sees_them_from_1972_to_2060(body, star, arc_seconds):
    ours = sky_position(body, UTC, LON, LAT, EarthOrientation(*EARTH))
    assert sky.separation(ours, sky.seen(star, UTC, LON, LAT, EARTH)).max() < arc_seconds


def test_a_star_beside_the_sun_is_deflected():
    azimuth, zenith, _ = sky.seen(None, UTC[:1], *sky.LE_MANS)
    star = sky.stars_at(azimuth, zenith + 0.3, UTC[:1], sky.LE_MANS)
    ours = sky_position(Star(*star), UTC[:1], *sky.LE_MANS)
    assert sky.separation(ours, (azimuth, zenith + 0.3)) < 0.04


@pytest.mark.parametrize("weather", [(1013.25, 10), (1040, -20), (700, 0), (1000, 35)])
def test_refraction_is_erfas_where_its_two_terms_hold(weather):
    zenith = np.linspace(0, 75, 76)
    a, b = erfa.refco(*weather, 0.5, 0.55)
    tan = np.tan(np.radians(zenith))
    expected = (a * tan + b * tan**3) / erfa.DAS2R
    assert refraction(zenith, Weather(*weather)) * 3600 == pytest.approx(expected, abs=0.15)


def test_low_refraction_is_that_of_the_almanacs():
    """Bennett's formula (1982) fits the Nautical Almanac. Models part near the horizon."""
    height = np.array([0, 2, 5, 10])
    bennett = 1 / np.tan(np.radians(height + 7.31 / (height + 4.4)))
    ours = refraction(90 - height, Weather(1010, 10)) * 60
    assert (np.abs(ours - bennett) < [1, 0.2, 0.1, 0.1]).all()


def test_refraction_is_undone_down_to_the_horizon():
    seen, weather = np.linspace(0, 89.9999, 500), Weather(np.linspace(900, 1050, 500), -10)
    assert np.abs(refracted(seen + refraction(seen, weather), weather) - seen).max() * 3600 < 0.001


def test_a_body_that_has_set_has_no_refracted_place():
    with pytest.raises(PointError, match="below the horizon") as caught:
        sky_position(SUN, ["2026-06-21T12:00", "2026-06-21T23:00"], 2, 48, weather=Weather())
    assert caught.value.mask.tolist() == [False, True]


@pytest.mark.parametrize("weather", [(101325, 10), (101.3, 10), (1013, 283), (np.nan, 10)])
def test_weather_in_other_units_is_refused(weather):
    with pytest.raises(PointError, match="hectopascals"):
        refraction(45, Weather(*weather))


@pytest.mark.parametrize("time", ["1971-12-31T23:59", "2061-01-01"])
def test_a_date_beyond_the_series_is_refused(time):
    with pytest.raises(PointError, match="from 1972 to 2060"):
        sky_position(SUN, time, 2, 48)


def test_impossible_stars_and_poles_are_refused():
    with pytest.raises(PointError, match="No star"):
        sky_position(Star(38, 91), UTC[0], 2, 48)
    with pytest.raises(InputError, match="arc seconds"):
        EarthOrientation(pole_x=120)


def test_the_position_triangle_is_erfas():
    hour_angle, dec = LON, STARS[1]
    triangle = np.radians([hour_angle, dec, LAT])
    azimuth, height = np.degrees(erfa.hd2ae(*triangle))
    zenith = 90 - height
    assert np.allclose(to_horizontal(hour_angle, dec, LAT), (azimuth, zenith), 0, 1e-9)
    assert np.allclose(to_equatorial(azimuth, zenith, LAT), (hour_angle, dec), 0, 1e-9)
    assert np.allclose(hour_angle_at(zenith, dec, LAT), np.abs(hour_angle), 0, 1e-6)
    expected = np.degrees(erfa.hd2pa(*triangle))
    assert np.allclose(parallactic_angle(hour_angle, dec, LAT), expected, 0, 1e-9)
