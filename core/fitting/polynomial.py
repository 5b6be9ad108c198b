"""Plane transformations. A similarity or an affinity is a polynomial of degree 1."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, OutsideAreaError
from ..frames.steps import Step, Triple, inverted
from ..messages import Message
from ..numerics.arrays import Array
from ..numerics.similarity import PPM
from .helmert import proj_affine

_DEGREE_OF_SIZE = {3: 1, 6: 2, 10: 3}
_NEWTON_TURNS = 20
_CONVERGED = 1e-7


def powers(degree: int) -> list[tuple[int, int]]:
    """Of u and v in each term: 1, u, v, u², uv, v² and so on."""
    return [(total - j, j) for total in range(degree + 1) for j in range(total + 1)]


def terms(u: Array, v: Array, degree: int) -> Array:
    """One row a term."""
    return np.array([u**i * v**j for i, j in powers(degree)])


@dataclass(frozen=True)
class Polynomial(Step):
    """x′ = Σ aᵢⱼ uⁱ vʲ and y′ = Σ bᵢⱼ uⁱ vʲ, with u and v counted from ``origin``, and the
    coefficients in the order of ``powers``. Z is left as it is."""

    origin: tuple[float, float]
    a: tuple[float, ...]
    b: tuple[float, ...]
    inverse: bool = False

    def __post_init__(self) -> None:
        sized = len(self.a) == len(self.b) and len(self.a) in _DEGREE_OF_SIZE
        finite = all(abs(value) < 1e15 for value in (*self.origin, *self.a, *self.b))
        if not (sized and finite and np.linalg.det(self.matrix)):
            raise InputError("These coefficients are no plane transformation. Check the points.")

    @classmethod
    def similarity(cls, tx: float, ty: float, rotation: float, scale: float) -> Polynomial:
        """``rotation`` is in degrees, clockwise: it is added to bearings. ``scale`` is in ppm."""
        if not (scale * PPM > -1 and math.isfinite(rotation)):
            raise InputError("The parameters must be numbers, and the scale must be positive.")
        turn = math.radians(rotation)
        cos, sin = (1 + scale * PPM) * math.cos(turn), (1 + scale * PPM) * math.sin(turn)
        return cls((0.0, 0.0), (tx, cos, sin), (ty, -sin, cos))

    @property
    def degree(self) -> int:
        """Its degree, which is 1 for an affine transformation."""
        return _DEGREE_OF_SIZE[len(self.a)]

    @property
    def matrix(self) -> Array:
        """The derivatives at the origin."""
        return np.array([self.a[1:3], self.b[1:3]], dtype=float)

    @property
    def offset(self) -> Array:
        """Where the terms of degree 0 and 1 take (0, 0)."""
        return np.array([self.a[0], self.b[0]]) - self.matrix @ self.origin

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        if self.inverse:
            u, v = self._solved(x, y)
            return u + self.origin[0], v + self.origin[1], z
        x, y = self._at(x - self.origin[0], y - self.origin[1])
        return x, y, z

    def _at(self, u: Array, v: Array) -> Array:
        return np.array([self.a, self.b]) @ terms(u, v, self.degree)

    def _solved(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Newton's method, with derivatives by the complex step."""
        u, v, step = np.zeros_like(x), np.zeros_like(y), 1e-20
        for _ in range(_NEWTON_TURNS):
            along_u, along_v = self._at(u + step * 1j, v), self._at(u, v + step * 1j)
            dx, dy = x - along_u[0].real, y - along_u[1].real
            settled = np.hypot(dx, dy) < _CONVERGED
            (xu, yu), (xv, yv) = along_u.imag / step, along_v.imag / step
            determinant = xu * yv - xv * yu
            u, v = u + (yv * dx - xv * dy) / determinant, v + (xu * dy - yu * dx) / determinant
            if settled.all():
                return u, v
        raise OutsideAreaError(
            "The polynomial has no inverse this far from its common points.", ~settled
        )

    def reversed(self) -> Polynomial:
        return replace(self, inverse=not self.inverse)

    def proj(self) -> tuple[str, ...]:
        line = proj_affine(self.matrix, self.offset) if self.degree == 1 else self._horner()
        return inverted((line,)) if self.inverse else (line,)

    def _horner(self) -> str:
        """PROJ lists the terms of each output with its own axis's power running fastest."""
        order = powers(self.degree)
        a = [value for _, value in sorted(zip((p[::-1] for p in order), self.a))]
        b = [value for _, value in sorted(zip(order, self.b))]
        origin, u, v = (",".join(repr(float(n)) for n in row) for row in (self.origin, a, b))
        return (
            f"+proj=horner +ellps=GRS80 +deg={self.degree} +range=100000000 +inv_tolerance=1e-06 "
            f"+fwd_origin={origin} +fwd_u={u} +fwd_v={v}"
        )

    def describe(self) -> tuple[Message, ...]:
        if self.degree > 1:
            return (Message("Plane polynomial of degree {degree}.", degree=self.degree),)
        (a, b), (c, d) = self.matrix.tolist()
        tx, ty = self.offset.tolist()
        return (
            Message(
                "In the plane: x′ = {tx:.4f} {a:+.12f} x {b:+.12f} y; y′ = {ty:.4f} {c:+.12f} x "
                "{d:+.12f} y.",
                tx=tx,
                ty=ty,
                a=a,
                b=b,
                c=c,
                d=d,
            ),
        )
