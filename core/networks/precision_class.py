"""Precision classes (*classes de précision*): the standard model of the French arrêté of
16 September 2003, articles 5 and 6. Lengths are in metres."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..numerics.arrays import Array
from ..numerics.similarity import best_rotation

#: The factor k of the threshold, by the number of coordinates.
THRESHOLD_FACTORS = {1: 3.23, 2: 2.42, 3: 2.11}
LEAST_SAFETY = 2.0

_MAXIMUM_FACTOR = 1.5
_FEWEST_WITH_ALLOWANCE = 5
# Deviations and limits are compared to 10 nm, clear of the rounding of large coordinates.
_DIGITS = 8


class ClassLimits(NamedTuple):
    """What a class allows: L, T, the number N′ of deviations over T, and 1.5 T."""

    mean: float
    threshold: float
    allowed: int
    maximum: float


def class_limits(precision: float, safety: float, dimension: int, count: int) -> ClassLimits:
    """The limits of the class ``precision``, on ``count`` points of ``dimension`` coordinates.

    ``safety`` is the coefficient C: how many times more precise the check is than the class.

    >>> [round(limit, 2) for limit in class_limits(5.60, 2, 2, 100)]
    [6.3, 15.25, 4, 22.87]
    """
    if not safety >= LEAST_SAFETY:
        raise InputError(
            "The safety coefficient is {safety:g}, and the arrêté requires at least 2: the check "
            "must be twice as precise as the class.",
            safety=safety,
        )
    if not precision > 0:
        raise InputError("A precision class must be greater than 0.")
    mean = precision * (1 + 1 / (2 * safety**2))
    threshold = THRESHOLD_FACTORS[dimension] * mean
    allowed = math.floor(0.01 * count + 0.232 * math.sqrt(count)) + 1
    allowed *= count >= _FEWEST_WITH_ALLOWANCE
    return ClassLimits(mean, threshold, allowed, _MAXIMUM_FACTOR * threshold)


class ClassVerdict(NamedTuple):
    """The three tests of a class. The masks are those of deviations over T, and over 1.5 T."""

    limits: ClassLimits
    mean_passes: bool
    over_threshold: Array
    over_maximum: Array

    @property
    def count_passes(self) -> bool:
        """Whether at most N′ deviations exceed T."""
        return bool(self.over_threshold.sum() <= self.limits.allowed)

    @property
    def maximum_passes(self) -> bool:
        """Whether no deviation exceeds 1.5 T."""
        return not self.over_maximum.any()

    @property
    def passes(self) -> bool:
        """Whether all three tests pass."""
        return self.mean_passes and self.count_passes and self.maximum_passes


@dataclass(frozen=True)
class Deviations:
    """Surveyed minus checked (*écarts en position*): one row a point, of 1 to 3 coordinates."""

    vectors: Array

    @cached_property
    def lengths(self) -> Array:
        """The length of each deviation."""
        return np.linalg.norm(self.vectors, axis=1).round(_DIGITS)

    @property
    def mean(self) -> float:
        """The arithmetic mean of the lengths (*écart moyen en position*)."""
        return float(self.lengths.mean())

    def verdict(self, precision: float, safety: float) -> ClassVerdict:
        """Test them against the class ``precision``."""
        count, dimension = self.vectors.shape
        limits = class_limits(precision, safety, dimension, count)
        return ClassVerdict(
            limits,
            mean_passes=round(self.mean, _DIGITS) < round(limits.mean, _DIGITS),
            over_threshold=self.lengths > round(limits.threshold, _DIGITS),
            over_maximum=self.lengths > round(limits.maximum, _DIGITS),
        )

    def best_class(self, safety: float, step: float = 1e-5) -> float:
        """The smallest multiple of ``step`` that is a class which they meet."""
        count, dimension = self.vectors.shape
        unit, largest = class_limits(1, safety, dimension, count), np.sort(self.lengths)[::-1]
        bound = max(
            self.mean / unit.mean, largest[unit.allowed] / unit.threshold, largest[0] / unit.maximum
        )
        steps = max(math.floor(bound / step), 1)
        while not self.verdict(steps * step, safety).passes:
            steps += 1
        return steps * step


def total_deviations(surveyed: Array, checked: Array) -> Deviations:
    """Those of the total class, between two sets of rows of coordinates."""
    return Deviations(surveyed - checked)


def internal_deviations(surveyed: Array, checked: Array) -> Deviations | None:
    """Those of the internal class: after the survey is shifted and turned by least squares.

    None if there are too few points for anything to be left.
    """
    count, dimension = surveyed.shape
    if count <= dimension:
        return None
    ours, theirs = surveyed - surveyed.mean(axis=0), checked - checked.mean(axis=0)
    return Deviations(ours @ best_rotation(ours, theirs).T - theirs)
