"""Placing one point where lines and circles meet.

A position is the complex number north + i·east, whose argument is a bearing in radians.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple, Union

import numpy as np

_MOST_LOCI = 7
_GROSS = 0.05  # A misfit, in radians or as a ratio, past which an observation is a blunder.
_GRAZING = 1e-3


class Ray(NamedTuple):
    """The point is on this bearing from ``origin``."""

    origin: complex
    bearing: float

    def misfit(self, point: complex) -> float:
        """How far a point is off the ray, in radians as seen from its origin."""
        return abs(cmath.phase((point - self.origin) * cmath.rect(1, -self.bearing)))


class Circle(NamedTuple):
    """The point is at this distance from ``origin``."""

    origin: complex
    radius: float

    def misfit(self, point: complex) -> float:
        """How far a point is off the circle, as a share of the radius."""
        return abs(abs(point - self.origin) / self.radius - 1)


class AngleCircle(NamedTuple):
    """The points from which ``origin`` to ``other`` subtends ``angle`` (*arc capable*)."""

    origin: complex
    other: complex
    angle: float

    def misfit(self, point: complex) -> float:
        """How far the angle seen from a point is off, in radians."""
        turn = (self.other - point) * (self.origin - point).conjugate()
        return abs(cmath.phase(turn * cmath.rect(1, -self.angle)))

    def carrier(self) -> Ray | Circle:
        """The whole circle of which it is an arc, or a line if the angle is flat."""
        half = (self.other - self.origin) / 2
        if abs(math.sin(self.angle)) < _GRAZING:
            return Ray(self.origin, cmath.phase(half))
        centre = self.origin + half + 1j * half / math.tan(self.angle)
        return Circle(centre, abs(centre - self.origin))


Locus = Union[Ray, Circle, AngleCircle]


def median_point(points: Sequence[complex]) -> complex:
    """The median on each axis, which one blunder does not move far."""
    return complex(np.median(np.real(points)), np.median(np.imag(points)))


def best_place(loci: Sequence[Locus], guess: bool = False) -> complex | None:
    """The crossing that suits the loci best. None if there is none or, unless we may ``guess``,
    if another one far from it suits them as well, as with two distances."""
    spread = loci[:: math.ceil(len(loci) / _MOST_LOCI) or 1]
    carriers = [locus.carrier() if isinstance(locus, AngleCircle) else locus for locus in spread]
    known = [locus.origin for locus in loci] + [a.other for a in loci if isinstance(a, AngleCircle)]
    scored = []
    for one, other in combinations(carriers, 2):
        for point in _crossings(one, other):
            reach = [abs(point - place) for place in known]
            misfits = [min(locus.misfit(point), _GROSS) for locus in loci]
            if min(reach) > 1e-6 * max(reach) and sum(m < _GROSS for m in misfits) > 1:
                scored.append((sum(misfits), min(reach), point))
    if not scored:
        return None
    score, near, best = min(scored, key=lambda item: item[0])
    rivals = (s < 2 * score + 1e-4 and abs(p - best) > 0.2 * near for s, _, p in scored)
    return None if any(rivals) and not guess else best


def _crossings(one: Ray | Circle, other: Ray | Circle) -> Iterator[complex]:
    gap = other.origin - one.origin
    if isinstance(one, Circle):
        if isinstance(other, Ray):
            yield from _crossings(other, one)
        elif abs(gap) > 1e-6 * one.radius:
            along = (one.radius**2 - other.radius**2 + abs(gap) ** 2) / (2 * abs(gap))
            across = math.sqrt(max(one.radius**2 - along**2, 0))
            yield from (one.origin + gap / abs(gap) * complex(along, s) for s in (across, -across))
        return
    heading = cmath.rect(1, one.bearing)
    gap /= heading
    if isinstance(other, Circle):
        half = math.sqrt(max(other.radius**2 - gap.imag**2, 0))
        yield from (one.origin + heading * (gap.real + s) for s in (half, -half))
    elif abs(math.sin(other.bearing - one.bearing)) > _GRAZING:
        yield one.origin + heading * (gap.real - gap.imag / math.tan(other.bearing - one.bearing))
