"""Geoids ready for use: one model, or the model in force at each place."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .. import itrf, similarities
from ..angles import wrap_longitude
from ..area import WORLD, Area, extent, overlap, within
from ..datums import RENEWED, WGS84, Frame
from ..errors import MissingGridError, OutsideGridError
from ..grids import Grid, GridStore, read_geoid
from ..grids.catalogue import TEXT_ONLY
from ..messages import Message
from ..numerics.arrays import Array, blockwise, require_finite, require_positions
from .catalogue import ALL_MODELS, TERRITORIES, HeightModel, shares_heights


class Separation(ABC):
    """Gives N, the height of the zero of altitudes over the ellipsoid, in metres."""

    @abstractmethod
    def look_up(self, lon: Array, lat: Array) -> tuple[Array, list[Geoid]]:
        """N at flat arrays of checked positions, and the geoids that gave it."""

    def classes(self, lon: Array, lat: Array, grids: GridStore) -> Array:
        """IGN's precision classes at flat arrays of positions that have an N; NaN for none."""
        return np.full(lon.shape, np.nan)

    def separation(self, lon: ArrayLike, lat: ArrayLike) -> Array:
        """N (*ondulation*)."""
        return self.ellipsoidal_height(lon, lat, 0.0)

    def altitude(self, lon: ArrayLike, lat: ArrayLike, height: ArrayLike) -> Array:
        """H = h − N."""
        return blockwise(lambda x, y, h: (h - self._checked(x, y, h),), lon, lat, height)[0]

    def ellipsoidal_height(self, lon: ArrayLike, lat: ArrayLike, altitude: ArrayLike) -> Array:
        """h = H + N."""
        return blockwise(lambda x, y, h: (h + self._checked(x, y, h),), lon, lat, altitude)[0]

    def _checked(self, lon: Array, lat: Array, height: Array) -> Array:
        if not within(extent(lon, lat), WORLD):
            require_positions(lon, lat)
        require_finite(height)
        return self.look_up(lon, lat)[0]


@dataclass(frozen=True)
class Geoid(Separation):
    """One grid. It has no ``model`` if it is the user's own."""

    grid: Grid
    model: HeightModel | None = None

    @classmethod
    def load(cls, model: HeightModel, grids: GridStore | None = None) -> Geoid:
        """The geoid of a model of the catalogue, from ``grids`` or else the default folders."""
        grids = grids or GridStore.default()
        if model.grid in TEXT_ONLY and not grids.find(model.grid):
            raise _missing(model, grids)
        return cls(grids.load(model.grid, model.name), model)

    @classmethod
    def from_file(cls, path: str | Path) -> Geoid:
        """The user's own grid of N in metres, on longitude and latitude in degrees."""
        return cls(read_geoid(path))

    def look_up(self, lon: Array, lat: Array) -> tuple[Array, list[Geoid]]:
        lon, lat, rise = self._on_grid(lon, lat)
        return self.grid.require(lon, lat)[0] - rise, [self]

    def sample(self, lon: Array, lat: Array) -> Array:
        """N in metres at flat arrays of positions; NaN where it has none."""
        lon, lat, rise = self._on_grid(lon, lat)
        return self.grid.sample(lon, lat)[0] - rise

    def _on_grid(self, lon: Array, lat: Array) -> tuple[Array, Array, Array | float]:
        """Positions in the grid's own frame, and what ellipsoidal heights gain on the way."""
        if self.model is None or self.model.through is None:
            return lon, lat, 0.0
        moved = np.array([lon, lat, np.zeros_like(lon)])
        for one in similarities.between(self.model.frame, self.model.through):
            here = one.area.contains(lon, lat)
            moved[:, here] = one.move(*moved[:, here])
        return moved[0], moved[1], moved[2]

    def classes(self, lon: Array, lat: Array, grids: GridStore) -> Array:
        if self.model is None:
            return self.grid.classes_at(lon, lat)
        return grids.classes(self.model.grid, lon, lat)

    def describe(self) -> Message:
        """The model, its file, its frames and its accuracy, in words."""
        if self.model is None:
            return Message("Your own grid, {path}; its accuracy is not known.", path=self.grid.path)
        accuracy = Message("no accuracy published")
        if self.model.accuracy is not None:
            accuracy = Message("good to about {metres:g} m", metres=self.model.accuracy)
        if self.model.usual and not self.model.current:
            accuracy = Message("{accuracy}; IGN has since replaced it", accuracy=accuracy)
        frame: Message | str = self.model.frame.name
        if self.model.through:
            through = self.model.through.name
            frame = Message("{frame}, taken to {through} first,", frame=frame, through=through)
        return Message(
            "Model {name} ({file}), between heights in {frame} and altitudes in {vertical}; "
            "{accuracy}.",
            name=self.model.name,
            file=Path(self.grid.path).name,
            frame=frame,
            vertical=self.model.vertical.name,
            accuracy=accuracy,
        )


