"""The position triangle (*triangle de position*): pole, zenith and body. All is in degrees.

Hour angles (*angles horaires*) grow westwards from the meridian, and lie in [−180, 180].
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..angles import sin_cos, to_degrees, wrap_longitude
from ..errors import PointError
from ..numerics.arrays import Array, blockwise, require_finite
from ..topocentric import to_sight


class Horizontal(NamedTuple):
    """Azimuth, clockwise from north in [0, 360), and zenith distance (*distance zénithale*)."""

    azimuth: Array
    zenith: Array


class Equatorial(NamedTuple):
    """A direction as an hour angle and a declination, in degrees."""

    hour_angle: Array
    declination: Array


def to_horizontal(hour_angle: ArrayLike, declination: ArrayLike, lat: ArrayLike) -> Horizontal:
    """A body's direction.

    >>> [float(angle) for angle in to_horizontal(90, 0, 45)]
    [270.0, 90.0]
    """
    (sin_h, cos_h), (sin_d, cos_d), (sin, cos) = map(sin_cos, (hour_angle, declination, lat))
    north, up = cos * sin_d - sin * cos_d * cos_h, sin * sin_d + cos * cos_d * cos_h
    return Horizontal(*to_sight(-cos_d * sin_h, north, up)[:2])


def to_equatorial(azimuth: ArrayLike, zenith: ArrayLike, lat: ArrayLike) -> Equatorial:
    """The way back: the same formulas, with the pole and the zenith exchanged."""
    hour_angle, polar_distance = to_horizontal(azimuth, np.subtract(90, zenith), lat)
    return Equatorial(wrap_longitude(hour_angle), 90 - polar_distance)


def hour_angle_at(zenith: ArrayLike, declination: ArrayLike, lat: ArrayLike) -> Array:
    """The hour angle at which a body sinks to a zenith distance. It rises to it at the opposite."""

    def compute(zenith: Array, declination: Array, lat: Array) -> tuple[Array]:
        require_finite(zenith, declination, lat)
        (sin_d, cos_d), (sin, cos) = sin_cos(declination), sin_cos(lat)
        cos_h = (sin_cos(zenith)[1] - sin * sin_d) / (cos * cos_d)
        never = ~(np.abs(cos_h) <= 1)
        if never.any():
            raise PointError(
                "The body is never {zenith:.4f}° from the zenith at this latitude on that day. "
                "Check the reading and its unit, and sight farther from the meridian.",
                never,
                zenith=zenith,
            )
        return (to_degrees(np.arccos(cos_h)),)

    return blockwise(compute, zenith, declination, lat)[0]


def parallactic_angle(hour_angle: ArrayLike, declination: ArrayLike, lat: ArrayLike) -> Array:
    """The angle at the body (*angle à l'astre*), positive west of the meridian."""
    return -wrap_longitude(to_horizontal(hour_angle, lat, declination).azimuth)
