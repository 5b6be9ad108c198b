"""The Earth's axis: precession and nutation in the sky, polar motion on the ground.

Vectors have their three components on the first axis.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..angles import DEGREES_PER_ARC_SECOND, to_radians
from ..errors import InputError
from ..numerics.arrays import Array
from ..time.scales import CENTURY, TimeScale, convert_time, days_since_j2000, instants
from . import series

LAST_YEAR = 2060  # Of the series.
RADIANS_PER_ARC_SECOND = float(to_radians(DEGREES_PER_ARC_SECOND))
X, Y, Z = range(3)

_LARGEST_POLE_OFFSET = 1.0


@dataclass(frozen=True)
class EarthOrientation:
    """What cannot be predicted, from the IERS's Bulletin A: UT1 − UTC in seconds, and the pole's
    coordinates in arc seconds."""

    dut1: float = 0.0
    pole_x: float = 0.0
    pole_y: float = 0.0

    def __post_init__(self) -> None:
        if not np.hypot(self.pole_x, self.pole_y) <= _LARGEST_POLE_OFFSET:
            raise InputError(
                "The pole stays within 1″ of its origin. Give its coordinates in arc seconds."
            )

    def to_crust(self, vector: Array) -> Array:
        """From the axis of rotation to the conventional pole."""
        vector = turned(vector, Y, -self.pole_x * RADIANS_PER_ARC_SECOND)
        return turned(vector, X, -self.pole_y * RADIANS_PER_ARC_SECOND)


class Nutation(NamedTuple):
    """Δψ, Δε and the mean obliquity, in radians."""

    longitude: Array
    obliquity: Array
    mean_obliquity: Array

    @property
    def equation_of_equinoxes(self) -> Array:
        """True minus mean sidereal time, in radians."""
        return self.longitude * np.cos(self.mean_obliquity)

    def to_true_equator(self, vector: Array) -> Array:
        """From the mean ecliptic and equinox of date."""
        return turned(turned(vector, Z, -self.longitude), X, -self.mean_obliquity - self.obliquity)


def centuries(utc: ArrayLike) -> Array:
    """The argument of the series. A time that they do not cover is refused."""
    tt = convert_time(instants(utc, last=LAST_YEAR), TimeScale.UTC, TimeScale.TT)
    return days_since_j2000(tt) / CENTURY


def evaluate(terms: Sequence[tuple[int, float, float, float]], t: Array) -> Array:
    """The sum of one of the series."""
    powers, amplitudes, phases, rates = np.array(terms).T
    waves = np.cos(phases + np.multiply.outer(t, rates))
    total = np.zeros_like(t)
    for power in range(int(powers.max()), -1, -1):
        total = total * t + np.einsum("...i,i", waves, amplitudes * (powers == power))
    return total


def nutation(t: Array) -> Nutation:
    """The nutation and the mean obliquity at ``t``, in Julian centuries from J2000."""
    tables = (series.NUTATION_LONGITUDE, series.NUTATION_OBLIQUITY, series.PRECESSION_EPSILON)
    return Nutation(*(evaluate(table, t) for table in tables))


def precessed(vector: Array, t: Array) -> Array:
    """From the ICRS to the mean ecliptic and equinox of date."""
    vector = turned(vector, Z, evaluate(series.PRECESSION_GAMMA, t))
    vector = turned(vector, X, evaluate(series.PRECESSION_PHI, t))
    return turned(vector, Z, -evaluate(series.PRECESSION_PSI, t))


def turned(vector: Array, axis: int, radians: ArrayLike) -> Array:
    """The same vector, in a frame turned anticlockwise about one of its axes."""
    sin, cos = np.sin(radians), np.cos(radians)
    first, second = (axis + 1) % 3, (axis + 2) % 3
    result = vector.copy()
    result[first] = cos * vector[first] + sin * vector[second]
    result[second] = cos * vector[second] - sin * vector[first]
    return result
