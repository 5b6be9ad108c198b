"""The direct problem: where a geodesic of given azimuth and length ends."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..angles import azimuth_of, fast_sin_cos, sin_cos, to_degrees, wrap_longitude
from ..ellipsoid import Ellipsoid
from ..numerics.arrays import Array, blockwise, require_finite, require_positions
from .auxiliary_sphere import (
    TINY,
    Arc,
    coefficients,
    epsilon_powers,
    integrands,
    integrate,
    parametric,
    unit,
)
from .records import Destination


def direct(
    ellipsoid: Ellipsoid, lon: ArrayLike, lat: ArrayLike, azimuth: ArrayLike, distance: ArrayLike
) -> Destination:
    """Follow a geodesic for any distance, backwards if it is negative.

    At a pole, the azimuth is the one just before reaching it along the given meridian.

    >>> from meridienne.core.ellipsoid import GRS80
    >>> print(f"{direct(GRS80, 3, 0, 0, 10001965.729).lat:.7f}")
    90.0000000
    """
    end = unrolled_direct(ellipsoid, lon, lat, azimuth, distance)
    return end._replace(lon=wrap_longitude(end.lon))


def unrolled_direct(
    ellipsoid: Ellipsoid, lon: ArrayLike, lat: ArrayLike, azimuth: ArrayLike, distance: ArrayLike
) -> Destination:
    """The same, with a longitude that goes on counting past ±180°."""
    return Destination(*blockwise(partial(_solve, ellipsoid), lon, lat, azimuth, distance))


class Departure(NamedTuple):
    """A geodesic on the auxiliary sphere: its azimuth α0 at the equator, and σ at its start."""

    sin_alpha0: Array
    cos_alpha0: Array
    sin1: Array
    cos1: Array


def departure(ellipsoid: Ellipsoid, lat: Array, azimuth: Array) -> Departure:
    """The start of a geodesic on the auxiliary sphere, from degrees (Karney, 2013)."""
    sin_beta, cos_beta = parametric(ellipsoid, lat)
    sin_alpha, cos_alpha = sin_cos(azimuth)
    on_equator = (np.abs(sin_beta) < TINY) & (cos_alpha == 0)
    return Departure(
        sin_alpha * cos_beta,  # Clairaut's relation.
        np.hypot(cos_alpha, sin_alpha * sin_beta),
        *unit(sin_beta, np.where(on_equator, 1.0, cos_alpha * cos_beta)),
    )


def travel(ellipsoid: Ellipsoid, start: Departure, distance: Array) -> tuple[Array, Arc]:
    """The lag ω12 − λ12 in radians, and the arc, that a distance makes on the sphere."""
    k2 = ellipsoid.ep2 * start.cos_alpha0 * start.cos_alpha0
    powers, tables = epsilon_powers(ellipsoid, k2), integrands(ellipsoid)
    stretch = coefficients(tables.distance, powers)
    wanted = distance / ellipsoid.b
    length = wanted / (1 + stretch[0])
    # The first error is under ε, and Newton's method takes it to ε³, then ε⁷.
    for _ in range(2 if ellipsoid.n < 0.002 else 3):
        arc = _turned(start, length, *fast_sin_cos(length))
        excess = (length - wanted) + integrate(stretch, arc)
        length = length - excess / np.sqrt(1 + k2 * arc.sin2 * arc.sin2)
    arc = arc_from(start, length)
    longitude = integrate(coefficients(tables.longitude, powers), arc)
    return ellipsoid.f * start.sin_alpha0 * longitude, arc


def arc_from(start: Departure, length: Array) -> Arc:
    """The arc that runs ``length`` radians from a start, on the auxiliary sphere."""
    return _turned(start, length, np.sin(length), np.cos(length))


def _turned(start: Departure, length: Array, sin: Array, cos: Array) -> Arc:
    sin1, cos1 = start.sin1, start.cos1
    return Arc(length, sin1, cos1, sin1 * cos + cos1 * sin, cos1 * cos - sin1 * sin)


def _solve(
    ellipsoid: Ellipsoid, lon: Array, lat: Array, azimuth: Array, distance: Array
) -> tuple[Array, ...]:
    require_positions(lon, lat)
    require_finite(azimuth, distance)
    gain, lat2, azimuth2 = arrive(ellipsoid, distance, *departure(ellipsoid, lat, azimuth))
    return lon + gain, lat2, azimuth2


def arrive(ellipsoid: Ellipsoid, distance: Array, *departed: Array) -> tuple[Array, ...]:
    """The longitude gained, the latitude and the azimuth, at a distance from a ``Departure``."""
    start = Departure(*departed)
    lag, arc = travel(ellipsoid, start, distance)
    east, north = start.sin_alpha0, start.cos_alpha0 * arc.cos2
    lat2 = np.arctan2(
        start.cos_alpha0 * arc.sin2, (1 - ellipsoid.f) * np.sqrt(east * east + north * north)
    )
    return (
        to_degrees(_spherical_longitude(east, arc) - lag),
        to_degrees(lat2),
        azimuth_of(east, north),
    )


def _spherical_longitude(sin_alpha0: Array, arc: Arc) -> Array:
    """ω12 with its whole turns, which σ12 gives since ω and σ share their quadrant."""
    size = np.abs(sin_alpha0)
    omega = np.arctan2(size * arc.sin2, arc.cos2) - np.arctan2(size * arc.sin1, arc.cos1)
    sigma = np.arctan2(arc.sin2, arc.cos2) - np.arctan2(arc.sin1, arc.cos1)
    turns = np.rint((arc.length - sigma) / (2 * np.pi))
    return np.where(sin_alpha0 < 0, -1, 1) * (omega + 2 * np.pi * turns)
