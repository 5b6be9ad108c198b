"""The transverse Mercator projection (UTM), by Krüger's series to the sixth order.

The conformal sphere is projected exactly, to ζ′ = ξ′ + iη′. A sine series then makes the central
meridian true to length: ζ = ζ′ + Σ αj sin 2jζ′, and ζ′ = ζ − Σ βj sin 2jζ. The coefficients are
equations 35 and 36 of C. F. F. Karney, *Transverse Mercator with an accuracy of a few nanometers*,
J. Geodesy 85 (2011).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..angles import to_degrees
from ..ellipsoid import Ellipsoid
from ..latitudes import (
    isometric_latitude,
    latitude_from_isometric,
    meridian_arc,
    rectifying_radius,
)
from ..numerics.arrays import Array
from ..numerics.fourier import sine_sum
from .base import ConformalProjection

# Row j lists the coefficients of nʲ, nʲ⁺¹… n⁶.
_ALPHA = (
    (1 / 2, -2 / 3, 5 / 16, 41 / 180, -127 / 288, 7891 / 37800),
    (13 / 48, -3 / 5, 557 / 1440, 281 / 630, -1983433 / 1935360),
    (61 / 240, -103 / 140, 15061 / 26880, 167603 / 181440),
    (49561 / 161280, -179 / 168, 6601661 / 7257600),
    (34729 / 80640, -3418889 / 1995840),
    (212378941 / 319334400,),
)
_BETA = (
    (1 / 2, -2 / 3, 37 / 96, -1 / 360, -81 / 512, 96199 / 604800),
    (1 / 48, 1 / 15, -437 / 1440, 46 / 105, -1118711 / 3870720),
    (17 / 480, -37 / 840, -209 / 4480, 5569 / 90720),
    (4397 / 161280, -11 / 504, -830251 / 7257600),
    (4583 / 161280, -108847 / 3991680),
    (20648693 / 638668800,),
)

# About 8,300 km from the central meridian. Further out the series loses the tenth of a millimetre.
_MAX_ETA = 1.3


@dataclass(frozen=True)
class TransverseMercator(ConformalProjection):
    """The scale is ``k0`` on the meridian ``lon0``, where ``lat0`` maps to (x0, y0)."""

    ellipsoid: Ellipsoid
    lon0: float
    lat0: float = 0.0
    k0: float = 1.0
    x0: float = 0.0
    y0: float = 0.0

    @classmethod
    def utm(cls, ellipsoid: Ellipsoid, zone: int, south: bool = False) -> TransverseMercator:
        """A zone of UTM, from 1 to 60, with the false northing of the ``south`` if asked."""
        return cls(ellipsoid, 6.0 * zone - 183, 0.0, 0.9996, 500000.0, 1e7 if south else 0.0)

    @cached_property
    def _radius(self) -> float:
        return self.k0 * rectifying_radius(self.ellipsoid)

    @cached_property
    def _equator_y(self) -> float:
        return self.y0 - self.k0 * float(meridian_arc(self.ellipsoid, self.lat0))

    def _series(self, table: tuple[tuple[float, ...], ...]) -> list[float]:
        n = self.ellipsoid.n
        return [sum(c * n**p for p, c in enumerate(row, j)) for j, row in enumerate(table, 1)]

    def project(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        zeta = _on_sphere(*self._conformal(lon, lat))
        zeta = self._radius * (zeta + sine_sum(self._series(_ALPHA), np.sin(zeta), np.cos(zeta)))
        return self.x0 + zeta.imag, self._equator_y + zeta.real

    def unproject(self, x: Array, y: Array) -> tuple[Array, Array]:
        zeta = ((y - self._equator_y) + 1j * (x - self.x0)) / self._radius
        zeta[(np.abs(zeta.imag) > 1.01 * _MAX_ETA) | (np.abs(zeta.real) > np.pi)] = np.nan
        zeta = zeta - sine_sum(self._series(_BETA), np.sin(zeta), np.cos(zeta))
        east, ahead = np.sinh(zeta.imag), np.cos(zeta.real)
        isometric = np.arcsinh(np.sin(zeta.real) / np.hypot(east, ahead))
        lon = self._from_greenwich(np.arctan2(east, ahead))
        return lon, latitude_from_isometric(self.ellipsoid, isometric)

    def _factors(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        tan, sin, cos = self._conformal(lon, lat)
        zeta = _on_sphere(tan, sin, cos)
        derivative = 1 + sum(
            2 * j * alpha * np.cos(2 * j * zeta) for j, alpha in enumerate(self._series(_ALPHA), 1)
        )
        radius = self.ellipsoid.parallel_radius(lat) * np.hypot(tan, cos)
        convergence = np.arctan2(tan * sin, np.hypot(1, tan) * cos) - np.angle(derivative)
        return self._radius * np.abs(derivative) / radius, to_degrees(convergence)

    def _conformal(self, lon: Array, lat: Array) -> tuple[Array, Array, Array]:
        """Tangent of the conformal latitude; sine and cosine of the longitude difference."""
        radians = self._from_meridian(lon)
        return np.sinh(isometric_latitude(self.ellipsoid, lat)), np.sin(radians), np.cos(radians)

    @property
    def proj(self) -> tuple[str, ...]:
        return (
            f"+proj=tmerc +lon_0={self.lon0!r} +lat_0={self.lat0!r} +k_0={self.k0!r} "
            f"+x_0={self.x0!r} +y_0={self.y0!r} {self.ellipsoid.proj}",
        )


def _on_sphere(tan: Array, sin: Array, cos: Array) -> Array:
    eta = np.arcsinh(sin / np.hypot(tan, cos))
    eta[np.abs(eta) > _MAX_ETA] = np.nan
    return np.arctan2(tan, cos) + 1j * eta
