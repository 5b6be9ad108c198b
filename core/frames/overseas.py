"""Changes of frame overseas: IGN's similarities, and the grids of Mayotte and New Caledonia."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import datums, similarities
from ..area import WORLD, Area, extent, overlap, within
from ..datums import RGAF09, RRAF91, WGS84, Frame
from ..errors import CrsError, OutsideAreaError, PointError
from ..grids import GridStore
from ..messages import Message
from ..numerics.arrays import Array
from ..similarities import Similarity
from .in_space import SpatialShift, displacement
from .shifts import GeocentricGridShift, GridTie
from .steps import Triple, inverted

#: Gives longitudes and latitudes that show where the data lie; they may be empty.
Positions = Callable[[], tuple[Array, Array]]

# Each grid and its area, the finest first. Accuracies are those of EPSG:10683, 9328 to 9330 and
# 10322. Nouméa's own grid serves EPSG's box for the district, as in PROJ, as far as it reaches.
_GRIDS = (
    (GridTie(datums.RGM04, datums.RGM23, "RGM04versRGM23", "IGN", 0.05), WORLD),
    (
        GridTie(datums.IGN72_GRANDE_TERRE, datums.RGNC, "gr3dnc02b", "DITTT", 0.05),
        Area(166.35, -22.34, 166.54, -22.19),
    ),
    (GridTie(datums.IGN72_GRANDE_TERRE, datums.RGNC, "gr3dnc01b", "DITTT", 0.1), WORLD),
    (GridTie(datums.NEA74, datums.RGNC, "gr3dnc03a", "DITTT", 0.05), WORLD),
    (GridTie(datums.RGNC, datums.RGNC15, "gr3dncI08", "DITTT", 0.03), WORLD),
)


@dataclass(frozen=True)
class SimilarityShift(SpatialShift):
    """One of IGN's similarities, wherever the points are."""

    similarity: Similarity
    backwards: bool = False

    @property
    def ends(self) -> tuple[Frame, Frame]:
        source, target = self.similarity.source, self.similarity.target
        return (target, source) if self.backwards else (source, target)

    def in_space(self, lon: Array, lat: Array, height: Array) -> Triple:
        lon, lat, height = self.similarity.move(lon, lat, height, self.backwards)
        return lon, lat, height

    def reversed(self) -> SimilarityShift:
        """La Réunion has a similarity for each way."""
        if self.similarity in similarities.SIMILARITIES:
            for other in similarities.between(*self.ends[::-1]):
                if other.source == self.ends[1] and other.place == self.similarity.place:
                    return SimilarityShift(other)
        return replace(self, backwards=not self.backwards)

    def proj_in_space(self) -> tuple[str, ...]:
        # PROJ's own Helmert step would multiply the scale and the rotations.
        one = self.similarity
        terms = [f"+{axis}off={value!r}" for axis, value in zip("xyz", one.values)]
        terms += (f"+s{i + 1}{j + 1}={value:.15g}" for (i, j), value in np.ndenumerate(one.matrix))
        lines = (
            f"+proj=cart {one.source.ellipsoid.proj}",
            f"+proj=affine {' '.join(terms)}",
            f"+inv +proj=cart {one.target.ellipsoid.proj}",
        )
        return inverted(lines) if self.backwards else lines

    def describe(self) -> tuple[Message, ...]:
        return (
            Message(
                "{source} → {target} by IGN's similarity for {place} ({code} in Circé).",
                source=self.ends[0].name,
                target=self.ends[1].name,
                place=self.similarity.place,
                code=self.similarity.code,
            ),
        )

    @property
    def accuracy(self) -> float:
        return self.similarity.accuracy


class _Part(NamedTuple):
    """It is ``expected`` if the data may reach it."""

    area: Area
    shift: SpatialShift
    expected: bool


