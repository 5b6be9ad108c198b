"""Integer least squares by the LAMBDA method (Teunissen, 1995): decorrelate, then search."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Array

_MAX_STEPS = 50_000
_MAX_RATIO = 9999.0
_CANDIDATES, _NEGLIGIBLE = 2000, 50.0  # How many are weighed, and how far behind the best.


class Decorrelated(NamedTuple):
    """``values`` are ``forward`` times the given ones, and their covariance is L D Lᵀ with
    ``lower`` and ``variances``. ``forward`` and its inverse ``back`` hold integers."""

    lower: Array
    variances: Array
    values: Array
    forward: Array
    back: Array


def nearest_leading(space: Decorrelated, size: int) -> tuple[Array, float, float]:
    """The best integers for the first ``size`` values, the ratio, and their squared distance.
    The ratio is the second-best's squared distance over theirs, or 0 if the search is given up."""
    found = _two_nearest(space.values[:size], space.lower, space.variances)
    if not found:
        return np.rint(space.values[:size]), 0.0, math.inf
    (least, best), (second, _) = found
    return best, float(second / max(least, second / _MAX_RATIO)), float(least)


def likeliest(space: Decorrelated) -> tuple[Array, Array]:
    """The likeliest integers, and the probability, given the values, that the first is right, then
    the first two, and so on.

    A vector at the squared distance q weighs exp(−q/2). The sums run over the 2000 heaviest at each
    level. Each probability is the lesser of those with and without the values that follow.
    """
    size = space.values.size
    costs, offsets, chosen = np.zeros(1), np.zeros((1, size)), np.zeros((1, size))
    alone = []
    for level, variance in enumerate(space.variances):
        expected = space.values[level] - offsets @ space.lower[level]
        reach = min(math.ceil(3 * variance**0.5), 5)
        integers = np.rint(expected)[:, None] + np.arange(-reach, reach + 1)
        gaps = expected[:, None] - integers
        costs = (costs[:, None] + gaps**2 / variance).ravel()
        kept = np.flatnonzero(costs < costs.min() + _NEGLIGIBLE)
        kept = kept[np.argsort(costs[kept])[:_CANDIDATES]]
        parents = kept // gaps.shape[1]
        costs, offsets, chosen = costs[kept] - costs[kept[0]], offsets[parents], chosen[parents]
        offsets[:, level], chosen[:, level] = gaps.ravel()[kept], integers.ravel()[kept]
        weights = np.exp(-costs / 2) / np.exp(-costs / 2).sum()
        alone.append((chosen[0], weights[0]))
    agreeing = weights @ np.logical_and.accumulate(chosen == chosen[0], axis=1)
    early = [
        weight * np.array_equal(best[:count], chosen[0, :count])
        for count, (best, weight) in enumerate(alone, 1)
    ]
    return chosen[0], np.minimum(agreeing, early)


def decorrelated(values: Array, covariance: Array) -> Decorrelated:
    """Integer combinations that are nearly independent, the most precise first."""
    root = np.linalg.cholesky(covariance)
    lower, variances = root / np.diag(root), np.diag(root) ** 2
    values, forward, back = values.copy(), np.eye(values.size), np.eye(values.size)

    def subtract(row: int, other: int) -> None:
        if times := round(lower[row, other]):
            lower[row] -= times * lower[other]
            values[row] -= times * values[other]
            forward[row] -= times * forward[other]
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
        forward[pair] = forward[swapped]
        row = max(above, 1)
    return Decorrelated(lower, variances, values, forward, back)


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
