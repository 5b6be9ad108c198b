"""Times as people write them, and French legal time (*heure légale*) with its summer hour."""

from __future__ import annotations

import re
from datetime import datetime
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, PointError
from ..numerics.arrays import Array
from ..text.folding import folded
from .scales import FIRST_YEAR, instants

MAX_TEXT_LENGTH = 80

_HOUR = np.timedelta64(1, "h")
_MONTHS = (
    *("janvier january", "fevrier february", "mars march", "avril april", "mai may"),
    *("juin june", "juillet july", "aout august", "septembre september", "octobre october"),
    *("novembre november", "decembre december"),
)
_DATES = (
    r"(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<day>\d\d?)([-/.])(?P<month>\d\d?)\2(?P<year>\d{4})",
    r"(?P<day>\d\d?)/(?P<month>\d\d?)/(?P<year>\d\d)",
    r"(?P<day>\d\d?)(?:er)?[- ](?P<month>[a-z]{3,9})\.?[- ](?P<year>\d{4}|\d\d)",
    r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
)
_SECOND = r"(?P<second>\d\d?(?:[.,]\d+)?)"
_CLOCKS = (
    rf"(?P<hour>\d\d?):(?P<minute>\d\d)(?::{_SECOND})?",
    rf"(?P<hour>\d\d?) ?h(?: ?(?P<minute>\d\d?)(?: ?(?:min|mn|m)(?: ?{_SECOND} ?s?)?)?)?",
    r"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d(?:[.,]\d+)?)",
)
_ENDING = (
    r" ?(?P<half>[ap]m)? ?(?P<name>z|utc|ut|tu|gmt|cet|cest)?"
    r" ?(?:(?P<sign>[-+])(?P<hours>0?\d|1[0-4])(?::?(?P<minutes>[0-5]\d))?)?"
)
_NAMED_OFFSETS = {"cet": 60, "cest": 120}


class TimeZone(IntEnum):
    """The values are those of ``TIME_ZONE``. ``FRANCE`` is the mainland and Corsica."""

    UTC = 0
    FRANCE = 1


class WrittenTime(NamedTuple):
    """What a text says. ``offset`` is in minutes ahead of UTC, and None if it names no zone.
    ``day_first`` is true of a date such as 03/04/2026, which others read month first."""

    clock: np.datetime64
    offset: int | None = None
    day_first: bool = False


def parse_time(text: str, date_alone: bool = False) -> WrittenTime:
    """Read a date and a time of day. With ``date_alone``, a bare date is its 0 h.

    >>> str(parse_time("03/04/2026 14h05m33,2s").clock), parse_time("2026-04-03T14:05+02:00").offset
    ('2026-04-03T14:05:33.200000', 120)
    """
    plain = _plain(text) if len(text) <= MAX_TEXT_LENGTH else ""
    shown = text[:MAX_TEXT_LENGTH]
    date = _first_match(_DATES, r"(?:(?:t|_|,? (?:a |- )?)(?P<rest>.+))?", plain)
    if date and not (date["rest"] or date_alone):
        raise InputError("“{text}” has no time of day. Add it, as in 14:05:33.", text=shown)
    clock = date and _first_match(_CLOCKS, _ENDING, date["rest"] or "0h")
    if not date or not clock:
        raise InputError(
            "“{text}” is not a date and a time. Write it as 2026-04-03 14:05:33 or 03/04/2026 "
            "14:05:33.",
            text=shown,
        )
    day_first = date.start("day") == 0 and date["month"].isdigit()
    if day_first and clock["half"]:
        raise InputError(
            "“{text}” has AM or PM, so its month may come first. Write it as 2026-04-03 14:05:33.",
            text=shown,
        )
    try:
        return WrittenTime(_reading(date, clock), _offset(clock), day_first)
    except ValueError:
        raise InputError(
            "“{text}” is not on the calendar or the clock. Check it: the day comes before the "
            "month, and seconds stop at 59.",
            text=shown,
        ) from None


