"""Changes of frame that go through geocentric coordinates, and so depend on a point's height.

The normals of two ellipsoids differ by the shift between them over the Earth's radius: 1 cm for
1,000 m of height on the mainland, and 16 cm on La Réunion.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from ..datums import (
    ELLIPSOIDAL,
    MAINLAND_FRAMES,
    MAX_AIRBORNE_M,
    MAX_GROUND_M,
    RGF93,
    Frame,
    VerticalFrame,
)
from ..ellipsoid import GRS80
from ..grids import Grid, GridStore
from ..grids.for_proj import proj_grids
from ..heights.catalogue import MODELS
from ..messages import Message
from ..numerics.arrays import Array
from .steps import Step, Transformation, Triple, keeping_z


class SpatialShift(Step):
    """By itself, it takes each point on the source ellipsoid, and leaves Z untouched."""

    @property
    @abstractmethod
    def ends(self) -> tuple[Frame, Frame]:
        """The frame that it starts from, and the one that it leads to."""

    @abstractmethod
    def in_space(self, lon: Array, lat: Array, height: Array) -> Triple:
        """From a position and a height in metres over one ellipsoid, to those over the other."""

    @abstractmethod
    def proj_in_space(self) -> tuple[str, ...]:
        """``in_space`` as steps of a PROJ pipeline."""

    @abstractmethod
    def reversed(self) -> SpatialShift:
        """The shift that goes the other way."""

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        return (*self.in_space(x, y, np.zeros_like(x))[:2], z)

    def proj(self) -> tuple[str, ...]:
        return keeping_z(self.proj_in_space())


def is_height(metres: Array) -> Array:
    """Whether each value can be a height, rather than NaN or a mark for no data."""
    size = np.abs(metres)
    marked = (size == 9999) | (size == 99999)
    return (metres >= -MAX_GROUND_M) & (metres <= MAX_AIRBORNE_M) & ~marked


@dataclass(frozen=True)
class AtHeight(Step):
    """Shifts applied at each point's own height, by Circé's rules.

    From an old frame, the altitude stands for the ellipsoidal height. From a modern one, the geoid
    is added to it, where ``grids`` have one. Altitudes stay as they are. Ellipsoidal heights are
    always over a modern frame, so they change only between two of those.
    """

    shifts: tuple[SpatialShift, ...]
    heights: VerticalFrame
    geoids: tuple[Grid, ...] = ()
    geoids_back: tuple[Grid, ...] = ()

    uses_z = True

    @property
    def _ellipsoidal(self) -> bool:
        return self.heights.name == ELLIPSOIDAL.name

    @property
    def _starts_modern(self) -> bool:
        return self.shifts[0].ends[0].modern

    @property
    def _over_target(self) -> bool:
        """Whether Z is a height over the frame that the shifts lead to."""
        return self._ellipsoidal and not self._starts_modern and self.shifts[-1].ends[1].modern

    @property
    def changes_z(self) -> bool:
        return self._ellipsoidal and self._starts_modern and self.shifts[-1].ends[1].modern

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        height = z * self.heights.unit
        usable = is_height(height)
        height = np.where(usable, height, 0.0)
        if self._over_target:
            height = self.reversed()._through(x, y, height)[2]
        elif self.geoids:
            height = height + self._separation(x, y)
        lon, lat, moved = self._through(x, y, height)
        if self.changes_z:
            z = np.where(usable, z + (moved - height) / self.heights.unit, z)
        return lon, lat, z

    def _through(self, lon: Array, lat: Array, height: Array) -> Triple:
        for shift in self.shifts:
            lon, lat, height = shift.in_space(lon, lat, height)
        return lon, lat, height

    def _separation(self, lon: Array, lat: Array) -> Array:
        """N from the first grid that has it; 0 elsewhere, which costs 4 mm at most."""
        separation = self.geoids[0].sample(lon, lat)[0]
        for grid in self.geoids[1:]:
            if (missing := np.isnan(separation)).any():
                separation[missing] = grid.sample(lon[missing], lat[missing])[0]
        return np.nan_to_num(separation)

    def reversed(self) -> AtHeight:
        shifts = tuple(shift.reversed() for shift in self.shifts[::-1])
        return replace(self, shifts=shifts, geoids=self.geoids_back, geoids_back=self.geoids)

    def proj(self) -> tuple[str, ...]:
        unit = self.heights.unit
        scaling = (f"+proj=affine +s33={unit!r}",) * (unit != 1)
        lines = self._lines()
        if self.changes_z:
            return (*scaling, *lines, *(f"+inv {line}" for line in scaling))
        if self._over_target:
            back = self.reversed()._lines()
            lines = ("+proj=push +v_1 +v_2", *back, "+proj=pop +v_1 +v_2", *lines)
        elif self.geoids:
            grids = proj_grids(*self.geoids, or_zero=True)
            lines = (f"+proj=vgridshift {grids} +multiplier=1", *lines)
        return ("+proj=push +v_3", *scaling, *lines, "+proj=pop +v_3")

    def _lines(self) -> tuple[str, ...]:
        return tuple(line for shift in self.shifts for line in shift.proj_in_space())

    def describe(self) -> tuple[Message, ...]:
        notes = [Message("Each point is moved at its own height.")]
        if self.changes_z:
            notes.append(Message("Z: ellipsoidal heights change with the frame."))
        elif self._lacks_geoid:
            notes.append(
                Message(
                    "No geoid is installed for {frame}, so altitudes stand for ellipsoidal "
                    "heights. This moves points by 0.6 mm at most on the mainland, and 4 mm "
                    "overseas.",
                    frame=self.shifts[0].ends[0].name,
                )
            )
        return (*Transformation(self.shifts).describe(), *notes)

    @property
    def _lacks_geoid(self) -> bool:
        start, end = self.shifts[0].ends[0], self.shifts[-1].ends[1]
        return start.modern and not (end.modern or self._ellipsoidal or self.geoids)

    def cautions(self) -> tuple[Message, ...]:
        return Transformation(self.shifts).cautions()

    def classes(self, x: Array, y: Array, grids: GridStore) -> list[Array]:
        return Transformation(self.shifts).classes(x, y, x, grids).horizontal

    @property
    def accuracy(self) -> float:
        return Transformation(self.shifts).accuracy


def at_height(steps: Sequence[Step], heights: VerticalFrame | None, grids: GridStore) -> list[Step]:
    """The same steps for points whose Z holds ``heights``; unchanged if that is not known."""
    if heights is None:
        return list(steps)
    raised: list[Step] = []
    for _, group in groupby(steps, lambda step: isinstance(step, SpatialShift)):
        run = list(group)
        shifts = tuple(step for step in run if isinstance(step, SpatialShift))
        if not shifts:
            raised += run
        elif heights.name == ELLIPSOIDAL.name:
            raised += (AtHeight((shift,), heights) for shift in shifts)
        else:
            start, end = shifts[0].ends[0], shifts[-1].ends[1]
            geoids = _geoids(start, end, grids), _geoids(end, start, grids)
            raised.append(AtHeight(shifts, heights, *geoids))
    return raised


def _geoids(start: Frame, end: Frame, grids: GridStore) -> tuple[Grid, ...]:
    """Those installed for ``start``. Between modern frames, the geoid is worth under 0.1 mm."""
    if end.modern or not start.modern:
        return ()
    frame = RGF93 if end in MAINLAND_FRAMES else start
    models = [model for model in MODELS if model.frame == frame and model.serves_by_location]
    return tuple(grids.load(model.grid, model.name) for model in models if grids.find(model.grid))


def displacement(start: Sequence[Array], end: Sequence[Array]) -> Array:
    """Rows of geocentric X, Y and Z in metres, between rows of longitude and latitude."""
    one, other = (GRS80.to_geocentric(rows[0], rows[1], 0.0) for rows in (start, end))
    return np.subtract(other, one)


def height_effect(move: Transformation, x: Array, y: Array, z: Array) -> float:
    """How far, in metres, points that ``move`` takes at height 0 would go if ``z`` were used."""
    offset = np.zeros((3, x.size))
    for step in move.steps:
        flat = step.apply(x, y, np.zeros_like(x))
        if isinstance(step, SpatialShift):
            raised = step.in_space(x, y, z)
            offset += displacement(flat, raised)
        x, y, _ = flat
    return math.sqrt((offset**2).sum(axis=0).max())
