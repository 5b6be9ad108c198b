"""A geodesic or a rhumb line as vertices to draw, cut where it leaves the map."""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from ..angles import wrap_azimuth, wrap_longitude
from ..arrays import Array
from ..ellipsoid import Ellipsoid
from ..errors import InputError
from .direct_problem import unrolled_direct
from .inverse_problem import inverse
from .records import Destination
from .rhumb import rhumb_inverse, unrolled_rhumb_direct

MAX_VERTICES = 2_000_000
MAX_CUTS = 10_000

_ON_EDGE = 1e-10  # Degrees: a vertex this near the map's edge is on it.

_Follow = Callable[[Array], Destination]


class Curve(IntEnum):
    """The values are those of the ``CURVE`` parameter."""

    GEODESIC = 0
    RHUMB_LINE = 1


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
    course = (rhumb_inverse if curve else inverse)(ellipsoid, *start, *end)
    length, azimuth = float(course.distance), float(course.azimuth1)
    if curve and abs(start[1]) == 90:  # The rhumb line from a pole is the end's meridian.
        start = (end[0], start[1])
    parts = trace_from(
        ellipsoid, start, azimuth, length, max_segment, curve, central_meridian
    ).parts
    last = parts[-1][-1]
    last[1] = end[1]
    if abs(end[1]) < 90:
        last[0] = end[0] + 360 * round((last[0] - end[0]) / 360)
    return Trace(parts, length, azimuth, float(course.azimuth2))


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
    if not 0 <= distance < math.inf:
        raise InputError("The distance must be a number of metres, zero or more.")
    if not max_segment > 0:
        raise InputError("The longest segment must be more than 0 m.")
    if distance / max_segment >= MAX_VERTICES:
        raise InputError(
            "Segments of {step:g} m would make more than {limit} vertices. Allow longer segments.",
            step=float(max_segment),
            limit=MAX_VERTICES,
        )
    solver = unrolled_rhumb_direct if curve else unrolled_direct
    follow = partial(solver, ellipsoid, *start, azimuth)
    chainage = np.linspace(0, distance, max(1, math.ceil(distance / max_segment)) + 1)
    lon, lat, azimuths = follow(chainage)
    lat[0] = start[1]
    for index, neighbour in ((0, 1), (-1, -2)):
        if 90 - abs(lat[index]) < _ON_EDGE:  # A pole takes the meridian that reaches it.
            lon[index] = follow((chainage[index] + chainage[neighbour]) / 2).lon
    if not curve and azimuth % 180 == 0:
        chainage, lon, lat = _through_poles(follow, chainage, lon, lat)
    parts = _cut(follow, chainage, lon, lat, central_meridian)
    return Trace(parts, float(distance), float(wrap_azimuth(azimuth)), float(azimuths[-1]))


def _through_poles(
    follow: _Follow, chainage: Array, lon: Array, lat: Array
) -> tuple[Array, Array, Array]:
    """Lead a meridian up to each pole that it passes, and down from it on the other side."""
    before = np.flatnonzero(np.abs(np.diff(lon)) > 90)
    at = _chainage_of(follow, chainage, before, (lon[before] + lon[before + 1]) / 2)
    places = np.repeat(before + 1, 2)
    return (
        np.insert(chainage, places, np.repeat(at, 2)),
        np.insert(lon, places, np.column_stack([lon[before], lon[before + 1]]).ravel()),
        np.insert(lat, places, np.repeat(np.copysign(90, follow(at).lat), 2)),
    )


def _cut(
    follow: _Follow, chainage: Array, lon: Array, lat: Array, centre: float
) -> tuple[Array, ...]:
    # Longitude is monotonic along both curves: the edges crossed lie between the two ends.
    direction = 1 if lon[-1] >= lon[0] else -1
    onward = direction * (lon - centre)
    first = math.floor((onward[0] + _ON_EDGE + 180) / 360)
    last = max(first, math.ceil((onward[-1] - _ON_EDGE - 180) / 360))
    if last - first > MAX_CUTS:
        raise InputError(
            "This line goes round the Earth more than {limit} times. Give a shorter distance.",
            limit=MAX_CUTS,
        )
    if first == last and onward[-1] - onward[0] <= _ON_EDGE:
        return (np.column_stack([centre + wrap_longitude(lon - centre), lat]),)
    edges = 180 + 360.0 * np.arange(first, last)
    after = np.searchsorted(onward, edges)
    edge_lat = follow(_chainage_of(follow, chainage, after - 1, centre + direction * edges)).lat
    bounds = [0, *after.tolist(), len(lon)]
    parts = []
    for index, turn in enumerate(range(first, last + 1)):
        own = slice(bounds[index], bounds[index + 1])
        rows = np.column_stack([lon[own] - direction * 360 * turn, lat[own]])
        if index > 0:
            rows = rows[onward[own] - edges[index - 1] > _ON_EDGE]
            rows = np.vstack([[centre - direction * 180, edge_lat[index - 1]], rows])
        if turn < last:
            rows = np.vstack([rows, [centre + direction * 180, edge_lat[index]]])
        parts.append(rows)
    return tuple(parts)


def _chainage_of(follow: _Follow, chainage: Array, before: Array, lon: Array) -> Array:
    """Where the segments that start at the vertices ``before`` reach a longitude, by bisection."""
    low, high = chainage[before], chainage[before + 1]
    side = np.sign(follow(low).lon - lon)
    for _ in range(60 if before.size else 0):
        middle = (low + high) / 2
        short = np.sign(follow(middle).lon - lon) == side
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return high
