"""What every projection offers. Longitudes are from Greenwich, whatever the official origin."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..angles import to_degrees, to_radians, wrap_longitude
from ..ellipsoid import Ellipsoid
from ..errors import OutsideAreaError
from ..numerics.arrays import Array, blockwise, require_finite, require_positions

MM_PER_KM = 1e6


class Plane(NamedTuple):
    """Easting and northing, in metres."""

    x: Array
    y: Array


class Position(NamedTuple):
    """Longitude from Greenwich and latitude, in degrees."""

    lon: Array
    lat: Array


class Factors(NamedTuple):
    """Scale (*module linéaire*), and convergence γ in degrees, positive east of the central
    meridian in the north. IGN's *gisement du méridien* is −γ."""

    scale: Array
    convergence: Array

    @property
    def alteration_mm_km(self) -> Array:
        """Linear alteration (*altération linéaire*)."""
        return (self.scale - 1) * MM_PER_KM


class Projection(ABC):
    """Subclasses work on flat arrays, and give NaN where the projection is not defined."""

    ellipsoid: Ellipsoid
    lon0: float

    @property
    def axes(self) -> Array:
        """The matrix that takes its coordinates to metres east and north on the grid."""
        return np.eye(2)

    def forward(self, lon: ArrayLike, lat: ArrayLike) -> Plane:
        """Easting and northing."""
        return Plane(*blockwise(self._checked_forward, lon, lat))

    def inverse(self, x: ArrayLike, y: ArrayLike) -> Position:
        """Longitude and latitude."""
        return Position(*blockwise(self._checked_inverse, x, y))

    @abstractmethod
    def project(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """``forward`` without checks."""

    @abstractmethod
    def unproject(self, x: Array, y: Array) -> tuple[Array, Array]:
        """``inverse`` without checks."""

    @property
    @abstractmethod
    def proj(self) -> tuple[str, ...]:
        """The projection as steps of a PROJ pipeline, from radians."""

    def _checked_forward(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        require_positions(lon, lat)
        return require_defined(self.project(lon, lat), lon, lat)

    def _checked_inverse(self, x: Array, y: Array) -> tuple[Array, Array]:
        require_finite(x, y)
        return require_defined(self.unproject(x, y), x, y)

    def _from_meridian(self, lon: Array) -> Array:
        """Radians east of the central meridian."""
        return to_radians(wrap_longitude(lon - self.lon0))

    def _from_greenwich(self, radians: Array) -> Array:
        """The way back; NaN past half a turn, where the map has ended."""
        degrees = to_degrees(radians)
        degrees[np.abs(degrees) > 180 + 1e-9] = np.nan
        return wrap_longitude(degrees + self.lon0)


class ConformalProjection(Projection):
    """A projection in metres whose scale at a point is the same in every direction."""

    def factors(self, lon: ArrayLike, lat: ArrayLike) -> Factors:
        """Scale and convergence."""
        return Factors(*blockwise(self._checked_factors, lon, lat))

    @abstractmethod
    def _factors(self, lon: Array, lat: Array) -> tuple[Array, Array]: ...

    def _checked_factors(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        require_positions(lon, lat)
        return require_defined(self._factors(lon, lat), lon, lat)


def require_defined(result: tuple[Array, Array], x: Array, y: Array) -> tuple[Array, Array]:
    """Pass a projection's result for the input (x, y), or refuse the points that have none."""
    defined = np.isfinite(result[0] + result[1])
    if not defined.all():
        raise OutsideAreaError(
            "The point ({x:.10g}, {y:.10g}) is beyond the reach of the projection. "
            "Choose a CRS made for that area.",
            ~defined,
            x=x,
            y=y,
        )
    return result
