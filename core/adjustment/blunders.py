"""The search for blunders (*fautes*): the observations or the points that the others contradict.

| Function | For | Test |
| --- | --- | --- |
| ``snoop`` | a network, whose standard deviations are known | Baarda's w |
| ``failing_epochs`` | many small GNSS solutions at once | Baarda's w |
| ``suspect_points`` | points of several coordinates, of unknown precision | Fisher's F |
| ``find_blunders`` | correlated values, several of which may be wrong | Rosner's |
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array
from .laws import beta_probability, normal_limit, student_limit
from .least_squares import RankDefectError, Solution

#: The risk of naming a blunder among sound points, whatever their number.
RISK = 0.01
#: The greatest |w| of a sound GNSS code.
W_LIMIT = 4.0
MAX_SUSPECTS = 10

_BAARDA_RISK = 0.001
_SAME_TEST = 1e-3  # Values of w within this ratio cannot be told apart.
_NEGLIGIBLE_M = 0.001  # No point is a blunder for less than a millimetre.
_MAX_TESTED_POINTS = 100
_UNCHECKED = 1e-9  # Below this share of 1 / noise², no other point checks a point.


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
    critical = normal_limit(risk)
    worst = np.flatnonzero((size > critical) & (size >= size.max() * (1 - _SAME_TEST)))
    return Snooping(critical, tuple(worst[np.argsort(-size[worst], kind="stable")].tolist()))


def failing_epochs(w: Array, freedom: Array) -> tuple[Array, Array]:
    """Return the failing epochs that have 2 spare codes or more, and each one's worst code."""
    rows = np.flatnonzero((w.max(axis=1) > W_LIMIT) & (freedom > 1))
    return rows, w[rows].argmax(axis=1)


def suspect_points(
    refit: Callable[[Array], tuple[Solution, Array, Array]], count: int
) -> tuple[int, ...]:
    """Take out the point that lowers the sum of squares most, as long as that is beyond chance.

    ``refit`` takes the indices of some points. It gives their solution, each one's residuals were
    it left out, in metres, and each one's standard deviation.
    """
    kept, suspects = np.arange(count), list[int]()
    while len(suspects) < MAX_SUSPECTS:
        try:
            solution, left_out, sigma = refit(kept)
        except RankDefectError:
            break
        freedom, size = solution.freedom, left_out.shape[1]
        residuals = solution.residuals.reshape(left_out.shape)
        gains = np.nan_to_num((residuals * left_out).sum(axis=1)) / sigma**2
        worst = int(np.argmax(gains))
        if freedom <= size or not np.linalg.norm(left_out[worst]) > _NEGLIGIBLE_M:
            break
        remaining = 1 - gains[worst] / (solution.variance_factor * freedom)
        if beta_probability(remaining, (freedom - size) / 2, size / 2) * kept.size > RISK:
            break
        suspects.append(int(kept[worst]))
        kept = np.delete(kept, worst)
    return tuple(suspects)


def leave_one_out(checks: Array, observed: Array, noise: float) -> Array:
    """Each observation less what the others predict for it; NaN if they cannot."""
    return checks @ observed / _weights(checks, noise)


def _weights(checks: Array, noise: float) -> Array:
    weights = np.diag(checks)
    return np.where(weights * noise**2 > _UNCHECKED, weights, np.nan)


def find_blunders(
    checks: Array, observed: Array, noise: float, freedom: int, estimated: bool
) -> tuple[list[int], int]:
    """Return the blunders and the worst point. ``checks`` weights the detrended values.

    Up to a third of the points are taken out in turn, and the last that fails the test takes the
    earlier ones with it, so that blunders do not hide each other (Rosner, 1983). To fail, a point
    must stand out both from the stated noise and from the scatter of those that are left.
    If the covariance was ``estimated`` from these points, Student's test always applies.
    """
    checks = checks.copy()
    limit = normal_limit(RISK / observed.size)
    taken: list[int] = []
    count = 0
    for left in range(freedom - 1, 0, -1)[: min(observed.size // 3, _MAX_TESTED_POINTS)]:
        pulls = checks @ observed
        normalised = np.nan_to_num(np.abs(pulls) / np.sqrt(_weights(checks, noise)))
        worst = int(np.argmax(normalised))
        taken.append(worst)
        if normalised[worst] <= limit:
            break
        scatter = math.sqrt(max(pulls @ observed - normalised[worst] ** 2, 0) / left)
        if estimated:
            scatter = max(scatter, 1.0)
        if (scatter <= 1 and not estimated) or normalised[worst] > student_limit(
            limit, left
        ) * scatter:
            count = len(taken)
        checks -= np.outer(checks[worst], checks[worst] / checks[worst, worst])
    return taken[:count], taken[0] if taken else 0
