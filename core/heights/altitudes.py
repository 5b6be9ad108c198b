"""The vertical frames of France and Europe, each as an offset from NGF's normal altitudes.

Grids and parameters are those of Circé 5.5's definitions.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..angles import DEGREES_PER_ARC_SECOND, to_radians, wrap_longitude
from ..area import Area
from ..datums import Frame, VerticalFrame
from ..ellipsoid import GRS80
from ..errors import OutsideAreaError
from ..grids import Grid, GridStore
from ..grids.for_proj import proj_grids
from ..messages import Message
from ..numerics.arrays import Array
from .catalogue import IGN69, IGN78, MODELS, HeightModel, model_for

#: IGN69 on the mainland, IGN78 in Corsica.
NGF = VerticalFrame("NGF-IGN69/IGN78")
LALLEMAND = VerticalFrame("NGF-Lallemand", ("EPSG:5719", "IGNF:NGF84"))
EVRF2019 = VerticalFrame("EVRF2019", ("EPSG:9389",))
EVRF2019_MEAN_TIDE = VerticalFrame("EVRF2019 mean-tide", ("EPSG:9390",))
EVRF2007 = VerticalFrame("EVRF2007", ("EPSG:5621", "IGNF:EVRF2007"))
EVRF2000 = VerticalFrame("EVRF2000", ("EPSG:5730", "IGNF:EVRF2000"))

#: Only ever append: the ``FROM`` and ``TO`` parameters store a frame as its place here.
ALTITUDE_FRAMES = (NGF, LALLEMAND, EVRF2019, EVRF2019_MEAN_TIDE, EVRF2007, EVRF2000)

#: Every frame of altitudes that the catalogue knows.
VERTICAL_FRAMES = tuple(dict.fromkeys([*(model.vertical for model in MODELS), *ALTITUDE_FRAMES]))

_EUROPEAN = ALTITUDE_FRAMES[2:]
_MAINLAND = Area(-5.5, 42.0, 8.5, 51.5)  # Circé's zone for IGN69.
_FROM_LALLEMAND = {IGN69: "corrON_v1-0_IGN69", IGN78: "corrON_v1-0_IGN78"}
_TO_EVRF2019 = {EVRF2019: "fr_2019z", EVRF2019_MEAN_TIDE: "fr_2019m"}


class Offset(ABC):
    """What is added to a height or taken from it, in metres, by position in the modern frame."""

    #: What the user should know of it.
    notes: tuple[Message, ...]

    @abstractmethod
    def at(self, lon: Array, lat: Array) -> Array:
        """At flat arrays of checked positions. Those where it is not known are refused."""

    @abstractmethod
    def proj(self, sign: int) -> str:
        """The step of a PROJ pipeline that adds it, times ``sign``."""

    def classes(self, lon: Array, lat: Array, grids: GridStore) -> Array:
        """IGN's precision classes, or NaN."""
        return np.full(lon.shape, np.nan)


@dataclass(frozen=True)
class GridOffset(Offset):
    """Grids of the catalogue, by ``keys``. The first whose bounds hold a point serves it."""

    keys: tuple[str, ...]
    grids: tuple[Grid, ...]
    notes: tuple[Message, ...]

    def at(self, lon: Array, lat: Array) -> Array:
        if len(self.grids) == 1:
            return self.grids[0].require(lon, lat)[0]
        values = np.choose(self._owner(lon, lat), [g.sample(lon, lat)[0] for g in self.grids])
        missing = np.isnan(values)
        if missing.any():
            raise self.grids[0].outside(missing, lon, lat, " + ".join(self.keys))
        return values

    def _owner(self, lon: Array, lat: Array) -> Array:
        return np.argmax([grid.area.contains(lon, lat) for grid in self.grids], axis=0)

    def proj(self, sign: int) -> str:
        return f"+proj=vgridshift {proj_grids(*self.grids)} +multiplier={sign}"

    def classes(self, lon: Array, lat: Array, grids: GridStore) -> Array:
        return np.choose(self._owner(lon, lat), [grids.classes(k, lon, lat) for k in self.keys])


