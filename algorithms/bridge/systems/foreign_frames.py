"""Changes of frame outside core's catalogue: one of QGIS's operations, named, never a ballpark."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsDatumTransform

from ....core.area import Area, overlap, within
from ....core.datums import Frame
from ....core.errors import MissingGridError, OutsideAreaError
from ....core.frames import CoordinateSystem, Step
from ....core.frames.conversions import Decoding, Encoding
from ....core.frames.steps import Triple, inverted, keeping_z
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ..settings import profile_grid_folder
from .crs import system_of
from .qgis_operation import QgisOperation, area_of, crs_from

# EPSG's boxes hug coasts and borders, which layers overflow a little.
_AREA_MARGIN = 0.2

_GOOD_M = 1.0


class _Reach(NamedTuple):
    """An operation's area, and a margin around it, except where one of its ``rivals`` holds."""

    area: Area
    rivals: tuple[Area, ...]

    def contains(self, lon: Array, lat: Array) -> Array:
        near = self.area.widened(_AREA_MARGIN).contains(lon, lat)
        for rival in self.rivals:
            near &= ~rival.contains(lon, lat)
        return near | self.area.contains(lon, lat)


@dataclass(frozen=True)
class QgisShift(Step):
    """``better`` names the grids that a more accurate operation lacks."""

    name: str
    operation: QgisOperation
    source: CoordinateSystem
    target: CoordinateSystem
    area: _Reach | None
    stated_accuracy: float
    better: tuple[str, ...] = ()
    backwards: bool = False

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        start, end = (self.target, self.source) if self.backwards else (self.source, self.target)
        lon, lat = end.decode(*self.operation.run(*start.encode(x, y), backwards=self.backwards))
        good = np.isfinite(lon + lat)
        if self.area:
            good &= self.area.contains(x, y)
        if not good.all():
            raise OutsideAreaError(
                "The point at {lon:.6f}°, {lat:.6f}° is outside the area of the operation "
                "“{name}”. Check the layer's CRS, or reproject this point separately.",
                ~good,
                lon=x,
                lat=y,
                name=self.name,
            )
        return lon, lat, z

    def reversed(self) -> Step:
        return replace(self, backwards=not self.backwards)

    def proj(self) -> tuple[str, ...]:
        lines = Encoding(self.source).proj() + self.operation.steps + Decoding(self.target).proj()
        return keeping_z(inverted(lines) if self.backwards else lines)

    def describe(self) -> tuple[Message, ...]:
        return (Message("Through QGIS, by the operation “{name}”.", name=self.name),)

    def cautions(self) -> tuple[Message, ...]:
        caution = Message(
            "A more accurate operation exists, but QGIS lacks its grid: {grids}.", grids=self.better
        )
        return (caution,) if self.better else ()

    @property
    def accuracy(self) -> float:
        return self.stated_accuracy


def link_through_qgis(lon: Array, lat: Array, source: Frame, target: Frame) -> list[Step] | None:
    """The operation that covers most of the given positions, and of those the most accurate."""

    def covered(details: Any) -> int:
        area = _reach(details, known)
        return int(area.contains(lon, lat).sum()) if area else lon.size

    def rank(details: Any) -> tuple[int, float]:
        return -covered(details), details.accuracy if details.accuracy >= 0 else math.inf

    start, end = crs_from(source.crs), crs_from(target.crs)
    operations = QgsDatumTransform.operations(start, end)
    known = [details for details in operations if "ballpark" not in details.name.lower()]
    candidates = sorted(
        (details for details in known if covered(details) or not lon.size), key=rank
    )
    chosen = next((details for details in candidates if details.isAvailable and details.proj), None)
    better = [details for details in candidates if not chosen or rank(details) < rank(chosen)]
    grids = (grid for details in better for grid in details.grids)
    lacking = tuple(dict.fromkeys(grid.shortName for grid in grids if not grid.isAvailable))
    if chosen is None and lacking:
        raise MissingGridError(
            "From {source} to {target}, QGIS knows an operation but lacks its grid: {grids}. Get "
            "it from cdn.proj.org or from its agency, put it in {folder}, and restart QGIS.",
            source=source.name,
            target=target.name,
            grids=lacking,
            folder=str(profile_grid_folder()),
        )
    if chosen is None:
        return None
    return [
        QgisShift(
            " + ".join(part for part in chosen.name.split(" + ") if "axis order" not in part),
            QgisOperation(source.crs, target.crs, chosen.proj),
            system_of(start),
            system_of(end),
            _reach(chosen, known),
            chosen.accuracy if chosen.accuracy >= 0 else math.nan,
            lacking,
        )
    ]


def _reach(details: Any, known: list[Any]) -> _Reach | None:
    """A rival is a neighbour, such as the next island's operation, or a wider one that is good."""
    area = area_of(details.bounds)
    if area is None:
        return None
    others = ((other, area_of(other.bounds)) for other in known if other.isAvailable)
    rivals = (
        box
        for other, box in others
        if box
        and overlap(box, area.widened(_AREA_MARGIN))
        and (not within(area, box) or 0 <= other.accuracy <= _GOOD_M)
    )
    return _Reach(area, tuple(rivals))
