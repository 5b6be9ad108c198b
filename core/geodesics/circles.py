"""True circles: the points at one geodesic distance from a centre."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..angles import wrap_longitude
from ..ellipsoid import Ellipsoid
from ..errors import PointError
from ..latitudes import meridian_arc
from ..numerics.arrays import Array, require_positions
from .cutting import cut_paths
from .direct_problem import direct
from .paths import Paths, ranks
from .records import Destination
from .refining import on_curve, subdivided

MIN_RADIUS_M = 0.001

# A circle through a pole is neither round it nor beside it: it is drawn this much short of it.
_CLEARANCE_M = 1e-4


def ring_layout(rings: int, bands: bool) -> tuple[Array, Array]:
    """For each circle about one centre: the index of its ring, and whether it is a band's hole.

    >>> [values.tolist() for values in ring_layout(3, bands=True)]
    [[0, 1, 1, 2, 2], [False, False, True, False, True]]
    """
    sizes = 1 + bands * (np.arange(rings) > 0)
    return np.repeat(np.arange(rings), sizes), ranks(sizes) > 0


def trace_circles(
    ellipsoid: Ellipsoid, lon: Array, lat: Array, radius: Array, segments: int, centre: float | None
) -> tuple[Paths, Array, Array]:
    """Clockwise rings from north, cut as by ``trace``, and which hold the north and south poles.

    Circle i has the places 2i to 2i + 1. Near a pole, it gets more segments than were asked for.
    """
    require_positions(lon, lat)
    longest = np.pi * ellipsoid.b  # Beyond, geodesics stop being the shortest lines.
    wrong = ~((radius >= MIN_RADIUS_M) & (radius < longest))
    if wrong.any():
        raise PointError(
            "A radius of {radius:g} m cannot be drawn. Give one from 1 mm to {limit:.0f} m.",
            wrong,
            radius=radius,
            limit=np.floor(longest),
        )
    arc, quadrant = meridian_arc(ellipsoid, lat), meridian_arc(ellipsoid, 90.0)
    for to_pole in (quadrant - arc, quadrant + arc):
        radius = np.where(np.abs(radius - to_pole) < _CLEARANCE_M, to_pole - _CLEARANCE_M, radius)

    def follow(place: Array) -> Destination:
        i = (place // 2).astype(np.intp)
        return direct(ellipsoid, lon[i], lat[i], 360 * (place - 2 * i), radius[i])

    def pieces_for(paths: Paths, starts: Array) -> Array:
        step = wrap_longitude(paths.rows[starts + 1, 0] - paths.rows[starts, 0])
        return 1 + (np.abs(step) > min(540 / segments, 45))

    sizes, circles = np.full(lon.size, segments + 1), np.arange(lon.size)
    place = np.repeat(2 * circles, sizes) + ranks(sizes) / segments
    rings = Paths(np.column_stack([*follow(place)[:2], place]), sizes, circles)
    rings = subdivided(rings, follow, pieces_for).unrolled()
    if centre is not None:
        rings = cut_paths(rings, centre, partial(on_curve, follow))
    return rings, radius > quadrant - arc, radius > quadrant + arc