def _missing(model: HeightModel, grids: GridStore) -> MissingGridError:
    """A grid that only Circé has may be hard to get, so the model that it replaced is named."""
    error = grids.missing(model.grid)
    for other in ALL_MODELS:
        same_frames = (other.frame, other.through) == (model.frame, model.through)
        if same_frames and other.vertical == model.vertical and not other.current:
            return MissingGridError(
                "{cause} Or pick the retired model {name} in “Convert heights” (MODEL): its "
                "altitudes are not Circé's.",
                cause=error.message,
                name=other.name,
            )
    return error


@dataclass(frozen=True)
class DatedGeoid(Separation):
    """A geoid of the legal frames, seen from the ITRF or WGS 84 at an epoch.

    N then includes the difference of ellipsoidal heights, wherever IGN ties the two frames.
    """

    geoid: Separation
    frame: Frame

    def __post_init__(self) -> None:
        itrf.require_epoch(self.frame)

    def look_up(self, lon: Array, lat: Array) -> tuple[Array, list[Geoid]]:
        legal = np.array([lon, lat, np.zeros_like(lon)])
        for frame, area in itrf.TIED_AREAS.items():
            here = area.contains(lon, lat)
            if here.any():
                legal[:, here] = itrf.moved(self.frame, frame, *legal[:, here])
        separation, used = self.geoid.look_up(legal[0], legal[1])
        return separation - legal[2], used

    def classes(self, lon: Array, lat: Array, grids: GridStore) -> Array:
        return self.geoid.classes(lon, lat, grids)


@dataclass(frozen=True)
class GeoidByLocation(Separation):
    """IGN's current model at each place, for heights in ``frame``. Never a world model.

    Grids are read when a point first needs them.
    """

    frame: Frame = WGS84
    grids: GridStore | None = None
    _loaded: dict[str, Geoid] = field(default_factory=dict, compare=False, repr=False)

    def look_up(self, lon: Array, lat: Array) -> tuple[Array, list[Geoid]]:
        if self.frame.dynamic or self.frame.epoch:
            return DatedGeoid(replace(self, frame=WGS84), self.frame).look_up(lon, lat)
        separation, used = np.empty(lon.shape), []
        separation.fill(np.nan)
        for geoid, here in self._shares(lon, lat):
            separation[here] = geoid.sample(lon[here], lat[here])
            used.append(geoid)
        missing = np.isnan(separation)
        if np.count_nonzero(missing):
            raise OutsideGridError(
                "None of IGN's models for {frame} has a value at {lon:.6f}°, {lat:.6f}°. Check "
                "the layer's CRS, or pick a model (MODEL) or give your own grid (GRID).",
                missing,
                frame=self.frame.name,
                lon=lon,
                lat=lat,
            )
        return separation, used

    def classes(self, lon: Array, lat: Array, grids: GridStore) -> Array:
        classes = np.full(lon.shape, np.nan)
        for geoid, here in self._shares(lon, lat):
            classes[here] = geoid.classes(lon[here], lat[here], grids)
        return classes

    def _shares(self, lon: Array, lat: Array) -> Iterator[tuple[Geoid, Array | slice]]:
        """Each geoid that serves, and the points that it serves."""
        box = extent(lon, lat)
        if max(-box.west, box.east) > 180:
            lon, box = wrap_longitude(lon), box._replace(west=-180, east=180)
        unserved = None  # All of them.
        for model, area in self._models:
            if not overlap(area, box):
                continue
            whole = unserved is None and within(box, area)
            if whole and within(box, self._geoid(model).grid.area):
                yield self._geoid(model), slice(None)
                return
            here = (
                area.contains(lon, lat) if unserved is None else unserved & area.contains(lon, lat)
            )
            if here.any():
                here &= self._geoid(model).grid.area.widened(1e-9).contains(lon, lat)
            if here.any():
                yield self._geoid(model), here
                unserved = ~here if unserved is None else unserved & ~here

    @cached_property
    def _models(self) -> list[tuple[HeightModel, Area]]:
        return _by_priority(WGS84 if self.frame.takes_epoch else self.frame)

    def _geoid(self, model: HeightModel) -> Geoid:
        if model.grid not in self._loaded:
            self._loaded[model.grid] = Geoid.load(model, self.grids)
        return self._loaded[model.grid]


@lru_cache(maxsize=16)
def _by_priority(frame: Frame) -> list[tuple[HeightModel, Area]]:
    """Those with an area of their own come before the wider grids that overlap them."""
    frames = [
        other
        for other in TERRITORIES
        if other == frame or (shares_heights(frame, other) and other not in RENEWED)
    ]
    models = [model for model in ALL_MODELS if model.serves_by_location and model.frame in frames]
    models.sort(key=lambda model: (frames.index(model.frame), model.area is None))
    return [(model, model.area or TERRITORIES[model.frame]) for model in models]
