"""Time scales against ERFA, and against the GPS week rollovers."""

import erfa
import numpy as np
import pytest

from meridienne.core.astronomy import (
    TimeScale,
    convert_time,
    from_gps_week,
    from_julian_date,
    gps_week,
    julian_date,
    leap_seconds,
    mean_sidereal_time,
)
from meridienne.core.errors import InputError, PointError

pytestmark = pytest.mark.filterwarnings("ignore::erfa.ErfaWarning")

SECOND = np.timedelta64(1, "s")
MONTHS = np.arange("1972-02", "2061-01", dtype="datetime64[M]").astype("datetime64[s]")
AROUND_LEAPS = np.concatenate([MONTHS - SECOND, MONTHS])


def _erfa_utc(times):
    return erfa.dtf2d("UTC", *np.array([t.timetuple()[:6] for t in times.tolist()]).T)


def test_leap_seconds_are_erfas_on_both_sides_of_every_month():
    year, month, day = np.array([t.timetuple()[:3] for t in AROUND_LEAPS.tolist()]).T
    assert (leap_seconds(AROUND_LEAPS) == erfa.dat(year, month, day, 0.0)).all()


def test_terrestrial_time_and_its_julian_date_are_erfas():
    expected = np.add(*erfa.taitt(*erfa.utctai(*_erfa_utc(AROUND_LEAPS))))
    tt = convert_time(AROUND_LEAPS, TimeScale.UTC, TimeScale.TT)
    assert np.abs(julian_date(tt) - expected).max() * 86400 < 1e-4
    assert np.abs((from_julian_date(expected) - tt) / SECOND).max() < 1e-4


@pytest.mark.parametrize("source", TimeScale)
@pytest.mark.parametrize("target", TimeScale)
def test_every_path_between_two_scales_agrees(source, target):
    start, end = (convert_time(AROUND_LEAPS, TimeScale.UTC, s, -0.3) for s in (source, target))
    assert (convert_time(start, source, target, -0.3) == end).all()


@pytest.mark.parametrize(
    ("utc", "week"),
    [("1980-01-06", 0), ("1999-08-21T23:59:47", 1024), ("2019-04-06T23:59:42", 2048)],
)
def test_gps_weeks_start_at_the_published_rollovers(utc, week):
    gps = convert_time(utc, TimeScale.UTC, TimeScale.GPS)
    assert gps_week(gps) == (week, 0)
    assert from_gps_week(week, 604799.0000001) - gps == np.timedelta64(604799000000100, "ns")


def test_mean_sidereal_time_is_erfas():
    utc = _erfa_utc(AROUND_LEAPS)
    expected = erfa.gmst06(*erfa.utcut1(*utc, 0.4), *erfa.taitt(*erfa.utctai(*utc)))
    assert np.abs(mean_sidereal_time(AROUND_LEAPS, 0.4) - np.degrees(expected)).max() * 3600 < 0.001


@pytest.mark.parametrize("time", ["1899-12-31", "2600-01-01", "0026-04-03", "NaT"])
def test_a_time_out_of_range_is_refused_and_never_wraps(time):
    with pytest.raises(PointError) as caught:
        julian_date(["2026-01-01", time])
    assert caught.value.mask.tolist() == [False, True]


@pytest.mark.parametrize("week", [1e9, -1e300, np.nan])
def test_a_week_out_of_range_is_refused(week):
    with pytest.raises(PointError):
        from_gps_week(week, 0)


def test_dut1_in_milliseconds_is_refused():
    with pytest.raises(InputError, match="in seconds"):
        mean_sidereal_time("2026-01-01", 74.0)
