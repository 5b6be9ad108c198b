"""The tests and confidence regions of a least-squares solution."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..angles import sin_cos, to_degrees
from ..numerics.arrays import Array
from .laws import chi_square_quantile
from .least_squares import Solution


class VarianceTest(NamedTuple):
    """The variance factor and the bounds of its two-sided χ² test; NaN with no redundancy."""

    factor: float
    lower: float
    upper: float

    @property
    def passed(self) -> bool:
        """Whether the variance factor is within its bounds."""
        return self.lower <= self.factor <= self.upper


def variance_test(solution: Solution, confidence: float = 0.95) -> VarianceTest:
    """Whether the residuals are of the size that the standard deviations announce."""
    freedom = solution.freedom
    if not freedom:
        return VarianceTest(math.nan, math.nan, math.nan)
    lower, upper = (chi_square_quantile((1 + s * confidence) / 2, freedom) for s in (-1, 1))
    return VarianceTest(solution.variance_factor, lower / freedom, upper / freedom)


class Ellipses(NamedTuple):
    """Semi-axes, and the bearing of the major one in degrees from north, in [0, 180)."""

    major: Array
    minor: Array
    bearing: Array

    def outlines(self, sides: int) -> tuple[Array, Array]:
        """East and north from each ellipse's centre, as a closed row that runs anticlockwise."""
        sin, cos = sin_cos(np.linspace(0, 360, sides + 1))
        along, across = self.major[:, None] * cos, self.minor[:, None] * sin
        east, north = sin_cos(self.bearing[:, None])
        return along * east - across * north, along * north + across * east


def error_ellipses(covariances: Array) -> Ellipses:
    """The standard ellipses of covariance matrices whose first axes are east and north."""
    east, north, cross = covariances[..., 0, 0], covariances[..., 1, 1], covariances[..., 0, 1]
    mean, swing = (east + north) / 2, np.hypot((north - east) / 2, cross)
    bearing = to_degrees(np.arctan2(2 * cross, north - east)) / 2 % 180
    return Ellipses(np.sqrt(mean + swing), np.sqrt(np.maximum(mean - swing, 0)), bearing % 180)


def ellipse_factor(confidence: float, freedom: float = math.inf) -> float:
    """From a standard ellipse to one that holds the point with this probability: √χ²(2), or
    √(2 F(2, freedom)) if the variance factor was estimated.

    >>> round(ellipse_factor(0.95), 4)
    2.4477
    """
    known = -2 * math.log1p(-confidence)
    return math.sqrt(known if math.isinf(freedom) else freedom * math.expm1(known / freedom))


def deviations(covariances: Array) -> Array:
    """The standard deviation on each axis of covariance matrices, which are the last two axes."""
    return np.sqrt(np.maximum(np.einsum("...ii->...i", covariances), 0))


def rotated(covariances: Array, rotations: Array) -> Array:
    """R C Rᵀ: covariance matrices on other axes."""
    return rotations @ covariances @ np.swapaxes(rotations, -1, -2)


def confidence_ellipses(
    covariances: Array, confidence: float, freedom: float = math.inf
) -> Ellipses:
    """The ellipses that hold each point with this probability. See ``ellipse_factor``."""
    (major, minor, bearing), factor = (
        error_ellipses(covariances),
        ellipse_factor(confidence, freedom),
    )
    return Ellipses(factor * major, factor * minor, bearing)
