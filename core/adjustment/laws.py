"""The probability laws behind the tests: χ², beta, normal and Student."""

from __future__ import annotations

import math

import numpy as np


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


def beta_probability(x: float, a: float, b: float) -> float:
    """The regularised incomplete beta function, by its hypergeometric series (DLMF 8.17.8).

    It is the tail of Fisher's F, with x the share of the sum of squares that remains.
    """
    if not 0 < x < 1 - 1e-5:
        return float(x > 0)
    k = np.arange(int(40 / (1 - x)))
    series = 1 + np.cumprod((a + b + k) / (a + 1 + k) * x).sum()
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return float(series * math.exp(a * math.log(x) + b * math.log1p(-x) - log_beta) / a)


def normal_limit(risk: float) -> float:
    """Return the two-sided critical value of the standard normal law at this risk."""
    return math.sqrt(chi_square_quantile(1 - risk, 1))


def student_limit(normal: float, freedom: int) -> float:
    """Student's quantile at the same risk as a ``normal`` one, to first order in 1 / freedom."""
    return normal * (1 + (normal**2 + 1) / (4 * freedom))
