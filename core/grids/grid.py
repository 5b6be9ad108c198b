"""A regular grid of longitude and latitude, interpolated bilinearly as IGN prescribes."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..angles import wrap_longitude
from ..area import Area, extent, within
from ..errors import GridFileError, OutsideGridError
from ..numerics.arrays import Array, blockwise, require_positions
from ..numerics.interpolation import bilinear

_EDGE = 1e-7  # Of a cell: what rounding may put beyond the last node.


@dataclass(frozen=True, eq=False)
class Grid:
    """``values[band, row, column]`` from the south-west node, in degrees; NaN is no data.

    ``classes[row, column]`` are IGN's precision classes, if the file has them. ``proj_copy`` is
    where to write the grid for PROJ, if PROJ cannot read ``path``, or if the values are
    ``derived`` from those of the file.
    """

    name: str
    west: float
    south: float
    lon_step: float
    lat_step: float
    values: Array = field(repr=False)
    path: str = ""
    classes: Array | None = field(default=None, repr=False)
    proj_copy: str = field(default="", repr=False)
    derived: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        values = np.array(self.values, dtype=float, order="C", ndmin=3)
        if min(values.shape[1:]) < 2 or not (self.lon_step > 0 and self.lat_step > 0):
            raise GridFileError("The grid {name} needs at least 2 by 2 nodes.", name=self.name)
        values.flags.writeable = False
        object.__setattr__(self, "values", values)

    @cached_property
    def area(self) -> Area:
        """The box of its nodes, in degrees."""
        _, rows, columns = self.values.shape
        east = self.west + (columns - 1) * self.lon_step
        return Area(self.west, self.south, east, self.south + (rows - 1) * self.lat_step)

    @cached_property
    def _sound_area(self) -> Area:
        """Where a point needs no care: off the edges, if every node has data; else nowhere."""
        return self.area.widened(-np.inf if np.isnan(self.values).any() else -1e-9)

    @cached_property
    def _corner_values(self) -> list[list[Array]]:
        """Views of each band at the south-west, north-west, south-east and north-east of cells."""
        columns = self.values.shape[2]
        shifts = (0, columns, 1, columns + 1)
        return [[band.ravel()[shift:] for shift in shifts] for band in self.values]

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the bounds and the values, which is the same in every format of file."""
        layout = np.rint(np.multiply([*self.area, *self.values.shape], 1e6)).astype("<i8")
        single = np.nan_to_num(self.values, nan=1e9).astype("<f4") + np.float32(0)  # No −0.
        return hashlib.sha256(layout.tobytes() + single.astype("<f4").tobytes()).hexdigest()[:32]

    def nodes(self) -> tuple[Array, Array]:
        """Longitude and latitude of every node, each in the shape of a band."""
        rows, columns = np.indices(self.values.shape[1:])
        return self.west + columns * self.lon_step, self.south + rows * self.lat_step

    def nearest(self, lon: Array, lat: Array) -> Array:
        """The flat index of the node nearest to each position, however far it is."""
        west, south, east, north = self.area
        if not within(extent(lon, lat), self.area):
            middle = (west + east) / 2
            lon = np.clip(middle + wrap_longitude(lon - middle), west, east)
            lat = np.clip(lat, south, north)
        return self._flat_index(*map(np.rint, self._in_cells(lon, lat)))

    def _in_cells(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        return (lon - self.west) / self.lon_step, (lat - self.south) / self.lat_step

    def classes_at(self, lon: Array, lat: Array) -> Array:
        """The precision class of the nearest node, as in Circé; NaN if the grid has none."""
        if self.classes is None:
            return np.full(lon.shape, np.nan)
        return self.classes.take(self.nearest(lon, lat))

    def interpolate(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Array, ...]:
        """One array a band. Points outside the grid or beside a node with no data are refused."""
        return blockwise(self._checked, lon, lat)

    def _checked(self, lon: Array, lat: Array) -> list[Array]:
        require_positions(lon, lat)
        return self.require(lon, lat)

    def require(self, lon: Array, lat: Array) -> list[Array]:
        """``interpolate`` for flat arrays of positions that are already checked."""
        if within(extent(lon, lat), self._sound_area):
            return self._bilinear(*self._in_cells(lon, lat))
        bands = self.sample(lon, lat)
        missing = np.isnan(sum(bands[1:], bands[0]))
        if missing.any():
            raise self.outside(missing, lon, lat, self.name)
        return bands

    @staticmethod
    def outside(mask: Array, lon: Array, lat: Array, name: str) -> OutsideGridError:
        """The error for the points of ``mask``, which have no value in the grid ``name``."""
        return OutsideGridError(
            "The point at {lon:.6f}°, {lat:.6f}° is outside the grid {name}, or where it has no "
            "data. Check the layer's CRS, or leave this point out.",
            mask,
            lon=lon,
            lat=lat,
            name=name,
        )

    def sample(self, lon: Array, lat: Array) -> list[Array]:
        """The same without refusing: NaN where there is no value."""
        u, v = self._in_cells(lon, lat)
        if within(extent(lon, lat), self._sound_area):
            return self._bilinear(u, v)
        _, rows, columns = self.values.shape
        u = np.mod(u + _EDGE, 360 / self.lon_step) - _EDGE
        outside = ~((u <= columns - 1 + _EDGE) & (v >= -_EDGE) & (v <= rows - 1 + _EDGE))
        u[outside] = v[outside] = 0
        column, row = np.clip(np.floor(u), 0, columns - 2), np.clip(np.floor(v), 0, rows - 2)
        u, v = u - column, v - row
        corners = self._corners(column, row)
        holes = np.isnan(corners)
        if holes.any():  # A node with no data does not matter where it has no weight.
            weights = np.array([(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v])[:, None]
            corners[holes & (weights <= _EDGE)] = 0
        bands = bilinear(corners, u, v)
        bands[:, outside] = np.nan
        return list(bands)

    def _bilinear(self, u: Array, v: Array) -> list[Array]:
        """Band by band, so that the corners stay in cache."""
        column, row = np.floor(u), np.floor(v)
        first, u, v = self._flat_index(column, row), u - column, v - row
        return [bilinear([values[first] for values in band], u, v) for band in self._corner_values]

    def _corners(self, column: Array, row: Array) -> Array:
        """``[corner, band, point]``."""
        first = self._flat_index(column, row)
        return np.array([[values[first] for values in of] for of in zip(*self._corner_values)])

    def _flat_index(self, column: Array, row: Array) -> Array:
        return (row * float(self.values.shape[2]) + column).astype(np.intp)
