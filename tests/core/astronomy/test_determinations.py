"""Azimuths and positions from sights simulated with ERFA, on a theodolite that has errors."""

import erfa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meridienne.core.astronomy import (
    POLARIS,
    SUN,
    AzimuthMethod,
    EarthOrientation,
    Limb,
    PositionMethod,
    Sights,
    Star,
    Weather,
    astronomic_position,
    laplace_azimuth,
    mark_azimuth,
)
from meridienne.core.astronomy.sights import parse_face, parse_limb
from meridienne.core.errors import InputError, PointError
from support import sky
from support.sky import LE_MANS

EARTH = (0.35, 0.1, 0.4)
FACES = np.array([1, -1, -1, 1])
QUADRANTS = ["upper left", "lower right", "upper right", "lower left"]
REUNION = (55.45, -20.88)
BY_TIME, BY_ZENITH = AzimuthMethod


def _sights(star, utc, station=LE_MANS, mark=0.0, faces=FACES, limbs="", late=0.0):
    """The sights, and the horizontal readings. The clock is ``late`` by some minutes."""
    *horizontal, vertical = sky.readings(star, utc, station, mark, faces, limbs, EARTH)
    body = SUN if star is None else Star(*star)
    limb = [parse_limb(text) for text in limbs] or Limb.CENTRE
    clock = utc - np.timedelta64(int(late * 60), "s")
    air, earth = Weather(985, 18), EarthOrientation(*EARTH)
    return Sights(body, clock, vertical, None, limb, air, earth), *horizontal


def _error(angle, expected):
    return abs((angle - expected + 180) % 360 - 180) * 3600


def _said(result):
    return " ".join(map(str, result.cautions))


@pytest.mark.parametrize("mark", [0.0001, 123.4567, 359.9999])
@pytest.mark.parametrize(
    ("star", "start", "station", "limbs", "method"),
    [
        (None, "2026-04-03T07:30", LE_MANS, QUADRANTS, BY_TIME),
        (None, "2026-04-03T07:30", LE_MANS, QUADRANTS, BY_ZENITH),
        (None, "2059-06-21T16:30", LE_MANS, ["lower left"] * 4, BY_ZENITH),
        (None, "1975-12-01T12:30", REUNION, ["right"] * 4, BY_TIME),
        (None, "1975-12-01T12:30", REUNION, "", BY_ZENITH),
        (sky.POLARIS, "2026-01-15T19:20", LE_MANS, "", BY_TIME),
    ],
)
def test_the_azimuth_comes_back(star, start, station, limbs, method, mark):
    utc = sky.times(start, [0, 2, 4, 6])
    result = mark_azimuth(*_sights(star, utc, station, mark, limbs=limbs), *station, method)
    assert _error(result.azimuth, mark) < 0.3
    assert np.abs(result.residuals).max() * 3600 < 1
    assert not result.cautions


def test_a_rough_time_is_enough_for_the_zenith_distance_even_at_the_equinox():
    utc = sky.times("2026-03-20T08:00", [0, 2, 4, 6])
    result = mark_azimuth(*_sights(None, utc, mark=50, late=4), *LE_MANS, BY_ZENITH)
    assert _error(result.azimuth, 50) < 0.3


@pytest.mark.parametrize("method", AzimuthMethod)
def test_faces_cancel_in_each_set_even_if_they_are_unequal_in_number(method):
    utc = sky.times("2026-04-03T07:30", [0, 1, 2, 480, 481, 482])
    sights = _sights(None, utc, mark=50, faces=[1, -1, 1, 1, -1, 1])
    result = mark_azimuth(*sights, *LE_MANS, method)
    assert _error(result.azimuth, 50) < 0.3
    assert np.abs(result.residuals).max() * 3600 < 0.5


