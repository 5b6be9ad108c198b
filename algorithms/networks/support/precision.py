"""The instrument that the parameters describe."""

from __future__ import annotations

from ....core.angles import DEGREES_PER_GRAD
from ....core.messages import Message
from ....core.networks.precision import Precision
from ...bridge.run import Run
from .table import MM, fine_unit

_USUAL_ANGLE = 1e-3 * DEGREES_PER_GRAD


def chosen_precision(run: Run) -> Precision:
    size, symbol = fine_unit(run.angle_unit())
    direction, zenith = (run.optional_number(f"SIGMA_{name}") for name in ("DIRECTION", "ZENITH"))
    direction = _USUAL_ANGLE / size if direction is None else direction
    zenith = direction if zenith is None else zenith
    distance, centring, levelling = (
        run.number(f"SIGMA_{name}") for name in ("DISTANCE", "CENTRING", "LEVELLING")
    )
    run.say(
        Message(
            "Standard deviations where the table gives none: direction {direction:g} {unit}, "
            "zenith angle {zenith:g} {unit}, distance {distance:g} mm + {ppm:g} mm/km, set-up "
            "{centring:g} mm, 1 km of levelling {levelling:g} mm.",
            direction=direction,
            zenith=zenith,
            unit=symbol,
            distance=distance,
            ppm=run.number("PPM"),
            centring=centring,
            levelling=levelling,
        )
    )
    return Precision(
        direction * size,
        zenith * size,
        distance * MM,
        run.number("PPM"),
        centring * MM,
        levelling * MM,
    )
