"""Geodesics and rhumb lines as vertices to draw, cut where they leave the map."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ..angles import wrap_azimuth
from ..ellipsoid import Ellipsoid
from ..errors import InputError, PointError
from ..latitudes import meridian_arc
from ..numerics.arrays import Array
from .cutting import cut_paths
from .inverse_problem import inverse
from .paths import Paths, firsts, ranks
from .refining import Tolerance, on_curve, pieces_within, subdivided
from .routes import Curve, Routes, routes_between, routes_from

MAX_VERTICES = 2_000_000


class Trace(NamedTuple):
    """Parts, each an array of (longitude, latitude) rows; length; forward azimuths at the ends."""

    parts: tuple[Array, ...]
    length: float
    azimuth1: float
    azimuth2: float


def trace_between(
    ellipsoid: Ellipsoid,
    start: tuple[float, float],
    end: tuple[float, float],
    max_segment: float,
    curve: Curve = Curve.GEODESIC,
    central_meridian: float = 0.0,
) -> Trace:
    """Draw the shortest line, in equal segments, cut half a turn from ``central_meridian``."""
    route = routes_between(ellipsoid, Curve(curve), *np.array([[*start, *end]], dtype=float).T)
    # At a pole, azimuths count from the meridian that was given with it.
    course = [values[0] for values in route.course] if curve else inverse(ellipsoid, *start, *end)
    return Trace(_parts(route, max_segment, central_meridian), *map(float, course))


def trace_from(
    ellipsoid: Ellipsoid,
    start: tuple[float, float],
    azimuth: float,
    distance: float,
    max_segment: float,
    curve: Curve = Curve.GEODESIC,
    central_meridian: float = 0.0,
) -> Trace:
    """Draw the line of a given azimuth and length, in the same way."""
    given = np.array([[*start, azimuth, distance]], dtype=float).T
    route = routes_from(ellipsoid, Curve(curve), *given)
    course = distance, float(wrap_azimuth(azimuth)), route.course.azimuth2[0]
    return Trace(_parts(route, max_segment, central_meridian), *map(float, course))


def _parts(route: Routes, max_segment: float, centre: float) -> tuple[Array, ...]:
    return tuple(part[:, :2] for part in trace(route, max_segment, centre).split())


def trace(
    routes: Routes,
    max_segment: float,
    centre: float | None,
    tolerance: Tolerance | None = None,
    shapes: Array | None = None,
) -> Paths:
    """Rows of longitude, latitude and place, cut half a turn from ``centre`` unless it is None.

    Routes with the same number in ``shapes`` share the limit on added vertices.
    """
    require_segment(max_segment)
    shapes = np.arange(routes.sizes.size) if shapes is None else shapes
    # No longer than this, a segment passes one pole at most.
    longest = min(max_segment, float(meridian_arc(routes.ellipsoid, 90.0)))
    with np.errstate(over="ignore"):
        pieces = np.maximum(np.ceil(routes.course.distance / longest), 1)
    require_few_vertices(routes.total(pieces - 1), shapes)
    paths = _through_poles(routes, _in_equal_pieces(routes, pieces.astype(np.intp)))
    if centre is not None:
        paths = _cut(routes, paths, centre)
    if tolerance is None:
        return paths

    def pieces_for(paths: Paths, starts: Array) -> Array:
        pieces = pieces_within(tolerance, routes.ellipsoid, routes.at, paths, starts)
        route = paths.owner[np.searchsorted(paths.last, starts)]
        coming = np.bincount(route, np.maximum(pieces - 1, 0), routes.sizes.size)
        require_few_vertices(np.bincount(paths.owner, paths.sizes) - routes.sizes + coming, shapes)
        return pieces

    return subdivided(paths, routes.at, pieces_for)


def require_segment(max_segment: float) -> None:
    """Refuse a longest segment, in metres, that is not positive."""
    if not max_segment > 0:
        raise InputError("The longest segment must be more than 0 m.")


def require_few_vertices(counts: Array, shapes: Array | None = None) -> None:
    """Refuse the items that make too many vertices, alone or with the others of their shape."""
    many = ~((counts if shapes is None else np.bincount(shapes, counts)[shapes]) <= MAX_VERTICES)
    if many.any():
        raise PointError(
            "This would make more than {limit} vertices. Ask for a coarser drawing.",
            many,
            limit=MAX_VERTICES,
        )


def _in_equal_pieces(routes: Routes, pieces: Array) -> Paths:
    leg, rank = np.repeat(np.arange(pieces.size), pieces), ranks(pieces)
    fraction = rank / pieces[leg]
    lon, lat = routes.lon[leg], routes.lat[leg]
    new = np.flatnonzero(rank)
    legs = leg[new]
    lon[new], lat[new], _ = routes.along(legs, fraction[new] * routes.course.distance[legs])
    rows = np.column_stack([lon, lat, leg + fraction])
    paths = Paths(rows, routes.total(pieces), np.arange(routes.sizes.size))
    turning = np.flatnonzero(routes.turn)
    if not turning.size:
        return paths
    own = firsts(pieces)[turning]
    arrivals = rows[own]
    arrivals[:, 0] -= routes.turn[turning]
    return paths.inserted(own - 1, arrivals)


def _cut(routes: Routes, paths: Paths, centre: float) -> Paths:
    parts = cut_paths(paths, centre, partial(on_curve, routes.at))
    if parts is not paths:  # Unrolling has rounded the longitudes of the given vertices.
        lon, given = parts.rows[:, 0], routes.meridian[parts.rows[:, 2].astype(np.intp)]
        np.copyto(lon, given, where=np.abs(lon - given) < 1e-12)
    return parts


def _through_poles(routes: Routes, paths: Paths) -> Paths:
    """Lead a meridian up to each pole that it passes, and down from it on the other side."""
    lon, lat, place = paths.rows.T
    before = np.setdiff1d(np.flatnonzero(np.abs(np.diff(lon)) > 90), paths.last)
    leg = place[before].astype(np.intp)
    moving = (place[before] != place[before + 1]) & (routes.course.distance[leg] > 0)
    over = moving & (routes.course.azimuth1[leg] % 180 == 0)
    before, leg = before[over], leg[over]
    if not before.size:
        return paths
    pole = np.copysign(90, lat[before] + lat[before + 1])
    arcs = meridian_arc(routes.ellipsoid, [lat[before], pole])
    at = place[before] + np.abs(arcs[1] - arcs[0]) / routes.course.distance[leg]
    rows = np.column_stack([lon[before], pole, at, lon[before + 1], pole, at]).reshape(-1, 3)
    return paths.inserted(np.repeat(before, 2), rows)
