"""The position given for a base, against the one that its own codes give."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ...errors import InputError
from ...messages import Message
from ...topocentric import to_local
from ..orbits.broadcast import BroadcastOrbits
from ..sky import geodetic
from .code_model import CodeSettings, Ionosphere
from .point_position import point_positions
from .session import Base

_EPOCHS = 60
# Metres: about three times the error of a mean of code positions, with a metre for the frame.
_PLAN, _HEIGHT, _UNCORRECTED_HEIGHT = 4.0, 6.0, 30.0
_NOISE = 1.0  # Metres.


def base_cautions(base: Base, orbits: BroadcastOrbits) -> tuple[Message, ...]:
    """A warning if the base is farther from its stand-alone position than that can be wrong."""
    count = base.observations.times.size
    sample = base.observations.at(np.arange(0, count, -(-count // _EPOCHS)))
    for ionosphere in (Ionosphere.TWO_FREQUENCIES, Ionosphere.AUTOMATIC):
        with suppress(InputError):  # One frequency may be all there is.
            own = point_positions(sample, orbits, CodeSettings(ionosphere=ionosphere, sigma=_NOISE))
            break
    else:
        return (Message("The base's own codes give no position, so the one given is not checked."),)
    east, north, up = to_local(*geodetic(own.mean)[:2], *(np.array(base.position) - own.mean))
    scatter = own.scatter
    height = _UNCORRECTED_HEIGHT if own.settings.ionosphere == Ionosphere.NONE else _HEIGHT
    plan = float(np.hypot(east, north))
    if plan <= max(_PLAN, np.hypot(*scatter[:2])) and abs(up) <= max(height, scatter[2]):
        return ()
    caution = Message(
        "The position given for the base is {gap:.1f} m from the one that its own codes give "
        "({plan:.1f} m in plan, {up:+.1f} m in height), which is good to a few metres. Every "
        "result is off by as much. Check the base's coordinates, and its antenna height.",
        gap=float(np.hypot(plan, up)),
        plan=plan,
        up=float(up),
    )
    return (caution,)
