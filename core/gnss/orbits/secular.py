"""The steady drift that the Earth's flattening gives an orbit, to first order in J2."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...angles import sin_cos, to_degrees
from ...ellipsoid import GRS80
from ...errors import PointError
from ...numerics.arrays import Array
from ...time.scales import DAY
from ..constants import EARTH_RATE, GM, J2
from .kepler import Elements, require_ellipse

_SUN_RATE = 360 / (365.242190 * DAY)  # Degrees a second: a turn in a tropical year.


class Rates(NamedTuple):
    """In degrees a second. That of the mean anomaly includes the mean motion."""

    node: Array
    perigee: Array
    mean_anomaly: Array


def secular_rates(
    semi_major_axis: ArrayLike, eccentricity: ArrayLike, inclination: ArrayLike
) -> Rates:
    """With k = ¾ n J2 (R/p)²: −2k cos i, k (5 cos² i − 1) and n + k √(1 − e²) (3 cos² i − 1)."""
    a, e = np.asarray(semi_major_axis, float), np.asarray(eccentricity, float)
    require_ellipse(a, e)
    cos = sin_cos(inclination)[1]
    motion = to_degrees(np.sqrt(GM / a**3))
    k = 0.75 * motion * J2 * (GRS80.a / (a * (1 - e * e))) ** 2
    return Rates(
        -2 * k * cos, k * (5 * cos**2 - 1), motion + k * np.sqrt(1 - e * e) * (3 * cos**2 - 1)
    )


def propagated(elements: Elements, seconds: ArrayLike) -> Elements:
    """Mean elements, some time later."""
    rates = secular_rates(*elements[:3])
    node, perigee, mean = (
        np.add(angle, np.multiply(rate, seconds)) for angle, rate in zip(elements[3:], rates)
    )
    return elements._replace(node=node, perigee=perigee, mean_anomaly=mean)


def geostationary_radius() -> float:
    """The mean semi-major axis, in metres, at which the three rates add up to the Earth's.

    >>> round(geostationary_radius() / 1000, 1)
    42166.3
    """
    axis = (GM / EARTH_RATE**2) ** (1 / 3)
    for _ in range(4):
        axis *= (math.radians(sum(secular_rates(axis, 0, 0))) / EARTH_RATE) ** (2 / 3)
    return axis


def sun_synchronous_inclination(semi_major_axis: ArrayLike, eccentricity: ArrayLike = 0.0) -> Array:
    """The inclination, in degrees, at which the node follows the mean Sun (*héliosynchrone*)."""
    cos = _SUN_RATE / secular_rates(semi_major_axis, eccentricity, 0).node
    if (cos < -1).any():
        raise PointError(
            "No orbit this high is sun-synchronous. A circular one needs a semi-major axis under "
            "12352 km.",
            cos < -1,
        )
    return to_degrees(np.arccos(cos))
