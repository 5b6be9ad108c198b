"""A regular grid of longitude and latitude, interpolated bilinearly as IGN prescribes."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..angles import wrap_longitude
from ..area import Area
from ..arrays import Array, blockwise, require_positions
from ..errors import GridFileError, OutsideGridError

_EDGE = 1e-7  # Of a cell: what rounding may put beyond the last node.


@dataclass(frozen=True, eq=False)
class Grid:
    """``values[band, row, column]`` from the south-west node, in degrees; NaN is no data.

    ``classes[row, column]`` are IGN's precision classes, if the file has them. ``proj_copy`` is
    where to write the grid for PROJ, if PROJ cannot read ``path``.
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

    def __post_init__(self) -> None:
        values = np.array(self.values, dtype=float, order="C", ndmin=3)
        if min(values.shape[1:]) < 2 or not (self.lon_step > 0 and self.lat_step > 0):
            raise GridFileError("The grid {name} needs at least 2 by 2 nodes.", name=self.name)
        values.flags.writeable = False
        object.__setattr__(self, "values", values)

    @cached_property
    def area(self) -> Area:
        _, rows, columns = self.values.shape
        east = self.west + (columns - 1) * self.lon_step
        return Area(self.west, self.south, east, self.south + (rows - 1) * self.lat_step)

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
        _, rows, columns = self.values.shape
        middle = (self.west + self.area.east) / 2
        lon = middle + wrap_longitude(lon - middle)
        column = np.clip((lon - self.west) / self.lon_step + 0.5, 0, columns - 1).astype(np.intp)
        row = np.clip((lat - self.south) / self.lat_step + 0.5, 0, rows - 1).astype(np.intp)
        return row * columns + column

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
        bands = self.sample(lon, lat)
        missing = np.isnan(sum(bands[1:], bands[0]))
        if missing.any():
            raise self.outside(missing, lon, lat, self.name)
        return bands

    @staticmethod
    def outside(mask: Array, lon: Array, lat: Array, name: str) -> OutsideGridError:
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
        _, rows, columns = self.values.shape
        u, v = (lon - self.west) / self.lon_step, (lat - self.south) / self.lat_step
        outside = None
        if u.size and not (
            0 <= u.min() <= u.max() < columns - 1 and 0 <= v.min() <= v.max() < rows - 1
        ):
            u = np.mod(u + _EDGE, 360 / self.lon_step) - _EDGE
            outside = ~((u <= columns - 1 + _EDGE) & (v >= -_EDGE) & (v <= rows - 1 + _EDGE))
            u[outside] = v[outside] = 0
        column = np.minimum(u.astype(np.intp), columns - 2)
        row = np.minimum(v.astype(np.intp), rows - 2)
        u, v = u - column, v - row
        corner = row * columns + column
        bands = [_bilinear(band.reshape(-1), corner, columns, u, v) for band in self.values]
        if outside is not None:
            for band in bands:
                band[outside] = np.nan
        return bands


def _bilinear(nodes: Array, corner: Array, columns: int, u: Array, v: Array) -> Array:
    shifts = (0, 1, columns, columns + 1)
    # The indices are known to be in range, and "clip" is numpy's cheapest mode.
    corners = [nodes[shift:].take(corner, mode="clip") for shift in shifts]
    result = _blend(_blend(corners[0], corners[1], u), _blend(corners[2], corners[3], u), v)
    holes = np.flatnonzero(np.isnan(result))
    if holes.size:  # A node with no data does not matter where it has no weight.
        u, v = u[holes], v[holes]
        weights = np.array([(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v])
        terms = weights * [nodes[corner[holes] + shift] for shift in shifts]
        result[holes] = np.where(weights > _EDGE, terms, 0).sum(axis=0)
    return result


def _blend(start: Array, end: Array, fraction: Array) -> Array:
    """Linear interpolation, in place in ``end``."""
    end -= start
    end *= fraction
    end += start
    return end
