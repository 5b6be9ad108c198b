"""Cutting lines at the edge of the map, half a turn from its central meridian.

An *unrolled* longitude goes on counting past that edge, onto the next *sheet* of the map.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..numerics.arrays import Array, require_positions
from .paths import Paths, ranks

ON_EDGE = 1e-10  # Degrees: a vertex this near the map's edge is on it.

#: Corrects rows found on straight segments, given the rows at the ends of those segments.
Refine = Callable[[Array, Array, Array], Array]


def cut_at_antimeridian(
    lon: ArrayLike, lat: ArrayLike, *columns: ArrayLike, central_meridian: float = 0.0
) -> tuple[Array, ...]:
    """The parts of a line, as rows of longitude, latitude and ``columns``.

    Each segment goes the short way round, and is straight in longitude and latitude. The columns
    are interpolated at the cuts.

    >>> [part.tolist() for part in cut_at_antimeridian([170, -170], [0, 10], [5, 7])]
    [[[170.0, 0.0, 5.0], [180.0, 5.0, 6.0]], [[-180.0, 5.0, 6.0], [-170.0, 10.0, 7.0]]]
    """
    rows = np.column_stack(np.broadcast_arrays(lon, lat, *columns)).astype(float)
    if len(rows) < 2:
        raise InputError("A line needs at least two vertices.")
    require_positions(rows[:, 0], rows[:, 1])
    line = Paths(rows, np.array([len(rows)]), np.array([0])).unrolled()
    return tuple(cut_paths(line, central_meridian).split())


def cut_paths(paths: Paths, centre: float, refine: Refine | None = None) -> Paths:
    """Cut paths whose longitudes are unrolled, and bring each part onto the map."""
    if (np.abs(paths.rows[:, 0] - centre) <= 180).all():
        return paths
    paths = _with_crossings(paths, centre, refine)
    sheet = _sheets(paths, centre)
    cuts = np.setdiff1d(np.flatnonzero(np.diff(sheet)) + 1, paths.first, assume_unique=True)
    first = np.sort(np.append(paths.first, cuts))
    path = np.searchsorted(paths.last, first)
    rows = np.insert(paths.rows, cuts, paths.rows[cuts], axis=0)
    lon = rows[:, 0] - 360 * np.insert(sheet, cuts, sheet[cuts - 1])
    beyond = np.abs(lon - centre) > 180 - ON_EDGE
    lon[beyond] = centre + np.copysign(180, lon[beyond] - centre)
    rows[:, 0] = lon
    sizes = np.diff(first, append=len(sheet)) + np.append(np.diff(path) == 0, False)
    return Paths(rows, sizes, paths.owner[path])


def _sheet_range(lon: Array, centre: float) -> tuple[Array, Array]:
    """The lowest and the highest sheet that hold each vertex. They differ on an edge."""
    turns = (lon - (centre - 180)) / 360
    return np.floor(turns - ON_EDGE / 360), np.floor(turns + ON_EDGE / 360)


def _with_crossings(paths: Paths, centre: float, refine: Refine | None) -> Paths:
    low, high = _sheet_range(paths.rows[:, 0], centre)
    eastward = low[1:] - high[:-1]
    counts = np.maximum(np.maximum(eastward, low[:-1] - high[1:]), 0).astype(np.intp)
    counts[paths.last[:-1]] = 0
    crossing = np.flatnonzero(counts)
    if not crossing.size:
        return paths
    before, rank = np.repeat(crossing, counts[crossing]), ranks(counts[crossing])
    sheet = np.where(eastward[before] > 0, high[before] + 1 + rank, low[before] - rank)
    edge = centre - 180 + 360 * sheet
    start, end = paths.rows[before], paths.rows[before + 1]
    rows = start + ((edge - start[:, 0]) / (end[:, 0] - start[:, 0]))[:, None] * (end - start)
    rows[:, 0] = edge
    return paths.inserted(before, rows if refine is None else refine(rows, start, end))


def _sheets(paths: Paths, centre: float) -> Array:
    """The sheet of the segment that leaves each vertex, or that reaches the last of a path."""
    lon, last = paths.rows[:, 0], paths.last
    middle = np.append(lon[:-1] + lon[1:], 0) / 2
    middle[last] = middle[last - 1]
    low, high = _sheet_range(middle, centre)
    # A stretch along the edge stays on the side from which it comes, or else to which it goes.
    along, known = np.flatnonzero(low != high), np.flatnonzero(low == high)
    if along.size:
        path = np.searchsorted(last, along)
        known = np.concatenate([[-1], known, [lon.size]])
        place = np.searchsorted(known, along)
        before, after = known[place - 1], known[place]
        model = np.where(before >= paths.first[path], before, after)
        wanted = np.where(model <= last[path], low[np.minimum(model, lon.size - 1)], 0)
        low[along] = np.clip(wanted, low[along], high[along])
    return low
