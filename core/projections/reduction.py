"""From the ground and the ellipsoid to the grid: lengths, bearings and dV."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..angles import azimuth_of, wrap_longitude
from ..datums import MAX_AIRBORNE_M
from ..ellipsoid import Ellipsoid
from ..errors import PointError
from ..geodesics import inverse
from ..numerics.arrays import Array, blockwise, require_finite
from .base import ConformalProjection
from .edges import crosses_edge

# Below this, the ratio of two lengths is noisier than the mean of the scales at the ends.
_SHORT_LINE_M = 50.0
# Below this, a line has no direction that double precision can tell.
_NO_LENGTH_M = 1e-6


class LineReduction(NamedTuple):
    """A line from A to B. Angles are in degrees, and NaN if it has no length.

    bearing (*gisement*) = azimuth − convergence + dv, all at A. ``dv_back`` is the same
    correction (*correction de réduction à la corde*) at B, for the sight towards A.
    """

    ellipsoid_length: Array
    grid_length: Array
    scale: Array
    azimuth: Array
    bearing: Array
    convergence: Array
    dv: Array
    dv_back: Array


def reduce_line(
    projection: ConformalProjection,
    lon1: ArrayLike,
    lat1: ArrayLike,
    lon2: ArrayLike,
    lat2: ArrayLike,
) -> LineReduction:
    """Compare the geodesic between two points with the chord between their images. It is exact."""
    return LineReduction(*blockwise(partial(_reduce, projection), lon1, lat1, lon2, lat2))


def _reduce(
    projection: ConformalProjection, lon1: Array, lat1: Array, lon2: Array, lat2: Array
) -> LineReduction:
    start, end = projection.forward(lon1, lat1), projection.forward(lon2, lat2)
    torn = crosses_edge(projection, lon1, lon2, (lat1 + lat2) / 2)
    if torn.any():
        raise PointError(
            "A segment crosses the edge of the projection, so it has no chord on the grid. Choose "
            "a projection that is centred nearer to it (PROJECTION).",
            torn,
        )
    at_start, at_end = projection.factors(lon1, lat1), projection.factors(lon2, lat2)
    course = inverse(projection.ellipsoid, lon1, lat1, lon2, lat2)
    east, north = end.x - start.x, end.y - start.y
    chord = np.hypot(east, north)
    short = course.distance < _SHORT_LINE_M
    undefined = np.where(course.distance < _NO_LENGTH_M, np.nan, 0.0)
    bearing = azimuth_of(east, north) + undefined
    return LineReduction(
        course.distance,
        chord,
        np.where(short, (at_start.scale + at_end.scale) / 2, chord / course.distance),
        course.azimuth1 + undefined,
        bearing,
        at_start.convergence,
        wrap_longitude(bearing - course.azimuth1 + at_start.convergence),
        wrap_longitude(bearing - course.azimuth2 + at_end.convergence),
    )


def combined_factor(
    projection: ConformalProjection, lon: ArrayLike, lat: ArrayLike, height: ArrayLike
) -> Array:
    """Grid length of one horizontal metre at an ellipsoidal height: scale × R / (R + h)."""

    def compute(lon: Array, lat: Array, height: Array) -> tuple[Array]:
        return (
            height_factor(projection.ellipsoid, lat, height) * projection.factors(lon, lat).scale,
        )

    return blockwise(compute, lon, lat, height)[0]


def height_factor(ellipsoid: Ellipsoid, lat: Array, height: Array) -> Array:
    """R / (R + h), which takes a horizontal length down to the ellipsoid."""
    require_finite(height)
    absurd = np.abs(height) > MAX_AIRBORNE_M
    if absurd.any():
        raise PointError(
            "A height of {height:g} m is not on the ground. Check its unit.", absurd, height=height
        )
    radius = ellipsoid.gaussian_radius(lat)
    return radius / (radius + height)
