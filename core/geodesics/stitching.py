"""Closing polygons again, along the border of the map, after their rings were cut at its edge.

Going round the border, the inside of a polygon begins or ends wherever a ring meets it. So those
meetings are joined two by two, whichever way the rings turn. A *station* measures the border in
degrees: up the east edge, along the north pole, down the west edge and along the south pole.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array
from .cutting import ON_EDGE
from .paths import Paths, lasts

_CORNERS = np.array([0.0, 180, 540, 720, 1080])
_CORNER_LON = np.array([180.0, 180, -180, -180, 180])
_CORNER_LAT = np.array([-90.0, 90, 90, -90, -90])
_ROUND = 1080.0


class Polygons(NamedTuple):
    """Closed rings. Each hole follows its outer ring."""

    rings: Paths
    is_hole: Array


def stitch(
    parts: Paths, closed: Array, exterior: Array, south: Array, centre: float | None
) -> Polygons:
    """Make polygons of the parts of rings.

    For each path before the cut: whether it is ``closed`` (lines pass through), the index of the
    ``exterior`` ring of its polygon, and whether it holds the ``south`` pole.
    """
    polygon = exterior[parts.owner]
    is_hole = polygon != parts.owner
    if centre is None:
        return Polygons(parts, is_hole)
    is_open = np.abs(parts.rows[parts.first, 0] - parts.rows[parts.last, 0]) > 180
    cut = is_open | south[parts.owner] | (np.bincount(parts.owner)[parts.owner] > 1)
    cut &= closed[parts.owner]
    if not cut.any():
        return Polygons(parts, is_hole)
    pieces, rings = parts.split(), list[tuple[Array, int, bool]]()
    bounds = [0, *(np.flatnonzero(np.diff(polygon)) + 1).tolist(), len(pieces)]
    for start, end in zip(bounds, bounds[1:]):
        owner = parts.owner[start:end]
        if cut[start:end].any():
            made = _polygons(pieces[start:end], owner - owner[0], south[owner[0] :], centre)
            rings += [(ring, owner[0], rank > 0) for one in made for rank, ring in enumerate(one)]
        else:
            rings += zip(pieces[start:end], owner, is_hole[start:end])
    rows, owners, holes = zip(*rings)
    paths = Paths(np.vstack(rows), np.array([len(ring) for ring in rows]), np.array(owners))
    return Polygons(paths, np.array(holes))


def _polygons(pieces: list[Array], ring: Array, south: Array, centre: float) -> list[list[Array]]:
    """One polygon's pieces, as polygons that lie on the map. Ring 0 is the outer one."""
    arcs: list[Array] = []
    shells: list[Array] = []
    holes: list[Array] = []
    marks = []
    for index in range(ring[-1] + 1):
        rows = np.vstack([pieces[i] for i in range(*np.searchsorted(ring, [index, index + 1]))])
        side = np.where(np.abs(rows[:, 0] - centre) > 180 - ON_EDGE, rows[:, 0] - centre, 0)
        touches = np.flatnonzero(side[:-1])
        if touches.size < 2 and abs(rows[0, 0] - rows[-1, 0]) < 180:
            # A ring that holds a pole and never meets the edge holds both: it is inside out.
            (shells if (index == 0) != south[index] else holes).append(rows)
            continue
        marks.append(rows[side != 0])
        arcs += _arcs(rows, side, [len(pieces[i]) for i in np.flatnonzero(ring == index)])
    holds_south = bool(south[: ring[-1] + 1].sum() % 2)
    if arcs:
        shells += _joined(arcs, holds_south, np.vstack(marks), centre)
    elif holds_south:
        mark = np.array([[centre + 180, -90, *holes[0][0, 2:]]])
        shells.append(np.vstack([mark, _border(0, _ROUND, mark, centre), mark]))
    polygons = [[shell] for shell in shells or holes[:1] or pieces[:1]]
    for hole in holes:
        inside = (one for one in polygons if _contains(one[0], (hole[0] + hole[1]) / 2))
        next(inside, polygons[0]).append(hole)
    return polygons


def _arcs(rows: Array, side: Array, sizes: list[int]) -> list[Array]:
    """The stretches of a ring from the edge to the edge, without those that run along it."""
    jumps = set(lasts(np.array(sizes)).tolist())
    stops = np.flatnonzero(side).tolist()
    arcs = [
        rows[start : end + 1]
        for start, end in zip(stops, stops[1:])
        if end > start + 1 or (side[start] * side[end] < 0 and start not in jumps)
    ]
    if not side[0]:
        arcs.append(np.vstack([rows[stops[-1] : -1], rows[: stops[0] + 1]]))
    return arcs


def _joined(arcs: list[Array], holds_south: bool, marks: Array, centre: float) -> list[Array]:
    """Arc i has the ends 2i and 2i + 1. Each end is tied to its neighbour along the border."""
    ends = np.array([arc[[0, -1], :2] for arc in arcs]).reshape(-1, 2)
    inward = np.array([arc[[1, -2], :2] for arc in arcs]).reshape(-1, 2) - ends
    station = _stations(ends, centre)
    lean = np.arctan2(inward[:, 1] * np.sign(ends[:, 0] - centre), np.abs(inward[:, 0]))
    order = np.roll(np.lexsort((lean, station)), int(holds_south))
    partner, leads = np.empty_like(order), np.zeros(order.size, dtype=bool)
    partner[order[::2]], partner[order[1::2]], leads[order[::2]] = order[1::2], order[::2], True
    if holds_south:
        station[order[0]] -= _ROUND
    rings, used = [], np.zeros(len(arcs), dtype=bool)
    for first in range(len(arcs)):
        end, stretches = 2 * first, []
        while not used[end // 2]:
            used[end // 2] = True
            stretches.append(arcs[end // 2][:: -1 if end % 2 else 1])
            leaving, end = end ^ 1, partner[end ^ 1]
            low, high = sorted(station[[leaving, end]])
            border = _border(low, high, marks, centre)
            stretches.append(border[:: 1 if leads[leaving] else -1])
        if sum(map(len, stretches)) >= 3:
            rings.append(np.vstack([*stretches, stretches[0][:1]]))
    return rings


def _stations(rows: Array, centre: float) -> Array:
    return np.where(rows[:, 0] > centre, 90 + rows[:, 1], 630 - rows[:, 1])


def _border(low: float, high: float, marks: Array, centre: float) -> Array:
    """Rows between two stations: the ``marks`` that the rings had there, and one a degree, since
    the border is curved in many projections. Further columns are interpolated between marks."""
    known = _stations(marks, centre)
    stations = np.union1d(np.arange(np.ceil(low), high), np.append(known, known - _ROUND))
    stations = stations[(stations > low + ON_EDGE) & (stations < high - ON_EDGE)] % _ROUND
    return np.column_stack(
        [
            centre + np.interp(stations, _CORNERS, _CORNER_LON),
            np.interp(stations, _CORNERS, _CORNER_LAT),
            *(np.interp(stations, known, column, period=_ROUND) for column in marks.T[2:]),
        ]
    )


def _contains(ring: Array, point: Array) -> bool:
    x, y = (ring[:, :2] - point[:2]).T
    i = np.flatnonzero((y[:-1] > 0) != (y[1:] > 0))
    return bool((x[i] - y[i] * (x[i + 1] - x[i]) / (y[i + 1] - y[i]) > 0).sum() % 2)
