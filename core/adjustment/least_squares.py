"""Linear least squares, with the statistics that surveyors read."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..numerics.arrays import Array

# Of the largest singular value, once the columns are scaled to the same length.
_NO_INFORMATION = 1e-10
_NO_REDUNDANCY = 1e-9
_NON_CENTRALITY = 3.2905 + 0.8416  # The normal law's quantiles at 99.95 % and 80 %.


class RankDefectError(InputError):
    """The observations leave some unknowns free: ``values["unknowns"]`` holds their indices."""


class Correlation(NamedTuple):
    """What correlated observations add to a solution: P·v, and the diagonal of its covariance."""

    weighted_residuals: Array
    variances: Array


class Solution(NamedTuple):
    """``residuals`` are computed minus observed. ``cofactors`` is the parameters' covariance if
    the given standard deviations are right: an array, or for a sparse design the part of it that
    ``SparseCofactors`` holds. ``redundancy`` is each observation's share of ``freedom``, from 0
    (unchecked) to 1."""

    parameters: Array
    residuals: Array
    cofactors: Any
    redundancy: Array
    sigma: Array
    freedom: int
    correlation: Correlation | None = None

    @property
    def variance_factor(self) -> float:
        """NaN if there is no spare observation."""
        squares = float(np.sum(self.residuals * self._weighted))
        return squares / self.freedom if self.freedom else math.nan

    @property
    def standard_deviations(self) -> Array:
        """Of the parameters, scaled by the variance factor."""
        return np.sqrt(self.variance_factor * self.cofactors.diagonal())

    @property
    def normalised_residuals(self) -> Array:
        """Baarda's w: each residual over its own standard deviation. NaN if it is unchecked."""
        return self._weighted / np.sqrt(self._checked)

    @property
    def leave_one_out(self) -> Array:
        """The residual that each observation would have, were it left out of the fit."""
        return self._weighted / self._checked

    @property
    def detectable_errors(self) -> Array:
        """The blunder that a test of w at 0.1 % finds four times in five. NaN if unchecked."""
        return _NON_CENTRALITY / np.sqrt(self._checked)

    @property
    def _weighted(self) -> Array:
        if self.correlation is None:
            return self.residuals / self.sigma**2
        return self.correlation.weighted_residuals

    @property
    def _checked(self) -> Array:
        """The variance of ``_weighted``."""
        if self.correlation is not None:
            return self.correlation.variances
        return np.where(self.redundancy > _NO_REDUNDANCY, self.redundancy, np.nan) / self.sigma**2


def rank_defect(free: Array) -> RankDefectError:
    """The error for a mask of the unknowns that are left free."""
    return RankDefectError(
        "The observations do not determine every unknown. Add some, or spread them out.",
        unknowns=tuple(np.flatnonzero(free).tolist()),
    )


def solve(design: ArrayLike, observed: ArrayLike, sigma: ArrayLike = 1.0) -> Solution:
    """Minimise Σ ((design · x − observed) / sigma)². Whiten correlated observations first.

    >>> solve([[1.0], [1.0]], [10.0, 12.0]).parameters.round(9).tolist()
    [11.0]
    """
    design, observed = np.asarray(design, dtype=float), np.asarray(observed, dtype=float)
    sigma = np.broadcast_to(np.asarray(sigma, dtype=float), observed.shape)
    if not (np.isfinite(design).all() and np.isfinite(observed + sigma).all() and all(sigma > 0)):
        raise InputError("An observation or its standard deviation is not a usable number.")
    rows, columns = design.shape
    weighted = np.zeros((max(rows, columns), columns))
    weighted[:rows] = design / sigma[:, None]
    lengths = np.linalg.norm(weighted, axis=0)
    lengths[lengths == 0] = 1
    left, singular, right = np.linalg.svd(weighted / lengths, full_matrices=False)
    free = singular <= _NO_INFORMATION * singular[0]
    if free.any():
        raise rank_defect(np.abs(right[free]).max(axis=0) > 1e-6)
    root = right.T / singular / lengths[:, None]
    parameters = root @ (left.T @ (observed / sigma))
    redundancy = np.clip(1 - np.sum(left * left, axis=1), 0, 1)
    residuals = design @ parameters - observed
    return Solution(parameters, residuals, root @ root.T, redundancy, sigma, rows - columns)
