"""The steps between two kinds of height: through NGF's normal altitudes, then the ellipsoid."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..datums import ALTITUDES, ELLIPSOIDAL, Frame, VerticalFrame
from ..errors import CrsError
from ..grids import GridStore
from ..heights import Geoid, HeightModel
from ..heights.altitudes import GridOffset, Offset, from_normal, models_for, normal_frame
from ..heights.catalogue import require_shared_heights
from ..messages import Message
from ..numerics.arrays import Array, require_finite
from .steps import Step, Transformation, Triple


@dataclass(frozen=True)
class HeightShift(Step):
    """Adds signed offsets to Z. ``locate`` takes positions to the frame of their grids."""

    source: VerticalFrame
    target: VerticalFrame
    terms: tuple[tuple[Offset, int], ...]
    locate: Transformation

    vertical = True

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        require_finite(z)
        lon, lat, _ = self.locate.apply(x, y, z)
        for offset, sign in self.terms:
            z = z + sign * offset.at(lon, lat)
        return x, y, z

    def reversed(self) -> Step:
        terms = tuple((offset, -sign) for offset, sign in self.terms[::-1])
        return replace(self, source=self.target, target=self.source, terms=terms)

    def proj(self) -> tuple[str, ...]:
        shifts = tuple(offset.proj(sign) for offset, sign in self.terms)
        detour = self.locate.proj()
        return (
            ("+proj=push +v_1 +v_2", *detour, *shifts, "+proj=pop +v_1 +v_2") if detour else shifts
        )

    def describe(self) -> tuple[Message, ...]:
        way = Message(
            "Z: from {source} to {target}.",
            source=kind_of_height(self.source),
            target=kind_of_height(self.target),
        )
        return (way, *(note for offset, _ in self.terms for note in offset.notes))

    def classes(self, x: Array, y: Array, grids: GridStore) -> list[Array]:
        lon, lat, _ = self.locate.apply(x, y, x)
        return [offset.classes(lon, lat, grids) for offset, _ in self.terms]


@dataclass(frozen=True)
class HeightDetour(Step):
    """Changes Z alone, by steps that go through the frames of other geoids."""

    forth: Transformation
    back: Transformation

    vertical = True

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        return x, y, self.forth.apply(x, y, z)[2]

    def reversed(self) -> Step:
        return HeightDetour(self.back, self.forth)

    def proj(self) -> tuple[str, ...]:
        return ("+proj=push +v_1 +v_2", *self.forth.proj(), "+proj=pop +v_1 +v_2")

    def describe(self) -> tuple[Message, ...]:
        return self.forth.describe()

    def classes(self, x: Array, y: Array, grids: GridStore) -> list[Array]:
        return self.forth.classes(x, y, np.zeros_like(x), grids).vertical


def kind_of_height(vertical: VerticalFrame | None) -> Message:
    """What heights in a vertical frame are, in words."""
    if vertical is None:
        return Message("no stated heights")
    if vertical.unit < 0:
        kind = kind_of_height(replace(vertical, unit=-vertical.unit))
        return Message("depths, the opposite of {kind}", kind=kind)
    if vertical.unit != 1:
        kind = kind_of_height(replace(vertical, unit=1.0))
        return Message("{kind}, in units of {unit:.7g} m", kind=kind, unit=vertical.unit)
    if vertical == ALTITUDES:
        return Message("altitudes")
    if vertical == ELLIPSOIDAL:
        return Message("ellipsoidal heights")
    return Message("altitudes in {vertical}", vertical=vertical.name)


def height_terms(
    source: VerticalFrame, target: VerticalFrame, carrier: Frame, final: Frame, grids: GridStore
) -> tuple[tuple[Offset, int], ...]:
    """Ellipsoidal heights are over ``carrier`` at the start, and over ``final`` at the end."""
    start, end = normal_frame(source, target), normal_frame(target, source)
    terms = [(offset, -sign) for offset, sign in from_normal(source, start, grids)]
    if start not in (end, ELLIPSOIDAL):
        models = models_for(start, final)
        terms.append((_geoid(models, grids), 1))
        carrier = models[0].frame
    if end == ELLIPSOIDAL:
        require_shared_heights(carrier, final)
    elif end != start:
        models = models_for(end, carrier)
        require_shared_heights(carrier, models[0].frame)
        terms.append((_geoid(models, grids), -1))
    return (*terms, *from_normal(target, end, grids))


def _geoid(models: tuple[HeightModel, ...], grids: GridStore) -> Offset:
    geoids = [Geoid.load(model, grids) for model in models]
    return GridOffset(
        tuple(model.grid for model in models),
        tuple(geoid.grid for geoid in geoids),
        tuple(geoid.describe() for geoid in geoids),
    )


def require_frame_of_altitudes(source: VerticalFrame | None, target: VerticalFrame | None) -> None:
    """Refuse to make ellipsoidal heights of altitudes whose frame is unknown, in any unit."""
    if source and target and (source.name, target.name) == (ALTITUDES.name, ELLIPSOIDAL.name):
        raise CrsError(
            "Altitudes cannot become ellipsoidal heights unless their frame is known. Give a "
            "source CRS that states it (SOURCE_CRS), such as EPSG:27572+5720, or convert the "
            "heights first."
        )
