"""Fitting a transformation to common points (*points d'appui*), and looking for blunders."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..adjustment import RankDefectError
from ..arrays import Array
from ..errors import InputError, PointError
from .helmert import Helmert
from .models import Model, are_collinear, check_points
from .polynomial import Polynomial
from .solvers import Parameter, Solved, solved

#: The chance that a set of sound points has one flagged.
FALSE_ALARM = 0.01
MAX_SUSPECTS = 10

_NEGLIGIBLE = 0.001  # No point is a blunder for less than a millimetre.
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
    return Fit(
        model,
        result.step,
        result.parameters,
        solution.residuals.reshape(before.shape),
        _left_out(result, deviations),
        math.sqrt(solution.variance_factor),
        solution.freedom,
        _suspects(model, before, after, deviations),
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


def _suspects(model: Model, source: Array, target: Array, sigma: Array) -> tuple[int, ...]:
    """Take out the point that lowers the sum of squares most, as long as that is beyond chance."""
    kept, size = np.arange(len(source)), model.dimension
    suspects: list[int] = []
    while len(suspects) < MAX_SUSPECTS:
        try:
            result = solved(model, source[kept], target[kept], sigma[kept])
        except RankDefectError:
            break
        left_out, freedom = _left_out(result, sigma[kept]), result.solution.freedom
        residuals = result.solution.residuals.reshape(left_out.shape)
        gains = np.nan_to_num((residuals * left_out).sum(axis=1)) / sigma[kept] ** 2
        worst = int(np.argmax(gains))
        if freedom <= size or not np.linalg.norm(left_out[worst]) > _NEGLIGIBLE:
            break
        remaining = 1 - gains[worst] / (result.solution.variance_factor * freedom)
        if beta_probability(remaining, (freedom - size) / 2, size / 2) * kept.size > FALSE_ALARM:
            break
        suspects.append(int(kept[worst]))
        kept = np.delete(kept, worst)
    return tuple(suspects)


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


def _is_mirrored(source: Array, target: Array) -> bool:
    if source.shape[1] > 2 or are_collinear(source):
        return False
    return bool(
        np.linalg.det((target - target.mean(axis=0)).T @ (source - source.mean(axis=0))) < 0
    )
