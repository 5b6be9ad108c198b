"""Rhumb lines (*loxodromies*): lines of constant azimuth, straight on a Mercator map."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..angles import azimuth_of, sin_cos, to_degrees, to_radians, wrap_azimuth, wrap_longitude
from ..ellipsoid import Ellipsoid
from ..errors import PointError
from ..latitudes import isometric_latitude, latitude_from_arc, meridian_arc
from ..numerics.arrays import Array, blockwise, require_finite, require_positions
from .records import Course, Destination

# Gauss and Legendre's rule of three points, on [0, 1].
_NODES = 0.5 + np.array([[-1.0], [0.0], [1.0]]) * 0.15**0.5
_WEIGHTS = np.array([[5.0], [8.0], [5.0]]) / 18
_POLE_ROUNDING_M = 1e-7


def rhumb_inverse(
    ellipsoid: Ellipsoid, lon1: ArrayLike, lat1: ArrayLike, lon2: ArrayLike, lat2: ArrayLike
) -> Course:
    """Length and azimuth of the shortest rhumb line. To or from a pole, it is a meridian."""
    return Course(*blockwise(partial(_inverse, ellipsoid), lon1, lat1, lon2, lat2))


def rhumb_direct(
    ellipsoid: Ellipsoid, lon: ArrayLike, lat: ArrayLike, azimuth: ArrayLike, distance: ArrayLike
) -> Destination:
    """Follow a rhumb line. It ends at the pole: a longer distance is refused."""
    end = unrolled_rhumb_direct(ellipsoid, lon, lat, azimuth, distance)
    return end._replace(lon=wrap_longitude(end.lon))


def unrolled_rhumb_direct(
    ellipsoid: Ellipsoid, lon: ArrayLike, lat: ArrayLike, azimuth: ArrayLike, distance: ArrayLike
) -> Destination:
    """The same, with a longitude that goes on counting past ±180°."""
    return Destination(*blockwise(partial(_direct, ellipsoid), lon, lat, azimuth, distance))


def _inverse(
    ellipsoid: Ellipsoid, lon1: Array, lat1: Array, lon2: Array, lat2: Array
) -> tuple[Array, ...]:
    require_positions(lon1, lat1)
    require_positions(lon2, lat2)
    north, radius = _arc_and_mean_radius(ellipsoid, lat1, lat2)
    polar = (np.abs(lat1) == 90) | (np.abs(lat2) == 90)
    east = np.where(polar, 0.0, radius * to_radians(wrap_longitude(lon2 - lon1)))
    azimuth = azimuth_of(east, north)
    return np.hypot(east, north), azimuth, azimuth


def _direct(
    ellipsoid: Ellipsoid, lon: Array, lat: Array, azimuth: Array, distance: Array
) -> tuple[Array, ...]:
    require_positions(lon, lat)
    require_finite(azimuth, distance)
    sin, cos = sin_cos(azimuth)
    start, quadrant = meridian_arc(ellipsoid, lat), meridian_arc(ellipsoid, 90.0)
    arc = start + distance * cos
    beyond = np.abs(arc) > quadrant + _POLE_ROUNDING_M
    if beyond.any():
        raise PointError(
            "This rhumb line ends at the pole after {reach:.3f} m. Give a shorter distance.",
            beyond,
            reach=np.abs((np.copysign(quadrant, arc) - start) / cos),
        )
    lat2 = np.where(arc == start, lat, np.clip(latitude_from_arc(ellipsoid, arc), -90, 90))
    east = distance * sin
    spiral = (east != 0) & ((np.abs(lat) == 90) | (np.abs(lat2) == 90))
    if spiral.any():
        raise PointError(
            "At a pole, a rhumb line winds without end unless it is a meridian. "
            "Give an azimuth due north or south, or use a geodesic.",
            spiral,
        )
    _, radius = _arc_and_mean_radius(ellipsoid, lat, lat2)
    return lon + to_degrees(east / radius), lat2, wrap_azimuth(azimuth)


def _arc_and_mean_radius(ellipsoid: Ellipsoid, lat1: Array, lat2: Array) -> tuple[Array, Array]:
    """The meridian arc between two parallels, and its ratio to their isometric difference.

    Between close parallels both differences cancel, so their derivatives are integrated instead.
    """
    arc = meridian_arc(ellipsoid, lat2) - meridian_arc(ellipsoid, lat1)
    radius = arc / (isometric_latitude(ellipsoid, lat2) - isometric_latitude(ellipsoid, lat1))
    nodes = lat1 + _NODES * (lat2 - lat1)
    weighted = _WEIGHTS * ellipsoid.meridian_radius(nodes)
    close_radius = weighted.sum(axis=0) / (weighted / ellipsoid.parallel_radius(nodes)).sum(axis=0)
    close = np.abs(lat2 - lat1) <= 0.015 * (90 - np.maximum(np.abs(lat1), np.abs(lat2)))
    close_arc = weighted.sum(axis=0) * to_radians(lat2 - lat1)
    return np.where(close, close_arc, arc), np.where(close, close_radius, radius)
