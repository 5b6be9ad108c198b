"""Tissot's indicatrix: the ellipse that a small circle of the ground becomes on the map."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..angles import sin_cos, to_degrees, to_radians, wrap_azimuth
from ..ellipsoid import Ellipsoid
from ..numerics.arrays import Array, blockwise
from ..numerics.slopes import smoother_slope
from ..projections.base import MM_PER_KM

#: From degrees to metres on the map, with NaN where the map is not defined.
Plane = Callable[[Array, Array], tuple[Array, Array]]

_STEP_M = 20.0  # Rounding and truncation are then both near 1e-10.
_LONGEST_STEP = 1e-4  # Radians of longitude, near a pole.
_ROUND = 1e-8  # A flattening under this is noise, and the ellipse has no axis.


class Indicatrix(NamedTuple):
    """What one metre to the east, and one to the north, become in x and in y."""

    east_x: Array
    east_y: Array
    north_x: Array
    north_y: Array

    @property
    def principal_scales(self) -> tuple[Array, Array]:
        """a and b, the greatest and the least."""
        turning = np.hypot(self.east_x + self.north_y, self.east_y - self.north_x)
        shearing = np.hypot(self.east_x - self.north_y, self.east_y + self.north_x)
        return (turning + shearing) / 2, np.abs(turning - shearing) / 2

    @property
    def meridian_scale(self) -> Array:
        """h, the scale along the meridian."""
        return np.hypot(self.north_x, self.north_y)

    @property
    def parallel_scale(self) -> Array:
        """k, the scale along the parallel."""
        return np.hypot(self.east_x, self.east_y)

    @property
    def area_scale(self) -> Array:
        """ab."""
        return np.abs(self.east_x * self.north_y - self.east_y * self.north_x)

    @property
    def angular_distortion(self) -> Array:
        """ω, the most by which an angle changes, in degrees: sin ω/2 = (a − b)/(a + b)."""
        a, b = self.principal_scales
        return np.where(a - b < _ROUND * a, 0.0, 2 * to_degrees(np.arcsin((a - b) / (a + b))))[()]

    @property
    def major_axis(self) -> Array:
        """Its bearing from grid north, in [0, 180). NaN for a circle."""
        across = 2 * (self.east_x * self.east_y + self.north_x * self.north_y)
        along = self.east_y**2 + self.north_y**2 - self.east_x**2 - self.north_x**2
        bearing = wrap_azimuth(np.round(to_degrees(np.arctan2(across, along)), 6)) / 2
        return np.where(self.angular_distortion > 0, bearing, np.nan)[()]

    @property
    def alteration_mm_km(self) -> Array:
        """The linear alteration in the direction where it is worst."""
        a, b = self.principal_scales
        return (np.where(a - 1 >= 1 - b, a, b) - 1) * MM_PER_KM

    def outlines(self, radius: float, segments: int) -> tuple[Array, Array]:
        """For each point, a row of x and one of y: a circle's image, in metres from its centre."""
        (a, b), (sin, cos) = self.principal_scales, sin_cos(np.nan_to_num(self.major_axis))
        across, along = sin_cos(np.linspace(0, 360, segments + 1))
        x = np.outer(a * sin, along) + np.outer(b * cos, across)
        y = np.outer(a * cos, along) - np.outer(b * sin, across)
        return radius * x, radius * y


def indicatrix(ellipsoid: Ellipsoid, plane: Plane, lon: ArrayLike, lat: ArrayLike) -> Indicatrix:
    """Differentiate a projection against true lengths on the ellipsoid.

    The result is NaN at the poles, and wherever ``plane`` gives NaN.
    """
    return Indicatrix(*blockwise(partial(_derivatives, ellipsoid, plane), lon, lat))


def _derivatives(ellipsoid: Ellipsoid, plane: Plane, lon: Array, lat: Array) -> list[Array]:
    def image(east: Array | float, north: Array | float) -> Array:
        possible = np.abs(lat + north) < 90
        return np.where(possible, plane(lon + east, np.where(possible, lat + north, 0)), np.nan)

    parallel, meridian = ellipsoid.parallel_radius(lat), ellipsoid.meridian_radius(lat)
    east = to_degrees(np.minimum(_STEP_M / parallel, _LONGEST_STEP))
    north, centre = to_degrees(_STEP_M / meridian), image(0, 0)
    eastward = smoother_slope(lambda k: image(k * east, 0) - centre) / (parallel * to_radians(east))
    return [*eastward, *smoother_slope(lambda k: image(0, k * north) - centre) / _STEP_M]
