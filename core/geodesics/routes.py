"""Lines and rings whose legs are geodesics or rhumb lines, many at once.

A *place* on them is a number: the index of a vertex, plus a fraction of the leg that leaves it.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, partial

import numpy as np

from ..angles import sin_cos, wrap_azimuth, wrap_longitude
from ..ellipsoid import Ellipsoid
from ..errors import PointError
from ..numerics.arrays import Array, blockwise, require_positions
from .cutting import ON_EDGE
from .direct_problem import Departure, arrive, departure, unrolled_direct
from .inverse_problem import inverse
from .paths import firsts, lasts
from .records import Course, Destination
from .rhumb import rhumb_inverse, unrolled_rhumb_direct

MAX_TURNS = 10_000

_DUE_NORTH_OR_SOUTH = 1e-12  # The sine of an azimuth that is only rounding.


class Curve(IntEnum):
    """The values are those of the ``CURVE`` parameter."""

    GEODESIC = 0
    RHUMB_LINE = 1


@dataclass(frozen=True)
class Routes:
    """Route i has ``sizes[i]`` vertices, at least two, and is a ring if ``closed[i]``.

    The other arrays have one item a vertex. A vertex is left by its ``meridian``, whose unrolled
    longitude is ``lon``. At a pole, that is ``turn`` east of the one by which it is reached. Its
    leg has a ``course``, and gains ``step`` in longitude. A last vertex's leg has no length.
    """

    ellipsoid: Ellipsoid
    curve: Curve
    sizes: Array
    closed: Array
    meridian: Array
    lon: Array
    lat: Array
    turn: Array
    step: Array
    course: Course

    @cached_property
    def first(self) -> Array:
        """The index of each route's first item."""
        return firsts(self.sizes)

    @cached_property
    def last(self) -> Array:
        """The index of each route's last item."""
        return lasts(self.sizes)

    @cached_property
    def departures(self) -> Departure:
        """Those of the legs, if they are geodesics."""
        leave = partial(departure, self.ellipsoid)
        return Departure(*blockwise(leave, self.lat, self.course.azimuth1))

    @property
    def windings(self) -> Array:
        """How many times each ring goes eastwards round the axis."""
        return np.rint((self.lon[self.last] - self.lon[self.first]) / 360) * self.closed

    def only(self, chosen: Array) -> Routes:
        """The routes for which ``chosen`` is true."""
        kept = np.repeat(chosen, self.sizes)
        columns = (a[kept] for a in (self.meridian, self.lon, self.lat, self.turn, self.step))
        meridian, lon, lat, turn, step = columns
        course = Course(*(values[kept] for values in self.course))
        sizes, closed = self.sizes[chosen], self.closed[chosen]
        return Routes(
            self.ellipsoid, self.curve, sizes, closed, meridian, lon, lat, turn, step, course
        )

    def total(self, of_vertices: Array) -> Array:
        """The sum over each route."""
        return np.add.reduceat(of_vertices, self.first)

    def at(self, place: Array) -> Destination:
        """The points at some places, each the index of a leg plus a fraction of its length."""
        leg = place.astype(np.intp)
        return self.along(leg, (place - leg) * self.course.distance[leg])

    def along(self, leg: Array, distance: Array) -> Destination:
        """Points at some distance from a vertex, with unrolled longitudes."""
        ellipsoid = self.ellipsoid
        if self.curve:
            start = self.lat[leg], self.course.azimuth1[leg]
            gain, lat, azimuth = unrolled_rhumb_direct(ellipsoid, 0.0, *start, distance)
        else:
            departed = (values[leg] for values in self.departures)
            gain, lat, azimuth = blockwise(partial(arrive, ellipsoid), distance, *departed)
        # Over a pole, the step says which way round the longitude jumps.
        return Destination(self.lon[leg] + np.copysign(gain, self.step[leg]), lat, azimuth)


