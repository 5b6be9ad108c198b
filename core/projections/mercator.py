"""Mercator's projection of the ellipsoid. The web's spherical variant is not conformal."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..ellipsoid import Ellipsoid
from ..latitudes import isometric_latitude, latitude_from_isometric
from ..numerics.arrays import Array
from .base import ConformalProjection


@dataclass(frozen=True)
class Mercator(ConformalProjection):
    """The scale is ``k0`` on the equator, where ``lon0`` maps to (x0, y0)."""

    ellipsoid: Ellipsoid
    lon0: float = 0.0
    k0: float = 1.0
    x0: float = 0.0
    y0: float = 0.0

    def project(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        radius = self.k0 * self.ellipsoid.a
        isometric = np.where(np.abs(lat) < 90, isometric_latitude(self.ellipsoid, lat), np.nan)
        return self.x0 + radius * self._from_meridian(lon), self.y0 + radius * isometric

    def unproject(self, x: Array, y: Array) -> tuple[Array, Array]:
        radius = self.k0 * self.ellipsoid.a
        lat = latitude_from_isometric(self.ellipsoid, (y - self.y0) / radius)
        return self._from_greenwich((x - self.x0) / radius), lat

    def _factors(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        scale = self.k0 * self.ellipsoid.a / self.ellipsoid.parallel_radius(lat)
        return np.where(np.abs(lat) < 90, scale, np.nan), np.zeros_like(lon)

    @property
    def proj(self) -> tuple[str, ...]:
        return (
            f"+proj=merc +lon_0={self.lon0!r} +k_0={self.k0!r} +x_0={self.x0!r} "
            f"+y_0={self.y0!r} {self.ellipsoid.proj}",
        )
