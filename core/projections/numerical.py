"""Scale and convergence of a conformal projection that core has no formulas for."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..angles import to_degrees, wrap_longitude
from ..area import Area
from ..geodesics import direct
from ..numerics.arrays import Array, blockwise
from ..numerics.slopes import smoother_slope
from .base import ConformalProjection, Projection

_STEP_M = 50.0  # Rounding and truncation are then both near 1e-10.
_CONFORMAL = 2e-8  # Of the scale: the most by which it may change with direction.


@dataclass(frozen=True)
class NumericalConformal(ConformalProjection):
    """Another projection, in metres east and north, differentiated along short geodesics.

    A point at which the scale depends on direction is beyond its reach.
    """

    inner: Projection

    def __post_init__(self) -> None:
        object.__setattr__(self, "ellipsoid", self.inner.ellipsoid)
        object.__setattr__(self, "lon0", self.inner.lon0)

    def project(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        east, north = self.inner.axes @ np.array(self.inner.project(lon, lat))
        return east, north

    def unproject(self, x: Array, y: Array) -> tuple[Array, Array]:
        return self.inner.unproject(*np.linalg.solve(self.inner.axes, np.array([x, y])))

    @property
    def proj(self) -> tuple[str, ...]:
        (a, b), (c, d) = self.inner.axes.tolist()
        return (*self.inner.proj, f"+proj=affine +s11={a!r} +s12={b!r} +s21={c!r} +s22={d!r}")

    def _factors(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        centre = np.array(self.project(lon, lat))

        def slope(azimuth: float) -> Array:
            def moved(steps: int) -> Array:
                there = direct(self.ellipsoid, lon, lat, azimuth, steps * _STEP_M)
                return np.array(self.project(there.lon, there.lat)) - centre

            return smoother_slope(moved) / _STEP_M

        (east_x, east_y), (north_x, north_y) = slope(90.0), slope(0.0)
        cos, sin = (east_x + north_y) / 2, (east_y - north_x) / 2
        scale, shear = np.hypot(cos, sin), np.hypot(east_x - north_y, east_y + north_x)
        return np.where(shear < _CONFORMAL * scale, scale, np.nan), to_degrees(np.arctan2(sin, cos))


@lru_cache(maxsize=32)
def as_conformal(projection: Projection, area: Area | None) -> ConformalProjection | None:
    """The projection with its scale and convergence, or None if it is not conformal.

    That is tried in the middle of ``area``, in degrees, or else beside the central meridian.
    """
    west, south, east, north = area or Area(projection.lon0 - 30, -80, projection.lon0 + 30, 80)
    steps = np.linspace(0.3, 0.7, 6)
    lon, lat = np.meshgrid(west + steps * (east - west), south + steps * (north - south))
    lon, lat = wrap_longitude(lon), np.clip(lat, -90, 90)
    candidate = NumericalConformal(projection)
    shown = np.isfinite(blockwise(candidate.project, lon, lat)[0])
    conformal = np.isfinite(blockwise(candidate._factors, lon, lat)[0])
    return candidate if 2 * conformal.sum() > shown.sum() else None
