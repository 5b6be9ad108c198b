"""The tables and the exercise of F. and H. Duquenne's *Cours de géodésie* (ESGT, 2002)."""

import re

import numpy as np
import pytest

from meridienne.core.astronomy import (
    POLARIS,
    SUN,
    Weather,
    apparent_place,
    equation_of_time,
    laplace_azimuth,
    mean_sidereal_time,
    refraction,
    sky_position,
    to_horizontal,
    true_sidereal_time,
)
from support.reference import shared


def _seconds(units, minutes, seconds):
    return 3600 * float(units) + 60 * float(minutes) + float(seconds)


@pytest.fixture
def course():
    (path,) = shared("../background").glob("001_*.txt")
    return path.read_text(encoding="utf-8")


def test_the_table_of_polaris_for_1997(course):
    rows = re.findall(r"^(\d\d)\t(2 [23]\d .*)$", course, re.MULTILINE)
    cell = r"(2) (\d\d) ([\d.]+)[^\t]*\t\+ (89)\D(\d\d)\D([\d.]+)"
    table = [
        (f"1997-{month:02}-{day}", _seconds(*found[:3]) * 15, _seconds(*found[3:]))
        for day, row in rows
        for month, found in zip((1, 2, 3) if int(day) < 29 else (1, 3), re.findall(cell, row))
    ]
    assert len(table) == 90
    days, ra, dec = zip(*table)
    place = apparent_place(POLARIS, days)
    along = (place.right_ascension * 3600 - ra) * np.cos(np.radians(place.declination))
    assert np.hypot(along, place.declination * 3600 - dec).max() < 0.15


def test_the_table_of_the_sun_for_september_1998(course):
    triple = r"(\d+) (\d\d) (\d\d)"
    row = rf"^(\d+) \w+\t{triple}\t{triple}\t([-+]) {triple}\t([\d.]+)\t([-+]) (\d+) (\d\d)"
    rows = re.findall(row, course, re.MULTILINE)
    assert len(rows) == 30
    for row in rows:
        day = f"1998-09-{int(row[0]):02}"
        sun = apparent_place(SUN, day)
        # Half the last printed digit, and what the series may add.
        assert true_sidereal_time(day) * 240 == pytest.approx(_seconds(*row[1:4]), abs=0.51)
        assert sun.right_ascension * 240 == pytest.approx(_seconds(*row[4:7]), abs=0.51)
        declination = int(f"{row[7]}1") * _seconds(*row[8:11])
        assert sun.declination * 3600 == pytest.approx(declination, abs=0.62)
        assert sun.distance_au == pytest.approx(float(row[11]), abs=9e-6)
        # The table's mean Sun runs on terrestrial time, then 63 s ahead of UT; ours runs on UT.
        equation = int(f"{row[12]}1") * _seconds(0, *row[13:]) + 63 / 365.2422
        assert equation_of_time(day) == pytest.approx(equation, abs=0.51)


def test_the_worked_values():
    assert true_sidereal_time("1998-09-01") * 240 == pytest.approx(
        _seconds(22, 39, 49.33), abs=0.01
    )
    assert equation_of_time("1998-09-30") == pytest.approx(-_seconds(0, 9, 47), abs=0.5)
    polaris = apparent_place(POLARIS, "1997-01-01")
    assert polaris.declination * 3600 == pytest.approx(_seconds(89, 15, 16.04), abs=0.1)


def test_the_autumn_equinox_of_1998_falls_at_5_h_37():
    before, after = apparent_place(SUN, ["1998-09-23T05:36:30", "1998-09-23T05:37:30"])[0]
    assert before < 180 < after


def test_mean_sidereal_time_at_0_h():
    centuries = 9588.5 / 36525
    hours = 6.697374558 + 2400.051337 * centuries + 0.000025862 * centuries**2
    assert mean_sidereal_time("2026-04-03") * 240 == pytest.approx(hours % 24 * 3600, abs=0.01)


def test_normal_refraction_to_a_tenth_of_a_milligrad():
    zenith = np.array([10, 30, 45])
    tan = np.tan(np.radians(zenith))
    grads = refraction(zenith, Weather(1013.25, 0)) / 0.9
    assert grads == pytest.approx(0.01854 * tan - 0.000021 * tan**3, abs=1.5e-4)


def test_the_parallax_of_the_sun_is_27_dmgr_on_the_horizon():
    time = "2026-04-03T18:00"
    ra, dec, _ = apparent_place(SUN, time)
    from_centre = to_horizontal(true_sidereal_time(time) - ra, dec, 0).zenith
    parallax = sky_position(SUN, time, 0, 0).zenith - from_centre
    assert parallax / 0.9 == pytest.approx(0.0027, abs=5e-5)


def test_the_laplace_point_of_the_traverse_closes_to_3_04_seconds():
    lat = _seconds(32, 6, 54.37) / 3600
    xi, eta = 53.21 - 54.37, (19.52 - 18.45) * np.cos(np.radians(lat))
    geodetic = laplace_azimuth(_seconds(97, 23, 47.89) / 3600, lat, xi, eta) * 3600
    assert geodetic - _seconds(97, 23, 44.28) == pytest.approx(3.04, abs=0.005)
