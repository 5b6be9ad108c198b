"""The local frame of a station: east, north, and up along the ellipsoid's normal."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .angles import azimuth_of, sin_cos, to_degrees
from .ellipsoid import Geocentric
from .numerics.arrays import Array, blockwise, require_finite, require_positions

__all__ = ["Local", "Sight", "from_local", "from_sight", "local_rotation", "to_local", "to_sight"]


class Local(NamedTuple):
    """A vector in a station's frame, in metres."""

    east: Array
    north: Array
    up: Array


class Sight(NamedTuple):
    """Azimuth in [0, 360), zenith distance in [0, 180], and slope distance in metres."""

    azimuth: Array
    zenith: Array
    distance: Array


def to_local(lon: ArrayLike, lat: ArrayLike, dx: ArrayLike, dy: ArrayLike, dz: ArrayLike) -> Local:
    """A geocentric vector, seen from a station.

    >>> [float(value) for value in to_local(90, 0, 1, 2, 3)]
    [-1.0, 3.0, 2.0]
    """
    return Local(*blockwise(_to_local, lon, lat, dx, dy, dz))


def from_local(
    lon: ArrayLike, lat: ArrayLike, east: ArrayLike, north: ArrayLike, up: ArrayLike
) -> Geocentric:
    """The way back."""
    return Geocentric(*blockwise(_from_local, lon, lat, east, north, up))


def local_rotation(lon: ArrayLike, lat: ArrayLike) -> Array:
    """R, of shape (..., 3, 3), whose rows are east, north and up: a covariance becomes R C Rᵀ."""
    columns = [np.stack(to_local(lon, lat, *axis), axis=-1) for axis in np.eye(3)]
    return np.stack(columns, axis=-1)


def to_sight(east: ArrayLike, north: ArrayLike, up: ArrayLike) -> Sight:
    """Polar coordinates of a local vector. A vertical one has an azimuth of 0."""
    level = np.hypot(east, north)
    azimuth = azimuth_of(np.add(east, 0.0), np.add(north, 0.0))  # Adding turns −0 into 0.
    return Sight(azimuth, to_degrees(np.arctan2(level, up)), np.hypot(level, up))


def from_sight(azimuth: ArrayLike, zenith: ArrayLike, distance: ArrayLike = 1.0) -> Local:
    """The way back."""
    azimuth, zenith, distance = np.broadcast_arrays(azimuth, zenith, distance)
    (sin, cos), (level, up) = sin_cos(azimuth), sin_cos(zenith)
    return Local(distance * level * sin, distance * level * cos, distance * up)


def _to_local(lon: Array, lat: Array, dx: Array, dy: Array, dz: Array) -> tuple[Array, ...]:
    require_positions(lon, lat)
    require_finite(dx, dy, dz)
    (sin_lon, cos_lon), (sin, cos) = sin_cos(lon), sin_cos(lat)
    out = cos_lon * dx + sin_lon * dy
    return cos_lon * dy - sin_lon * dx, cos * dz - sin * out, cos * out + sin * dz


def _from_local(lon: Array, lat: Array, east: Array, north: Array, up: Array) -> tuple[Array, ...]:
    require_positions(lon, lat)
    require_finite(east, north, up)
    (sin_lon, cos_lon), (sin, cos) = sin_cos(lon), sin_cos(lat)
    out = cos * up - sin * north
    return cos_lon * out - sin_lon * east, sin_lon * out + cos_lon * east, cos * north + sin * up
