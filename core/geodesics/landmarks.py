"""Points of note along lines of one leg: at a set spacing, and nearest to a pole."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array
from .clairaut import next_vertex
from .paths import lasts, ranks
from .records import Destination
from .routes import Curve, Routes
from .tracing import require_few_vertices

_SAME_POINT_M = 1e-6


class Landmarks(NamedTuple):
    """The index of each point's line, its distance from the start, and the point itself."""

    line: Array
    chainage: Array
    point: Destination


def spaced_points(lines: Routes, spacing: float) -> Landmarks:
    """The start, a point every ``spacing`` metres, and the end."""
    length = lines.course.distance[lines.first]
    with np.errstate(over="ignore"):
        counts = np.ceil(np.maximum(length - _SAME_POINT_M, 0) / spacing) + 1
    require_few_vertices(counts)
    sizes = counts.astype(np.intp)
    line, chainage = np.repeat(np.arange(sizes.size), sizes), ranks(sizes) * float(spacing)
    chainage[lasts(sizes)] = length
    return Landmarks(line, chainage, lines.along(lines.first[line], chainage))


def highest_points(lines: Routes) -> tuple[Landmarks, Array]:
    """Each line's point of greatest latitude, north or south, and whether it is a true vertex.

    If the line stops short of the geodesic's vertex, or is a rhumb line, it is one of its ends.
    """
    start, end = lines.first, lines.last
    length, azimuth = lines.course.distance[start], lines.course.azimuth1[start]
    ahead = next_vertex(lines.ellipsoid, 0.0, lines.lat[start], azimuth).distance
    reached = (ahead <= length + _SAME_POINT_M) & (length > 0) & (lines.curve is Curve.GEODESIC)
    higher_end = length * (np.abs(lines.lat[end]) > np.abs(lines.lat[start]))
    chainage = np.where(reached, np.minimum(ahead, length), higher_end)
    return Landmarks(np.arange(start.size), chainage, lines.along(start, chainage)), reached
