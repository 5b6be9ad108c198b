"""What it costs to change frame at height 0, for points whose Z is not known to be a height."""

from __future__ import annotations

import numpy as np

from ..datums import VerticalFrame
from ..messages import Message
from ..numerics.arrays import Array
from .in_space import SpatialShift, height_effect, is_height
from .steps import Transformation

_SHARE_OF_ACCURACY = 0.2


class HeightWatch:
    """Watches the Z that ``move`` leaves aside. ``heights`` is what Z holds, if that is known."""

    def __init__(self, move: Transformation, heights: VerticalFrame | None) -> None:
        self._move, self._unit = move, heights.unit if heights else 1.0
        flat = any(isinstance(step, SpatialShift) and not step.changes_z for step in move.steps)
        self._unknown = flat and heights is None
        self._effect = self._height = 0.0
        self._absurd: float | None = None

    def watch(self, x: Array, y: Array, z: Array) -> None:
        """Take note of points that the transformation has accepted, in the source's units."""
        if self._move.uses_z and not (usable := is_height(z * self._unit)).all():
            self._absurd = float(z[~usable][0])
        if self._unknown and (usable := is_height(z)).any():
            highest = [np.argmax(np.where(usable, np.abs(z), -1.0))]
            effect = height_effect(self._move, x[highest], y[highest], z[highest])
            if effect > self._effect:
                self._effect, self._height = effect, z[highest].item()

    def cautions(self) -> list[Message]:
        """What the user must be warned of, once every point has been watched."""
        cautions = []
        if self._effect > _SHARE_OF_ACCURACY * self._move.accuracy:
            cautions.append(
                Message(
                    "Nothing says what Z is, so the frame was changed at height 0. If Z is a "
                    "height, the point at {height:.0f} m is {metres:.3f} m from its place. Say "
                    "what Z holds (HEIGHT_KIND).",
                    height=self._height,
                    metres=self._effect,
                )
            )
        if self._absurd is not None:
            cautions.append(
                Message(
                    "Some values of Z, such as {value:g}, cannot be heights. Those points changed "
                    "frame at height 0.",
                    value=self._absurd,
                )
            )
        return cautions
