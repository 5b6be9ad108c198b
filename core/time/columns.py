"""Whole columns of times, as people write them."""

from __future__ import annotations

import numpy as np

from ..errors import InputError, PointError
from ..messages import Log, Message
from ..numerics.arrays import Array
from .civil import TimeZone, WrittenTime, parse_time, to_utc
from .scales import instants


def parse_times(texts: list[str], field: str) -> list[WrittenTime]:
    """The cells of ``field``. Those that hold no time are refused together."""
    written: dict[str, WrittenTime] = {}
    faults: dict[str, Message] = {}
    for text in set(texts):
        try:
            written[text] = parse_time(text)
        except InputError as error:
            faults[text] = error.message
    if faults:
        raise PointError(
            "Field “{field}”: {cause}",
            [text in faults for text in texts],
            field=field,
            cause=np.array([faults.get(text) for text in texts], dtype=object),
        )
    return [written[text] for text in texts]


def in_utc(log: Log, written: list[WrittenTime], zone: TimeZone, last_year: int) -> Array:
    """Instants in UTC, up to ``last_year``. ``zone`` is that of the times that state none."""
    clock = instants(np.array([w.clock for w in written], dtype="datetime64[us]"), last=last_year)
    zoned = np.array([item.offset is not None for item in written], dtype=bool)
    offsets = np.array([item.offset or 0 for item in written], dtype="timedelta64[m]")
    # A time with its own zone is right even in the hour that the stated zone skips or repeats.
    harmless = np.where(zoned, clock.astype("datetime64[D]") + np.timedelta64(12, "h"), clock)
    utc = np.where(zoned, clock - offsets, to_utc(harmless, zone))
    if any(item.day_first for item in written):
        log.say(Message("Dates are read day first: 03/04/2026 is 3 April 2026."))
    if zoned.any():
        log.say(Message("Times that state their zone are read in it."))
    if not zoned.all():
        log.say(
            Message("Times that state no zone are read as UTC.")
            if zone == TimeZone.UTC
            else Message(
                "Times that state no zone are read as French legal time: UTC + 1 h in winter, UTC "
                "+ 2 h in summer."
            )
        )
    return utc
