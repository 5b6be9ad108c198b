"""Linear least squares, with the statistics that surveyors read."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import InputError

# Of the largest singular value, once the columns are scaled to the same length.
_NO_INFORMATION = 1e-10
_NO_REDUNDANCY = 1e-9


class RankDefectError(InputError):
    """The observations leave some unknowns free: ``values["unknowns"]`` holds their indices."""


class Solution(NamedTuple):
    """``residuals`` are computed minus observed. ``cofactors`` is the parameters' covariance if
    the given standard deviations are right; ``redundancy`` is each observation's share of
    ``freedom``, from 0 (unchecked) to 1."""

    parameters: Array
    residuals: Array
    cofactors: Array
    redundancy: Array
    sigma: Array
    freedom: int

    @property
    def variance_factor(self) -> float:
        """NaN if there is no spare observation."""
        squares = float(np.sum((self.residuals / self.sigma) ** 2))
        return squares / self.freedom if self.freedom else math.nan

    @property
    def standard_deviations(self) -> Array:
        """Of the parameters, scaled by the variance factor."""
        return np.sqrt(self.variance_factor * np.diag(self.cofactors))

    @property
    def normalised_residuals(self) -> Array:
        """Baarda's w: each residual over its own standard deviation. NaN if it is unchecked."""
        return self.residuals / (self.sigma * np.sqrt(self._checked))

    @property
    def leave_one_out(self) -> Array:
        """The residual that each observation would have, were it left out of the fit."""
        return self.residuals / self._checked

    @property
    def _checked(self) -> Array:
        return np.where(self.redundancy > _NO_REDUNDANCY, self.redundancy, np.nan)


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
        raise RankDefectError(
            "The observations do not determine every unknown. Add some, or spread them out.",
            unknowns=tuple(np.flatnonzero(np.abs(right[free]).max(axis=0) > 1e-6).tolist()),
        )
    root = right.T / singular / lengths[:, None]
    parameters = root @ (left.T @ (observed / sigma))
    redundancy = np.clip(1 - np.sum(left * left, axis=1), 0, 1)
    residuals = design @ parameters - observed
    return Solution(parameters, residuals, root @ root.T, redundancy, sigma, rows - columns)
