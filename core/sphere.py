"""Trigonometry on the sphere: triangles, and Cassini-Soldner coordinates. All in degrees."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .angles import sin_cos, to_degrees, wrap_longitude
from .errors import InputError, PointError
from .numerics.arrays import Array, blockwise, require_finite, require_positions
from .projections import Position

__all__ = [
    "CassiniSoldner",
    "Triangle",
    "from_cassini_soldner",
    "solve_triangle",
    "to_cassini_soldner",
]

_ROUNDING = 1e-14


class Triangle(NamedTuple):
    """Sides as angles at the centre, and the angles opposite to them."""

    a: Array
    b: Array
    c: Array
    alpha: Array
    beta: Array
    gamma: Array

    @property
    def excess(self) -> Array:
        """The sum of the angles less 180°. In radians and times R², it is the area."""
        tan = np.tan(np.radians(self.a) / 2) * np.tan(np.radians(self.b) / 2)
        sin, cos = sin_cos(self.gamma)
        return 2 * to_degrees(np.arctan2(tan * sin, 1 + tan * cos))


class CassiniSoldner(NamedTuple):
    """L, along the central meridian from the equator, and H, from that meridian eastwards."""

    along: Array
    across: Array


def solve_triangle(
    *,
    a: ArrayLike | None = None,
    b: ArrayLike | None = None,
    c: ArrayLike | None = None,
    alpha: ArrayLike | None = None,
    beta: ArrayLike | None = None,
    gamma: ArrayLike | None = None,
) -> tuple[Triangle, ...]:
    """Every triangle that has three given elements, each strictly between 0° and 180°.

    There are two when a side and its opposite angle are given and leave a choice. With arrays,
    the second is NaN wherever there is only one.

    >>> (octant,) = solve_triangle(a=90, b=90, gamma=90)
    >>> print(f"{octant.c:.0f} {octant.excess:.0f}")
    90 90
    """
    given = {i: value for i, value in enumerate((a, b, c, alpha, beta, gamma)) if value is not None}
    if len(given) != 3:
        raise InputError("Give exactly three of the triangle's sides and angles.")

    def solve(*values: Array) -> Array:
        require_finite(*values)
        known = dict(zip(given, values))
        if sum(index < 3 for index in known) >= 2:
            both = _from_sides(known)
        else:  # The polar triangle has the supplements of the angles as sides, and conversely.
            both = 180 - np.roll(
                _from_sides({(i + 3) % 6: 180 - v for i, v in known.items()}), 3, 1
            )
        both[:, list(known)] = values
        sound = np.logical_and.reduce((both > 0) & (both < 180), axis=1)
        if not sound.any(axis=0).all():
            raise PointError(
                "These elements fit no spherical triangle, or do not determine one. Check them.",
                ~sound.any(axis=0),
            )
        second = np.where(sound.all(axis=0), both[1], np.nan)
        return np.vstack([np.where(sound[0], both[0], both[1]), second])

    found = blockwise(lambda *values: list(solve(*values)), *given.values())
    first, second = Triangle(*found[:6]), Triangle(*found[6:])
    return (first,) if np.isnan(second.a).all() else (first, second)


def _from_sides(known: dict[int, Array]) -> Array:
    """Two solutions of six elements, NaN if they do not exist, from at least two sides."""
    i, j, last = sorted(known)
    both = np.full((2, 6, known[i].size), np.nan)
    if last < 3:
        both[0] = *(known[side] for side in range(3)), *_angles(known[0], known[1], known[2])
        return both
    k = 3 - i - j
    if last == k + 3:
        third, angle_i, angle_j = _across(known[i], known[j], known[last])
        both[0, [i, j, k, i + 3, j + 3, k + 3]] = (
            known[i],
            known[j],
            third,
            angle_i,
            angle_j,
            known[last],
        )
        return both
    i, j = (i, j) if last == i + 3 else (j, i)  # Side i faces the known angle.
    for solution, third in zip(both, _third_sides(known[i], known[j], known[last])):
        _, angle_j, angle_k = _across(known[j], third, known[last])
        solution[[i, j, k, i + 3, j + 3, k + 3]] = (
            known[i],
            known[j],
            third,
            known[last],
            angle_j,
            angle_k,
        )
    return both


def _angles(a: Array, b: Array, c: Array) -> list[Array]:
    """By the half-angle formulas, which hold their precision in small triangles."""
    half = (a + b + c) / 2
    whole, *rest = (sin_cos(angle)[0] for angle in (half, half - a, half - b, half - c))
    possible = (half < 180) & (half > np.maximum(np.maximum(a, b), c))
    inradius = np.where(possible, np.sqrt(rest[0] * rest[1] * rest[2] / whole), np.nan)
    return [2 * to_degrees(np.arctan2(inradius, sin)) for sin in rest]


def _across(a: Array, b: Array, gamma: Array) -> tuple[Array, Array, Array]:
    """c, α and β from two sides and the angle between them, by Delambre's analogies."""
    (sin_sum, cos_sum), (sin_gap, cos_gap) = sin_cos((a + b) / 2), sin_cos((a - b) / 2)
    sin, cos = sin_cos(gamma / 2)
    total, gap = (cos_gap * cos, cos_sum * sin), (sin_gap * cos, sin_sum * sin)
    mean, spread = to_degrees(np.arctan2(*total)), to_degrees(np.arctan2(*gap))
    return (
        2 * to_degrees(np.arctan2(np.hypot(*gap), np.hypot(*total))),
        mean + spread,
        mean - spread,
    )


def _third_sides(a: Array, b: Array, alpha: Array) -> tuple[Array, Array]:
    """c lies on either side of the foot of the height that falls on it."""
    (sin_a, cos_a), (sin_b, cos_b), (sin, cos) = sin_cos(a), sin_cos(b), sin_cos(alpha)
    height = sin_b * sin
    foot = to_degrees(np.arctan2(sin_b * cos, cos_b))
    square = (sin_a - height) * (sin_a + height)
    tangent = np.abs(square) < _ROUNDING * sin_a * sin_a
    reach = to_degrees(np.arctan2(np.sqrt(np.where(tangent, 0, square)), cos_a))
    reach[tangent & (cos_a == 0)] = np.nan  # Any c would do.
    sides = np.mod([foot + reach, np.where(tangent, np.nan, foot - reach)], 360)
    flat = np.abs(sin_cos(sides)[0]) < 100 * _ROUNDING * sin_a
    first, second = np.where(flat, np.nan, sides)
    return first, second


def to_cassini_soldner(lon: ArrayLike, lat: ArrayLike, lon0: ArrayLike = 0.0) -> CassiniSoldner:
    """tan L = tan φ / cos(λ − λ0) and sin H = sin(λ − λ0) cos φ.

    In radians and times R, they are the northing and the easting of Cassini's projection.
    """
    return CassiniSoldner(*blockwise(_transverse, np.subtract(lon, lon0), lat))


def from_cassini_soldner(along: ArrayLike, across: ArrayLike, lon0: ArrayLike = 0.0) -> Position:
    """The way back."""
    lon, lat = blockwise(_transverse, along, across)
    return Position(wrap_longitude(lon + np.asarray(lon0)), lat)


def _transverse(lon: Array, lat: Array) -> tuple[Array, Array]:
    """Exchange the axis of the poles with that of the east. It is its own inverse."""
    require_positions(lon, lat)
    (sin_lon, cos_lon), (sin, cos) = sin_cos(lon), sin_cos(lat)
    out, east = cos * cos_lon, cos * sin_lon
    return to_degrees(np.arctan2(sin, out)), to_degrees(np.arctan2(east, np.hypot(sin, out)))
