"""The normal field (*champ normal*) of a level ellipsoid, in closed form at any height.

Formulas: Heiskanen and Moritz, *Physical Geodesy*, 2-7 to 2-9 and 6-2.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..datums import MAX_GROUND_M
from ..ellipsoid import Ellipsoid
from ..errors import InputError, PointError
from ..numerics.arrays import Array, blockwise

#: One milligal, in m/s².
MGAL = 1e-5

LOWEST_M, HIGHEST_M = -MAX_GROUND_M, 40_000_000.0


@dataclass(frozen=True)
class NormalField:
    """From its four defining constants: ``a`` (m), ``gm`` (m³/s²), ``j2`` and ``omega`` (rad/s).

    >>> print(f"{GRS80_FIELD.gravity_mgal(45):.4f}")
    980619.9203
    """

    name: str = field(compare=False)
    a: float
    gm: float
    j2: float
    omega: float
    source: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        if not (self.a > 0 and self.gm > 0 and 0 < self.j2 < 0.005 and self._spin < 0.01):
            raise InputError(
                "The normal field {name} cannot be used: its constants must be positive, in SI "
                "units, and those of a body about as round as the Earth.",
                name=self.name,
            )

    @property
    def _spin(self) -> float:
        return self.omega**2 * self.a**3 / self.gm

    @cached_property
    def ellipsoid(self) -> Ellipsoid:
        """The level surface of this field that has the semi-major axis ``a``."""
        e2 = 3 * self.j2
        for _ in range(20):
            e2 = 3 * self.j2 + 2 / 15 * self._spin * e2**1.5 / _q(math.sqrt(e2 / (1 - e2)))
        return Ellipsoid(self.name, self.a, e2 / (1 + math.sqrt(1 - e2)), self.source)

    @property
    def m(self) -> float:
        """ω²a²b / GM."""
        return self._spin * (1 - self.ellipsoid.f)

    def gravity_mgal(self, lat: ArrayLike, height: ArrayLike = 0.0) -> Array:
        """γ at an ellipsoidal height. At height 0, this equals Somigliana's formula."""
        return blockwise(self._evaluate, lat, height)[1] / MGAL

    def potential(self, lat: ArrayLike, height: ArrayLike = 0.0) -> Array:
        """U, in m²/s², with its centrifugal part."""
        return blockwise(self._evaluate, lat, height)[0]

    def _evaluate(self, lat: Array, height: Array) -> tuple[Array, Array]:
        require_heights(height, HIGHEST_M)
        ellipsoid, a2, omega2 = self.ellipsoid, self.a**2, self.omega**2
        x, _, z = ellipsoid.to_geocentric(0.0, lat, height)
        focus = self.a * ellipsoid.e
        # Ellipsoidal coordinates: semi-axes u and v of the confocal ellipsoid, and latitude β.
        half = (x * x + z * z - focus**2) / 2
        u2 = half + np.hypot(half, focus * z)
        u, v2, sin2 = np.sqrt(u2), u2 + focus**2, z * z / u2
        v, q0 = np.sqrt(v2), _q(focus / ellipsoid.b)
        q, zonal = _q(focus / u) / q0, omega2 * a2 * (sin2 - 1 / 3) / 2
        potential = self.gm / focus * np.arctan(focus / u) + zonal * q + omega2 * x * x / 2
        down = (self.gm + zonal * focus * _q_prime(focus / u) / q0 - omega2 * u * x * x) / v2
        along = omega2 * (a2 * q / v - v) * (z / u) * (x / v)
        return potential, np.hypot(down, along) * v / np.sqrt(u2 + focus**2 * sin2)


def _q(x: Any) -> Any:
    """½ ((1 + 3/x²) atan x − 3/x), by its series: the closed form loses six digits."""
    return -2 * x * _series(x, lambda k: k / ((2 * k + 1) * (2 * k + 3)))


def _q_prime(x: Any) -> Any:
    """3 (1 + 1/x²) (1 − atan x / x) − 1, likewise."""
    return -6 * _series(x, lambda k: 1 / ((2 * k + 1) * (2 * k + 3)))


def _series(x: Any, coefficient: Any) -> Any:
    total, ratio = 0.0, -x * x
    for k in range(11, 0, -1):
        total = (total + coefficient(k)) * ratio
    return total


def require_heights(height: Array, highest: float = 10_000.0) -> None:
    """Refuse heights below the deepest sea floor or, by default, above the highest summit."""
    impossible = ~((height >= LOWEST_M) & (height <= highest))
    if impossible.any():
        raise PointError(
            "A height of {height:.6g} m is missing or out of range ({lowest:.0f} to {highest:.0f} "
            "m). Check the value and its unit.",
            impossible,
            height=height,
            lowest=LOWEST_M,
            highest=highest,
        )


GRS80_FIELD = NormalField(
    "GRS80", 6378137.0, 3.986005e14, 1.08263e-3, 7.292115e-5, "Geodetic Reference System 1980"
)
#: WGS 84 is defined by its flattening: this J2 is the one that gives it.
WGS84_FIELD = NormalField(
    "WGS 84", 6378137.0, 3.986004418e14, 1.082629821313e-3, 7.292115e-5, "NIMA TR8350.2"
)
