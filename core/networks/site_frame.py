"""The frame in which Comp3D computes: a stereographic projection centred on the site."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Union

import numpy as np

from ..angles import sin_cos, to_degrees, to_radians, wrap_longitude
from ..ellipsoid import GRS80, Ellipsoid
from ..latitudes import isometric_latitude, latitude_from_isometric
from ..numerics.arrays import Array
from ..projections import Projection
from ..topocentric import local_rotation

_STEP_M = 1.0


def _on_gauss_sphere(ellipsoid: Ellipsoid, latitude: float) -> tuple[float, float]:
    """The ratio of longitudes on the conformal sphere that fits a latitude, and that latitude."""
    sin, cos = sin_cos(latitude)
    ratio = math.sqrt(1 + ellipsoid.ep2 * cos**4)
    return ratio, math.degrees(math.asin(sin / ratio))


@dataclass(frozen=True)
class LocalSite:
    """The user's coordinates are already stereographic, and ``centre`` is the point of contact.
    ``latitude``, in degrees, sets the radius of the sphere and the convergence of meridians."""

    centre: tuple[float, float]
    latitude: float

    @property
    def radius(self) -> float:
        """That of the sphere, in metres."""
        return float(GRS80.gaussian_radius(self.latitude))

    @property
    def sphere_latitude(self) -> float:
        """That of the centre on the sphere, in degrees."""
        return _on_gauss_sphere(GRS80, self.latitude)[1]

    def to_site(self, xyz: Array) -> Array:
        """Rows of the user's x, y and z, as metres from the centre. NaN stays NaN."""
        return xyz - [*self.centre, 0]

    def from_site(self, xyz: Array) -> Array:
        """The way back."""
        return xyz + np.array([*self.centre, 0])

    def turn(self) -> float:
        """The bearing of the site's north on the user's grid, in degrees."""
        return 0.0


@dataclass(frozen=True)
class ProjectedSite:
    """The user's coordinates are in a ``projection``. They go to the site by Gauss's conformal
    sphere (EPSG method 9809), with true north at the ``centre``."""

    centre: tuple[float, float]
    projection: Projection

    @cached_property
    def position(self) -> tuple[float, float]:
        """The longitude and the latitude of the centre, in degrees."""
        lon, lat = self.projection.inverse(*self.centre)
        return float(lon), float(lat)

    @property
    def latitude(self) -> float:
        """That of the centre, in degrees."""
        return self.position[1]

    @property
    def radius(self) -> float:
        """That of the sphere, in metres."""
        return float(self.projection.ellipsoid.gaussian_radius(self.latitude))

    @property
    def sphere_latitude(self) -> float:
        """That of the centre on the sphere, in degrees."""
        return _on_gauss_sphere(self.projection.ellipsoid, self.latitude)[1]

    @cached_property
    def _sphere(self) -> tuple[float, float, float]:
        """The ratio of longitudes, the centre's isometric latitude, and its tan(χ / 2)."""
        ratio, latitude = _on_gauss_sphere(self.projection.ellipsoid, self.latitude)
        isometric = float(isometric_latitude(self.projection.ellipsoid, self.latitude))
        return ratio, isometric, math.tan(math.radians(latitude) / 2)

    def _from_geographic(self, lon: Array, lat: Array) -> Array:
        ratio, origin, half = self._sphere
        north = isometric_latitude(self.projection.ellipsoid, lat) - origin
        mercator = ratio * (north + 1j * to_radians(wrap_longitude(lon - self.position[0])))
        equatorial = np.tanh(mercator / 2 + math.atanh(half))  # North + i·east, from the equator.
        plane = 2 * self.radius * (equatorial - half) / (1 + half * equatorial)
        return np.column_stack([plane.imag, plane.real])

    def _to_geographic(self, xyz: Array) -> tuple[Array, Array]:
        ratio, origin, half = self._sphere
        plane = (xyz[:, 1] + 1j * xyz[:, 0]) / (2 * self.radius)
        mercator = 2 * (np.arctanh((plane + half) / (1 - half * plane)) - math.atanh(half)) / ratio
        lat = latitude_from_isometric(self.projection.ellipsoid, origin + mercator.real)
        return self.position[0] + to_degrees(mercator.imag), lat

    def to_site(self, xyz: Array) -> Array:
        """Rows of the user's x, y and z, as metres from the centre. NaN stays NaN."""
        moved, placed = xyz.copy(), np.isfinite(xyz[:, :2]).all(axis=1)
        moved[placed, :2] = self._from_geographic(*self.projection.inverse(*xyz[placed, :2].T))
        return moved

    def from_site(self, xyz: Array) -> Array:
        """The way back."""
        moved, placed = xyz.copy(), np.isfinite(xyz[:, :2]).all(axis=1)
        plane = self.projection.forward(*self._to_geographic(xyz[placed]))
        moved[placed, :2] = np.column_stack(plane)
        return moved

    def turn(self) -> float:
        """The bearing of the site's north on the user's grid, in degrees."""
        south, north = self.from_site(np.array([[0, -_STEP_M, 0], [0, _STEP_M, 0]]))
        return math.degrees(math.atan2(*(north - south)[:2]))

    def moved(self, xyz: Array, vectors: Array) -> Array:
        """Where geocentric vectors lead from points of the site with ellipsoidal heights."""
        ellipsoid = self.projection.ellipsoid
        start = np.array(ellipsoid.to_geocentric(*self._to_geographic(xyz), xyz[:, 2]))
        lon, lat, height = ellipsoid.from_geocentric(*(start + vectors.T))
        return np.column_stack([self._from_geographic(lon, lat), height])

    def rotations(self, xyz: Array) -> Array:
        """For each point, the matrix from geocentric axes to the site's, at its vertical."""
        lon, lat = self._to_geographic(xyz)
        east, north = (self._from_geographic(lon, lat + 1e-5) - xyz[:, :2]).T
        sin, cos = np.array([east, north]) / np.hypot(east, north)
        zero, one = np.zeros_like(sin), np.ones_like(sin)
        convergence = np.array([[cos, sin, zero], [-sin, cos, zero], [zero, zero, one]])
        return np.moveaxis(convergence, -1, 0) @ local_rotation(lon, lat)


Site = Union[LocalSite, ProjectedSite]