def _plain(text: str) -> str:
    """In lower case, with no accent and single spaces."""
    return " ".join(folded(text).replace("\u2212", "-").split())


def _first_match(forms: tuple[str, ...], ending: str, text: str) -> re.Match[str] | None:
    return next(filter(None, (re.fullmatch(form + ending, text, re.ASCII) for form in forms)), None)


def _reading(date: re.Match[str], clock: re.Match[str]) -> np.datetime64:
    year, month, hour = int(date["year"]), date["month"], int(clock["hour"])
    if len(date["year"]) == 2:
        year = FIRST_YEAR + (year - FIRST_YEAR) % 100
    if not month.isdigit():
        (month,) = (n for n, names in enumerate(_MONTHS, 1) if f" {month}" in f" {names}")
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + 12 * (clock["half"] == "pm")
    second = float((clock["second"] or "0").replace(",", "."))
    whole = datetime(
        year, int(month), int(date["day"]), hour, int(clock["minute"] or 0), int(second)
    )
    return np.datetime64(whole, "us") + np.timedelta64(round(second % 1 * 1e6), "us")


def _offset(clock: re.Match[str]) -> int | None:
    if not clock["sign"]:
        return _NAMED_OFFSETS.get(clock["name"], 0) if clock["name"] else None
    if clock["name"] in _NAMED_OFFSETS:
        raise ValueError(clock["name"])
    minutes = 60 * int(clock["hours"]) + int(clock["minutes"] or 0)
    return -minutes if clock["sign"] == "-" else minutes


def to_utc(clock: ArrayLike, zone: TimeZone) -> Array:
    """The instants at which a zone's clocks read so. The hour that spring skips and the hour that
    autumn repeats are refused.

    >>> str(to_utc("2026-07-14T12:00", TimeZone.FRANCE))
    '2026-07-14T10:00:00.000000000'
    """
    clock = instants(clock)
    if zone == TimeZone.UTC:
        return clock[()]
    winter, summer = clock - _HOUR, clock - 2 * _HOUR
    fits_winter, fits_summer = ~_is_summer(winter), _is_summer(summer)
    if (fits_winter == fits_summer).any():
        shown = np.asarray(np.char.replace(np.datetime_as_string(clock, "s"), "T", " "))
        if (fits_winter & fits_summer).any():
            raise PointError(
                "{time} came twice in France, when the clocks went back. Add +02:00 for the first "
                "or +01:00 for the second.",
                fits_winter & fits_summer,
                time=shown,
            )
        raise PointError(
            "{time} never came in France: the clocks went forward. Correct it, or add its zone, "
            "such as +01:00.",
            fits_winter == fits_summer,
            time=shown,
        )
    return np.where(fits_summer, summer, winter)[()]


def from_utc(utc: ArrayLike, zone: TimeZone) -> Array:
    """What a zone's clocks read at those instants."""
    utc = instants(utc)
    return utc[()] if zone == TimeZone.UTC else utc + (1 + _is_summer(utc)) * _HOUR


def _is_summer(utc: Array) -> Array:
    """Summer time came back in 1976. The rule in force since 1996 is taken to last."""
    january = utc.astype("datetime64[Y]").astype("datetime64[M]")
    year = january.astype(np.int64) // 12 + 1970

    def last_sunday(month: Array | int) -> Array:
        following = (january + month).astype("datetime64[D]")
        return np.busday_offset(following - 1, 0, roll="backward", weekmask="Sun") + _HOUR

    # The first Sunday of April from 1977 to 1980, and of October in 1978.
    start = last_sunday(3) + 7 * 24 * _HOUR * ((year >= 1977) & (year <= 1980))
    end = last_sunday(9 + (year >= 1996)) + 7 * 24 * _HOUR * (year == 1978)
    # In 1976 both changes came at 1 h of the clock, not of UTC.
    start, end = start - _HOUR * (year == 1976), end - 2 * _HOUR * (year == 1976)
    return (year >= 1976) & (utc >= start) & (utc < end)
