"""What only the user can tell: when, in what weather, and the Earth's orientation that day."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ....core.astronomy import EarthOrientation, TimeZone, Weather, parse_time
from ....core.atmosphere.weather import require_weather
from ....core.errors import InputError, PointError
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ....core.text.folding import folded
from ....core.text.time_titles import stated_offset, without_offset
from ...bridge import parameters
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.run import Run
from ...bridge.stored_time_zones import with_stored_zones
from ...bridge.times import declare_time_zone, field_times, time_text
from ...bridge.translation import tr

_Units = dict[str, tuple[float, float]]

_ZONES = {TimeZone.UTC: {"utc", "tu", "ut", "gmt"}, TimeZone.FRANCE: {"legale", "legal"}}
#: For each unit that a title may state, what is added to a value and then what multiplies it, to
#: get hectopascals or degrees Celsius.
_PRESSURES: _Units = {
    "mmhg": (0, 1013.25 / 760),
    "inhg": (0, 33.86389),
    "kpa": (0, 10),
    "pa": (0, 0.01),
}
_TEMPERATURES: _Units = {"f": (-32, 5 / 9), "k": (-273.15, 1)}


def _words(title: str) -> list[str]:
    return re.findall("[a-z]+", folded(title).replace("mm hg", "mmhg"))


def declare_time_fields() -> Iterator[Any]:
    yield parameters.field(
        "TIME_FIELD",
        tr("Time field"),
        tr(
            "A date and time, or text such as 2026-04-03 14:05:33.2 or, day first, 03/04/2026 "
            "14:05:33,2. From 1972 to 2060."
        ),
        optional=True,
    )
    yield parameters.field(
        "DATE_FIELD",
        tr("Date field, if separate"),
        tr("For a time field that holds only the time of day."),
        optional=True,
    )
    yield declare_time_zone()


def chosen_times(layer: Layer) -> Callable[[Batch], Array]:
    field, date_field = layer.field("TIME_FIELD"), layer.field("DATE_FIELD")
    if not field:
        raise InputError("Choose the field that holds the times (TIME_FIELD).")
    run, words = layer.run, set(_words(without_offset(field)))
    stated = [zone for zone, names in _ZONES.items() if names & words]
    if len(stated) == 1 and stated[0] != run.choice("TIME_ZONE"):
        run.say(Message("The title “{field}” states the time zone, and prevails.", field=field))
        run = copy.copy(run)
        run.parameters = {**run.parameters, "TIME_ZONE": int(stated[0])}
    if not stated and words & {"gps", "gpst"}:
        run.warn(
            Message(
                "“{field}” is not read as GPS time, which has been 18 s ahead of UTC since 2017. "
                "If it is, correct it: 18 s turn the sky by 270″.",
                field=field,
            )
        )
    if not stated and words & {"locale", "local"} and run.choice("TIME_ZONE") == TimeZone.UTC:
        run.warn(
            Message(
                "“{field}” seems to hold local times, but “Time zone” is UTC. Check it, or state "
                "the offset in the title, as in “Time (UTC-4)”.",
                field=field,
            )
        )
    if offset := stated_offset(field):
        run.say(
            Message(
                "By the title “{field}”, times that state no zone are first moved by {hours:+g} h.",
                field=field,
                hours=-offset / 60,
            )
        )

    def read(batch: Batch) -> Array:
        times = field_times(run, batch, field, date_field)
        if not offset:
            return times
        texts = map(time_text, with_stored_zones(run, "INPUT", batch, field))
        any_day = "2000-01-01 " if date_field else ""
        bare = np.array([parse_time(any_day + text).offset is None for text in texts], dtype=bool)
        return np.where(bare, times - np.timedelta64(offset, "m"), times)

    return read


def declare_orientation() -> Iterator[Any]:
    yield parameters.number(
        "DUT1",
        tr("DUT1 = UT1 − UTC (s)"),
        tr("From the IERS's Bulletin A for that day. Each 0.1 s turns the sky by 1.5″."),
        optional=True,
        decimals=4,
    )
    for name, label in (("POLE_X", tr("Pole's x (″)")), ("POLE_Y", tr("Pole's y (″)"))):
        help_text = tr("Polar motion, from the IERS's Bulletin A. It is worth up to 0.6″.")
        yield parameters.advanced(parameters.number(name, label, help_text, 0.0, decimals=4))


def chosen_orientation(run: Run, critical: bool) -> EarthOrientation:
    """A missing DUT1 gets a warning if it is ``critical`` to the result."""
    dut1 = run.optional_number("DUT1")
    earth = EarthOrientation(dut1 or 0.0, run.number("POLE_X"), run.number("POLE_Y"))
    run.say(
        Message(
            "DUT1 = {dut1:g} s; pole at x = {x:g}″, y = {y:g}″.",
            dut1=earth.dut1,
            x=earth.pole_x,
            y=earth.pole_y,
        )
    )
    if dut1 is None:
        missing = Message("DUT1 is not given: hour angles and longitudes may be off by up to 14″.")
        (run.warn if critical else run.say)(missing)
    return earth


def declare_weather() -> Iterator[Any]:
    yield parameters.number(
        "PRESSURE",
        tr("Pressure (hPa)"),
        tr(
            "For refraction: as measured at the station, not reduced to sea level. 760 mmHg are "
            "1013.25 hPa."
        ),
        optional=True,
        decimals=1,
    )
    yield parameters.number(
        "TEMPERATURE",
        tr("Temperature (°C)"),
        tr("For refraction: that of the air at the station, in the shade."),
        optional=True,
        decimals=1,
    )
    for name, label in (
        ("PRESSURE_FIELD", tr("Pressure field (hPa)")),
        ("TEMPERATURE_FIELD", tr("Temperature field (°C)")),
    ):
        help_text = tr("In place of the single value, if the weather changes from row to row.")
        yield parameters.advanced(parameters.field(name, label, help_text, optional=True))


def has_weather(run: Run) -> bool:
    return any(run.wants(n + end) for n in ("PRESSURE", "TEMPERATURE") for end in ("", "_FIELD"))


def chosen_weather(layer: Layer) -> Callable[[Batch], Weather]:
    run, names = layer.run, ("PRESSURE", "TEMPERATURE")
    fields = [layer.field(f"{name}_FIELD") for name in names]
    given = [run.optional_number(name) for name in names]
    values = [usual if value is None else value for value, usual in zip(given, Weather())]
    try:
        require_weather(*np.array(values))
    except PointError as error:
        raise InputError("{cause}", cause=error.message) from error
    pressure, temperature = (
        Message("field “{field}”", field=field) if field else Message("{value:g}", value=value)
        for field, value in zip(fields, values)
    )
    run.say(
        Message(
            "Refraction through a standard atmosphere. Pressure (hPa): {pressure}; temperature "
            "(°C): {temperature}.",
            pressure=pressure,
            temperature=temperature,
        )
    )
    if any(value is None and not field for value, field in zip(given, fields)):
        run.warn(
            Message(
                "The pressure or the temperature is assumed. At 45° from the zenith, 17 hPa or "
                "5 °C change the refraction by 1″."
            )
        )
    units = _PRESSURES, _TEMPERATURES
    readers = [_reader(run, *column) for column in zip(fields, values, units)]
    return lambda batch: Weather(*(read(batch) for read in readers))


def _reader(run: Run, field: str, value: Any, units: _Units) -> Callable[[Batch], Any]:
    """A field in the usual unit, or else ``value``."""
    stated = next((word for word in _words(field)[1:] if word in units), "")
    if stated:
        run.say(Message("“{field}” is converted from the unit in its title.", field=field))
    offset, size = units.get(stated, (0, 1))
    return lambda batch: (batch.numbers(field) + offset) * size if field else value
