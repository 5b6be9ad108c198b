"""All angle arithmetic: units, wrapping, and trigonometry that is exact on the axes."""

from __future__ import annotations

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from .numerics.arrays import Array

DEGREES_PER_GRAD = 0.9
DEGREES_PER_ARC_SECOND = 1 / 3600

#: East of Greenwich, in degrees: 2°20′14.025″ (IGN, Circé's definitions).
PARIS_MERIDIAN = 2 + 20 / 60 + 14.025 / 3600

# A longitude this far past 180° is rounding, and stays on its side of the antimeridian.
_ANTIMERIDIAN = 180 + 1e-11


class AngleUnit(IntEnum):
    """The unit of angles shown to users. The values are those of ``ANGLE_UNIT``."""

    DEGREES = 0
    GRADS = 1

    @property
    def degrees(self) -> float:
        """The size of the unit."""
        return DEGREES_PER_GRAD if self is AngleUnit.GRADS else 1.0

    @property
    def symbol(self) -> str:
        """What is written after an angle: ° or gr."""
        return "gr" if self is AngleUnit.GRADS else "°"

    def from_degrees(self, angle: ArrayLike) -> Array:
        """An angle in degrees, expressed in this unit."""
        return np.divide(angle, self.degrees)

    def to_degrees(self, angle: ArrayLike) -> Array:
        """An angle in this unit, expressed in degrees."""
        return np.multiply(angle, self.degrees)


def to_radians(angle: ArrayLike) -> Array:
    """The same as ``numpy.radians``, several times faster."""
    return np.multiply(angle, np.pi / 180)


def to_degrees(angle: ArrayLike) -> Array:
    """The same as ``numpy.degrees``, several times faster."""
    return np.multiply(angle, 180 / np.pi)


def wrap_longitude(angle: ArrayLike) -> Array:
    """Bring degrees into [−180, 180]. Both ends are kept as they are.

    >>> wrap_longitude([190, -180, 180]).tolist()
    [-170.0, -180.0, 180.0]
    """
    angle = np.asarray(angle, dtype=float)
    beyond = np.abs(angle) > _ANTIMERIDIAN
    if not beyond.any():
        return angle[()]
    return np.where(beyond, angle - 360 * np.rint(angle / 360), angle)[()]


def wrap_azimuth(angle: ArrayLike) -> Array:
    """Bring degrees into [0, 360)."""
    wrapped = np.mod(angle, 360.0)
    return np.where(wrapped == 360, 0.0, wrapped)[()]


def azimuth_of(east: ArrayLike, north: ArrayLike) -> Array:
    """Direction of a vector, in degrees clockwise from north, in [0, 360)."""
    return wrap_azimuth(to_degrees(np.arctan2(east, north)))


def sin_cos(angle: ArrayLike) -> tuple[Array, Array]:
    """Sine and cosine of degrees, exact at multiples of 90°."""
    angle = np.asarray(angle, dtype=float)
    quarters = np.rint(angle / 90)
    rest = to_radians(angle - 90 * quarters)
    sin, cos = np.sin(rest), np.cos(rest)
    quadrant = quarters - 4 * np.floor(quarters / 4)
    odd = (quadrant == 1) | (quadrant == 3)
    sin, cos = np.where(odd, cos, sin), np.where(odd, -sin, cos)
    sign = np.where(quadrant >= 2, -1.0, 1.0)
    return sign * sin + 0.0, sign * cos + 0.0


def fast_sin_cos(radians: Array) -> tuple[Array, Array]:
    """Sine and cosine to 2e-16 from one tangent, which numpy computes several times faster."""
    half = np.tan(0.5 * radians)
    ratio = 2 / (1 + half * half)
    return half * ratio, ratio - 1
