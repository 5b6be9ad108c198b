"""The inverse problem: the shortest geodesic between two points.

By symmetry the first point is taken in the south and no nearer the equator than the second, which
lies to its east. The longitude at which a geodesic from the first point reaches the second's
parallel northwards then grows with its azimuth α1, from 0 to π. Newton's method finds α1 inside a
bracket that it halves whenever a step would leave it, so it cannot fail to converge.

Angles are kept as a sine and a cosine, which hold their precision near 90° and 180°.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..angles import azimuth_of, sin_cos, to_radians, wrap_longitude
from ..ellipsoid import Ellipsoid
from ..numerics.arrays import Array, blockwise, require_positions
from .auxiliary_sphere import (
    TINY,
    Arc,
    coefficients,
    epsilon_powers,
    integrands,
    integrate,
    parametric,
    unit,
)
from .records import Course

_TOLERANCE = 4e-16  # Radians of longitude: 2.5 nm.
_NEWTON_TURNS = 25
_BISECTION_TURNS = 120
_ON_EQUATOR = 1e-17  # Degrees.


class _Ends(NamedTuple):
    """Sines and cosines of β1, β2 and λ12; λ12 itself; and cos²β2 − cos²β1."""

    sin1: Array
    cos1: Array
    sin2: Array
    cos2: Array
    sin_lon: Array
    cos_lon: Array
    lon: Array
    gap: Array

    def only(self, kept: Array) -> _Ends:
        return _Ends(*(array[kept] for array in self))


class _Shot(NamedTuple):
    """A trial geodesic: by how much it misses in longitude, and d(miss)/dα1."""

    miss: Array
    slope: Array
    sin_alpha0: Array
    north2: Array  # cos α2 cos β2
    arc: Arc
    powers: Array


def inverse(
    ellipsoid: Ellipsoid, lon1: ArrayLike, lat1: ArrayLike, lon2: ArrayLike, lat2: ArrayLike
) -> Course:
    """Length and azimuths of the shortest line. Where there are several, one of them.

    >>> from meridienne.core.ellipsoid import WGS84
    >>> print(f"{inverse(WGS84, 139.78, 35.55, -122.38, 37.62).distance:.3f}")
    8304380.467
    """
    return Course(*blockwise(partial(_solve, ellipsoid), lon1, lat1, lon2, lat2))


def _solve(
    ellipsoid: Ellipsoid, lon1: Array, lat1: Array, lon2: Array, lat2: Array
) -> tuple[Array, ...]:
    require_positions(lon1, lat1)
    require_positions(lon2, lat2)
    lon12 = wrap_longitude(wrap_longitude(lon2) - wrap_longitude(lon1))
    swapped = np.abs(lat1) < np.abs(lat2)
    first, second = np.where(swapped, lat2, lat1), np.where(swapped, lat1, lat2)
    flip = np.where(first < 0, 1.0, -1.0)
    ends = _ends(ellipsoid, flip * first, flip * second, np.minimum(np.abs(lon12), 180))

    distance, east1, north1, east2, north2 = _solve_southern(ellipsoid, ends)

    east = np.where(lon12 < 0, -1.0, 1.0)
    north = np.where(swapped, -flip, flip)
    at_first = azimuth_of(east * east1, north * north1)
    at_second = azimuth_of(east * east2, north * north2)
    return distance, np.where(swapped, at_second, at_first), np.where(swapped, at_first, at_second)


def _ends(ellipsoid: Ellipsoid, lat1: Array, lat2: Array, lon12: Array) -> _Ends:
    sin1, cos1 = parametric(ellipsoid, np.where(np.abs(lat1) < _ON_EQUATOR, 0.0, lat1))
    sin2, cos2 = parametric(ellipsoid, np.where(np.abs(lat2) < _ON_EQUATOR, 0.0, lat2))
    gap = np.where(cos1 < -sin1, (cos2 - cos1) * (cos2 + cos1), (sin1 - sin2) * (sin1 + sin2))
    return _Ends(sin1, cos1, sin2, cos2, *sin_cos(lon12), to_radians(lon12), np.maximum(gap, 0))


def _solve_southern(ellipsoid: Ellipsoid, ends: _Ends) -> Array:
    """Rows: the distance, then east and north components of the direction at each end."""
    solution = np.empty((5, ends.lon.size))
    meridian = (ends.sin_lon == 0) | (ends.cos1 <= TINY)
    equator = ~meridian & (ends.sin1 == 0) & (ends.lon <= (1 - ellipsoid.f) * np.pi)
    if meridian.any():
        part = ends.only(meridian)
        shot = _shoot(ellipsoid, part, part.sin_lon, part.cos_lon)
        solution[:3, meridian] = _length(ellipsoid, shot), part.sin_lon, part.cos_lon
        solution[3:, meridian] = [[0], [1]]
    solution[0, equator] = ellipsoid.a * ends.lon[equator]
    solution[1:, equator] = [[1], [0], [1], [0]]
    others = np.flatnonzero(~(meridian | equator))
    if others.size:
        solution[:, others] = _search(ellipsoid, ends.only(others))
    return solution


def _search(ellipsoid: Ellipsoid, ends: _Ends) -> Array:
    solution = np.empty((5, ends.lon.size))
    rows = np.arange(ends.lon.size)
    sin, cos = _first_guess(ellipsoid, ends)
    # The bracket is held as cotangents, which fall as α1 grows.
    low, high = np.full(rows.size, 1 / TINY), np.full(rows.size, -1 / TINY)
    settled = np.zeros(rows.size, dtype=bool)
    last_turn = _NEWTON_TURNS + _BISECTION_TURNS
    for turn in range(last_turn + 1):
        shot = _shoot(ellipsoid, ends, sin, cos)
        size = np.abs(shot.miss)
        done = (size <= np.where(settled, 4, 1) * _TOLERANCE) | (turn == last_turn)
        if done.any():
            # What is left of the miss shortens the line by a sin α0 for each radian.
            length = _length(ellipsoid, shot) - ellipsoid.a * shot.sin_alpha0 * shot.miss
            found = np.array([np.maximum(length, 0), sin, cos, shot.sin_alpha0, shot.north2])
            solution[:, rows[done]] = found[:, done]
            if done.all():
                break
        low = np.where(shot.miss < 0, cos / sin, low)
        high = np.where(shot.miss > 0, cos / sin, high)
        step = -shot.miss / shot.slope
        sin, cos = unit(sin + step * cos, cos - step * sin)
        good = (sin > 0) & (cos <= low * sin) & (cos >= high * sin) & (shot.slope > 0)
        good &= np.isfinite(shot.slope) & (turn < _NEWTON_TURNS)
        if not good.all():
            sin[~good], cos[~good] = _halfway(low[~good], high[~good])
        settled = size <= 16 * _TOLERANCE
        if done.any():
            ends = ends.only(~done)
            rows, sin, cos, low, high, settled = (
                array[~done] for array in (rows, sin, cos, low, high, settled)
            )
    return solution


def _halfway(low: Array, high: Array) -> tuple[Array, Array]:
    sin_low, cos_low = unit(np.ones_like(low), low)
    sin_high, cos_high = unit(np.ones_like(high), high)
    return unit(sin_low + sin_high, cos_low + cos_high)


def _shoot(ellipsoid: Ellipsoid, ends: _Ends, sin: Array, cos: Array) -> _Shot:
    # Due east on the equator there is no next crossing: lean south by a hair.
    north1 = np.where((cos == 0) & (ends.sin1 == 0), -TINY, cos) * ends.cos1
    north2 = np.sqrt(north1 * north1 + ends.gap)
    sin_alpha0 = sin * ends.cos1
    sin1, cos1 = unit(ends.sin1, north1)
    sin2, cos2 = unit(ends.sin2, north2)
    sin12 = np.maximum(cos1 * sin2 - sin1 * cos2, 0) + 0.0
    cos12 = cos1 * cos2 + sin1 * sin2
    arc = Arc(np.arctan2(sin12, cos12), sin1, cos1, sin2, cos2)

    k2 = ellipsoid.ep2 * (north1 * north1 + ends.sin1 * ends.sin1)
    powers, tables = epsilon_powers(ellipsoid, k2), integrands(ellipsoid)
    sin_omega = sin_alpha0 * sin12
    cos_omega = cos1 * cos2 + sin_alpha0 * sin_alpha0 * sin1 * sin2
    ahead = np.arctan2(
        sin_omega * ends.cos_lon - cos_omega * ends.sin_lon,
        cos_omega * ends.cos_lon + sin_omega * ends.sin_lon,
    )
    lag = ellipsoid.f * sin_alpha0 * integrate(coefficients(tables.longitude, powers), arc)

    w1, w2 = np.sqrt(1 + k2 * sin1 * sin1), np.sqrt(1 + k2 * sin2 * sin2)
    bend = integrate(coefficients(tables.reduced_length, powers), arc)
    reduced_length = w2 * cos1 * sin2 - w1 * sin1 * cos2 - cos1 * cos2 * bend
    slope = (1 - ellipsoid.f) * reduced_length / north2
    return _Shot(ahead - lag, slope, sin_alpha0, north2, arc, powers)


def _length(ellipsoid: Ellipsoid, shot: _Shot) -> Array:
    stretch = coefficients(integrands(ellipsoid).distance, shot.powers)
    return ellipsoid.b * np.maximum(shot.arc.length + integrate(stretch, shot.arc), 0)


def _first_guess(ellipsoid: Ellipsoid, ends: _Ends) -> tuple[Array, Array]:
    """α1 of the great circle whose ω12 is λ12 plus an estimate of the ellipsoid's lag."""
    sin, cos = _great_circle(ends, ends.sin_lon, ends.cos_lon)
    sin12 = np.sqrt(sin * sin + cos * cos)
    cos12 = ends.sin1 * ends.sin2 + ends.cos1 * ends.cos2 * ends.cos_lon
    lag = ellipsoid.f * ends.cos1 * sin * np.arctan2(sin12, cos12) / np.maximum(sin12, TINY)
    sin, cos = _great_circle(ends, *unit(*_turned(ends.sin_lon, ends.cos_lon, lag)))
    antipodal = (cos12 < 0) & (sin12 < 6 * ellipsoid.n * np.pi * ends.cos1 * ends.cos1)
    if antipodal.any():
        sin[antipodal], cos[antipodal] = _antipodal_guess(ellipsoid, ends.only(antipodal))
    usable = sin > TINY
    return unit(np.where(usable, sin, 1.0), np.where(usable, cos, 0.0))


