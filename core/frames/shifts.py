"""Changes of frame by a geocentric grid, by its NTv2 form, and by the standard shifts."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from ..angles import DEGREES_PER_ARC_SECOND, fast_sin_cos, to_degrees, to_radians
from ..area import AROUND_FRANCE
from ..datums import ETRS89, NTF, RGF93, RGNC, WGS84, Frame
from ..ellipsoid import Ellipsoid
from ..errors import OutsideAreaError
from ..grids import Grid, GridStore
from ..grids.for_proj import proj_grids
from ..messages import Message
from ..numerics.arrays import Array
from .in_space import SpatialShift
from .steps import Step, Triple


class GridTie(NamedTuple):
    """Two frames, the grid between them, who publishes it, and its accuracy in metres."""

    old: Frame
    new: Frame
    key: str
    agency: str
    accuracy: float


_GR3DF97A = GridTie(NTF, RGF93, "gr3df97a", "IGN", 0.05)  # From its precision classes.
_GRID_LIMITS = Message(
    "IGN rates this grid at 5 cm over most of France, 10 to 50 cm in places, and worse than 1 m "
    "at sea and abroad."
)
_SHIFT_ACCURACY_M = 2.0  # EPSG:1650 and 1651.


class _Surface:
    """Points on an ellipsoid, or at a height over it, to be moved by geocentric translations."""

    def __init__(
        self, ellipsoid: Ellipsoid, lon: Array, lat: Array, height: Array | None = None
    ) -> None:
        self.lon = lon
        self.sin_lon, self.cos_lon = fast_sin_cos(to_radians(lon))
        tan_lat = np.tan(to_radians(lat))
        tan = (1 - ellipsoid.e2) * tan_lat
        self.radius = ellipsoid.a / np.sqrt(1 + tan * tan / (1 - ellipsoid.e2))
        self.z = self.radius * tan
        self.raised = height is not None
        if height is not None:
            outwards = height / np.sqrt(1 + tan_lat * tan_lat)
            self.radius, self.z = self.radius + outwards, self.z + outwards * tan_lat

    def moved(
        self, target: Ellipsoid, tx: Array | float, ty: Array | float, tz: Array | float
    ) -> tuple[Array, ...]:
        """Their longitude and latitude on ``target``, and their height if they had one."""
        east = ty * self.cos_lon - tx * self.sin_lon
        out = self.radius + (tx * self.cos_lon + ty * self.sin_lon)
        radius, z = np.sqrt(out * out + east * east), self.z + tz
        # One step is exact to rounding within a few kilometres of the surface.
        north, across = target.bowring_step(radius, z, z, (1 - target.e2) * radius)
        tan = north / across
        position = self.lon + to_degrees(np.arctan(east / out)), to_degrees(np.arctan(tan))
        if not self.raised:
            return position
        surface = target.a * np.sqrt(1 + (1 - target.e2) * tan * tan)
        return (*position, (radius + z * tan - surface) / np.sqrt(1 + tan * tan))


class _Translation(SpatialShift):
    """A geocentric translation. With no heights it takes a shorter way."""

    @abstractmethod
    def _translation_at(self, lon: Array, lat: Array) -> Sequence[Array | float]: ...

    @abstractmethod
    def _proj_translation(self) -> str: ...

    def _moved(self, lon: Array, lat: Array, height: Array | None) -> tuple[Array, ...]:
        start, end = self.ends
        translation = self._translation_at(lon, lat)
        return _Surface(start.ellipsoid, lon, lat, height).moved(end.ellipsoid, *translation)

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        lon, lat = self._moved(x, y, None)
        return lon, lat, z

    def in_space(self, lon: Array, lat: Array, height: Array) -> Triple:
        lon, lat, height = self._moved(lon, lat, height)
        return lon, lat, height

    def proj_in_space(self) -> tuple[str, ...]:
        start, end = (f"+proj=cart {frame.ellipsoid.proj}" for frame in self.ends)
        return start, self._proj_translation(), f"+inv {end}"


_Shift = TypeVar("_Shift", bound="_GridShift")


@dataclass(frozen=True)
class _GridShift(Step):
    """A grid from an old frame to a new one."""

    grid: Grid
    backwards: bool = False
    tie: GridTie = _GR3DF97A

    @property
    def ends(self) -> tuple[Frame, Frame]:
        return (self.tie.new, self.tie.old) if self.backwards else (self.tie.old, self.tie.new)

    @property
    def _way(self) -> str:
        return " → ".join(frame.name for frame in self.ends)

    def reversed(self: _Shift) -> _Shift:
        return replace(self, backwards=not self.backwards)

    def classes(self, x: Array, y: Array, grids: GridStore) -> list[Array]:
        lon, lat = (x, y) if self.backwards else self.apply(x, y, x)[:2]
        return [grids.classes(self.tie.key, lon, lat)]

    @property
    def accuracy(self) -> float:
        return self.tie.accuracy


class GeocentricGridShift(_GridShift, _Translation):
    """By a grid of translations that is indexed by the new position (IGN, notice NT/G 88)."""

    def _translation_at(self, lon: Array, lat: Array) -> Sequence[Array]:
        if self.backwards:
            return [-band for band in self.grid.require(lon, lat)]
        node = self.grid.nearest(lon, lat)
        east, north = _offsets_at_nodes(self.grid, self.tie.old, self.tie.new)
        return self.grid.require(lon + east[node], lat + north[node])

    def _proj_translation(self) -> str:
        shift = f"+proj=xyzgridshift {proj_grids(self.grid)} +grid_ref=output_crs +ellps=GRS80"
        return f"+inv {shift}" if self.backwards else shift

    def describe(self) -> tuple[Message, ...]:
        way, file = self._way, Path(self.grid.path).name
        if self.tie == _GR3DF97A:
            grid = Message("{way} by IGN's geocentric grid GR3DF97A ({file}).", way=way, file=file)
            return grid, _GRID_LIMITS
        return (
            Message(
                "{way} by {agency}'s geocentric grid ({file}).",
                way=way,
                agency=self.tie.agency,
                file=file,
            ),
        )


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
class StandardShift(_Translation):
    """IGN's translation of three parameters between two frames, which holds for France only."""

    source: Frame
    target: Frame

    @property
    def translation(self) -> tuple[float, ...]:
        """What is added to geocentric X, Y and Z, in metres."""
        source, target = (frame.shift or (0.0,) * 3 for frame in (self.source, self.target))
        return tuple(start - end for start, end in zip(source, target))

    @property
    def ends(self) -> tuple[Frame, Frame]:
        return self.source, self.target

    def _translation_at(self, lon: Array, lat: Array) -> Sequence[float]:
        inside = AROUND_FRANCE.contains(lon, lat)
        if not inside.all():
            raise OutsideAreaError(
                "The point at {lon:.6f}°, {lat:.6f}° is too far from France for IGN's shift from "
                "{source} to {target}. Check the layer's CRS, or leave this point out.",
                ~inside,
                lon=lon,
                lat=lat,
                source=self.source.name,
                target=self.target.name,
            )
        return self.translation

    def reversed(self) -> StandardShift:
        return StandardShift(self.target, self.source)

    def _proj_translation(self) -> str:
        return "+proj=helmert +x={!r} +y={!r} +z={!r}".format(*self.translation)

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
    doubts: tuple[Message, ...] = ()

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

    def cautions(self) -> tuple[Message, ...]:
        return self.doubts

    @property
    def accuracy(self) -> float:
        if self.national == RGNC:  # Its plate has since taken it 1.6 m from RGNC15.
            return 2.0
        return 1.0 if self.loose == WGS84 else 0.1  # EPSG:1671 and 1591.
