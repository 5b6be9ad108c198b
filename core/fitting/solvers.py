"""The least-squares solution of each model, computed about the centroid to keep its precision."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..adjustment import Solution, solve
from ..numerics.arrays import Array
from ..numerics.similarity import (
    ARC_SECOND,
    PPM,
    angles_of,
    best_rotation,
    opposite,
    rotation_matrix,
)
from .helmert import SMALL_ANGLE, Convention, Helmert
from .models import Model
from .polynomial import Polynomial, powers, terms

_COMPLEX_STEP = 1e-20
_TURNS = 4  # The start is the solution itself or, for small angles, within θ² of it.


class Parameter(NamedTuple):
    """``unit`` is "m", "ppm", "″", "°" or empty. ``convention`` is set for a rotation."""

    name: str
    value: float
    deviation: float
    unit: str
    convention: Convention | None = None


class Solved(NamedTuple):
    """``design`` has the shape (points, axes, unknowns)."""

    step: Helmert | Polynomial
    parameters: tuple[Parameter, ...]
    design: Array
    solution: Solution


def solved(model: Model, source: Array, target: Array, sigma: Array) -> Solved:
    """Fit a model to rows of Cartesian coordinates in metres, with each point's deviation."""
    return (_polynomial if model.degree else _similarity)(model, source, target, sigma)


def _solve(design: Array, observed: Array, sigma: Array) -> Solution:
    rows = design.reshape(observed.size, -1)
    return solve(rows, observed.ravel(), sigma.repeat(observed.shape[1]))


def _polynomial(model: Model, source: Array, target: Array, sigma: Array) -> Solved:
    origin, centre = source.mean(axis=0).round(), target.mean(axis=0)
    u, v = (source - origin).T
    columns = terms(u, v, model.degree).T
    design = np.einsum("ij,nk->nijk", np.eye(2), columns).reshape(len(source), 2, -1)
    solution = _solve(design, target - centre, sigma)
    a, b = values = solution.parameters.reshape(2, -1).copy()
    values[:, 0] += centre
    names = [f"{letter}{i}{j}" for letter in "ab" for i, j in powers(model.degree)]
    parameters = tuple(
        Parameter(name, float(value), float(deviation), "m" if name[1:] == "00" else "")
        for name, value, deviation in zip(names, values.flat, solution.standard_deviations)
    )
    step = Polynomial((float(origin[0]), float(origin[1])), tuple(a.tolist()), tuple(b.tolist()))
    return Solved(step, parameters, design, solution)


def _similarity(model: Model, source: Array, target: Array, sigma: Array) -> Solved:
    size, free, weights = model.dimension, model.free, sigma**-2.0
    origin, centre = (np.average(points, axis=0, weights=weights) for points in (source, target))
    before, after = source - origin, target - centre
    unknowns = _closed_form(model, before, after, weights)
    exact = size == 2 or math.hypot(*unknowns[1:]) > SMALL_ANGLE

    def matrix(values: Array) -> Array:
        return ((1 + values[0]) * rotation_matrix(values[1:], exact))[:size, :size]

    for _ in range(_TURNS):
        nudged = unknowns + _COMPLEX_STEP * 1j * np.eye(4)
        slopes = np.array([matrix(values).imag for values in nudged])[free] / _COMPLEX_STEP
        shifts = np.broadcast_to(np.eye(size), (len(source), size, size))
        design = np.concatenate([shifts, np.einsum("kij,nj->nik", slopes, before)], axis=2)
        solution = _solve(design, after - before @ matrix(unknowns).T, sigma)
        unknowns[free] += solution.parameters[size:]
    linear = matrix(unknowns)
    translation = centre - linear @ origin
    # The translation is that of the axes' origin, far from the points: it inherits their errors.
    lever = np.hstack([np.eye(size), -(slopes @ origin).T])
    covariance = solution.variance_factor * solution.cofactors
    rest = np.zeros((4, 4))
    rest[np.ix_(free, free)] = covariance[size:, size:]
    deviations = np.sqrt(np.diag(lever @ covariance @ lever.T)).tolist()
    parameters = [
        *map(Parameter, ("TX", "TY", "TZ"), translation.tolist(), deviations, "mmm"),
        *_scale_and_rotations(model, unknowns, rest, exact),
    ]
    step: Helmert | Polynomial
    if size == 2:
        a, b = np.column_stack([centre, linear]).tolist()
        step = Polynomial((float(origin[0]), float(origin[1])), tuple(a), tuple(b))
    else:
        (tx, ty, tz), (rx, ry, rz) = translation.tolist(), (unknowns[1:] / ARC_SECOND).tolist()
        scale = float(unknowns[0] / PPM)
        step = Helmert((tx, ty, tz), Convention.POSITION_VECTOR, (rx, ry, rz), scale, exact)
    return Solved(step, tuple(parameters), design, solution)


def _closed_form(model: Model, before: Array, after: Array, weights: Array) -> Array:
    """Scale and angles by orthogonal Procrustes analysis (Umeyama, 1991), for any rotation."""
    size = model.dimension
    products = np.zeros((3, 3))
    products[:size, :size] = (after * weights[:, None]).T @ before
    unknowns = np.zeros(4)
    if 1 in model.free:
        unknowns[1:] = angles_of(best_rotation(before, after * weights[:, None]))
    elif 3 in model.free:
        unknowns[3] = math.atan2(products[1, 0] - products[0, 1], products[0, 0] + products[1, 1])
    if 0 in model.free:
        squares = weights @ (before * before).sum(axis=1)
        unknowns[0] = np.sum(rotation_matrix(unknowns[1:], True) * products) / squares - 1
    return unknowns


def _scale_and_rotations(
    model: Model, unknowns: Array, covariance: Array, exact: bool
) -> list[Parameter]:
    scale = Parameter("SCALE", float(unknowns[0] / PPM), math.sqrt(covariance[0, 0]) / PPM, "ppm")
    parameters = [scale] if 0 in model.free else []
    angles, covariance = unknowns[1:], covariance[1:, 1:]
    others = opposite(angles, exact)
    moved = np.array([opposite(angles + 1e-7 * axis, exact) for axis in np.eye(3)])
    slopes = np.sin(moved - others).T / 1e-7  # The sine ignores a jump of one turn.
    unit, size = ("°", math.radians(1)) if model.dimension == 2 else ("″", ARC_SECOND)
    for convention, values, variances in (
        (Convention.POSITION_VECTOR, angles, np.diag(covariance)),
        (Convention.COORDINATE_FRAME, others, np.diag(slopes @ covariance @ slopes.T)),
    ):
        parameters += [
            Parameter(name, float(value / size), math.sqrt(variance) / size, unit, convention)
            for index, name, value, variance in zip(
                (1, 2, 3), ("RX", "RY", "RZ"), values, variances
            )
            if index in model.free
        ]
    return parameters
