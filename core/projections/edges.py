"""The edge of a projection: the meridian, half a turn from its centre, along which it is torn."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..angles import wrap_longitude
from ..numerics.arrays import Array, blockwise
from .base import Projection

_NEAR_EDGE = np.array([[-179.9999], [179.9999], [179.9997]])


def has_edge(projection: Projection, lat: ArrayLike) -> Array:
    """Whether the map is torn at each latitude, in degrees. A polar view is not."""
    lon = wrap_longitude(projection.lon0 + _NEAR_EDGE)
    x, y = blockwise(projection.project, lon, np.clip(np.ravel(lat), -89, 89))
    across, beside = np.hypot(np.diff(x, axis=0), np.diff(y, axis=0))
    return across > 100 * beside


def crosses_edge(projection: Projection, lon1: Array, lon2: Array, lat: Array) -> Array:
    """Whether the short way between two longitudes, near a latitude, leaves the map on one side
    and comes back on the other. All are flat arrays of degrees."""
    start, end = (wrap_longitude(lon - projection.lon0) for lon in (lon1, lon2))
    crossing = np.abs(end - start) > 180 + 1e-9
    if crossing.any():
        crossing[crossing] = has_edge(projection, lat[crossing])
    return crossing
