"""Least-squares collocation: a trend, plus a signal that is alike at nearby points, plus noise."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..adjustment import Solution, solve
from ..numerics.arrays import Array
from ..numerics.progress import Progress

# The covariance has two unknowns, which this many points fix well enough.
_MOST_POINTS_TO_ESTIMATE = 300
_ROWS_AT_ONCE = 64


class Covariance(NamedTuple):
    """Second-order Markov: signal² (1 + d/length) exp(−d/length), d and both values in metres."""

    signal: float
    length: float

    def at(self, distance: Array) -> Array:
        """The covariance, in m², of two points at a distance in metres."""
        ratio = distance / self.length
        return self.signal**2 * (1 + ratio) * np.exp(-ratio)


NO_SIGNAL = Covariance(0.0, math.inf)


class Collocation(NamedTuple):
    """``trend`` is solved on whitened observations. With ``checks`` as P and the observations as
    d, P d weighs each point's covariance in the signal, and (P d)ᵢ / Pᵢᵢ is how far point i is
    from what the others predict (Dubrule, 1983)."""

    trend: Solution
    checks: Array


def collocate(
    design: Array, observed: Array, covariance: Array, noise: float, progress: Progress
) -> Collocation:
    """``covariance`` is the signal's, between the points; it may be all zeros."""
    identity = np.eye(observed.size)
    if covariance.any():
        whiten = _inverse(np.linalg.cholesky(covariance + noise**2 * identity), progress)
        weights = whiten.T @ whiten
    else:
        whiten, weights = identity / noise, identity / noise**2
    trend, weighted = solve(whiten @ design, whiten @ observed), weights @ design
    return Collocation(trend, weights - weighted @ trend.cofactors @ weighted.T)


def _inverse(lower: Array, progress: Progress) -> Array:
    """Of a triangular matrix, by blocks of rows: less work than numpy's, and it can be stopped."""
    inverse = np.zeros_like(lower)
    for start in range(0, len(lower), _ROWS_AT_ONCE):
        progress((start / len(lower)) ** 3)
        rows = slice(start, start + _ROWS_AT_ONCE)
        inverse[rows, rows] = corner = np.linalg.inv(lower[rows, rows])
        inverse[rows, :start] = -corner @ lower[rows, :start] @ inverse[:start, :start]
    progress(1)
    return inverse


def estimate_covariance(
    distances: Array,
    design: Array,
    observed: Array,
    noise: float,
    length: float | None,
    progress: Progress,
) -> Covariance:
    """The signal, and its length unless that is given, by restricted maximum likelihood.

    Lengths run from half the points' spacing, below which a signal is noise, to half their span,
    beyond which it is a trend.
    """
    if observed.size > _MOST_POINTS_TO_ESTIMATE:
        some = np.linspace(0, observed.size - 1, _MOST_POINTS_TO_ESTIMATE).astype(np.intp)
        distances, design, observed = distances[np.ix_(some, some)], design[some], observed[some]
    span = distances.max()
    spacing = np.median(np.where(distances > 0, distances, span).min(axis=1))
    lengths = [length] if length else np.geomspace(max(spacing / 2, span / 100), span / 2, 12)
    scatter = max(float(solve(design, observed).residuals.std()), noise)
    signals = np.append(0.0, np.geomspace(noise / 4, 8 * scatter, 24))
    best = math.inf, NO_SIGNAL
    for index, trial in enumerate(map(float, lengths)):
        progress(index / len(lengths))
        # Along the correlation's eigenvectors, the observations are independent for any signal.
        values, vectors = np.linalg.eigh(Covariance(1.0, trial).at(distances))
        turned = vectors.T @ design, vectors.T @ observed
        for signal in signals.tolist():
            variances = signal**2 * np.maximum(values, 0) + noise**2
            fit = solve(*turned, np.sqrt(variances))
            cost = np.log(variances).sum() - np.linalg.slogdet(fit.cofactors)[1]
            cost += fit.variance_factor * fit.freedom
            if cost < best[0]:
                best = cost, Covariance(signal, trial) if signal else NO_SIGNAL
    return best[1]
