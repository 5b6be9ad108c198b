"""The shortest geodesic between outlines.

Two short legs either cross, or are nearest at an end of one of them. The foot of a point on a leg
is found by solving a spherical right triangle again and again (Baselga and Martínez-Llario,
*Intersection and point-to-line solutions for geodesics on the ellipsoid*, 2018).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..angles import sin_cos
from ..ellipsoid import Ellipsoid
from ..numerics.arrays import Array
from .inverse_problem import inverse
from .leg_tree import Capsules, LegTree, capsules_of, dot, least_distance
from .legs import Legs

#: Legs are split to this length, in metres, so that each stays within a hair of a plane.
LONGEST_LEG_M = 10_000.0

_SETTLED_M = 1e-5
_ROUNDS = 12


class Nearest(NamedTuple):
    """For each shape: the distance in metres, the two ends in degrees, and the target's shape."""

    distance: Array
    lon1: Array
    lat1: Array
    lon2: Array
    lat2: Array
    target: Array


def nearest_points(tree: LegTree, legs: Legs, shapes: int) -> Nearest:
    """From each shape, numbered from 0, to the legs of a tree. Of equals, the first target wins.

    No leg may be longer than ``LONGEST_LEG_M``. A shape with no leg is infinitely far.
    """
    ellipsoid = tree.ellipsoid
    own = capsules_of(ellipsoid, legs)
    middle = np.array(ellipsoid.to_geocentric(*legs.at(ellipsoid, legs.length / 2)[:2]))
    best, ceiling = np.full((6, shapes), np.inf), np.full(shapes, np.inf)

    def keep(shape: Array, *found: Array) -> None:
        rows = np.hstack([best[:, shape], np.array(found)])
        shape = np.tile(shape, 2)
        order = np.lexsort((rows[5], rows[0], shape))
        first = order[np.diff(shape[order], prepend=-1) > 0]
        best[:, shape[first]] = rows[:, first]
        ceiling[shape] = np.minimum(ceiling[shape], best[0, shape] + _SETTLED_M)

    for query, leg in tree.candidates(middle, legs.length / 2, legs.shape, ceiling):
        ours, theirs = legs.only(query), tree.legs.only(leg)
        chords = own.only(query), tree.capsules.only(leg)
        lines = ours.length > 0
        crossing, fraction = _crossings(ellipsoid, *chords) if lines.any() else (lines, lines)
        if crossing.any():
            met = ours.only(crossing)
            lon, lat, _ = met.at(ellipsoid, fraction[crossing] * met.length)
            keep(met.shape, 0 * lon, lon, lat, lon, lat, theirs.shape[crossing])
        for side, end in ((0, 0), (0, 1), (1, 0), (1, 1)) if lines.any() else ((0, 0),):
            source, other = (theirs, ours) if side else (ours, theirs)
            point, across = chords[side][end], chords[1 - side]
            foot, fraction = across.foot(point)
            near = least_distance(ellipsoid, point, foot, across.radius) <= ceiling[ours.shape]
            near &= lines | (side == end == 0)
            if near.any():
                source = source.only(near)
                given = source.at(ellipsoid, source.length)[:2] if end else source[:2]
                distance, *found = _feet(ellipsoid, other.only(near), fraction[near], *given)
                ends = (*found, *given) if side else (*given, *found)
                keep(ours.shape[near], distance, *ends, theirs.shape[near])
    distance, lon1, lat1, lon2, lat2, target = best
    return Nearest(distance, lon1, lat1, lon2, lat2, np.nan_to_num(target, posinf=-1).astype(int))


def _feet(ellipsoid: Ellipsoid, legs: Legs, fraction: Array, lon: Array, lat: Array) -> Array:
    """Rows of distance, longitude and latitude, from a first guess as a fraction of each leg."""
    found = np.full((3, lon.size), np.inf)
    going, along = np.arange(lon.size), fraction * legs.length
    for _ in range(_ROUNDS):
        foot = legs.only(going).at(ellipsoid, along)
        course = inverse(ellipsoid, foot.lon, foot.lat, lon[going], lat[going])
        better = course.distance <= found[0, going] + 1e-8
        found[:, going[better]] = np.array([course.distance, foot.lon, foot.lat])[:, better]
        arc, cos = course.distance / ellipsoid.a, sin_cos(course.azimuth1 - foot.azimuth)[1]
        step = ellipsoid.a * np.arctan2(np.sin(arc) * cos, np.cos(arc))
        moved = np.clip(along + step, 0, legs.length[going])
        unsettled = np.abs(moved - along) > _SETTLED_M
        going, along = going[unsettled], moved[unsettled]
        if not going.size:
            break
    return found


def _crossings(ellipsoid: Ellipsoid, ours: Capsules, theirs: Capsules) -> tuple[Array, Array]:
    """Whether each pair of legs crosses, and at what fraction of ours."""

    def sides(leg: Capsules, other: Capsules) -> tuple[Array, Array]:
        up = (leg.start + leg.end) * np.array([[1], [1], [1 + ellipsoid.ep2]])
        across = np.cross(leg.end - leg.start, up, axis=0)
        return dot(across, other.start - leg.start), dot(across, other.end - leg.start)

    (start, end), (first, second) = sides(theirs, ours), sides(ours, theirs)
    crossing = (start * end < 0) & (first * second < 0) & (dot(ours.start, theirs.start) > 0)
    return crossing, start / np.where(crossing, start - end, 1)
