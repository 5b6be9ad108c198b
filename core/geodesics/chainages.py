"""Points at regular distances (*points métriques*) along whole lines."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..angles import wrap_azimuth, wrap_longitude
from ..numerics.arrays import Array
from .paths import ranks
from .records import Destination
from .routes import Routes
from .tracing import require_few_vertices

_SAME_POINT_M = 1e-6


class Chainages(NamedTuple):
    """Each point's shape, distance from its start in metres, place on the routes, and position.

    At a vertex, the azimuth is that of the leg that leaves it. It is NaN if there is no length.
    """

    shape: Array
    chainage: Array
    place: Array
    point: Destination


def regular_points(routes: Routes, shape: Array, seam: Array, step: float, end: bool) -> Chainages:
    """The start of each shape, a point every ``step`` metres and, if asked, its ``end``.

    ``shape`` numbers the shape of each route, from 0 up. The count goes on from one route of a
    shape to the next, and skips the legs that are mostly a ``seam``, as by ``find_seams``.
    """
    length = routes.course.distance * (seam < 0.5)
    owner = np.repeat(shape, routes.sizes)
    total = np.bincount(owner, length)
    with np.errstate(over="ignore"):
        counts = np.floor((total + _SAME_POINT_M) / step) + 1
    require_few_vertices(counts)
    counts += end & (total - (counts - 1) * step > _SAME_POINT_M)
    sizes = counts.astype(np.intp)
    parent = np.repeat(np.arange(sizes.size), sizes)
    chainage = np.minimum(ranks(sizes) * float(step), total[parent])

    walked = length > 0
    walked[np.searchsorted(owner, np.flatnonzero(total == 0))] = True
    legs = np.flatnonzero(walked)
    before = np.cumsum(length[legs]) - length[legs]
    bounds = np.searchsorted(owner[legs], np.arange(sizes.size + 1))
    first, last = bounds[parent], bounds[parent + 1] - 1
    found = np.searchsorted(before, before[first] + chainage + _SAME_POINT_M, side="right") - 1
    found = np.clip(found, first, last)
    leg = legs[found]
    along = np.clip(chainage - (before[found] - before[first]), 0, length[leg])
    lon, lat, azimuth = routes.along(leg, along)
    moving = length[leg] > 0
    point = Destination(wrap_longitude(lon), lat, np.where(moving, wrap_azimuth(azimuth), np.nan))
    return Chainages(parent, chainage, leg + along / np.where(moving, length[leg], 1), point)
