"""Written times, and French legal time against Qt's time-zone database."""

from contextlib import suppress
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qgis.PyQt.QtCore import QDateTime, QTimeZone

from meridienne.core.astronomy import TimeZone, from_utc, parse_time, to_utc
from meridienne.core.errors import InputError, PointError

SECOND = np.timedelta64(1, "s")


@pytest.mark.parametrize(
    ("text", "offset", "day_first"),
    [
        ("2026-04-03T14:05:33.2", None, False),
        (" 2026/04/03  14:05:33,200 ", None, False),
        ("20260403T140533.2Z", 0, False),
        ("2026-04-03 14:05:33.2+02", 120, False),
        ("2026-04-03 14:05:33.2 UTC\u22124", -240, False),
        ("2026-04-03 14:05:33.2-0930", -570, False),
        ("2026-04-03 14:05:33.2 CEST", 120, False),
        ("03/04/2026 14:05:33.2", None, True),
        ("3/4/26\u00a014:05:33,2 TU", 0, True),
        ("03.04.2026 à 14 h 05 min 33,2 s", None, True),
        ("03-04-2026 14h05m33.2", None, True),
        ("3 avril 2026 14:05:33.2", None, False),
        ("03-avr.-26 14:05:33.2", None, False),
        ("Apr 3, 2026 2:05:33.2 PM", None, False),
    ],
)
def test_times_are_read_as_people_write_them(text, offset, day_first):
    assert parse_time(text) == (np.datetime64("2026-04-03T14:05:33.2"), offset, day_first)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2026", "no time of day"),
        ("14:05:33", "not a date"),
        ("46115.587", "not a date"),
        ("2026-04-03 14:05 EST", "not a date"),
        ("2026-04-03 14:05" + " " * 100, "not a date"),
        ("04/23/2026 14:05", "day comes before"),
        ("3 jui 2026 14:05", "not on the calendar"),
        ("2016-12-31 23:59:60", "stop at 59"),
        ("4/3/2026 2:05 PM", "month may come first"),
    ],
)
def test_a_doubtful_time_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_time(text)


@given(
    st.datetimes(datetime(1972, 1, 1), datetime(2071, 12, 31)),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S.%f", "%d/%m/%y %Hh%Mm%S,%fs", "%d.%m.%Y %H:%M:%S.%f"]),
)
def test_any_time_comes_back(time, form):
    assert parse_time(time.strftime(form)).clock == np.datetime64(time)


@given(st.text(), st.integers(0, 25), st.integers(0, 3))
def test_a_damaged_time_is_read_or_refused(noise, start, length):
    text = "2026-04-03T14:05:33+02:00"
    with suppress(InputError):
        assert not np.isnat(parse_time(text[:start] + noise + text[start + length :]).clock)


def test_french_time_changes_when_the_time_zone_database_says():
    limits = [QDateTime.fromSecsSinceEpoch(s) for s in (63_072_000, 2_145_000_000)]
    changes = [
        c for c in QTimeZone(b"Europe/Paris").transitions(*limits) if c.atUtc.date().year() >= 1976
    ]
    assert len(changes) == 2 * (2037 - 1975)
    utc = np.array([c.atUtc.toSecsSinceEpoch() for c in changes], dtype="datetime64[s]")
    after = np.array([c.offsetFromUtc for c in changes])
    for times, offsets in [(utc, after), (utc - SECOND, 10800 - after)]:
        assert ((from_utc(times, TimeZone.FRANCE) - times) / SECOND == offsets).all()
    for times in (utc + 3600 * SECOND, utc - 3601 * SECOND):
        assert (to_utc(from_utc(times, TimeZone.FRANCE), TimeZone.FRANCE) == times).all()
    assert to_utc("1975-07-14T12:00", TimeZone.FRANCE) == np.datetime64("1975-07-14T11:00")


@pytest.mark.parametrize(
    ("clock", "cause"), [("2026-03-29T02:30", "never came"), ("2026-10-25T02:00", "came twice")]
)
def test_the_missing_and_the_repeated_hour_are_refused(clock, cause):
    with pytest.raises(PointError, match=cause) as caught:
        to_utc(["2026-06-01T12:00", clock], TimeZone.FRANCE)
    assert caught.value.mask.tolist() == [False, True]
