"""An index of legs in space, which knows no edge of the map and no pole.

Each node is a capsule: a chord between two points of its legs, and a radius that holds them all.
Vectors are geocentric, in metres, with their three components on the first axis.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..ellipsoid import Ellipsoid
from ..numerics.arrays import Array
from ..numerics.progress import checkpoint
from .legs import Legs

_PAIRS_AT_ONCE = 12_000
_ROUNDING_M = 1e-6
_FARTHEST = 0.97  # Of the diameter. Longer chords tell too little about their geodesics.


class Capsules(NamedTuple):
    """The ends of their chords, and their radii in metres."""

    start: Array
    end: Array
    radius: Array

    def only(self, chosen: Array) -> Capsules:
        """Some of them, by index."""
        return Capsules(*(values.take(chosen, axis=-1) for values in self))

    def foot(self, point: Array) -> tuple[Array, Array]:
        """The point of each chord that is nearest to a point, and its fraction of the chord."""
        chord = self.end - self.start
        along = dot(point - self.start, chord) / np.maximum(dot(chord, chord), 1e-30)
        fraction = np.clip(along, 0, 1)
        return self.start + fraction * chord, fraction

    def gap(self, point: Array) -> Array:
        """From a point to each chord, in metres."""
        offset = point - self.foot(point)[0]
        return np.sqrt(dot(offset, offset))


def dot(one: Array, other: Array) -> Array:
    """The scalar products of vectors."""
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


def capsules_of(ellipsoid: Ellipsoid, legs: Legs) -> Capsules:
    """A leg of length s rises s²/8R over its chord."""
    start = ellipsoid.to_geocentric(legs.lon, legs.lat)
    end = ellipsoid.to_geocentric(*legs.at(ellipsoid, legs.length)[:2])
    least_radius = ellipsoid.b**2 / ellipsoid.a
    return Capsules(np.array(start), np.array(end), legs.length**2 / (7.9 * least_radius))


def geodesic_range(ellipsoid: Ellipsoid, one: Array, other: Array) -> tuple[Array, Array]:
    """Bounds in metres on the geodesic between two points of the surface, from their chord.

    The estimate is the arc that has Euler's curvature half way. Its error grows as e²s⁵/R⁴.
    """
    chord, middle = other - one, other + one
    length2, flat = dot(chord, chord), ellipsoid.ep2
    level, polar = middle[0] ** 2 + middle[1] ** 2, middle[2] ** 2
    outward = (level + (1 + flat) ** 2 * polar) / (level + (1 + flat) * polar + 1e-30)
    radius = ellipsoid.a * np.sqrt(outward + 1e-30) / (1 + flat * chord[2] ** 2 / (length2 + 1e-30))
    radius = np.maximum(radius, ellipsoid.b**2 / ellipsoid.a)
    sine = np.sqrt(length2) / (2 * radius)
    angle = 2 * np.arcsin(np.minimum(sine, _FARTHEST))
    square = angle * angle
    doubt = _ROUNDING_M + radius * angle * square * flat * (square / 40 + flat / 20)
    return radius * angle - doubt, np.where(sine < _FARTHEST, radius * angle + doubt, np.inf)


class LegTree:
    """A binary tree over at least one leg, split at the median of the widest axis."""

    def __init__(self, ellipsoid: Ellipsoid, legs: Legs) -> None:
        self.ellipsoid, self.legs = ellipsoid, legs
        self.capsules = capsules_of(ellipsoid, legs)
        count = legs.lon.size
        size = 1 << (count - 1).bit_length()
        order = np.arange(size) * count // size  # Some legs come twice, to fill the tree.
        middle = self.capsules.start + self.capsules.end
        for depth in range(size.bit_length() - 1):
            checkpoint()
            nodes = order.reshape(1 << depth, -1)
            places = middle[:, nodes]
            keys = places[np.ptp(places, axis=2).argmax(axis=0), np.arange(len(nodes))]
            halves = np.argpartition(keys, nodes.shape[1] // 2, axis=1)
            order = np.take_along_axis(nodes, halves, axis=1).ravel()
        self._order, self._levels = order, [self.capsules.only(order)]
        while self._levels[0].radius.size > 1:
            checkpoint()
            self._levels.insert(0, _parents(self._levels[0]))

    def candidates(
        self, point: Array, reach: Array, group: Array, ceiling: Array
    ) -> Iterator[tuple[Array, Array]]:
        """Pairs of indices, of a point and of a leg, among which each group's nearest pair is.

        Each point stands for what lies within its ``reach``, in metres. ``ceiling`` holds a
        distance that each group's is known not to exceed: it is lowered here, and by the caller.
        """
        waiting = [(0, np.arange(reach.size), np.zeros(reach.size, np.intp))]
        while waiting:
            checkpoint()
            depth, query, node = waiting.pop()
            if query.size > _PAIRS_AT_ONCE:
                waiting += zip((depth, depth), np.array_split(query, 2), np.array_split(node, 2))
                continue
            here, capsules, owner = (
                point.take(query, 1),
                self._levels[depth].only(node),
                group[query],
            )
            foot, fraction = capsules.foot(here)
            near = least_distance(self.ellipsoid, here, foot, capsules.radius)
            # An end of a chord is on a leg, so it caps the distance. Most are plainly too far.
            known = np.where(fraction < 0.5, capsules.start, capsules.end)
            hopeful = np.flatnonzero(near + capsules.radius < ceiling[owner])
            ends = here.take(hopeful, 1), known.take(hopeful, 1)
            np.minimum.at(ceiling, owner[hopeful], geodesic_range(self.ellipsoid, *ends)[1])
            kept = near - reach[query] <= ceiling[owner]
            query, node = query[kept], node[kept]
            if depth + 1 < len(self._levels):
                children = (2 * node[:, None] + [0, 1]).ravel()
                waiting.append((depth + 1, query.repeat(2), children))
            elif query.size:
                yield query, self._order[node]


def least_distance(ellipsoid: Ellipsoid, point: Array, foot: Array, radius: Array) -> Array:
    """A lower bound, in metres on the ellipsoid, from a point to what a capsule holds."""
    least = geodesic_range(ellipsoid, point, foot)[0]
    # A metre of chord is worth more than a metre of geodesic, far more towards the antipode.
    return least - 1.02 * radius / np.cos(least / (2 * ellipsoid.b))


def _parents(children: Capsules) -> Capsules:
    """Each takes the longest chord between the ends of its two children."""
    left, right = (children.only(np.arange(i, children.radius.size, 2)) for i in (0, 1))
    ends = np.array([left.start, left.end, right.start, right.end])
    first, second = np.triu_indices(4, 1)
    widest = ((ends[first] - ends[second]) ** 2).sum(axis=1).argmax(axis=0)
    column = np.arange(widest.size)
    start, end = (ends[which[widest], :, column].T.copy() for which in (first, second))
    parents = Capsules(start, end, left.radius)
    radii = left.radius, left.radius, right.radius, right.radius
    return parents._replace(radius=np.max([parents.gap(e) + r for e, r in zip(ends, radii)], 0))
