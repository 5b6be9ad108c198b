"""Changes of frame in France: IGN's geocentric grid, its NTv2 form, and the standard shifts.

All are 2D, as in Circé and PROJ: a point is taken on its source ellipsoid, and Z goes untouched.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..angles import DEGREES_PER_ARC_SECOND, fast_sin_cos, to_degrees, to_radians
from ..area import AROUND_FRANCE
from ..datums import ETRS89, NTF, RGF93, RGM04, RGM23, WGS84, Frame
from ..ellipsoid import Ellipsoid
from ..errors import OutsideAreaError
from ..grids import Grid, GridStore
from ..grids.for_proj import proj_grids
from ..messages import Message
from ..numerics.arrays import Array
from .steps import Step, Triple, keeping_z

# From the precision classes of IGN's gr3df97a.txt, and EPSG:10683 for Mayotte.
_GRID_ACCURACY_M = 0.05
_GRID_LIMITS = Message(
    "IGN rates this grid at 5 cm over most of France, 10 to 50 cm in places, and worse than 1 m "
    "at sea and abroad."
)
_SHIFT_ACCURACY_M = 2.0  # EPSG:1650 and 1651.


class _Surface:
    """Points on an ellipsoid, to be moved by geocentric translations."""

    def __init__(self, ellipsoid: Ellipsoid, lon: Array, lat: Array) -> None:
        self.lon = lon
        self.sin_lon, self.cos_lon = fast_sin_cos(to_radians(lon))
        tan = (1 - ellipsoid.e2) * np.tan(to_radians(lat))
        self.radius = ellipsoid.a / np.sqrt(1 + tan * tan / (1 - ellipsoid.e2))
        self.z = self.radius * tan

    def moved(
        self, target: Ellipsoid, tx: Array | float, ty: Array | float, tz: Array | float
    ) -> tuple[Array, Array]:
        """Their longitude and latitude on ``target`` after a translation."""
        east = ty * self.cos_lon - tx * self.sin_lon
        out = self.radius + (tx * self.cos_lon + ty * self.sin_lon)
        radius, z = np.sqrt(out * out + east * east), self.z + tz
        # One step is exact to rounding within a few kilometres of the surface.
        north, across = target.bowring_step(radius, z, z, (1 - target.e2) * radius)
        return self.lon + to_degrees(np.arctan(east / out)), to_degrees(np.arctan(north / across))


def _in_2d(source: Ellipsoid, middle: str, target: Ellipsoid) -> tuple[str, ...]:
    return keeping_z((f"+proj=cart {source.proj}", middle, f"+inv +proj=cart {target.proj}"))


@dataclass(frozen=True)
class _GridShift(Step):
    """One of IGN's grids from an ``old`` frame to a ``new`` one."""

    grid: Grid
    backwards: bool = False

    old = NTF
    new = RGF93
    key = "gr3df97a"  # Of the grid that has the precision classes.

    @property
    def _way(self) -> str:
        return " → ".join((self.old.name, self.new.name)[:: -1 if self.backwards else 1])

    def reversed(self) -> Step:
        return replace(self, backwards=not self.backwards)

    def classes(self, x: Array, y: Array, grids: GridStore) -> list[Array]:
        lon, lat = (x, y) if self.backwards else self.apply(x, y, x)[:2]
        return [grids.classes(self.key, lon, lat)]

    @property
    def accuracy(self) -> float:
        return _GRID_ACCURACY_M


class GeocentricGridShift(_GridShift):
    """NTF to RGF93 by GR3DF97A, which is indexed by RGF93 position (IGN, notice NT/G 88)."""

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        if self.backwards:
            tx, ty, tz = self.grid.require(x, y)
            return (*_Surface(self.new.ellipsoid, x, y).moved(self.old.ellipsoid, -tx, -ty, -tz), z)
        node = self.grid.nearest(x, y)
        east, north = _offsets_at_nodes(self.grid, self.old, self.new).take(node, axis=1)
        translation = self.grid.require(x + east, y + north)
        return (*_Surface(self.old.ellipsoid, x, y).moved(self.new.ellipsoid, *translation), z)

    def proj(self) -> tuple[str, ...]:
        shift = f"+proj=xyzgridshift {proj_grids(self.grid)} +grid_ref=output_crs +ellps=GRS80"
        if self.backwards:
            return _in_2d(self.new.ellipsoid, f"+inv {shift}", self.old.ellipsoid)
        return _in_2d(self.old.ellipsoid, shift, self.new.ellipsoid)

    def describe(self) -> tuple[Message, ...]:
        return (
            Message(
                "{way} by IGN's geocentric grid GR3DF97A ({file}).",
                way=self._way,
                file=Path(self.grid.path).name,
            ),
            _GRID_LIMITS,
        )


class MayotteShift(GeocentricGridShift):
    """RGM04 to RGM23, by the same method: since 2018 a volcano has moved the island unevenly."""

    old, new, key = RGM04, RGM23, "RGM04versRGM23"

    def describe(self) -> tuple[Message, ...]:
        file = Path(self.grid.path).name
        return (Message("{way} by IGN's geocentric grid ({file}).", way=self._way, file=file),)


