"""A fit between two coordinate systems, with its residuals as a surveyor reads them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array
from ..topocentric import to_local
from .estimation import Fit, fit_transformation, require_usable
from .models import Model
from .spaces import Spaces, outline_of


class CommonPoints(NamedTuple):
    """Rows of x, y and z in each system. Those that are not ``used`` only check the fit."""

    names: list[str]
    source: Array
    target: Array
    sigma: Array
    used: Array


class CheckedFit(NamedTuple):
    """One row a common point. Residuals are east, north and, in space, up; a check point's own is
    its ``leave_one_out``. ``places`` are in the target system, or in degrees if it is geocentric.
    ``plan`` puts the points on a plane, in metres, for drawing. ``suspects`` index the rows."""

    fit: Fit
    points: CommonPoints
    residuals: Array
    leave_one_out: Array
    suspects: list[int]
    places: Array
    plan: Array
    outline: Array

    @property
    def lengths(self) -> Array:
        """The length of each point's residual, in metres."""
        return np.linalg.norm(self.residuals, axis=1)

    @property
    def left_out_lengths(self) -> Array:
        """The length of each point's residual in a fit that leaves it out, in metres."""
        return np.linalg.norm(self.leave_one_out, axis=1)

    @property
    def rms(self) -> float:
        """The RMS of the fitted points' residuals, in metres (*erreur moyenne quadratique*)."""
        return math.sqrt(np.mean(self.lengths[self.points.used] ** 2))

    @property
    def left_out_rms(self) -> float:
        """The RMS of the leave-one-out residuals, in metres; NaN if a point has none."""
        return math.sqrt(np.mean(self.left_out_lengths[self.points.used] ** 2))


def fit_and_check(model: Model, spaces: Spaces, points: CommonPoints) -> CheckedFit:
    """Fit the model and compute the residuals. An error's mask indexes the common points."""
    size, used = model.dimension, points.used
    require_usable(points.source[:, :size], points.target[:, :size], points.sigma)
    source = np.column_stack(spaces.cartesian(spaces.source)(*points.source.T))
    target = np.column_stack(spaces.cartesian(spaces.target)(*points.target.T))[:, :size]
    names = [name for name, kept in zip(points.names, used) if kept]
    fit = fit_transformation(model, source[used, :size], target[used], points.sigma[used], names)
    residuals = np.column_stack(fit.step.apply(*source.T))[:, :size] - target
    left_out = residuals.copy()
    left_out[used] = fit.leave_one_out
    places, plan = points.target[:, :2], target - target.mean(axis=0)
    if spaces.geocentric and spaces.target:
        lon, lat, _ = spaces.target.frame.ellipsoid.from_geocentric(*target.T)
        residuals, left_out = (_local(lon, lat, vectors) for vectors in (residuals, left_out))
        middle = np.argmin(np.linalg.norm(plan, axis=1))
        plan = _local(lon[middle], lat[middle], plan)
        places = np.column_stack([lon, lat]) if spaces.target.geocentric else places
    suspects = np.flatnonzero(used)[list(fit.suspects)].tolist()
    outline = outline_of(source[used, :size])
    return CheckedFit(fit, points, residuals, left_out, suspects, places, plan[:, :2], outline)


def _local(lon: Array, lat: Array, vectors: Array) -> Array:
    local = np.column_stack(to_local(lon, lat, *np.nan_to_num(vectors).T))
    return np.where(np.isnan(vectors), np.nan, local)
