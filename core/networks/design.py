"""The observations of a network that is only planned."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..errors import PointError
from ..numerics.arrays import Array
from .model import Kind, Observation, observation_table, require_adjustable

_SNAP = 0.1  # Of a drawn sight's length.


def planned_observations(sights: Array, kinds: Sequence[Kind], reciprocal: bool) -> Array:
    """These kinds along each (start, end) row, with one round a station."""
    if reciprocal:
        sights = np.vstack([sights, sights[:, ::-1]])
    sights = np.unique(sights, axis=0)
    require_adjustable(0, len(sights) * len(kinds))
    return observation_table(
        Observation(kind, start, end, np.nan, round=start)
        for start, end in sights.tolist()
        for kind in kinds
    )


def sights_within(xy: Array, reach: float) -> Array:
    """Every ordered pair of points no farther apart than ``reach``."""
    found, count = [np.empty((0, 2), dtype=int)], 0
    for first, distances in _distances(xy, xy):
        pairs = np.argwhere(distances <= reach)
        pairs[:, 0] += first
        found.append(pairs[pairs[:, 0] != pairs[:, 1]])
        count += len(found[-1])
        require_adjustable(0, count)
    return np.vstack(found)


def snapped(xy: Array, starts: Array, ends: Array, tick: Callable[[], None]) -> Array:
    """The points at the two ends of lines drawn on the map."""
    drawn = np.vstack([starts, ends])
    points = np.zeros(len(drawn), dtype=int)
    for first, distances in _distances(drawn, xy):
        tick()
        points[first : first + len(distances)] = np.fmin(distances, np.inf).argmin(axis=1)
    gaps = np.linalg.norm(drawn - xy[points], axis=1).reshape(2, -1).max(axis=0)
    astray = ~(gaps < _SNAP * np.linalg.norm(ends - starts, axis=1))
    if astray.any():
        raise PointError("This line does not run from point to point. Snap its vertices.", astray)
    return points.reshape(2, -1).T


def _distances(places: Array, xy: Array) -> Iterator[tuple[int, Array]]:
    for first in range(0, len(places), 100):
        part = places[first : first + 100]
        yield first, np.sqrt((part[:, :1] - xy[:, 0]) ** 2 + (part[:, 1:] - xy[:, 1]) ** 2)
