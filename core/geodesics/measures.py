"""Lengths and areas of shapes made of lines and rings, on the ellipsoid and on a grid."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array
from .areas import ring_areas
from .routes import Routes


class Measures(NamedTuple):
    """One item a shape. NaN where it has no line, or no ring."""

    length: Array
    perimeter: Array
    area: Array


def measure_on_ellipsoid(routes: Routes, exterior: Array, shape: Array) -> Measures:
    """``shape`` numbers the shape of each route, and ``exterior`` is as for ``ring_areas``."""
    lengths = routes.total(routes.course.distance)
    areas = ring_areas(routes, exterior) if routes.closed.any() else lengths
    return _totals(routes, exterior, shape, lengths, areas)


def measure_on_grid(routes: Routes, exterior: Array, shape: Array, x: Array, y: Array) -> Measures:
    """The same, with straight sides between the plane coordinates of the vertices."""
    x, y = (axis - np.repeat(axis[routes.first], routes.sizes) for axis in (x, y))
    east, north = np.roll(x, -1) - x, np.roll(y, -1) - y
    east[routes.last] = north[routes.last] = 0
    areas = np.abs(routes.total(x * north - y * east)) / 2
    return _totals(routes, exterior, shape, routes.total(np.hypot(east, north)), areas)


def end_azimuths(routes: Routes, shape: Array) -> tuple[Array, Array]:
    """Forward azimuths where each shape's lines start and end. NaN if they have no length."""
    legs = np.flatnonzero((routes.course.distance > 0) & np.repeat(~routes.closed, routes.sizes))
    owner = np.repeat(shape, routes.sizes)[legs]
    shapes, first, counts = np.unique(owner, return_index=True, return_counts=True)
    start, end = np.full((2, shape[-1] + 1), np.nan)
    start[shapes] = routes.course.azimuth1[legs[first]]
    end[shapes] = routes.course.azimuth2[legs[first + counts - 1]]
    return start, end


def _totals(
    routes: Routes, exterior: Array, shape: Array, lengths: Array, areas: Array
) -> Measures:
    def total(values: Array, counted: Array) -> Array:
        return np.where(np.bincount(shape, counted), np.bincount(shape, values * counted), np.nan)

    signs = np.where(exterior == np.arange(exterior.size), 1, -1)
    closed = routes.closed
    return Measures(total(lengths, ~closed), total(lengths, closed), total(signs * areas, closed))