def routes_through(
    ellipsoid: Ellipsoid, curve: Curve, lon: Array, lat: Array, sizes: Array, closed: Array
) -> Routes:
    """The shortest legs between given vertices. A ``closed`` route ends where it starts."""
    require_positions(lon, lat)
    last = lasts(sizes)
    first, following = last + 1 - sizes, np.arange(1, lon.size + 1)
    following[last] = last
    leaving, arriving = _meridians(wrap_longitude(lon), lat, following)
    arriving[first] = leaving[first]
    leaving[last] = np.where(closed, leaving[first], arriving[last])
    target = arriving[following]
    target[last] = leaving[last]

    solver = rhumb_inverse if curve else inverse
    distance, azimuth1, azimuth2 = solver(ellipsoid, leaving, lat, target, lat[following])
    due = np.abs(sin_cos(azimuth1)[0]) < _DUE_NORTH_OR_SOUTH
    azimuth1[due] = np.rint(azimuth1[due] / 180) % 2 * 180
    on_pole = (np.abs(lat) == 90) & (lat == lat[following])
    gain = target - leaving
    step, turn = np.where(on_pole, gain, wrap_longitude(gain)), leaving - arriving

    # A ring that touches a pole does not go round it: it takes back its turn while it is there.
    winding = np.rint(np.add.reduceat(step + turn, first) / 360) * closed
    over_pole = due & (np.abs(step) > 90) & (np.abs(lat) < 90) & (curve is Curve.GEODESIC)
    touching = np.where((np.abs(lat) == 90) | over_pole, np.arange(lon.size), -1)
    spot = np.maximum.reduceat(touching, first)
    spot, winding = spot[spot >= 0], winding[spot >= 0]
    wraps = np.rint((step - gain) / 360)
    wraps[spot] -= winding * over_pole[spot]
    step[spot] -= 360 * winding * over_pole[spot]
    unwound = np.zeros(lon.size)
    unwound[spot] = winding * ~over_pole[spot]

    sheets = np.cumsum(wraps - unwound) - wraps
    unrolled = leaving + 360 * (sheets - np.repeat(sheets[first], sizes))
    course = Course(distance, azimuth1, azimuth2)
    turn -= 360 * unwound
    return Routes(ellipsoid, curve, sizes, closed, leaving, unrolled, lat, turn, step, course)


def _meridians(lon: Array, lat: Array, following: Array) -> tuple[Array, Array]:
    """The longitudes by which each vertex is left and reached: its own, except at a pole."""
    polar = np.abs(lat) == 90
    leaving = np.where(polar & ~polar[following], lon[following], lon)
    arriving = np.where(polar & (lat != np.roll(lat, 1)), np.roll(leaving, 1), lon)
    return leaving, arriving


def routes_between(
    ellipsoid: Ellipsoid, curve: Curve, lon1: Array, lat1: Array, lon2: Array, lat2: Array
) -> Routes:
    """Routes of one leg each, from their ends."""
    require_positions(lon1, lat1)
    require_positions(lon2, lat2)
    sizes, closed = np.full(lon1.size, 2), np.full(lon1.size, False)
    return routes_through(ellipsoid, curve, _pairs(lon1, lon2), _pairs(lat1, lat2), sizes, closed)


def routes_from(
    ellipsoid: Ellipsoid, curve: Curve, lon: Array, lat: Array, azimuth: Array, distance: Array
) -> Routes:
    """Routes of one leg each, from their starts, azimuths and lengths."""
    wrong = ~((distance >= 0) & (distance < np.inf))
    if wrong.any():
        raise PointError("The distance must be a number of metres, zero or more.", wrong)
    solver = unrolled_rhumb_direct if curve else unrolled_direct
    end = solver(ellipsoid, lon, lat, azimuth, distance)
    endless = ~(np.abs(end.lon - lon) <= 360 * MAX_TURNS)
    if endless.any():
        raise PointError(
            "This line goes round the Earth more than {limit} times. Give a shorter distance.",
            endless,
            limit=MAX_TURNS,
        )
    # A line leaves a pole, and reaches one, along a meridian.
    from_pole = (np.abs(lat) == 90) & (curve is Curve.GEODESIC)
    lon = wrap_longitude(lon + from_pole * np.where(lat > 0, 180 - azimuth, azimuth))
    azimuth = np.where(from_pole, 180.0 * (lat > 0), wrap_azimuth(azimuth))
    to_pole = 90 - np.abs(end.lat) < ON_EDGE
    step = solver(ellipsoid, 0.0, lat, azimuth, distance - to_pole * np.minimum(distance, 1)).lon
    none = np.zeros(lon.size)
    return Routes(
        ellipsoid,
        curve,
        np.full(lon.size, 2),
        np.full(lon.size, False),
        _pairs(lon, wrap_longitude(lon + step)),
        _pairs(lon, lon + step),
        _pairs(lat, np.where(to_pole, np.copysign(90, end.lat), end.lat)),
        _pairs(none, none),
        _pairs(step, none),
        Course(*(_pairs(values, none) for values in (distance, azimuth, end.azimuth))),
    )


def _pairs(even: Array, odd: Array) -> Array:
    return np.column_stack([even, odd]).ravel()
