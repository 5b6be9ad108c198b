"""Settling a test for all points at once, from their extremes.

On a layer's small batches, numpy's cost for each call outweighs its cost for each point.
"""

from __future__ import annotations

import math

from .area import Area
from .arrays import Array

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
    across = one.west <= other.east and other.west <= one.east
    return across and one.south <= other.north and other.south <= one.north
