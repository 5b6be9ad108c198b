"""The models that can be fitted, and the common points that each needs."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from ..errors import InputError
from ..messages import Message
from ..numerics.arrays import Array
from .polynomial import powers, terms

MAX_POINTS = 5000

_SAME_PLACE = 1e-4
_THIN = 1e-3  # Width over length: 10 cm in 100 m.
_ILL_CONDITIONED = 1e4


class Model(IntEnum):
    """The values are those of the ``MODEL`` parameter."""

    PLANE_SIMILARITY = 0
    PLANE_RIGID = 1
    AFFINE = 2
    QUADRATIC = 3
    CUBIC = 4
    SPATIAL_3 = 5
    SPATIAL_4 = 6
    SPATIAL_5 = 7
    SPATIAL_7 = 8

    @property
    def dimension(self) -> int:
        """2 for a transformation of the plane, 3 for one of space."""
        return 3 if self >= Model.SPATIAL_3 else 2

    @property
    def degree(self) -> int:
        """0 unless every coefficient of a polynomial is free."""
        return {Model.AFFINE: 1, Model.QUADRATIC: 2, Model.CUBIC: 3}.get(self, 0)

    @property
    def free(self) -> list[int]:
        """Which of a similarity's scale and rotations about X, Y and Z are estimated."""
        return {
            Model.PLANE_SIMILARITY: [0, 3],
            Model.PLANE_RIGID: [3],
            Model.SPATIAL_4: [0],
            Model.SPATIAL_5: [0, 3],
            Model.SPATIAL_7: [0, 1, 2, 3],
        }.get(self, [])

    @property
    def minimum(self) -> int:
        """The fewest points that determine it."""
        if self.degree:
            return len(powers(self.degree))
        return 1 - (-len(self.free) // self.dimension)

    @property
    def title(self) -> Message:
        """Its name, for logs and reports."""
        return _TITLES[self]


_TITLES = (
    Message("Plane similarity (4 parameters)"),
    Message("Plane rotation and translation (3 parameters)"),
    Message("Plane affine (6 parameters)"),
    Message("Plane polynomial of degree 2"),
    Message("Plane polynomial of degree 3"),
    Message("Spatial, 3 parameters (translation)"),
    Message("Spatial, 4 parameters (translation, scale)"),
    Message("Spatial, 5 parameters (translation, scale, rotation about Z)"),
    Message("Spatial similarity, 7 parameters"),
)


def check_points(model: Model, source: Array, target: Array, names: Sequence[str]) -> None:
    """Refuse common points that cannot determine the model."""
    if not model.minimum <= len(source) <= MAX_POINTS:
        raise InputError(
            "{model}: it takes from {minimum} to {maximum} common points, and there are {count}. "
            "Check the points' names, or choose another model.",
            model=model.title,
            minimum=model.minimum,
            maximum=MAX_POINTS,
            count=len(source),
        )
    for points in (source, target):
        _check_distinct(points, names)
        if (model.degree or model is Model.SPATIAL_7) and are_collinear(points):
            raise InputError(
                "The common points are collinear, or nearly, which leaves this model free to turn "
                "or stretch about their line. Add a point off it, or choose a simpler model."
            )
    if model.degree > 1:
        even = np.linalg.svd(source - source.mean(axis=0), full_matrices=False)[0]
        u, v = even.T * np.sqrt(len(even))
        if np.linalg.cond(terms(u, v, model.degree)) > _ILL_CONDITIONED:
            raise InputError(
                "The common points lie on one curve or on a few lines, which does not determine "
                "this polynomial. Spread them out, or lower the degree."
            )


def are_collinear(points: Array) -> bool:
    """Whether rows of coordinates lie on one line, or too nearly so to fit to."""
    spread = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return len(points) < 3 or bool(spread[1] <= _THIN * spread[0])


def _check_distinct(points: Array, names: Sequence[str]) -> None:
    for index in range(1, len(points)):
        near = np.flatnonzero(np.abs(points[:index, 0] - points[index, 0]) < _SAME_PLACE)
        same = near[np.abs(points[near] - points[index]).max(axis=1) < _SAME_PLACE]
        if same.size:
            raise InputError(
                "“{one}” and “{other}” are duplicates: they have the same coordinates in one of "
                "the systems. Correct or remove one.",
                one=names[same[0]],
                other=names[index],
            )
