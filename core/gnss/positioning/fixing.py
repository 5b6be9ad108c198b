"""Which integers can be trusted, and whether the position that they give deserves to be *fixed*."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...adjustment.laws import chi_square_quantile
from ...numerics.arrays import Array
from ..sky import local_deviations
from .float_solution import FloatSolution
from .integers import decorrelated, likeliest, nearest_leading

MIN_SUCCESS = 0.999
#: What a fixed solution must hold at three standard deviations, in metres.
PLAN_TOLERANCE, HEIGHT_TOLERANCE = 0.10, 0.15

_SECOND_TRY = 0.9999  # Stricter, so that a second try adds little to the risk.
_MOST_INTEGERS, _FEWEST_INTEGERS = 60, 4
_WORST_LOSS = 2.0  # Of precision, by leaving some ambiguities float.


class Outcome(NamedTuple):
    """The parameters and the position's covariance with ``held`` integers, and their tests."""

    parameters: Array
    covariance: Array
    held: int
    ratio: float
    success: float


class _Set(NamedTuple):
    """The first ``size`` decorrelated ambiguities, and their squared distance from the integers."""

    size: int
    ratio: float
    misfit: float
    fits: bool

    def follows(self, spent: float, min_ratio: float) -> bool:
        """Whether it passes the ratio test once a part of it, of misfit ``spent``, is held."""
        return self.fits and self.ratio * self.misfit - spent >= min_ratio * (self.misfit - spent)


def resolved(solution: FloatSolution, position: Array, min_ratio: float) -> Outcome:
    """Hold as many as possible of the decorrelated ambiguities, the most precise first.

    A set is held only if the probability that it is right, given the float values, is 99.9 %. So
    at most one fix in a thousand is wrong if the model holds (Teunissen's optimal integer aperture
    estimator, 2005). The ratio and the χ² test guard against a model that does not.
    """
    order = np.argsort(-solution.lengths, kind="stable")[:_MOST_INTEGERS]
    finest = np.trace(solution.held(np.eye(solution.parameters.size)[3 + order], 0 * order)[1])
    first = _attempt(solution, 3 + order, position, min_ratio, MIN_SUCCESS, finest)
    # A short arc may follow a slip of half a cycle, and then has no integer.
    longer = order[solution.lengths[order] > solution.lengths.max() / 2]
    if first.held or not _FEWEST_INTEGERS <= longer.size < order.size:
        return first
    second = _attempt(solution, 3 + longer, position, min_ratio, _SECOND_TRY, finest)
    return second if second.held else first


def _attempt(
    solution: FloatSolution,
    chosen: Array,
    position: Array,
    min_ratio: float,
    min_success: float,
    finest: float,
) -> Outcome:
    """``finest`` is the trace of the position's covariance with all the integers held."""
    space = decorrelated(solution.parameters[chosen], solution.covariance[np.ix_(chosen, chosen)])
    combinations = np.zeros((chosen.size, solution.parameters.size))
    combinations[:, chosen] = space.forward
    best, chances = likeliest(space)
    sure = [size for size in range(chosen.size, 0, -1) if chances[size - 1] >= min_success]
    tried: list[_Set] = []
    for size in (size for size in sure if size >= _FEWEST_INTEGERS):
        if np.trace(solution.held(combinations[:size], best[:size])[1]) > _WORST_LOSS**2 * finest:
            break
        integers, ratio, misfit = nearest_leading(space, size)
        fits = np.array_equal(integers, best[:size]) and misfit <= chi_square_quantile(
            MIN_SUCCESS, size
        )
        tried.append(_Set(size, ratio, misfit, fits))
        if not (fits and ratio >= min_ratio):
            continue
        held = next((s for s in tried if s.follows(misfit, min_ratio)), tried[-1])
        parameters, covariance = solution.held(combinations[: held.size], best[: held.size])
        covariance = covariance * max(held.misfit / held.size, 1.0)
        east, north, up = 3 * local_deviations(position, covariance)
        if np.hypot(east, north) <= PLAN_TOLERANCE and up <= HEIGHT_TOLERANCE:
            return Outcome(parameters, covariance, held.size, ratio, float(chances[held.size - 1]))
    size = tried[0].size if tried else chosen.size
    ratio = tried[0].ratio if tried else nearest_leading(space, size)[1]
    return Outcome(
        solution.parameters, solution.covariance[:3, :3], 0, ratio, float(chances[size - 1])
    )
