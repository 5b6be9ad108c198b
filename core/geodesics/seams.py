"""The sides that a polygon has only because it was cut at the edge of a map."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..angles import wrap_longitude
from ..latitudes import meridian_arc
from ..numerics.arrays import Array
from .routes import Routes

_ON_MERIDIAN = 1e-8  # Degrees, about 1 mm: what a projection and its inverse may lose.


class Seams(NamedTuple):
    """``share`` is the part of each leg, from 0 to 1, that has its polygon on both sides.

    What remains of those legs is true outline: ``exposed`` has a row for each such stretch, with
    a leg of the same meridian and shape, and the meridian arcs of its two ends in metres.
    """

    share: Array
    exposed: Array


def find_seams(routes: Routes, shape: Array, centre: float = 0.0) -> Seams:
    """Where the rings of one shape run twice along 180°, or along the meridian opposite ``centre``.

    ``shape`` numbers the shape of each route. A side along a pole is a seam too.
    """
    closed, owner = np.repeat(routes.closed, routes.sizes), np.repeat(shape, routes.sizes)
    following = np.roll(routes.lat, -1)
    share = (closed & (np.abs(routes.lat) == 90) & (routes.lat == following)).astype(float)
    on_meridian = closed & (np.abs(routes.step) < _ON_MERIDIAN) & (routes.lat != following)
    on_meridian[routes.last] = False
    exposed = [np.empty((0, 3))]
    for middle in sorted({0.0, centre % 360}):
        on_edge = np.abs(wrap_longitude(routes.meridian - middle)) > 180 - _ON_MERIDIAN
        legs = np.flatnonzero(on_meridian & on_edge)
        if legs.size:
            ends = np.sort(meridian_arc(routes.ellipsoid, [routes.lat[legs], following[legs]]), 0)
            share[legs], once = _overlaps(legs, owner[legs], ends)
            exposed.append(once)
    return Seams(share, np.vstack(exposed))


def _overlaps(legs: Array, owner: Array, ends: Array) -> tuple[Array, Array]:
    """Sweep the meridian northwards, one shape after another, counting the legs that cover it."""
    order = np.lexsort((ends.ravel(), np.tile(owner, 2)))
    arc, depth = ends.ravel()[order], np.cumsum(np.repeat([1, -1], legs.size)[order])[:-1]
    doubled = np.empty(arc.size)
    doubled[order] = np.append(0, np.cumsum(np.diff(arc) * (depth > 1)))
    share = (doubled[legs.size :] - doubled[: legs.size]) / np.maximum(ends[1] - ends[0], 1e-12)
    once = np.flatnonzero((depth == 1) & (np.diff(arc) > 1e-3))
    stretches = np.column_stack([np.tile(legs, 2)[order][once], arc[once], arc[once + 1]])
    return np.clip(share, 0, 1), stretches
