"""A transformation is a list of reversible steps, each of which can say what it does."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from numpy.typing import ArrayLike

from ..grids import GridStore
from ..messages import Message
from ..numerics.arrays import Array, blockwise, require_finite

Triple = tuple[Array, Array, Array]


class Coordinates(NamedTuple):
    """Easting or longitude, northing or latitude, and Z, in the unit of their system."""

    x: Array
    y: Array
    z: Array


class Classes(NamedTuple):
    """IGN's precision classes at some points: one array for each grid on the way."""

    horizontal: list[Array]
    vertical: list[Array]


class Step(ABC):
    """Between steps, points are flat arrays of degrees from Greenwich, and a height."""

    #: Whether it changes Z alone.
    vertical = False
    #: Whether the position that it gives depends on Z.
    uses_z = False

    @property
    def changes_z(self) -> bool:
        """Whether Z comes out as another number."""
        return self.vertical

    @abstractmethod
    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        """Move the points, or raise a ``PointError``. The arguments are left as they are."""

    @abstractmethod
    def reversed(self) -> Step:
        """The step that goes the other way."""

    @abstractmethod
    def proj(self) -> tuple[str, ...]:
        """The same as steps of a PROJ pipeline, in which angles travel in radians."""

    def describe(self) -> tuple[Message, ...]:
        """What the user should know of this step."""
        return ()

    def cautions(self) -> tuple[Message, ...]:
        """What the user must be warned of."""
        return ()

    def classes(self, x: Array, y: Array, grids: GridStore) -> list[Array]:
        """IGN's precision classes at points that it accepts, for each of its grids."""
        return []

    @property
    def accuracy(self) -> float:
        """What the step adds to the horizontal error, in metres. NaN if nobody knows."""
        return 0.0


@dataclass(frozen=True)
class Transformation:
    """Call it with x, y and optionally z. It is immutable, and can be pickled."""

    steps: tuple[Step, ...]

    def __call__(self, x: ArrayLike, y: ArrayLike, z: ArrayLike = 0.0) -> Coordinates:
        return Coordinates(*blockwise(self._checked, x, y, z))

    def _checked(self, x: Array, y: Array, z: Array) -> Triple:
        require_finite(x, y)
        return self.apply(x, y, z)

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        """Run the steps on flat arrays of numbers."""
        for step in self.steps:
            x, y, z = step.apply(x, y, z)
        return x, y, z

    def classes(self, x: Array, y: Array, z: Array, grids: GridStore) -> Classes:
        """At flat arrays of points that it accepts. ``grids`` must hold IGN's text grids."""
        found = Classes([], [])
        for step in self.steps:
            (found.vertical if step.vertical else found.horizontal).extend(
                step.classes(x, y, grids)
            )
            x, y, z = step.apply(x, y, z)
        return found

    def reversed(self) -> Transformation:
        """The transformation that goes the other way."""
        return Transformation(tuple(step.reversed() for step in self.steps[::-1]))

    def describe(self) -> tuple[Message, ...]:
        """What the user should know of each step."""
        return tuple(message for step in self.steps for message in step.describe())

    def cautions(self) -> tuple[Message, ...]:
        """What the user must be warned of."""
        return tuple(message for step in self.steps for message in step.cautions())

    @property
    def uses_z(self) -> bool:
        """Whether a change of frame on the way takes each point at its own height."""
        return any(step.uses_z for step in self.steps)

    @property
    def changes_z(self) -> bool:
        """Whether a step converts heights, or takes them to another frame."""
        return any(step.changes_z for step in self.steps)

    @property
    def accuracy(self) -> float:
        """Horizontal, in metres: the root sum of squares over the steps. NaN if it is unknown."""
        return math.hypot(*(step.accuracy for step in self.steps))

    def proj(self) -> tuple[str, ...]:
        """Its steps as those of a PROJ pipeline. ``pipeline`` joins them."""
        return tuple(line for step in self.steps for line in step.proj())

    @property
    def pipeline(self) -> str:
        """A PROJ pipeline on (easting, northing) or (longitude, latitude), in the CRSs' units."""
        return pipeline_of(self.proj())


def pipeline_of(lines: tuple[str, ...]) -> str:
    """Join steps into the text of a PROJ pipeline."""
    return " +step ".join(["+proj=pipeline", *(lines or ["+proj=noop"])])


def inverted(lines: tuple[str, ...]) -> tuple[str, ...]:
    """The steps of a PROJ pipeline, run backwards."""
    return tuple(
        line.removeprefix("+inv ") if line.startswith("+inv ") else f"+inv {line}"
        for line in lines[::-1]
    )


def keeping_z(lines: tuple[str, ...]) -> tuple[str, ...]:
    """The steps of a PROJ pipeline, run at height zero, with Z put back afterwards."""
    return ("+proj=push +v_3", "+proj=set +v_3=0", *lines, "+proj=pop +v_3")
