"""Atmospheric refraction of terrestrial sights."""

from __future__ import annotations

from ..angles import to_degrees
from ..ellipsoid import MEAN_RADIUS
from ..numerics.arrays import Array

REFRACTION = 0.13  # Gauss's coefficient: the Earth's radius over the ray's.


def refraction_angle(coefficient: float, distance: Array, radius: Array | float) -> Array:
    """Degrees by which a target seems higher than it is, for a ``distance`` of S sin z."""
    return to_degrees(coefficient * distance / (2 * radius))


def bending(refraction: float | None, distance: Array) -> Array:
    """Degrees that curvature less refraction adds to a zenith angle; none on a flat Earth."""
    return refraction_angle(0.0 if refraction is None else 1 - refraction, distance, MEAN_RADIUS)
