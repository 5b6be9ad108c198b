"""Finding the points that the others contradict (*fautes*)."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array

#: Of naming a blunder among sound points, whatever their number.
RISK = 0.01

_MOST = 100
_UNCHECKED = 1e-9  # Of the weight that a point would have, were it perfectly checked.


def leave_one_out(checks: Array, observed: Array, noise: float) -> Array:
    """Each observation less what the others predict for it; NaN if they cannot."""
    return checks @ observed / _weights(checks, noise)


def _weights(checks: Array, noise: float) -> Array:
    weights = np.diag(checks)
    return np.where(weights * noise**2 > _UNCHECKED, weights, np.nan)


def find_blunders(
    checks: Array, observed: Array, noise: float, freedom: int, estimated: bool
) -> tuple[list[int], int]:
    """The blunders, worst first, and the worst point even if it is none. ``checks`` is P.

    Up to a third of the points are taken out in turn, and the last that fails the test takes the
    earlier ones with it, so that blunders do not hide each other (Rosner, 1983). To fail, a point
    must stand out both from the stated noise and from the scatter of those that are left.
    If the covariance was ``estimated`` from the points, that they agree with it proves nothing.
    """
    from statistics import NormalDist  # Slow to import.

    checks = checks.copy()
    limit = NormalDist().inv_cdf(1 - RISK / (2 * observed.size))
    taken: list[int] = []
    count = 0
    for left in range(freedom - 1, 0, -1)[: min(observed.size // 3, _MOST)]:
        pulls = checks @ observed
        normalised = np.nan_to_num(np.abs(pulls) / np.sqrt(_weights(checks, noise)))
        worst = int(np.argmax(normalised))
        taken.append(worst)
        if normalised[worst] <= limit:
            break
        scatter = math.sqrt(max(pulls @ observed - normalised[worst] ** 2, 0) / left)
        student = limit * (1 + (limit**2 + 1) / (4 * left))  # Its quantile, to first order.
        if estimated:
            scatter = max(scatter, 1.0)
        if (scatter <= 1 and not estimated) or normalised[worst] > student * scatter:
            count = len(taken)
        checks -= np.outer(checks[worst], checks[worst] / checks[worst, worst])
    return taken[:count], taken[0] if taken else 0
