"""Ellipsoids of revolution: their constants, radii and geocentric coordinates."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .angles import sin_cos, to_degrees, to_radians
from .errors import InputError, PointError
from .numerics.arrays import Array, blockwise, require_finite, require_positions

__all__ = ["CLARKE_1880_IGN", "GRS80", "INTERNATIONAL_1924", "WGS84", "Ellipsoid"]

MAX_FLATTENING = 0.02
#: In metres, of the sphere that stands for the Earth in refraction.
MEAN_RADIUS = 6_371_000.0


class Geocentric(NamedTuple):
    """Cartesian coordinates from the Earth's centre, in metres."""

    x: Array
    y: Array
    z: Array


class Geodetic(NamedTuple):
    """Longitude and latitude in degrees, and the ellipsoidal height in metres."""

    lon: Array
    lat: Array
    height: Array


@dataclass(frozen=True)
class Ellipsoid:
    """Semi-major axis ``a`` in metres and flattening ``f``, from 0 (a sphere) to 1/50.

    >>> round(CLARKE_1880_IGN.e2, 12)
    0.006803487646
    """

    name: str = field(compare=False)
    a: float
    f: float
    source: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        if not (0 < self.a < math.inf and 0 <= self.f <= MAX_FLATTENING):
            raise InputError(
                "The ellipsoid {name} cannot be used: its axis must be positive and its "
                "flattening between 0 and 1/50.",
                name=self.name,
            )

    @property
    def b(self) -> float:
        """Semi-minor axis, in metres."""
        return self.a * (1 - self.f)

    @property
    def e2(self) -> float:
        """First eccentricity squared, (a² − b²)/a²."""
        return self.f * (2 - self.f)

    @property
    def e(self) -> float:
        """First eccentricity."""
        return math.sqrt(self.e2)

    @property
    def ep2(self) -> float:
        """Second eccentricity squared, (a² − b²)/b²."""
        return self.e2 / (1 - self.e2)

    @property
    def n(self) -> float:
        """Third flattening, (a − b)/(a + b)."""
        return self.f / (2 - self.f)

    @property
    def authalic_radius(self) -> float:
        """Radius of the sphere of the same area, in metres."""
        stretch = math.atanh(self.e) / self.e if self.f else 1.0
        return math.sqrt((self.a**2 + self.b**2 * stretch) / 2)

    @property
    def proj(self) -> str:
        """The ellipsoid as PROJ parameters."""
        return f"+a={self.a!r} +rf={1 / self.f!r}" if self.f else f"+R={self.a!r}"

    def prime_vertical_radius(self, lat: ArrayLike) -> Array:
        """N (*grande normale*), in metres."""
        return self.a / np.sqrt(self._w2(lat))

    def meridian_radius(self, lat: ArrayLike) -> Array:
        """ρ, the meridian's radius of curvature, in metres."""
        return self.a * (1 - self.e2) / self._w2(lat) ** 1.5

    def gaussian_radius(self, lat: ArrayLike) -> Array:
        """√(Nρ), the radius of the sphere of the same total curvature, in metres."""
        return self.b / self._w2(lat)

    def mean_radius(self, lat: ArrayLike) -> Array:
        """2Nρ/(N + ρ), the radius of the sphere of the same mean curvature, in metres."""
        return self.euler_radius(lat, 45.0)

    def euler_radius(self, lat: ArrayLike, azimuth: ArrayLike, height: ArrayLike = 0.0) -> Array:
        """R of the normal section in an azimuth, in metres: 1/R = cos²Az/ρ + sin²Az/N (Euler).

        With a ``height``, it is that of the surface parallel to the ellipsoid there.
        """
        north = np.cos(to_radians(azimuth)) ** 2
        meridian, normal = (
            self.meridian_radius(lat) + height,
            self.prime_vertical_radius(lat) + height,
        )
        return 1 / (north / meridian + (1 - north) / normal)

    def parallel_radius(self, lat: ArrayLike) -> Array:
        """N cos φ, in metres."""
        tan = np.tan(to_radians(lat))
        return self.a / np.sqrt(1 + (1 - self.e2) * tan * tan)

    def _w2(self, lat: ArrayLike) -> Array:
        return 1 - self.e2 * np.sin(to_radians(lat)) ** 2

    def to_geocentric(self, lon: ArrayLike, lat: ArrayLike, height: ArrayLike = 0.0) -> Geocentric:
        """Geocentric X, Y, Z of a position and its ellipsoidal height."""
        return Geocentric(*blockwise(self._to_geocentric, lon, lat, height))

    def from_geocentric(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Geodetic:
        """The way back, by Bowring's iteration. Points deeper than half the radius are refused."""
        return Geodetic(*blockwise(self._from_geocentric, x, y, z))

    def _to_geocentric(self, lon: Array, lat: Array, height: Array) -> tuple[Array, ...]:
        require_positions(lon, lat)
        require_finite(height)
        sin_lon, cos_lon = sin_cos(lon)
        sin, cos = sin_cos(lat)
        normal = self.a / np.sqrt(1 - self.e2 * sin * sin)
        radius = (normal + height) * cos
        return radius * cos_lon, radius * sin_lon, (normal * (1 - self.e2) + height) * sin

    def _from_geocentric(self, x: Array, y: Array, z: Array) -> tuple[Array, ...]:
        require_finite(x, y, z)
        radius = np.hypot(x, y)
        deep = np.hypot(radius, z) < self.a / 2
        if deep.any():
            raise PointError(
                "These geocentric coordinates lie deep inside the Earth. Check the CRS and unit.",
                deep,
            )
        north, out = z, (1 - self.e2) * radius
        for _ in range(3):
            north, out = self.bowring_step(radius, z, north, out)
        length = np.hypot(north, out)
        sin, cos = north / length, out / length
        height = radius * cos + z * sin - self.a * np.sqrt(1 - self.e2 * sin * sin)
        return to_degrees(np.arctan2(y, x)), to_degrees(np.arctan2(north, out)), height

    def bowring_step(
        self, radius: Array, z: Array, north: Array, out: Array
    ) -> tuple[Array, Array]:
        """Improve (north, out), a vector along the normal through a point of the meridian plane."""
        sin = (1 - self.f) * north
        inverse = 1 / np.sqrt(sin * sin + out * out)
        sin, cos = sin * inverse, out * inverse
        return z + self.ep2 * self.b * sin * sin * sin, radius - self.e2 * self.a * cos * cos * cos


GRS80 = Ellipsoid("GRS 1980", 6378137.0, 1 / 298.257222101, "EPSG:7019")
WGS84 = Ellipsoid("WGS 84", 6378137.0, 1 / 298.257223563, "EPSG:7030")
CLARKE_1880_IGN = Ellipsoid("Clarke 1880 IGN", 6378249.2, 1 - 6356515.0 / 6378249.2, "EPSG:7011")
INTERNATIONAL_1924 = Ellipsoid("International 1924", 6378388.0, 1 / 297, "EPSG:7022")
