"""Azimuth and zenith distance of the Sun or a star, at each point and time."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ...core.astronomy import sky_position
from ...core.astronomy.orientation import LAST_YEAR, centuries
from ...core.atmosphere.refraction import require_above_horizon
from ...core.errors import InputError, PointError
from ...core.messages import Message, Parameter
from ...core.numerics.arrays import Array
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.layer import Layer
from ..bridge.outputs.fields import angle_field
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.times import declare_time, time_parameter
from ..bridge.translation import tr
from .support import conditions
from .support.bodies import chosen_body, declare_body


class SkyPosition(Algorithm):
    ID = "skyposition"
    RARE = ("DATE_FIELD", "REFUSE_BELOW", "DUT1")

    def displayName(self) -> str:
        return tr("Position of the Sun or a star")

    def keywords(self) -> str:
        return tr("sun,polaris,star,azimuth,zenith,elevation,ephemeris,shadow,refraction")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Adds the direction of the Sun, Polaris or another star at each point and time.")
        yield tr(
            "“azimuth” runs clockwise from true north, and “zenith” is the zenith distance z, both "
            "in the chosen unit: cos z = sin φ sin δ + cos φ cos δ cos H, with H the hour angle. "
            "They are those of the body's centre, seen from the ground, from 1972 to 2060."
        )
        yield tr(
            "There is no refraction unless you ask for it. A body below the horizon is refused, "
            "unless you turn that off: z is then over a quarter of a turn."
        )
        yield tr(
            "Example: from 2.35° E, 48.85° N on 21 June 2026 at 12:00 UTC, the Sun has an azimuth "
            "of 184.049° and a zenith distance of 25.457°."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer(
            "INPUT", tr("Input layer"), tr("Points. Other features count as their centroid.")
        )
        yield from conditions.declare_time_fields()
        yield declare_time(
            "TIME", tr("Time, if there is no field"), tr("The same for every feature."), True
        )
        yield from declare_body()
        yield parameters.flag(
            "REFUSE_BELOW",
            tr("Refuse a body below the horizon"),
            tr("It often means a wrong time zone. Turn this off to follow a body day and night."),
            default=True,
        )
        yield parameters.flag(
            "REFRACTION",
            tr("Apply refraction"),
            tr("Gives the zenith distance that a theodolite reads: 1′ less at 45°, 34′ at 90°."),
        )
        yield from map(parameters.advanced, conditions.declare_weather())
        yield from conditions.declare_orientation()
        yield parameters.angle_unit()
        yield from parameters.crs_checks()
        yield parameters.sink(
            "OUTPUT", tr("With sky position"), tr("The layer with two more fields.")
        )
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, unit = Layer(run), run.angle_unit()
        times, body = _times(layer), chosen_body(layer)
        locate = layer.geoid_locator()
        earth = conditions.chosen_orientation(run, critical=False)
        weather = conditions.chosen_weather(layer) if run.flag("REFRACTION") else None
        if weather is None:
            (run.warn if conditions.has_weather(run) else run.say)(
                Message("Refraction is not applied (REFRACTION).")
            )
        refuse_below, below = run.flag("REFUSE_BELOW"), 0

        def add_directions(batch: Batch) -> Result:
            nonlocal below
            lon, lat, _ = locate(*batch.points[:2])
            air = weather(batch) if weather else None
            direction = sky_position(body(batch), times(batch), lon, lat, earth, air)
            if refuse_below:
                require_above_horizon(direction.zenith)
            below += int(np.count_nonzero(direction.zenith > 90))
            return Result([unit.from_degrees(angle) for angle in direction])

        fields = [
            angle_field("azimuth", tr("Azimuth"), unit),
            angle_field("zenith", tr("Zenith distance"), unit),
        ]
        stream(layer, add_directions, fields)
        if below:
            run.warn(Message("Features whose body is below the horizon: {count}.", count=below))


def _times(layer: Layer) -> Callable[[Batch], Array]:
    time = time_parameter(layer.run, "TIME", last_year=LAST_YEAR)
    if (time is None) != bool(layer.field("TIME_FIELD")):
        raise InputError("Give either a time field (TIME_FIELD) or one time for all (TIME).")
    if time is None:
        return conditions.chosen_times(layer)
    try:
        centuries(time)
    except PointError as error:
        raise InputError("{name}: {cause}", name=Parameter("TIME"), cause=error.message) from error
    return lambda batch: np.full(len(batch), time)