def _turned(sin: Array, cos: Array, small_angle: Array) -> tuple[Array, Array]:
    return sin + small_angle * cos, cos - small_angle * sin


def _great_circle(ends: _Ends, sin_omega: Array, cos_omega: Array) -> tuple[Array, Array]:
    """sin α1 and cos α1, both times sin σ12, without cancellation at ω12 = 0 or π."""
    sign = np.where(cos_omega < 0, -1.0, 1.0)
    versine = sin_omega * sin_omega / (1 + np.abs(cos_omega))
    cross = sign * ends.sin1 * ends.cos2
    return ends.cos2 * sin_omega, (ends.cos1 * ends.sin2 - cross) + cross * versine


def _antipodal_guess(ellipsoid: Ellipsoid, ends: _Ends) -> tuple[Array, Array]:
    """Near the antipode, geodesics are straight lines tangent to an astroid.

    In units of its size, the line through (x, y) has sin α1 = x/(1 + μ) and cos α1 = −y/μ, where
    μ > 0 makes the squares add up to 1. That sum is convex, so Newton's method climbs to μ.
    """
    size = ellipsoid.f * np.pi * ends.cos1 * (1 - ellipsoid.f * ends.sin1 * ends.sin1 / 4)
    x = np.arctan2(ends.sin_lon, -ends.cos_lon) / size
    y = np.maximum(-(ends.sin1 * ends.cos2 + ends.cos1 * ends.sin2) / (size * ends.cos1), 1e-30)
    mu = np.maximum(y, x - 1)
    for _ in range(12):
        across, along = (x / (1 + mu)) ** 2, (y / mu) ** 2
        mu = mu + (across + along - 1) / (2 * (across / (1 + mu) + along / mu))
    short_of_pi = size * x * mu / (1 + mu)
    sin, cos = _great_circle(ends, np.sin(short_of_pi), -np.cos(short_of_pi))
    inside = mu < 1e-6
    return np.where(inside, x / (1 + mu), sin), np.where(inside, -y / mu, cos)
