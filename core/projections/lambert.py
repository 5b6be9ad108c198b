"""Lambert's conformal conic projection, tangent or secant (IGN, notice NT/G 71)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..angles import fast_sin_cos, to_degrees
from ..ellipsoid import Ellipsoid
from ..errors import CrsError
from ..latitudes import isometric_latitude, latitude_from_isometric
from ..numerics.arrays import Array
from .base import ConformalProjection


class Cone(NamedTuple):
    """IGN's constants: a parallel's radius is c exp(−nψ), about an apex at northing ``ys``."""

    n: float
    c: float
    ys: float


@dataclass(frozen=True)
class Lambert(ConformalProjection):
    """The scale is ``k0`` on parallels ``lat1`` and ``lat2``; (lon0, lat0) maps to (x0, y0)."""

    ellipsoid: Ellipsoid
    lon0: float
    lat0: float
    lat1: float
    lat2: float
    k0: float = 1.0
    x0: float = 0.0
    y0: float = 0.0

    def __post_init__(self) -> None:
        cone = abs(self.lat1 + self.lat2) > 1e-8 and max(abs(self.lat1), abs(self.lat2)) < 90
        if not (cone and self.k0 > 0):
            raise CrsError("These standard parallels and this scale define no Lambert cone.")

    @classmethod
    def tangent(
        cls, ellipsoid: Ellipsoid, lon0: float, lat0: float, k0: float, x0: float, y0: float
    ) -> Lambert:
        """The form with one standard parallel, as in NTF's zones."""
        return cls(ellipsoid, lon0, lat0, lat0, lat0, k0, x0, y0)

    @cached_property
    def cone(self) -> Cone:
        """The constants of the cone, from the standard parallels (IGN's notice NT/G 71)."""
        psi0, psi1, psi2 = isometric_latitude(self.ellipsoid, [self.lat0, self.lat1, self.lat2])
        radius1, radius2 = self.ellipsoid.parallel_radius([self.lat1, self.lat2])
        if abs(self.lat1 - self.lat2) < 1e-4:
            n = math.sin(math.radians((self.lat1 + self.lat2) / 2))
        else:
            n = math.log(radius2 / radius1) / (psi1 - psi2)
        c = self.k0 * radius1 / n * math.exp(n * psi1)
        to_apex = 0.0 if abs(self.lat0) > 90 - 1e-7 else c * math.exp(-n * psi0)
        return Cone(float(n), float(c), float(self.y0 + to_apex))

    def project(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        radius = self._radius(lat)
        sin, cos = fast_sin_cos(self.cone.n * self._from_meridian(lon))
        return self.x0 + radius * sin, self.cone.ys - radius * cos

    def unproject(self, x: Array, y: Array) -> tuple[Array, Array]:
        n, c, ys = self.cone
        across, down = (x - self.x0) / c, (ys - y) / c
        isometric = np.log(across * across + down * down) * (-0.5 / n)
        lon = self._from_greenwich(np.arctan2(across, down) / n)
        return lon, latitude_from_isometric(self.ellipsoid, isometric)

    def _factors(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        scale = self.cone.n * self._radius(lat) / self.ellipsoid.parallel_radius(lat)
        scale[np.abs(lat) == 90] = np.nan
        return scale, to_degrees(self.cone.n * self._from_meridian(lon))

    def _radius(self, lat: Array) -> Array:
        n, c, _ = self.cone
        radius = c * np.exp(-n * isometric_latitude(self.ellipsoid, lat))
        polar = np.abs(lat) == 90
        if polar.any():
            radius[polar] = np.where(lat[polar] * n > 0, 0.0, np.nan)
        return radius

    @property
    def proj(self) -> tuple[str, ...]:
        return (
            f"+proj=lcc +lon_0={self.lon0!r} +lat_0={self.lat0!r} +lat_1={self.lat1!r} "
            f"+lat_2={self.lat2!r} +k_0={self.k0!r} +x_0={self.x0!r} +y_0={self.y0!r} "
            f"{self.ellipsoid.proj}",
        )
