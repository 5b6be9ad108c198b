"""Shapes that the edge of a map tears apart, laid whole on a plane to take their centroids."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..angles import azimuth_of, sin_cos, wrap_longitude
from ..frames import CoordinateSystem
from ..io.wkb import Vertices
from ..numerics.arrays import Array, blockwise
from ..projections.edges import has_edge
from .paths import Paths, firsts

#: The centroid in the plane of a geometry in WKB, or NaN.
Centroid = Callable[[bytes], tuple[float, float]]

_NARROW_M = 1e6  # No map is narrower at the latitudes where people work in it.


def wide_geometries(vertices: Vertices, system: CoordinateSystem) -> Array:
    """The indices of those that may lie on both sides of the map's edge. None may be empty."""
    first = firsts(vertices.counts)
    with np.errstate(all="ignore"):
        width = np.maximum.reduceat(vertices.x, first) - np.minimum.reduceat(vertices.x, first)
    least = _NARROW_M if system.projection else 180
    return np.flatnonzero((width * system.unit > least) & (not system.geocentric))


def whole_centroid(
    geometry: bytes, system: CoordinateSystem, centroid: Centroid
) -> tuple[float, float]:
    """A geometry's centroid in its system, wherever the map's edge falls.

    One that the edge tears is joined again in longitude and latitude. One that goes round a pole
    is seen from above that pole.
    """
    vertices, centre = Vertices([geometry]), system.central_meridian
    lon, lat = blockwise(system.decode, vertices.x, vertices.y)
    east = wrap_longitude(lon - centre)
    if not (np.isfinite(east + lat).all() and np.ptp(east) > 180):
        return centroid(geometry)
    if system.projection and not has_edge(system.projection, np.median(lat))[0]:
        return centroid(geometry)
    sizes = vertices.runs.size[vertices.runs.size > 0]
    paths = Paths(east[:, None], sizes, np.arange(sizes.size)).unrolled()
    joined = _side_by_side(paths)
    pole = np.sign(lat.max() + lat.min())
    if joined is not None:
        middle = centroid(vertices.moved(joined, lat)[0])
    elif pole and np.ptp(paths.rows) > 180 and ((lat * pole > 0).all() or 90 in lat * pole):
        x, y = centroid(vertices.moved(*np.multiply(sin_cos(east), 90 - pole * lat))[0])
        middle = float(azimuth_of(x, y)), pole * (90 - np.hypot(x, y))
    else:
        return centroid(geometry)
    found = blockwise(system.encode, centre + wrap_longitude(middle[0]), middle[1])
    return float(found[0]), float(found[1])


def _side_by_side(paths: Paths) -> Array | None:
    """Longitudes that leave out the widest gap between the paths; None if they leave no gap."""
    lon = paths.rows[:, 0]
    west, east = np.minimum.reduceat(lon, paths.first), np.maximum.reduceat(lon, paths.first)
    if not (east - west).any() and (paths.sizes > 1).any():
        return None  # A box of the map's whole width.
    order = np.argsort(west % 360)
    starts = (west % 360)[order]
    reach = np.maximum.accumulate(starts + (east - west)[order])
    gaps = np.append(starts[1:], starts[0] + 360) - np.maximum(reach, reach[-1] - 360)
    if gaps.max() < 1e-6:
        return None
    origin = starts[(np.argmax(gaps) + 1) % starts.size] - gaps.max() / 2
    return lon - 360 * np.repeat(np.floor((west - origin) / 360), paths.sizes)
