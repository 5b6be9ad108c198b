"""Integer least squares by the LAMBDA method (Teunissen, 1995): decorrelate, then search."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Array

_MAX_STEPS = 50_000
_MAX_RATIO = 9999.0


class Integers(NamedTuple):
    """``ratio`` is the second-best vector's squared distance over the best's, or 0 if the search
    was given up. ``success`` is a lower bound of the probability that the best is right, if the
    covariance is: that of rounding one after the other."""

    best: Array
    ratio: float
    success: float


def nearest_integers(values: Array, covariance: Array) -> Integers:
    """The vector z that minimises (values − z)ᵀ covariance⁻¹ (values − z)."""
    whole = np.rint(values)
    lower, variances, centre, back = _decorrelated(values - whole, covariance)
    success = math.prod(math.erf(1 / math.sqrt(8 * variance)) for variance in variances)
    found = _two_nearest(centre, lower, variances)
    if not found:
        return Integers(whole, 0.0, success)
    (least, best), (second, _) = found
    return Integers(whole + back @ best, float(second / max(least, second / _MAX_RATIO)), success)


def _decorrelated(values: Array, covariance: Array) -> tuple[Array, Array, Array, Array]:
    """L and D of the transformed covariance L D Lᵀ, the transformed values, and the way back."""
    root = np.linalg.cholesky(covariance)
    lower, variances = root / np.diag(root), np.diag(root) ** 2
    values, back = values.copy(), np.eye(values.size)

    def subtract(row: int, other: int) -> None:
        if times := round(lower[row, other]):
            lower[row] -= times * lower[other]
            values[row] -= times * values[other]
            back[:, other] += times * back[:, row]

    row = 1
    while row < values.size:
        above, pair, swapped = row - 1, [row - 1, row], [row, row - 1]
        subtract(row, above)
        link = lower[row, above]
        first = variances[row] + link * link * variances[above]
        if first > 0.999 * variances[above]:
            for other in range(above - 1, -1, -1):
                subtract(row, other)
            row += 1
            continue
        # The more precise of two neighbours goes first.
        new_link, kept = link * variances[above] / first, variances[row] / first
        variances[pair] = first, variances[above] * kept
        lower[row + 1 :, pair] = lower[row + 1 :, pair] @ [[new_link, 1], [kept, -link]]
        lower[pair, :above], lower[row, above] = lower[swapped, :above], new_link
        values[pair], back[:, pair] = values[swapped], back[:, swapped]
        row = max(above, 1)
    return lower, variances, values, back


def _two_nearest(centre: Array, lower: Array, variances: Array) -> list[tuple[float, Array]]:
    """Depth first, each level from its nearest integer outwards, in a shrinking ellipsoid."""
    found: list[tuple[float, Array]] = []
    chosen, offsets = np.zeros((2, centre.size))
    steps = 0

    def descend(level: int, spent: float) -> None:
        nonlocal steps
        expected = float(centre[level] - lower[level, :level] @ offsets[:level])
        integer = round(expected)
        jump = 1 if expected >= integer else -1
        while (steps := steps + 1) < _MAX_STEPS:
            cost = spent + (expected - integer) ** 2 / variances[level]
            if len(found) == 2 and cost >= found[1][0]:
                return
            chosen[level], offsets[level] = integer, expected - integer
            if level + 1 < centre.size:
                descend(level + 1, cost)
            else:
                found[:] = sorted([*found, (cost, chosen.copy())], key=lambda item: item[0])[:2]
            integer, jump = integer + jump, -jump - (1 if jump > 0 else -1)

    descend(0, 0.0)
    return found if steps < _MAX_STEPS else []
