"""Time scales (*échelles de temps*) and Julian dates.

A time is a clock's reading on a stated scale, as a ``datetime64`` or as ISO text with no zone.
Results are ``datetime64[ns]``. Past the last leap second, TAI − UTC keeps its last value.
"""

from __future__ import annotations

from enum import Enum

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, PointError
from ..numerics.arrays import Array, require_finite

FIRST_YEAR = 1972  # Before it, UTC did not run at the rate of TAI.
LAST_YEAR = 2200
_FIRST_JULIAN_YEAR = 1900

HOUR = 3600  # Seconds, as are the next two.
DAY = 24 * HOUR
WEEK = 7 * DAY
CENTURY = 36525  # Days.
SECOND = np.timedelta64(10**9, "ns")
J2000 = np.datetime64("2000-01-01T12", "ns")
GPS_EPOCH = np.datetime64("1980-01-06", "ns")

#: No other leap second than those below comes before this date (IERS Bulletin C).
LEAPS_KNOWN_UNTIL = "2026-06-28"
# The months at whose start TAI − UTC became 11 s, 12 s and so on (IERS Bulletin C).
_LEAPS = np.array(
    [
        *("1972-07", "1973-01", "1974-01", "1975-01", "1976-01", "1977-01", "1978-01"),
        *("1979-01", "1980-01", "1981-07", "1982-07", "1983-07", "1985-07", "1988-01"),
        *("1990-01", "1991-01", "1992-07", "1993-07", "1994-07", "1996-01", "1997-07"),
        *("1999-01", "2006-01", "2009-01", "2012-07", "2015-07", "2017-01"),
    ],
    dtype="datetime64[ns]",
)
_FIRST_OFFSET = 10
_J2000_JULIAN_DATE = 2451545.0
_LARGEST_DUT1 = 0.9


class TimeScale(Enum):
    """UTC, atomic time, terrestrial time, the Earth's rotation, and GPS time."""

    UTC = "UTC"
    TAI = "TAI"
    TT = "TT"
    UT1 = "UT1"
    GPS = "GPS"


_AHEAD_OF_TAI = {TimeScale.TAI: 0.0, TimeScale.TT: 32.184, TimeScale.GPS: -19.0}


def instants(time: ArrayLike, first: int = FIRST_YEAR, last: int = LAST_YEAR) -> Array:
    """As ``datetime64[ns]``. What is not a time within those years is refused."""
    try:
        given = np.asarray(time, dtype="datetime64")
    except (TypeError, ValueError):
        raise InputError("Give times as datetime64, or as text such as 2026-04-03T14:05.") from None
    if np.isnat(given).any():
        raise PointError("The time is missing. Fill it in.", np.isnat(given))
    years = np.asarray(given.astype("datetime64[Y]").astype(np.int64) + 1970)
    outside = (years < first) | (years > last)
    if outside.any():
        raise PointError(
            "The year {year} is out of range: dates run from {first} to {last}. Check the date.",
            outside,
            year=years,
            first=first,
            last=last,
        )
    return given.astype("datetime64[ns]")


def duration(seconds: ArrayLike) -> Array:
    """Seconds as ``timedelta64[ns]``. Whole seconds stay exact, however many."""
    seconds = np.asarray(seconds, dtype=float)
    require_finite(seconds)
    whole = np.floor(seconds)
    nanoseconds = whole.astype(np.int64) * 10**9 + np.rint((seconds - whole) * 1e9).astype(np.int64)
    return nanoseconds.astype("timedelta64[ns]")


def leap_seconds(utc: ArrayLike) -> Array:
    """TAI − UTC, in seconds."""
    return _FIRST_OFFSET + np.searchsorted(_LEAPS, instants(utc), side="right")


def convert_time(
    time: ArrayLike, source: TimeScale, target: TimeScale, dut1: ArrayLike = 0.0
) -> Array:
    """The same instant on another scale. ``dut1`` is UT1 − UTC in seconds.

    ``datetime64`` has no 23:59:60, so an instant within a leap second reads in UTC as the second
    after it.

    >>> str(convert_time("2026-04-03T12:00", TimeScale.UTC, TimeScale.GPS))
    '2026-04-03T12:00:18.000000000'
    """
    time = instants(time)
    if not np.all(np.abs(dut1) <= _LARGEST_DUT1):
        raise InputError(
            "DUT1 = UT1 − UTC lies between −0.9 and 0.9 s. Give it in seconds, from the IERS's "
            "Bulletin A."
        )
    if source in _AHEAD_OF_TAI:
        time = time - duration(_AHEAD_OF_TAI[source])
        if target not in _AHEAD_OF_TAI:
            leaps = _LEAPS + leap_seconds(_LEAPS) * SECOND
            time = time - (_FIRST_OFFSET + np.searchsorted(leaps, time, side="right")) * SECOND
    else:
        if source is TimeScale.UT1:
            time = time - duration(dut1)
        if target in _AHEAD_OF_TAI:
            time = time + leap_seconds(time) * SECOND
    return time + duration(dut1 if target is TimeScale.UT1 else _AHEAD_OF_TAI.get(target, 0.0))


def gps_week(gps: ArrayLike) -> tuple[Array, Array]:
    """The full week number, with no rollover, and the second of the week, of a GPS time."""
    week, rest = np.divmod(instants(gps) - GPS_EPOCH, WEEK * SECOND)
    return week, rest / SECOND


def from_gps_week(week: ArrayLike, seconds: ArrayLike) -> Array:
    """The GPS time of a full week number and a second of that week."""
    return _after(GPS_EPOCH, np.multiply(week, float(WEEK))) + duration(seconds)


def days_since_j2000(time: ArrayLike) -> Array:
    """From 1 January 2000 at 12 h, on the time's own scale."""
    return (instants(time, _FIRST_JULIAN_YEAR) - J2000) / (DAY * SECOND)


def julian_date(time: ArrayLike) -> Array:
    """On the time's own scale. One float resolves 40 µs.

    >>> float(julian_date("2000-01-01T12:00"))
    2451545.0
    """
    return _J2000_JULIAN_DATE + days_since_j2000(time)


def from_julian_date(date: ArrayLike) -> Array:
    """The time, as ``datetime64``, of a Julian date in days."""
    return _after(J2000, np.subtract(date, _J2000_JULIAN_DATE) * DAY)


def _after(epoch: np.datetime64, seconds: Array) -> Array:
    """The year is checked in whole seconds first, since nanoseconds overflow silently."""
    require_finite(seconds)
    instants(
        epoch.astype("M8[s]") + np.clip(seconds, -1e15, 1e15).astype("m8[s]"), _FIRST_JULIAN_YEAR
    )
    return epoch + duration(seconds)
