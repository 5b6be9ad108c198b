"""The heights that a change of frame is given, and the cost of those that it cannot use."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ....core.datums import ALTITUDES, ELLIPSOIDAL, VerticalFrame
from ....core.errors import CrsError
from ....core.frames import CoordinateSystem, Transformation
from ....core.frames.in_space import SpatialShift, height_effect, is_height
from ....core.frames.shifts import Ntv2Shift, StandardShift
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ...bridge import parameters
from ...bridge.heights.kinds import declare_height_override
from ...bridge.layer import Layer
from ...bridge.run import Run
from ...bridge.systems.foreign_frames import QgisShift
from ...bridge.translation import tr

_SHARE_OF_ACCURACY = 0.2


def declare_kind_of_z() -> Any:
    parameter = declare_height_override()
    parameter.setDescription(tr("What Z holds, if the layer does not say"))
    return parameters.described(
        parameter,
        tr(
            "A change of frame then takes each point at its own height, as Circé does: 1 cm for "
            "1,000 m on the mainland, 16 cm on La Réunion. It prevails over the layer's CRS."
        ),
    )


def source_with_heights(layer: Layer) -> CoordinateSystem:
    """The layer's system, with what Z is by ``HEIGHT_KIND``, by its CRS or by its mark."""
    run, system = layer.run, layer.system
    stated = run.is_given("HEIGHT_KIND")
    if stated and not layer.has_z:
        run.warn(Message("The layer has no Z, so the kind of heights (HEIGHT_KIND) is not used."))
    if system.geocentric or not layer.has_z:
        return layer.z_system
    heights = layer.heights() if stated else layer.z
    if heights.vertical:
        heights.tell(run)
        heights.warn_if_overruled(run)
    return replace(system, heights=heights.as_stored)


def refuse_altitudes_as_heights(
    run: Run, source: CoordinateSystem, target: CoordinateSystem
) -> None:
    """What the user calls altitudes must not come out unchanged as ellipsoidal heights."""
    if run.is_given("HEIGHT_KIND") and (source.heights, target.heights) == (ALTITUDES, ELLIPSOIDAL):
        raise CrsError(
            "Altitudes cannot become ellipsoidal heights unless their frame is known. Give a "
            "source CRS that states it (SOURCE_CRS), such as EPSG:27572+5720, or run “Convert "
            "heights” first."
        )


def resulting_heights(source: CoordinateSystem, target: CoordinateSystem) -> VerticalFrame | None:
    """What Z holds once it has been through the transformation."""
    if target.geocentric:
        return None
    converted = source.heights and source.heights.name != ALTITUDES.name
    return (target.heights if converted else None) or source.heights


class UnusedHeights:
    """Watches the Z that a change of frame leaves aside, and warns if that may matter."""

    def __init__(self, layer: Layer, source: CoordinateSystem, move: Transformation) -> None:
        self._run, self._move = layer.run, move
        self._known = source.heights is not None
        self._unit = source.heights.unit if source.heights else 1.0
        self._has_heights = layer.has_z and not source.geocentric
        self._gauge = _gauge(move, self._known)
        self._effect = self._height = 0.0
        self._absurd: float | None = None
        flat = any(isinstance(step, (Ntv2Shift, QgisShift)) for step in move.steps)
        if flat and layer.has_z and self._known:
            self._run.say(Message("The NTv2 grid and QGIS's operations take points at height 0."))

    def watch(self, x: Array, y: Array, z: Array) -> None:
        """Take note of points that the transformation has accepted."""
        if not (self._has_heights and (self._gauge or self._move.uses_z)):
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

    def report(self) -> None:
        if self._effect > _SHARE_OF_ACCURACY * self._move.accuracy:
            self._run.warn(self._cost())
        if self._absurd is not None:
            self._run.warn(
                Message(
                    "Some values of Z, such as {value:g}, cannot be heights. Those points changed "
                    "frame at height 0.",
                    value=self._absurd,
                )
            )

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
