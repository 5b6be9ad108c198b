"""Bringing a drawn path closer to its true curve: at the map's edge, and between its vertices.

Rows are (longitude, latitude, place), and a ``Follow`` gives the true position of any place.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..angles import to_radians, wrap_longitude
from ..ellipsoid import Ellipsoid
from ..numerics.arrays import Array
from .paths import Paths, firsts, ranks
from .records import Destination

Follow = Callable[[Array], Destination]

_PROBES = np.array([0.25, 0.5, 0.75])
_MARGIN = 0.9  # Between the probes, a cubic strays up to a tenth further than at them.
_MOST_PIECES = 32  # Of one segment in one round, since a first estimate can be far out.
_ROUNDS = 40


class Tolerance(NamedTuple):
    """How far a straight segment may stray from the curve, in metres.

    ``plane`` gives metres on the map, or NaN. Without it, segments are straight in longitude and
    latitude, and the gap is measured on the ground.
    """

    metres: float
    plane: Callable[[Array, Array], tuple[Array, Array]] | None = None


def on_curve(follow: Follow, rows: Array, start: Array, end: Array) -> Array:
    """Move rows along their meridian onto the curve, by the Illinois form of false position."""
    moving = start[:, 2] != end[:, 2]  # The others are on a pole.
    lon, start, end = rows[moving, 0], start[moving], end[moving]
    short = np.abs(end[:, 0] - start[:, 0]) < 180
    old, new, old_miss, miss = start[:, 2], end[:, 2], start[:, 0] - lon, end[:, 0] - lon
    going = np.full(lon.size, True)
    for _ in range(100):
        place = new - going * (new - old) * miss / np.where(miss == old_miss, 1, miss - old_miss)
        found = follow(place)
        gap = np.where(short, wrap_longitude(found.lon - lon), found.lon - lon)
        going &= (np.abs(gap) > 1e-12) & (np.abs(place - new) > 2 * np.spacing(new))
        if not going.any():
            break
        passed = gap * miss < 0
        old, old_miss = np.where(passed, new, old), np.where(passed, miss, old_miss / 2)
        new, miss = place, gap
    rows[moving, 1], rows[moving, 2] = found.lat, place
    return rows


def subdivided(paths: Paths, follow: Follow, pieces_for: Callable[[Paths, Array], Array]) -> Paths:
    """Split segments until ``pieces_for``, given the rows that start them, asks for one each."""
    starts = np.delete(np.arange(len(paths.rows)), paths.last)
    starts = starts[paths.rows[starts, 2] != paths.rows[starts + 1, 2]]
    for _ in range(_ROUNDS):
        pieces = pieces_for(paths, starts)
        starts, pieces = starts[pieces > 1], pieces[pieces > 1]
        if not starts.size:
            break
        added = pieces - 1
        before, fraction = np.repeat(starts, added), (ranks(added) + 1) / np.repeat(pieces, added)
        paths = paths.inserted(before, _between(paths, follow, before, fraction))
        starts = np.repeat(starts + firsts(added), pieces) + ranks(pieces)
    return paths


def _between(paths: Paths, follow: Follow, before: Array, fraction: Array | float) -> Array:
    start, end = paths.rows[before], paths.rows[before + 1]
    rows = start + np.reshape(fraction, (-1, 1)) * (end - start)
    lon, rows[:, 1], _ = follow(rows[:, 2])
    rows[:, 0] = lon + 360 * np.rint((rows[:, 0] - lon) / 360)
    return rows


def pieces_within(
    tolerance: Tolerance, ellipsoid: Ellipsoid, follow: Follow, paths: Paths, starts: Array
) -> Array:
    """Into how many pieces to split segments: the gap falls as the square of their number."""
    plane = tolerance.plane or (lambda lon, lat: (to_radians(lon), to_radians(lat)))
    start, end = (np.array(plane(*paths.rows[rows, :2].T)) for rows in (starts, starts + 1))
    worst = np.zeros(starts.size)
    for fraction in _PROBES:
        lon, lat, _ = _between(paths, follow, starts, fraction).T
        chord, offset = end - start, np.array(plane(lon, lat)) - start
        if tolerance.plane is None:
            radii = np.array([ellipsoid.parallel_radius(lat), ellipsoid.meridian_radius(lat)])
            chord, offset = chord * radii, offset * radii
        along = (chord * offset).sum(axis=0) / np.maximum((chord * chord).sum(axis=0), 1e-30)
        worst = np.fmax(worst, np.hypot(*(offset - np.clip(along, 0, 1) * chord)))
    pieces = np.ceil(np.sqrt(worst / (_MARGIN * tolerance.metres)))
    return np.minimum(pieces, _MOST_PIECES).astype(np.intp)
