"""Times are *GPS seconds*: floats that count from 6 January 1980 on the GPS scale."""

from __future__ import annotations

from datetime import date, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from ..messages import Message
from ..numerics.arrays import Array
from .scales import (
    DAY,
    HOUR,
    LAST_YEAR,
    LEAPS_KNOWN_UNTIL,
    WEEK,
    TimeScale,
    convert_time,
    from_gps_week,
    gps_week,
)

_ORIGIN = datetime(1980, 1, 6)


def gps_seconds(utc: ArrayLike) -> Array:
    """From UTC, as ``datetime64`` or ISO text.

    >>> float(gps_seconds("2017-01-01") % WEEK)
    18.0
    """
    week, second = gps_week(convert_time(utc, TimeScale.UTC, TimeScale.GPS))
    return week * WEEK + second


def utc_of(seconds: ArrayLike) -> Array:
    """The way back, as ``datetime64``."""
    return convert_time(from_gps_week(0, seconds), TimeScale.GPS, TimeScale.UTC)


def leap_second_notes(seconds: float) -> tuple[Message, ...]:
    """A note for a time, in GPS seconds, that the table of leap seconds is not known to cover."""
    note = Message(
        "The table of leap seconds is known to hold until {date}. Any leap second since then "
        "shifts UTC times by 1 s.",
        date=LEAPS_KNOWN_UNTIL,
    )
    return (note,) if seconds > gps_seconds(LEAPS_KNOWN_UNTIL) else ()


def from_calendar(text: str) -> float:
    """From year, month, day, hour, minute and second on the GPS scale; else a ``ValueError``."""
    *whole, last = text.replace(",", ".").split()
    year, month, day, hour, minute = map(int, whole)
    second = float(last)
    if 0 <= year < 100:
        year += 1900 if year >= 80 else 2000
    if not (1980 <= year < LAST_YEAR and 0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 61):
        raise ValueError(text)
    if not (0 < month <= 12 and 0 < day <= 31):
        raise ValueError(text)
    days = date(year, month, day).toordinal() - _ORIGIN.toordinal()
    return days * DAY + hour * HOUR + minute * 60 + second


def calendar_text(seconds: float) -> str:
    """The reading of a GPS clock, to the second, as it stands in RINEX files."""
    return str(_ORIGIN + timedelta(seconds=round(seconds)))


def decimal_year(seconds: float) -> float:
    """The epoch of coordinates, as ITRF counts it."""
    year = (_ORIGIN + timedelta(seconds=seconds)).year
    start, end = ((datetime(y, 1, 1) - _ORIGIN).total_seconds() for y in (year, year + 1))
    return year + float(np.divide(seconds - start, end - start))
