"""The spatial similarity (*similitude à sept paramètres*), between Cartesian coordinates."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from ..errors import InputError
from ..frames.steps import Step, Triple
from ..messages import Message
from ..numerics.arrays import Array, require_finite
from ..numerics.similarity import ARC_SECOND, PPM, similarity_matrix

#: In radians. Up to here, the small-angle matrix stretches lengths by less than 0.005 mm/km.
SMALL_ANGLE = 1e-4

Vector = tuple[float, float, float]


class Convention(IntEnum):
    """A positive angle turns the point anticlockwise (IERS, IGN), or else it turns the axes."""

    POSITION_VECTOR = 0
    COORDINATE_FRAME = 1


@dataclass(frozen=True)
class Helmert(Step):
    """X′ = T + (1 + s) R X: metres, arc seconds and ppm. R is the small-angle matrix that
    published parameters assume, unless it is ``exact``. The ``inverse`` is rigorous.

    >>> Helmert((1, 2, 3), Convention.POSITION_VECTOR, scale=1).matrix.diagonal().tolist()
    [1.000001, 1.000001, 1.000001]
    """

    translation: Vector
    convention: Convention
    rotation: Vector = (0.0, 0.0, 0.0)
    scale: float = 0.0
    exact: bool = False
    inverse: bool = False

    def __post_init__(self) -> None:
        values = (*self.translation, *self.rotation, self.scale)
        if not (all(abs(value) < 1e15 for value in values) and self.scale * PPM > -1):
            raise InputError("The parameters must be numbers, and the scale must be positive.")

    @property
    def matrix(self) -> Array:
        """(1 + s) R."""
        matrix = similarity_matrix(self.rotation, self.scale, self.exact)
        return matrix.T if self.convention == Convention.COORDINATE_FRAME else matrix

    def _affine(self) -> tuple[Array, Array]:
        if not self.inverse:
            return self.matrix, np.array(self.translation, dtype=float)
        matrix = np.linalg.inv(self.matrix)
        return matrix, -matrix @ self.translation

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        require_finite(z)
        matrix, offset = self._affine()
        x, y, z = matrix @ np.array([x, y, z]) + offset[:, None]
        return x, y, z

    def reversed(self) -> Helmert:
        return replace(self, inverse=not self.inverse)

    def proj(self) -> tuple[str, ...]:
        if self.inverse:  # PROJ would transpose the small-angle matrix, which is not its inverse.
            return (proj_affine(*self._affine()),)
        names = ("x", "y", "z", "rx", "ry", "rz", "s")
        values = (*self.translation, *self.rotation, self.scale)
        terms = " ".join(f"+{name}={float(value)!r}" for name, value in zip(names, values))
        convention = Convention(self.convention).name.lower()
        return (f"+proj=helmert {terms} +convention={convention}{' +exact' * self.exact}",)

    def describe(self) -> tuple[Message, ...]:
        (tx, ty, tz), (rx, ry, rz) = map(float, self.translation), map(float, self.rotation)
        return (
            Message(
                "Spatial similarity: T = ({tx:.4f}; {ty:.4f}; {tz:.4f}) m, scale {scale:.5f} ppm, "
                "R = ({rx:.6f}; {ry:.6f}; {rz:.6f})″, {convention}, {matrix}.",
                tx=tx,
                ty=ty,
                tz=tz,
                scale=float(self.scale),
                rx=rx,
                ry=ry,
                rz=rz,
                convention=CONVENTION_NAMES[self.convention],
                matrix=Message("exact rotations") if self.exact else Message("small angles"),
            ),
        )

    def cautions(self) -> tuple[Message, ...]:
        caution = Message(
            "These rotations are too large for the small-angle matrix, which distorts shapes. "
            "Unless they were published for it, ask for exact rotations (EXACT)."
        )
        large = math.hypot(*self.rotation) * ARC_SECOND > SMALL_ANGLE
        return (caution,) if large and not self.exact else ()


CONVENTION_NAMES = {
    Convention.POSITION_VECTOR: Message("position vector"),
    Convention.COORDINATE_FRAME: Message("coordinate frame"),
}


def proj_affine(matrix: Array, offset: Array) -> str:
    """PROJ's step for a matrix and an offset, in two or three dimensions."""
    terms = [f"+{axis}off={value!r}" for axis, value in zip("xyz", offset.tolist())]
    terms += [f"+s{i + 1}{j + 1}={float(value)!r}" for (i, j), value in np.ndenumerate(matrix)]
    return " ".join(["+proj=affine", *terms])