@dataclass(frozen=True)
class ShiftByPlace(SpatialShift):
    """Each point gets the shift of the first area that holds it, or is refused."""

    parts: tuple[_Part, ...]

    @property
    def ends(self) -> tuple[Frame, Frame]:
        return self.parts[0].shift.ends

    @property
    def _expected(self) -> list[SpatialShift]:
        return [part.shift for part in self.parts if part.expected]

    def in_space(self, lon: Array, lat: Array, height: Array) -> Triple:
        moved, left = np.empty((3, lon.size)), np.full(lon.size, True)
        for area, shift, _ in self.parts:
            here = left & area.contains(lon, lat)
            if here.all():
                return shift.in_space(lon, lat, height)
            if here.any():
                # The others borrow a point, so that the mask of an error still fits all.
                index = np.where(here, np.arange(lon.size), np.argmax(here))
                try:
                    found = shift.in_space(lon[index], lat[index], height[index])
                except PointError as error:
                    error.mask = error.mask & here
                    raise
                moved[:, here] = np.array(found)[:, here]
                left &= ~here
        if left.any():
            raise OutsideAreaError(
                "The point at {lon:.6f}°, {lat:.6f}° is outside the area where IGN ties {source} "
                "to {target}. Check the layer's CRS, or leave this point out.",
                left,
                lon=lon,
                lat=lat,
                source=self.ends[0].name,
                target=self.ends[1].name,
            )
        return moved[0], moved[1], moved[2]

    def reversed(self) -> ShiftByPlace:
        return ShiftByPlace(tuple(p._replace(shift=p.shift.reversed()) for p in self.parts))

    def proj_in_space(self) -> tuple[str, ...]:
        if len(self._expected) > 1:
            raise CrsError(
                "From {source} to {target}, the operation changes from place to place, which a "
                "PROJ pipeline cannot do. To get one, take each island or district apart.",
                source=self.ends[0].name,
                target=self.ends[1].name,
            )
        return self._expected[0].proj_in_space()

    def describe(self) -> tuple[Message, ...]:
        return tuple(message for shift in self._expected for message in shift.describe())

    @property
    def accuracy(self) -> float:
        return max(shift.accuracy for shift in self._expected)


def overseas_shift(
    source: Frame, target: Frame, grids: GridStore, positions: Positions, dated: bool = False
) -> SpatialShift | None:
    """The shift between two frames that are directly tied; None if there is none.

    It is ``dated`` if it is part of a change to or from the ITRF. A missing grid is an error.
    """
    found = similarities.between(source, target, similarities.AFTER_ITRF) if dated else []
    shifts: list[tuple[Area, SpatialShift]] = [
        (one.area, SimilarityShift(one, one.source != source))
        for one in found or similarities.between(source, target)
    ]
    shifts += (
        (area, GeocentricGridShift(grids.load(tie.key), tie.old != source, tie))
        for tie, area in _GRIDS
        if {tie.old, tie.new} == {source, target}
    )
    if not shifts or shifts[0][0] == WORLD:
        return shifts[0][1] if shifts else None
    areas = [area for area, _ in shifts]
    expected = _reached(areas, extent(*positions())) if len(areas) > 1 else [True]
    return ShiftByPlace(tuple(_Part(*pair, flag) for pair, flag in zip(shifts, expected)))


def is_tied(one: Frame, other: Frame) -> bool:
    """Whether a similarity or a grid leads straight from one frame to the other."""
    by_grid = any({tie.old, tie.new} == {one, other} for tie, _ in _GRIDS)
    return by_grid or bool(similarities.between(one, other))


def _reached(areas: Sequence[Area], box: Area) -> list[bool]:
    """Which areas may serve data in ``box``; all of them if it is in none."""
    reached = [
        overlap(area, box) and not any(within(box, earlier) for earlier in areas[:index])
        for index, area in enumerate(areas)
    ]
    return reached if any(reached) else [True] * len(areas)


def mislabelled_rraf(lon: Array, lat: Array) -> tuple[Message, ...]:
    """A warning for data at these positions in UTM on WGS 84, which was RRAF 1991's usual name."""
    gaps = []
    for one in similarities.between(RRAF91, RGAF09):
        here = one.area.contains(lon, lat)
        if here.any():
            start = lon[here], lat[here], np.zeros(here.sum())
            gaps.append(np.linalg.norm(displacement(start, list(one.move(*start))), axis=0).max())
    caution = Message(
        "In the Antilles, data labelled {label} are often in RRAF 1991, which long went by that "
        "name. If these are, give EPSG:4559 as the source CRS (SOURCE_CRS): it would move them by "
        "{metres:.2f} m.",
        label=WGS84.name,
        metres=float(max(gaps, default=0.0)),
    )
    return (caution,) if gaps else ()