def test_a_blunder_is_named_and_its_residual_is_the_closed_form():
    utc = sky.times("2026-01-15T19:20", range(8))
    sights, on_body, on_mark = _sights(sky.POLARIS, utc, faces=np.tile(FACES, 2))
    on_mark[5] += 100 / 3600
    result = mark_azimuth(sights, on_body, on_mark, *LE_MANS)
    assert result.residuals[5] * 3600 == pytest.approx(-75, abs=0.05)
    assert result.sigma * 3600 == pytest.approx(np.sqrt(7500 / 6 / 8), abs=0.05)
    assert "number 6" in _said(result)


@pytest.mark.parametrize(
    ("start", "method", "options", "caution"),
    [
        ("2026-06-21T11:50", BY_TIME, {}, "65° high"),
        ("2026-06-21T11:50", BY_TIME, {}, "one second of time is worth 33″"),
        ("2026-04-03T11:00", BY_ZENITH, {}, "farther from the meridian"),
        ("2026-04-03T06:20", BY_ZENITH, {}, "refraction is uncertain"),
        ("2026-04-03T07:30", BY_TIME, {"faces": 1}, "both faces"),
        ("2026-04-03T07:30", BY_TIME, {"late": -60}, "time zone"),
        ("2026-04-03T07:30", BY_ZENITH, {"late": -60}, "60 min"),
    ],
)
def test_a_doubtful_azimuth_says_why(start, method, options, caution):
    sights = _sights(None, sky.times(start, [0, 2, 4, 6]), **options)
    assert caution in _said(mark_azimuth(*sights, *LE_MANS, method))


@pytest.mark.parametrize(
    ("start", "method", "late", "cause"),
    [
        ("2026-04-03T07:30", BY_TIME, 360, "below the horizon"),
        ("2026-04-03T11:58", BY_ZENITH, 0, "meridian"),
    ],
)
def test_an_impossible_azimuth_is_refused(start, method, late, cause):
    with pytest.raises(PointError, match=cause):
        mark_azimuth(*_sights(None, sky.times(start, [0, 2, 4, 6]), late=late), *LE_MANS, method)


def test_laplaces_equation_is_the_change_of_vertical():
    lat, xi, eta = np.radians(LE_MANS[1]), 12 * erfa.DAS2R, -20 * erfa.DAS2R
    hour_angle, dec = erfa.ae2hd(1.0, 0.3, lat + xi)
    expected, _ = erfa.hd2ae(hour_angle - eta / np.cos(lat), dec, lat)
    ours = laplace_azimuth(np.degrees(1.0), LE_MANS[1], 12, -20, 90 - np.degrees(0.3))
    assert _error(ours, np.degrees(expected)) < 0.01


def _miss(result, station):
    return sky.separation((result.lon, 90 - result.lat), (station[0], 90 - station[1]))


def _stars(azimuths, station=LE_MANS, **options):
    utc = sky.times("2026-09-10T21:00", 5 * np.arange(len(azimuths)))
    return _sights(sky.stars_at(azimuths, 35, utc, station), utc, station, **options)[0]


@pytest.mark.parametrize("station", [LE_MANS, REUNION, (179.99, 10), (20, -89.4)])
@pytest.mark.parametrize("faces", [1, np.repeat([1, -1], 4)])
def test_position_lines_give_the_station_and_the_index_error(station, faces):
    sights = _stars([40, 130, 220, 310] * 2, station, faces=faces)
    result = astronomic_position(sights, station[0] + 0.5, station[1] - 0.5)
    assert _miss(result, station) < 0.1
    assert result.index_error * 3600 == pytest.approx(20, abs=0.1)
    assert not result.cautions


def test_the_sun_alone_gives_a_position_over_a_day():
    utc = sky.times("2026-04-03T08:30", np.add.outer([0, 210, 420], [0, 1, 2, 3]).ravel())
    sights, *_ = _sights(None, utc, faces=np.tile(FACES, 3), limbs=QUADRANTS * 3)
    assert _miss(astronomic_position(sights, 0, 48), LE_MANS) < 0.2