@lru_cache(maxsize=4)
def _offsets_at_nodes(grid: Grid, old: Frame, new: Frame) -> Array:
    """How far each node moves, in degrees, to find the new position at which to interpolate.

    The nearest node places it to a metre, which leaves 0.02 mm of error at worst. The standard
    shift, which the notice starts from, would leave 0.2 mm or need a second turn.
    """
    lon, lat = grid.nodes()
    moved = _Surface(old.ellipsoid, lon, lat).moved(new.ellipsoid, *grid.values)
    return np.subtract(moved, (lon, lat)).reshape(2, -1)


@dataclass(frozen=True)
class Ntv2Shift(_GridShift):
    """NTF to RGF93 by offsets of latitude and longitude in arc seconds, indexed by NTF position.

    It is a ``stand_in`` when GR3DF97A was asked for and not found.
    """

    stand_in: bool = False

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        if not self.backwards:
            east, north = self._offsets(x, y)
            return x + east, y + north, z
        lon, lat = x, y
        for _ in range(3):  # Each turn divides the error by more than 10,000.
            east, north = self._offsets(lon, lat)
            lon, lat = x - east, y - north
        return lon, lat, z

    def _offsets(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        north, east = self.grid.require(lon, lat)[:2]
        # NTv2 files count longitudes westwards, PROJ's GeoTIFF form eastwards.
        sign = -1 if self.grid.path.endswith(".gsb") else 1
        return east * (sign * DEGREES_PER_ARC_SECOND), north * DEGREES_PER_ARC_SECOND

    def proj(self) -> tuple[str, ...]:
        return (f"{'+inv ' if self.backwards else ''}+proj=hgridshift {proj_grids(self.grid)}",)

    def describe(self) -> tuple[Message, ...]:
        return (
            Message(
                "{way} by IGN's NTv2 grid ({file}).",
                way=self._way,
                file=Path(self.grid.path).name,
            ),
            _GRID_LIMITS,
        )

    def cautions(self) -> tuple[Message, ...]:
        caution = Message(
            "GR3DF97A was not found, so its NTv2 form is used, which is within 4 mm of it. "
            "Run the algorithm “Install grids” to get Circé's result to the millimetre."
        )
        return (caution,) if self.stand_in else ()


@dataclass(frozen=True)
class StandardShift(Step):
    """IGN's translation of three parameters between two frames, which holds for France only."""

    source: Frame
    target: Frame

    @property
    def translation(self) -> tuple[float, ...]:
        """What is added to geocentric X, Y and Z, in metres."""
        source, target = (frame.shift or (0.0,) * 3 for frame in (self.source, self.target))
        return tuple(start - end for start, end in zip(source, target))

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        inside = AROUND_FRANCE.contains(x, y)
        if not inside.all():
            raise OutsideAreaError(
                "The point at {lon:.6f}°, {lat:.6f}° is too far from France for IGN's shift from "
                "{source} to {target}. Check the layer's CRS, or leave this point out.",
                ~inside,
                lon=x,
                lat=y,
                source=self.source.name,
                target=self.target.name,
            )
        surface = _Surface(self.source.ellipsoid, x, y)
        return (*surface.moved(self.target.ellipsoid, *self.translation), z)

    def reversed(self) -> Step:
        return StandardShift(self.target, self.source)

    def proj(self) -> tuple[str, ...]:
        helmert = "+proj=helmert +x={!r} +y={!r} +z={!r}".format(*self.translation)
        return _in_2d(self.source.ellipsoid, helmert, self.target.ellipsoid)

    def describe(self) -> tuple[Message, ...]:
        tx, ty, tz = self.translation
        return (
            Message(
                "{source} → {target} by IGN's standard shift ({tx:g}, {ty:g}, {tz:g} m).",
                source=self.source.name,
                target=self.target.name,
                tx=tx,
                ty=ty,
                tz=tz,
            ),
        )

    @property
    def accuracy(self) -> float:
        return _SHIFT_ACCURACY_M


@dataclass(frozen=True)
class Assimilation(Step):
    """WGS 84 or ETRS89 taken as a national frame: nothing moves, and accuracy is lost."""

    loose: Frame
    national: Frame

    @classmethod
    def between(cls, one: Frame, other: Frame) -> Assimilation:
        """The step that takes one frame for the other, the same whichever comes first."""
        return cls(one, other) if one == WGS84 or other not in (WGS84, ETRS89) else cls(other, one)

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        return x, y, z

    def reversed(self) -> Step:
        return self

    def proj(self) -> tuple[str, ...]:
        return ()

    def describe(self) -> tuple[Message, ...]:
        return (
            Message(
                "{loose} is taken as {national}, which is good to about {accuracy:g} m.",
                loose=self.loose.name,
                national=self.national.name,
                accuracy=self.accuracy,
            ),
        )

    @property
    def accuracy(self) -> float:
        return 1.0 if self.loose == WGS84 else 0.1  # EPSG:1671 and 1591.
