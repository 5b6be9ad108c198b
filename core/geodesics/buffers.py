"""The points within a distance of an outline, as overlapping convex tiles to be united.

The nearest point of an outline is inside a leg, straight across from it, or else it is a vertex,
seen from outside the turn there. So each leg gets a strip, and a fan where it turns.
"""

from __future__ import annotations

import math

import numpy as np

from ..ellipsoid import Ellipsoid
from ..errors import PointError
from ..numerics.arrays import Array
from .direct_problem import direct
from .legs import Legs
from .paths import lasts
from .routes import Curve, Routes, routes_through

MIN_DISTANCE_M = 0.001
MAX_DISTANCE_M = 9_000_000.0  # A tile is then less than a hemisphere.
#: Shares of the tolerance: what the tiles' sides may lose, and what drawing them on a map may.
SIDE_SHARE, DRAWING_SHARE = 0.5, 0.3

_LONGEST_LEG_M = 500_000.0


def require_distances(distance: Array) -> None:
    """Refuse buffer distances, in metres of either sign, that cannot be drawn."""
    wrong = ~((np.abs(distance) >= MIN_DISTANCE_M) & (np.abs(distance) <= MAX_DISTANCE_M))
    if wrong.any():
        raise PointError(
            "A buffer of {distance:g} m cannot be drawn. Give a distance from 1 mm to 9000 km, "
            "of either sign.",
            wrong,
            distance=distance,
        )


def longest_leg(ellipsoid: Ellipsoid, distance: Array, tolerance: float) -> Array:
    """In metres. The curve at a distance d from a geodesic has a curvature of tan(d/R)/R.

    ``tolerance`` is a fraction of the ``distance``, which is in metres.
    """
    radius = ellipsoid.b
    sag = SIDE_SHARE * tolerance * distance
    return np.minimum(np.sqrt(8 * sag * radius / np.tan(distance / radius)), _LONGEST_LEG_M)


def rough_vertices(ellipsoid: Ellipsoid, legs: Legs, distance: Array, tolerance: float) -> Array:
    """About how many vertices each leg gives to its buffer's outline on a map."""
    chord = np.sqrt(8 * ellipsoid.a * DRAWING_SHARE * tolerance * distance)
    return 2 * legs.pieces(np.minimum(chord, longest_leg(ellipsoid, distance, tolerance)))


def circle_steps(tolerance: float) -> int:
    """How many chords, a multiple of four, keep a circle within a fraction of its radius."""
    return 4 * math.ceil(math.pi / math.acos(1 - SIDE_SHARE * tolerance) / 4)


def tiles(ellipsoid: Ellipsoid, legs: Legs, distance: Array, tolerance: float) -> Routes:
    """A clockwise ring for each leg, all of whose vertices are at ``distance`` metres from it.

    Legs must be no longer than ``longest_leg``. Each ring is pointed at both ends, so that it
    overlaps its neighbours and leaves no crack.
    """
    half = circle_steps(tolerance) // 2
    step = 180 / half
    ahead = np.linspace(-90, 90, half + 1)
    corners = np.isin(np.arange(half + 1), [0, half // 2, half])
    turn = legs.turn[:, None]
    fan = np.where(turn > 0, ahead + 90, 90 - ahead) < np.abs(turn) + step
    front, back = corners | fan | np.isnan(turn), corners | legs.leads[:, None]
    back[legs.length == 0, ::half] = False  # They would repeat the front's.
    leg, column = np.nonzero(np.hstack([front, back, front[:, :1]]))
    angle = np.concatenate([ahead, ahead + 180, ahead[:1]])[column]
    at_start = (column > half) & (column <= 2 * half + 1)
    ends = legs.at(ellipsoid, 0.0), legs.at(ellipsoid, legs.length)
    lon, lat, azimuth = np.where(at_start, *(np.array(end)[:, leg] for end in ends))
    rim = direct(ellipsoid, lon, lat, azimuth + angle, distance[leg])
    sizes = np.bincount(leg)
    last = lasts(sizes)
    rim.lon[last], rim.lat[last] = rim.lon[last + 1 - sizes], rim.lat[last + 1 - sizes]
    closed = np.full(sizes.size, True)
    return routes_through(ellipsoid, Curve.GEODESIC, rim.lon, rim.lat, sizes, closed)
