"""The tests and confidence regions of a least-squares solution."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..angles import to_degrees
from ..arrays import Array
from .least_squares import Solution

_BAARDA_RISK = 0.001
_SAME_TEST = 1e-3  # Two values of w this close, in ratio, are one test.


def chi_square_probability(value: float, freedom: int) -> float:
    """P(χ² ≤ value), by the series of the incomplete gamma function (DLMF 8.7.1)."""
    if value <= 0:
        return 0.0
    a, x = freedom / 2, value / 2
    reach = 12 * math.sqrt(a) + 60
    if x > a + reach:
        return 1.0
    ratios = np.log(x / (a + np.arange(1, 3 * reach)))
    first = a * math.log(x) - x - math.lgamma(a + 1)
    return min(1.0, math.exp(first) + float(np.exp(first + np.cumsum(ratios)).sum()))


def chi_square_quantile(probability: float, freedom: int) -> float:
    """The value under which χ² falls with this probability.

    >>> round(chi_square_quantile(0.95, 2), 3)
    5.991
    """
    low, high = 0.0, freedom + 20 * math.sqrt(freedom) + 100
    for _ in range(60):
        middle = (low + high) / 2
        if chi_square_probability(middle, freedom) < probability:
            low = middle
        else:
            high = middle
    return high


class VarianceTest(NamedTuple):
    """The variance factor and the bounds of its two-sided χ² test; NaN with no redundancy."""

    factor: float
    lower: float
    upper: float

    @property
    def passed(self) -> bool:
        return self.lower <= self.factor <= self.upper


def variance_test(solution: Solution, confidence: float = 0.95) -> VarianceTest:
    """Whether the residuals are of the size that the standard deviations announce."""
    freedom = solution.freedom
    if not freedom:
        return VarianceTest(math.nan, math.nan, math.nan)
    lower, upper = (chi_square_quantile((1 + s * confidence) / 2, freedom) for s in (-1, 1))
    return VarianceTest(solution.variance_factor, lower / freedom, upper / freedom)


class Snooping(NamedTuple):
    """``suspects`` holds the observation with the largest |w| if that passes ``critical``, then
    those that no test can tell from it."""

    critical: float
    suspects: tuple[int, ...]


def snoop(solution: Solution, confidence: float = 0.95) -> Snooping:
    """Baarda's data snooping at 0.1 %, or less where there are so many observations that a sound
    set would raise an alarm more often than 1 − confidence (Šidák)."""
    size = np.nan_to_num(np.abs(solution.normalised_residuals))
    risk = min(_BAARDA_RISK, 1 - confidence ** (1 / max(int(np.count_nonzero(size)), 1)))
    critical = math.sqrt(chi_square_quantile(1 - risk, 1))
    worst = np.flatnonzero((size > critical) & (size >= size.max() * (1 - _SAME_TEST)))
    return Snooping(critical, tuple(worst[np.argsort(-size[worst], kind="stable")].tolist()))


class Ellipses(NamedTuple):
    """Semi-axes, and the bearing of the major one in degrees from north, in [0, 180)."""

    major: Array
    minor: Array
    bearing: Array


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