@pytest.mark.parametrize(
    ("star", "start", "method"),
    [
        (sky.POLARIS, "2026-01-15T23:00", PositionMethod.LATITUDE),
        (None, "2026-04-03T12:00", PositionMethod.LATITUDE),
        (None, "2026-06-03T07:30", PositionMethod.LONGITUDE),
        (None, "2026-06-03T16:30", PositionMethod.LONGITUDE),
    ],
)
def test_one_coordinate_is_found_and_the_other_held(star, start, method):
    sights, *_ = _sights(star, sky.times(start, [0, 2, 4, 6]))
    held = int(method == PositionMethod.LONGITUDE)
    start = np.add(LE_MANS, [0.4 * held, 0.4 * (1 - held)])
    result = astronomic_position(sights, *start, method)
    assert _miss(result, LE_MANS) < 0.2
    assert result[held] == LE_MANS[held]
    assert np.isnan(result.sigma[held])
    assert not result.cautions


@pytest.mark.parametrize("azimuths", [[0, 0], [180, 180]])
def test_a_meridian_passage_needs_only_a_rough_time_and_longitude(azimuths):
    sights = _stars(azimuths, faces=[1, -1], late=8)
    result = astronomic_position(sights, 0.5, 48.3, PositionMethod.MERIDIAN_PASSAGE)
    assert _error(result.lat, LE_MANS[1]) < 0.2


def test_sigma_is_the_scatter_of_repeated_determinations():
    clean, random = _stars([10, 60, 100, 170, 200, 280] * 2, faces=1), np.random.default_rng(3)
    results = []
    for _ in range(100):
        vertical = clean.vertical + random.normal(0, 2 / 3600, 12)
        noisy = Sights(clean.body, clean.utc, vertical, weather=clean.weather, earth=clean.earth)
        results.append(astronomic_position(noisy, *LE_MANS))
    announced = np.sqrt(np.mean([np.square(r.sigma) for r in results], axis=0))
    assert announced == pytest.approx(np.std([r.shift for r in results], axis=0), rel=0.2)


@pytest.mark.parametrize(
    ("azimuths", "options", "caution"),
    [
        ([80, 80, 100, 100], {}, "Poor geometry"),
        ([0, 90], {"faces": 1}, "nothing checks"),
        ([0, 0, 90, 90], {"faces": 1}, "index error stays"),
        ([0, 90, 180, 270], {"faces": 1, "late": 60}, "one hour is 15°"),
    ],
)
def test_a_doubtful_position_says_why(azimuths, options, caution):
    assert caution in _said(astronomic_position(_stars(azimuths, **options), *LE_MANS))


@pytest.mark.parametrize("method", [PositionMethod.POSITION_LINES, PositionMethod.LONGITUDE])
def test_polaris_gives_no_longitude(method):
    utc = sky.times("2026-01-15T19:20", [0, 2, 4, 6])
    sights = Sights(POLARIS, utc, sky.readings(sky.POLARIS, utc, LE_MANS)[2])
    with pytest.raises(InputError, match="east or west"):
        astronomic_position(sights, *LE_MANS, method)


def test_a_sight_far_from_the_meridian_is_no_passage():
    with pytest.raises(PointError, match="from the meridian passage"):
        astronomic_position(_stars([120], faces=1), *LE_MANS, PositionMethod.MERIDIAN_PASSAGE)


@pytest.mark.parametrize(
    ("text", "limb"),
    [
        ("Bord gauche", Limb.LEFT),
        ("right, upper", Limb.UPPER_RIGHT),
        ("BD", Limb.LOWER_RIGHT),
        ("sup.", Limb.UPPER),
        ("L", None),
        ("haut bas", None),
        ("left foot", None),
        ("", None),
    ],
)
def test_limbs_are_read_in_both_languages(text, limb):
    assert parse_limb(text) is limb


@given(st.text())
def test_any_text_is_a_limb_a_face_or_neither(text):
    assert parse_limb(text) in (None, *Limb)
    assert parse_face(text) in (None, 1, -1)
