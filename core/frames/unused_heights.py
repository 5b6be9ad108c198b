"""What it costs to change frame at height 0, for points whose Z is not known to be a height."""

from __future__ import annotations

import numpy as np

from ..datums import VerticalFrame
from ..messages import Message
from ..numerics.arrays import Array
from .in_space import SpatialShift, height_effect, is_height
from .shifts import Ntv2Shift, StandardShift
from .steps import Transformation

_SHARE_OF_ACCURACY = 0.2


class HeightWatch:
    """Watches the Z that ``move`` leaves aside. ``heights`` is what Z holds, if that is known."""

    def __init__(self, move: Transformation, heights: VerticalFrame | None) -> None:
        self._move, self._unit = move, heights.unit if heights else 1.0
        self._known = heights is not None
        self._gauge = _gauge(move, self._known)
        self._effect = self._height = 0.0
        self._absurd: float | None = None

    def watch(self, x: Array, y: Array, z: Array) -> None:
        """Take note of points that the transformation has accepted, in the source's units."""
        if not (self._gauge or self._move.uses_z):
            return
        metres = z * self._unit
        usable = is_height(metres)
        if self._move.uses_z and (absurd := ~usable & ~np.isnan(z)).any():
            self._absurd = float(z[absurd][0])
        if self._gauge and usable.any():
            highest = [np.argmax(np.where(usable, np.abs(metres), -1.0))]
            effect = height_effect(self._gauge, x[highest], y[highest], metres[highest])
            if effect > self._effect:
                self._effect, self._height = effect, metres[highest].item()

    def cautions(self) -> list[Message]:
        """What the user must be warned of, once every point has been watched."""
        cautions = [self._cost()] if self._effect > _SHARE_OF_ACCURACY * self._move.accuracy else []
        if self._absurd is not None:
            cautions.append(
                Message(
                    "Some values of Z, such as {value:g}, cannot be heights. Those points changed "
                    "frame at height 0.",
                    value=self._absurd,
                )
            )
        return cautions

    def _cost(self) -> Message:
        if self._known:
            return Message(
                "The NTv2 grid ignores heights, so the point at {height:.0f} m is {metres:.3f} m "
                "from where GR3DF97A puts it.",
                height=self._height,
                metres=self._effect,
            )
        return Message(
            "Nothing says what Z is, so the frame was changed at height 0. If Z is a "
            "height, the point at {height:.0f} m is {metres:.3f} m from its place. Say "
            "what Z holds (HEIGHT_KIND).",
            height=self._height,
            metres=self._effect,
        )


def _gauge(move: Transformation, known: bool) -> Transformation | None:
    """Steps that show what the heights left aside by ``move`` are worth; None if there are none.

    Known heights are left aside by the NTv2 grid, which the standard shift follows closely enough.
    """
    if not known:
        flat = any(isinstance(step, SpatialShift) and not step.changes_z for step in move.steps)
        return move if flat else None
    steps = tuple(
        StandardShift(*step.ends) if isinstance(step, Ntv2Shift) else step for step in move.steps
    )
    return Transformation(steps) if any(isinstance(s, Ntv2Shift) for s in move.steps) else None
