"""Changes of frame outside the catalogue: choosing one of QGIS's operations, and applying it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from ..area import Area, overlap, within
from ..errors import OutsideAreaError
from ..messages import Message
from ..numerics.arrays import Array
from .conversions import Decoding, Encoding
from .steps import Step, Triple, inverted, keeping_z
from .system import CoordinateSystem

# EPSG's boxes hug coasts and borders, which layers overflow a little.
_AREA_MARGIN = 0.2

_GOOD_M = 1.0


class Operation(Protocol):
    """What computes the coordinates, outside core."""

    def run(self, x: Array, y: Array, backwards: bool = False) -> tuple[Array, Array]:
        """In the units of its two systems; NaN where it fails."""

    @property
    def steps(self) -> tuple[str, ...]:
        """Those of its PROJ pipeline."""


class Candidate(NamedTuple):
    """An operation that QGIS knows. ``accuracy`` is in metres, or NaN; ``proj`` may be empty."""

    name: str
    proj: str
    area: Area | None
    accuracy: float
    is_available: bool
    missing_grids: tuple[str, ...]


class Reach(NamedTuple):
    """An operation's area, and a margin around it, except where one of its ``rivals`` holds."""

    area: Area
    rivals: tuple[Area, ...]

    def contains(self, lon: Array, lat: Array) -> Array:
        """The mask of the positions, in degrees, that it reaches."""
        near = self.area.widened(_AREA_MARGIN).contains(lon, lat)
        for rival in self.rivals:
            near &= ~rival.contains(lon, lat)
        return near | self.area.contains(lon, lat)


def reach_of(candidate: Candidate, known: Sequence[Candidate]) -> Reach | None:
    """A rival is a neighbour, such as the next island's operation, or a wider one that is good."""
    area = candidate.area
    if area is None:
        return None
    rivals = (
        other.area
        for other in known
        if other.is_available
        and other.area
        and overlap(other.area, area.widened(_AREA_MARGIN))
        and (not within(area, other.area) or other.accuracy <= _GOOD_M)
    )
    return Reach(area, tuple(rivals))


def best_candidate(
    known: Sequence[Candidate], lon: Array, lat: Array
) -> tuple[Candidate | None, tuple[str, ...]]:
    """The available one that covers most of the positions, and of those the most accurate; and
    the grids that better ones lack."""

    def covered(candidate: Candidate) -> int:
        reach = reach_of(candidate, known)
        return int(reach.contains(lon, lat).sum()) if reach else lon.size

    def rank(candidate: Candidate) -> tuple[int, float]:
        accuracy = candidate.accuracy
        return -covered(candidate), math.inf if math.isnan(accuracy) else accuracy

    ranked = sorted((other for other in known if covered(other) or not lon.size), key=rank)
    chosen = next((other for other in ranked if other.is_available and other.proj), None)
    better = [other for other in ranked if not chosen or rank(other) < rank(chosen)]
    return chosen, tuple(dict.fromkeys(grid for other in better for grid in other.missing_grids))


@dataclass(frozen=True)
class ForeignShift(Step):
    """``better`` names the grids that a more accurate operation lacks."""

    name: str
    operation: Operation
    source: CoordinateSystem
    target: CoordinateSystem
    area: Reach | None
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
