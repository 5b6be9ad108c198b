"""The heights that a change of frame is given, and the cost of those that it cannot use."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ....core.datums import ALTITUDES, VerticalFrame
from ....core.frames import CoordinateSystem, Transformation
from ....core.frames.foreign import ForeignShift
from ....core.frames.height_step import require_frame_of_altitudes
from ....core.frames.shifts import Ntv2Shift
from ....core.frames.unused_heights import HeightWatch
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ...bridge import parameters
from ...bridge.heights.kinds import declare_height_override
from ...bridge.layer import Layer
from ...bridge.run import Run
from ...bridge.translation import tr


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
    if run.is_given("HEIGHT_KIND"):
        require_frame_of_altitudes(source.heights, target.heights)


def resulting_heights(source: CoordinateSystem, target: CoordinateSystem) -> VerticalFrame | None:
    """What Z holds once it has been through the transformation."""
    if target.geocentric:
        return None
    converted = source.heights and source.heights.name != ALTITUDES.name
    return (target.heights if converted else None) or source.heights


class UnusedHeights:
    """Watches the Z that a change of frame leaves aside, and warns if that may matter."""

    def __init__(self, layer: Layer, source: CoordinateSystem, move: Transformation) -> None:
        self._run, self._watch = layer.run, HeightWatch(move, source.heights)
        self._has_heights = layer.has_z and not source.geocentric
        flat = any(isinstance(step, (Ntv2Shift, ForeignShift)) for step in move.steps)
        if flat and layer.has_z and source.heights is not None:
            self._run.say(Message("The NTv2 grid and QGIS's operations take points at height 0."))

    def watch(self, x: Array, y: Array, z: Array) -> None:
        """Take note of points that the transformation has accepted."""
        if self._has_heights:
            self._watch.watch(x, y, z)

    def report(self) -> None:
        self._run.warn(*self._watch.cautions())
