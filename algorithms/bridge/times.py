"""Times in parameters and in fields, their zone, and the way to UTC and back."""

from __future__ import annotations

from datetime import date, time
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...core.astronomy import TimeZone, parse_time
from ...core.astronomy.orientation import LAST_YEAR as LAST_SKY_YEAR
from ...core.errors import InputError, PointError
from ...core.messages import Parameter
from ...core.numerics.arrays import Array
from ...core.time.columns import in_utc, parse_times
from ...core.time.scales import FIRST_YEAR, LAST_YEAR
from . import parameters
from .batch import Batch
from .run import Run
from .stored_time_zones import with_stored_zones
from .translation import tr


def declare_time_zone() -> Any:
    return parameters.choice(
        "TIME_ZONE",
        tr("Time zone"),
        tr(
            "The zone of times that state none. French legal time is that of the mainland and "
            "Corsica: UTC + 1 h in winter and UTC + 2 h in summer. A time that ends in Z or in an "
            "offset, such as -04:00, keeps its own zone."
        ),
        [tr("UTC"), tr("French legal time")],
    )


def declare_time(name: str, label: str, help_text: str, optional: bool = False) -> Any:
    """As text: Processing's own date parameter refuses 03/04/2026."""
    forms = tr("Write 2026-04-03 14:05:33, or day first: 03/04/2026 14:05:33.")
    return parameters.text(name, label, f"{help_text} {forms}", optional=optional)


def time_parameter(
    run: Run, name: str, date_alone: bool = False, last_year: int = LAST_YEAR
) -> np.datetime64 | None:
    """In UTC; None if it is unset. With ``date_alone``, a bare date is its 0 h."""
    value = run.raw(name)
    if value is None:
        return None
    try:
        written = parse_time(time_text(value), date_alone)
        is_early = written.clock < np.datetime64(str(FIRST_YEAR))
        if is_early and last_year == LAST_YEAR:  # The algorithm has no last year of its own.
            raise InputError(
                "The year {year} is out of range: dates start in {first}. Check the date.",
                year=str(written.clock)[:4],
                first=str(FIRST_YEAR),
            )
        return in_utc(run, [written], TimeZone(run.choice("TIME_ZONE")), last_year)[0]
    except (InputError, PointError) as error:
        raise InputError("{name}: {cause}", name=Parameter(name), cause=error.message) from error


def field_times(
    run: Run, batch: Batch, field: str, date_field: str = "", source: str = "INPUT"
) -> Array:
    """Times of sights, in UTC. With ``date_field``, ``field`` holds only the time of day.
    ``source`` is the parameter that the batch comes from."""
    texts = [time_text(value) for value in with_stored_zones(run, source, batch, field)]
    if date_field:
        texts = [f"{time_text(day)} {text}" for day, text in zip(batch.values(date_field), texts)]
    return in_utc(run, parse_times(texts, field), TimeZone(run.choice("TIME_ZONE")), LAST_SKY_YEAR)


def qt_times(utc: Array) -> list[QDateTime]:
    """Values for a field of ``QDateTime``: in UTC, to the nearest millisecond."""
    rounded = (np.ravel(utc) + np.timedelta64(500, "us")).astype("datetime64[ms]")
    return [QDateTime.fromMSecsSinceEpoch(ms).toUTC() for ms in rounded.astype(np.int64).tolist()]


def time_text(value: Any) -> str:
    if isinstance(value, QDateTime) and not value.isValid() and value.date().isValid():
        # An hour that this computer skips.
        return f"{time_text(value.date())}T{time_text(value.time())}"
    if isinstance(value, (QDateTime, QDate, QTime)):  # Qt writes no zone for its "local time".
        value = value.toString(Qt.DateFormat.ISODateWithMs) or None
    elif isinstance(value, (date, time)):
        value = value.isoformat()
    return "NULL" if value is None else str(value)
