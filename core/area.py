"""Boxes of longitude and latitude, in which a system, a method or a model holds."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .numerics.arrays import Array


class Area(NamedTuple):
    """Bounds in degrees from Greenwich. ``east`` is past 180 for a box over the antimeridian.

    It also serves as a plain box of x and y, for which ``contains`` does not hold.
    """

    west: float
    south: float
    east: float
    north: float

    def contains(self, lon: Array, lat: Array) -> Array:
        """Whether each position is inside or on the edge. NaN is outside."""
        band = (lat >= self.south) & (lat <= self.north)
        inside = band & (lon >= self.west) & (lon <= self.east)
        if np.all(inside):
            return inside
        with np.errstate(invalid="ignore"):
            return inside | (band & (np.mod(lon - self.west, 360) <= self.east - self.west))

    def widened(self, margin: float) -> Area:
        """The same box with a margin, in degrees, on each side."""
        return Area(
            self.west - margin, self.south - margin, self.east + margin, self.north + margin
        )


#: Mainland France and Corsica as IGN bounds them (Circé's zone for RGF93).
FRANCE = Area(-5.5, 41.0, 10.0, 52.0)

#: The same with the seas and borderlands, which layers in French systems often reach.
AROUND_FRANCE = Area(-11.0, 40.0, 11.0, 53.0)

WORLD = Area(-180.0, -90.0, 180.0, 90.0)


def extent(x: Array, y: Array) -> Area:
    """The box of flat arrays. It is NaN, and so within nothing, if they are empty or hold a NaN."""
    if not x.size:
        return Area(*[math.nan] * 4)
    # Several times cheaper than min and max, on small arrays.
    return Area(x.item(x.argmin()), y.item(y.argmin()), x.item(x.argmax()), y.item(y.argmax()))


def within(inner: Area, outer: Area) -> bool:
    """Longitudes are compared as they are, so false may only mean another turn."""
    across = outer.west <= inner.west and inner.east <= outer.east
    return across and outer.south <= inner.south and inner.north <= outer.north


def overlap(one: Area, other: Area) -> bool:
    """Whether two boxes share a point. Longitudes are compared as they are."""
    across = one.west <= other.east and other.west <= one.east
    return across and one.south <= other.north and other.south <= one.north