@dataclass(frozen=True)
class TiltedOffset(Offset):
    """A plane over the mainland (EPSG's method 1046), with slopes in arc seconds."""

    notes: tuple[Message, ...]
    offset: float
    lon0: float = 0.0
    lat0: float = 0.0
    north_slope: float = 0.0
    east_slope: float = 0.0

    def at(self, lon: Array, lat: Array) -> Array:
        inside = _MAINLAND.contains(lon, lat)
        if not inside.all():
            raise OutsideAreaError(
                "The point at {lon:.6f}°, {lat:.6f}° is outside mainland France, which alone is "
                "tied to the European vertical frames here. Leave this point out.",
                ~inside,
                lon=lon,
                lat=lat,
            )
        north = GRS80.meridian_radius(self.lat0) * to_radians(lat - self.lat0)
        east = GRS80.prime_vertical_radius(self.lat0) * to_radians(wrap_longitude(lon - self.lon0))
        rise = self.north_slope * north + self.east_slope * east * np.cos(to_radians(lat))
        return self.offset + to_radians(rise * DEGREES_PER_ARC_SECOND)

    def proj(self, sign: int) -> str:
        if not (self.north_slope or self.east_slope):
            return f"+proj=geogoffset +dh={sign * self.offset!r}"
        return (
            f"+proj=vertoffset +lon_0={self.lon0!r} +lat_0={self.lat0!r} {GRS80.proj} "
            f"+dh={sign * self.offset!r} +slope_lat={sign * self.north_slope!r} "
            f"+slope_lon={sign * self.east_slope!r}"
        )


def vertical_named(name: str) -> VerticalFrame:
    """The catalogue's frame of that name, or else a frame of which only the name is known."""
    return next((known for known in VERTICAL_FRAMES if known.name == name), VerticalFrame(name))


def normal_frame(vertical: VerticalFrame, other: VerticalFrame) -> VerticalFrame:
    """The frame of NGF through which ``vertical`` reaches ``other``; itself if it needs none."""
    if vertical in _EUROPEAN or (vertical in (LALLEMAND, NGF) and other in _EUROPEAN):
        return IGN69
    if vertical in (LALLEMAND, NGF):
        return other if other in (IGN69, IGN78) else NGF
    return vertical


def models_for(vertical: VerticalFrame, frame: Frame) -> tuple[HeightModel, ...]:
    """The geoid models that lead to ``vertical``, or to the frame that it is tied to."""
    return tuple(model_for(part, frame) for part in _parts(normal_frame(vertical, vertical)))


def from_normal(
    vertical: VerticalFrame, normal: VerticalFrame, grids: GridStore
) -> list[tuple[Offset, int]]:
    """The offset and its sign, if any, from altitudes in ``normal`` to those in ``vertical``."""
    if vertical == LALLEMAND:
        keys = tuple(_FROM_LALLEMAND[part] for part in _parts(normal))
        loaded = tuple(map(grids.load, keys))
        note = Message(
            "NGF-Lallemand is tied to {normal} by IGN's grid {files}; good to 1 or 2 cm over most "
            "of France, and 10 cm or more in places.",
            normal=normal.name,
            files=tuple(Path(grid.path).name for grid in loaded),
        )
        return [(GridOffset(keys, loaded, (note,)), -1)]
    if vertical in _TO_EVRF2019:
        key = _TO_EVRF2019[vertical]
        grid = grids.load(key)
        return [(GridOffset((key,), (grid,), _tie(vertical, Path(grid.path).name, 0.05)), 1)]
    if vertical == EVRF2007:
        notes = _tie(vertical, Message("BKG's offset and slopes of 2025"), 0.01)
        return [(TiltedOffset(notes, -0.46998, 2 + 35 / 60, 46 + 49 / 60, -0.0095, -0.00131), 1)]
    if vertical == EVRF2000:  # The accuracy is that of EPSG:5419.
        return [(TiltedOffset(_tie(vertical, Message("an offset of −0.486 m"), 0.1), -0.486), 1)]
    return []


def _parts(normal: VerticalFrame) -> tuple[VerticalFrame, ...]:
    return (IGN69, IGN78) if normal == NGF else (normal,)


def _tie(vertical: VerticalFrame, means: Message | str, accuracy: float) -> tuple[Message, ...]:
    return (
        Message(
            "{vertical} is tied to NGF-IGN69 by {means}; good to about {metres:g} m, in mainland "
            "France only.",
            vertical=vertical.name,
            means=means,
            metres=accuracy,
        ),
    )
