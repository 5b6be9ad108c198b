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


def measure_on_ellipsoid(routes: Routes, exterior: Array, shape: Array, seam: Array) -> Measures:
    """``shape`` numbers the shape of each route, and ``exterior`` is as for ``ring_areas``.

    ``seam`` is the share of each leg that is no outline, as by ``find_seams``.
    """
    lengths = routes.total(routes.course.distance * (1 - seam))
    areas = ring_areas(routes, exterior) if routes.closed.any() else lengths
    return _totals(routes, exterior, shape, lengths, areas)


def measure_on_grid(
    routes: Routes, exterior: Array, shape: Array, seam: Array, x: Array, y: Array
) -> Measures:
    """The same, with straight sides between the plane coordinates of the vertices."""
    x, y = (axis - np.repeat(axis[routes.first], routes.sizes) for axis in (x, y))
    east, north = np.roll(x, -1) - x, np.roll(y, -1) - y
    east[routes.last] = north[routes.last] = 0
    areas = np.abs(routes.total(x * north - y * east)) / 2
    return _totals(routes, exterior, shape, routes.total(np.hypot(east, north) * (1 - seam)), areas)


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


def wide_rings(routes: Routes, east: Array) -> tuple[Array, Array]:
    """Which rings cross the map's edge and come back, and so could be read the long way round.

    ``east`` is each vertex's longitude as the map has it, in degrees. The second result is the
    width, the short way, of those whose sides all follow meridians and parallels, else NaN.
    """
    gain, rise = np.roll(east, -1) - east, np.roll(routes.lat, -1) - routes.lat
    gain[routes.last] = rise[routes.last] = 0
    polar = (np.abs(routes.lat) == 90) | (np.abs(routes.lat + rise) == 90)
    jumps = (np.abs(gain) > 180 + 1e-9) & ~polar
    wide = routes.closed & (routes.windings == 0) & (routes.total(jumps * 1) > 1)
    slanted = routes.total(1 * ((np.abs(gain) > 1e-9) & (np.abs(rise) > 1e-9))) > 0
    width = np.maximum.reduceat(np.abs(routes.step) * jumps, routes.first)
    return wide, np.where(wide & ~slanted, width, np.nan)
