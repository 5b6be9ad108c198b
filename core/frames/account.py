"""What a log is told of a transformation, and of what it does to Z."""

from __future__ import annotations

import math

from ..datums import ALTITUDES
from ..messages import Log, Message
from .epochs import DatedShift
from .height_step import kind_of_height
from .steps import Transformation
from .system import CoordinateSystem


def tell_operation(log: Log, move: Transformation) -> None:
    """Its steps, its cautions and its accuracy."""
    log.say(*move.describe())
    log.warn(*move.cautions())
    if math.isnan(move.accuracy):
        log.warn(Message("The accuracy of this change of frame is not known."))
    elif move.accuracy:
        log.say(Message("Horizontal accuracy: about {metres:.2f} m.", metres=move.accuracy))


def converts_z(
    log: Log, source: CoordinateSystem, target: CoordinateSystem, move: Transformation, has_z: bool
) -> bool:
    """Whether ``move`` must be given Z, and gives one to keep. The log says if it is unchanged."""
    known = source.heights and source.heights.name != ALTITUDES.name
    if (known and target.heights) or source.geocentric or move.changes_z:
        return True
    if has_z and source.heights and target.heights:
        log.warn(
            Message(
                "Z is left as it is, since the frame of its altitudes is not known. Check that "
                "they are what the target CRS states: {kind}.",
                kind=kind_of_height(target.heights),
            )
        )
    elif has_z:
        drifts = any(isinstance(step, DatedShift) for step in move.steps)
        report = log.warn if target.heights or (drifts and not source.heights) else log.say
        report(
            Message(
                "Z is left as it is: it is converted only if its kind is known, and the target CRS "
                "states another."
            )
        )
    return move.uses_z
