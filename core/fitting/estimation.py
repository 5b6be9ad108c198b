"""Fitting a transformation to common points (*points d'appui*), and looking for blunders."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..adjustment import Solution
from ..adjustment.blunders import suspect_points
from ..errors import InputError, PointError
from ..numerics.arrays import Array
from .helmert import Helmert
from .models import Model, are_collinear, check_points
from .polynomial import Polynomial
from .solvers import Parameter, Solved, solved

_UNCHECKED = 1e-8
_LARGEST = 1e10


class Fit(NamedTuple):
    """Residuals are transformed minus known, one row a point. ``leave_one_out`` is what each would
    be in a fit without its point, NaN if the others cannot check it. ``sigma0`` is the standard
    deviation of unit weight. ``suspects`` are indices, the worst first. If ``mirrored``, one system
    is the mirror image of the other, which no similarity can undo."""

    model: Model
    step: Helmert | Polynomial
    parameters: tuple[Parameter, ...]
    residuals: Array
    leave_one_out: Array
    sigma0: float
    freedom: int
    suspects: tuple[int, ...]
    mirrored: bool


def fit_transformation(
    model: Model,
    source: ArrayLike,
    target: ArrayLike,
    sigma: ArrayLike = 1.0,
    names: Sequence[str] = (),
) -> Fit:
    """Least squares on rows of Cartesian coordinates. ``sigma`` holds for each coordinate of a
    point, and ``names`` serve in errors.

    >>> fit = fit_transformation(Model.PLANE_SIMILARITY, [(0, 0), (1, 0)], [(5, 5), (5, 7)])
    >>> [(p.name, round(p.value, 6)) for p in fit.parameters[:4]]
    [('TX', 5.0), ('TY', 5.0), ('SCALE', 1000000.0), ('RZ', 90.0)]
    """
    model = Model(model)
    before, after = np.asarray(source, dtype=float), np.asarray(target, dtype=float)
    if before.shape != after.shape or before.shape[1:] != (model.dimension,):
        raise InputError("Each point needs {n} coordinates in both systems.", n=model.dimension)
    deviations = np.broadcast_to(np.asarray(sigma, dtype=float), len(before))
    require_usable(before, after, deviations)
    check_points(model, before, after, names or [str(i + 1) for i in range(len(before))])
    result = solved(model, before, after, deviations)
    solution = result.solution

    def refit(kept: Array) -> tuple[Solution, Array, Array]:
        again = solved(model, before[kept], after[kept], deviations[kept])
        return again.solution, _left_out(again, deviations[kept]), deviations[kept]

    return Fit(
        model,
        result.step,
        result.parameters,
        solution.residuals.reshape(before.shape),
        _left_out(result, deviations),
        math.sqrt(solution.variance_factor),
        solution.freedom,
        suspect_points(refit, len(before)),
        not model.degree and _is_mirrored(before, after),
    )


def require_usable(source: Array, target: Array, sigma: Array) -> None:
    """Refuse the rows that hold no coordinates or no standard deviation."""
    bad = ~(np.abs(np.hstack([source, target])) < _LARGEST).all(axis=1)
    if bad.any():
        raise PointError("A coordinate or a value is not a number. Correct or remove it.", bad)
    bad = ~((sigma > 1 / _LARGEST) & (sigma < _LARGEST))
    if bad.any():
        raise PointError("Its standard deviation must be a positive number.", bad)


def _left_out(result: Solved, sigma: Array) -> Array:
    """(I − H)⁻¹ v, with H the point's own block of the hat matrix: no fit is run again."""
    design = result.design / sigma[:, None, None]
    count, size, _ = design.shape
    redundancy = np.eye(size) - design @ result.solution.cofactors @ design.transpose(0, 2, 1)
    checked = np.linalg.eigvalsh(redundancy)[:, 0] > _UNCHECKED
    residuals = result.solution.residuals.reshape(count, size, 1)
    left_out = np.full((count, size), np.nan)
    left_out[checked] = np.linalg.solve(redundancy[checked], residuals[checked])[:, :, 0]
    return left_out


def _is_mirrored(source: Array, target: Array) -> bool:
    if source.shape[1] > 2 or are_collinear(source):
        return False
    return bool(
        np.linalg.det((target - target.mean(axis=0)).T @ (source - source.mean(axis=0))) < 0
    )
