"""What an instrument would read between points of given coordinates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Union

import numpy as np

from ..angles import azimuth_of, sin_cos, to_degrees, to_radians, wrap_azimuth
from ..numerics.arrays import Array
from ..projections import ConformalProjection, combined_factor
from ..topocentric import to_local, to_sight
from .refraction import REFRACTION, bending, refraction_angle

_SLOPE_STEP = 0.005  # Degrees: about 500 m.
_SHORT_SIGHT_M = 1000.0

#: The geoid's height N at a longitude and a latitude.
GeoidHeight = Callable[[Array, Array], Array]


class Readings(NamedTuple):
    """Degrees and metres. ``distance`` is horizontal, at the instrument's height."""

    azimuth: Array
    zenith: Array
    distance: Array
    slope: Array


@dataclass(frozen=True)
class Flat:
    """Cartesian axes. With a coefficient of ``refraction``, heights follow a curved Earth."""

    refraction: float | None = None

    def scale(self, xyz: Array) -> float:
        """The length on the grid of one metre on the ground, near these points."""
        return 1.0

    def read(self, xyz: Array, rows: Array) -> Readings:
        """For observations, from ``start`` to ``end``."""
        east, north, up = (xyz[rows["end"]] - xyz[rows["start"]]).T
        up = up + rows["target"] - rows["instrument"]
        distance = np.hypot(east, north)
        _, zenith, slope = to_sight(east, north, up)
        zenith = zenith + bending(self.refraction, distance)
        return Readings(azimuth_of(east, north), zenith, distance, slope)


@dataclass(frozen=True)
class Projected:
    """Grid coordinates, with altitudes if there is a ``geoid`` and else ellipsoidal heights.

    Sights are straight lines in geocentric space, read in the frame of the station's plumb line,
    so every reduction is exact. ``deflections`` holds ξ and η in degrees for each point, or NaN.
    """

    projection: ConformalProjection
    refraction: float = REFRACTION
    geoid: GeoidHeight | None = None
    deflections: Array | None = None

    def scale(self, xyz: Array) -> float:
        """The combined factor from ground to grid, in the middle of some rows of x, y and z."""
        x, y, z = np.median(xyz, axis=0)
        return float(combined_factor(self.projection, *self.projection.inverse(x, y), z))

    def verticals(self, lon: Array, lat: Array, points: Array) -> tuple[Array, Array, Array]:
        """N, ξ and η at some points. A deflection that is not given is the geoid's slope."""
        separation, xi, eta = np.zeros((3, len(lon)))
        if self.geoid is not None:
            ellipsoid, step = self.projection.ellipsoid, _SLOPE_STEP
            separation, span = self.geoid(lon, lat), to_radians(2 * step)
            north = self.geoid(lon, lat + step) - self.geoid(lon, lat - step)
            east = self.geoid(lon + step, lat) - self.geoid(lon - step, lat)
            xi = -to_degrees(north / (span * ellipsoid.meridian_radius(lat)))
            eta = -to_degrees(east / (span * ellipsoid.parallel_radius(lat)))
        if self.deflections is not None:
            given = self.deflections[points].T
            xi, eta = np.where(np.isnan(given), [xi, eta], given)
        return separation, xi, eta

    def rise(self, between: Array, xi: Array, eta: Array, azimuth: Array, length: Array) -> Array:
        """The geoid's rise along a sight, ``between`` by the model. Over a short sight, the
        station's own plumb line tells it better than a grid with nodes kilometres apart."""
        if self.geoid is None:
            return between
        sin, cos = sin_cos(azimuth)
        local = -to_radians(xi * cos + eta * sin) * length
        return between + (local - between) * np.exp(-((length / _SHORT_SIGHT_M) ** 2))

    def read(self, xyz: Array, rows: Array) -> Readings:
        """What an instrument would read for each observation, from these coordinates."""
        ellipsoid, start, end = self.projection.ellipsoid, rows["start"], rows["end"]
        lon, lat = self.projection.inverse(xyz[:, 0], xyz[:, 1])
        separation, xi, eta = self.verticals(lon, lat, np.arange(len(xyz)))
        xi, eta = xi[start], eta[start]
        plumb = lon[start] + eta / sin_cos(lat[start])[1], lat[start] + xi
        height = xyz[start, 2] + separation[start] + rows["instrument"]
        station = np.array(ellipsoid.to_geocentric(lon[start], lat[start], height))

        def sight(to_height: Array) -> tuple[Array, Array, Array]:
            target = np.array(ellipsoid.to_geocentric(lon[end], lat[end], to_height))
            return to_sight(*to_local(*plumb, *(target - station)))

        heading, _, length = sight(height)
        rise = self.rise(separation[end] - separation[start], xi, eta, heading, length)
        azimuth, zenith, slope = sight(xyz[end, 2] + separation[start] + rise + rows["target"])
        radius = ellipsoid.euler_radius(lat[start], heading) + height
        distance = 2 * radius * np.sin(central_angle(radius, slope, zenith) / 2)
        zenith = zenith - refraction_angle(self.refraction, slope * sin_cos(zenith)[0], radius)
        return Readings(azimuth, zenith, distance, slope)


@dataclass(frozen=True)
class Spherical:
    """Metres from the centre of a stereographic projection, and heights above its sphere.

    ``latitude`` is the centre's on the sphere, and a reading's ``distance`` is the arc at a height
    of zero. ``separation`` is added to the heights, and ``deflections`` holds ξ and η in degrees
    for each point.
    """

    radius: float
    latitude: float
    refraction: float = REFRACTION
    separation: float = 0.0
    deflections: Array | None = None

    def scale(self, xyz: Array) -> float:
        """The combined factor from ground to grid, in the middle of some rows of x, y and z."""
        x, y, z = np.median(xyz, axis=0)
        grid = 1 + (x**2 + y**2) / (2 * self.radius) ** 2
        return float(grid * self.radius / (self.radius + self.separation + z))

    def read(self, xyz: Array, rows: Array) -> Readings:
        """What an instrument would read for each observation, from these coordinates."""
        start, end = rows["start"], rows["end"]
        plane = (xyz[:, 0] + 1j * xyz[:, 1]) / (2 * self.radius)
        # The target and the pole, in the stereographic projection that is centred on the station.
        seen, pole = (
            (point - plane[start]) / (1 + plane[start].conj() * point)
            for point in (plane[end], 1j * np.tan(to_radians(90 - self.latitude) / 2))
        )
        arc, squared = 2 * np.arctan(np.abs(seen)), np.abs(seen) ** 2
        station, target = xyz[start, 2] + rows["instrument"], xyz[end, 2] + rows["target"]
        surface = self.radius + self.separation
        reach = 2 * (surface + target) / (1 + squared)
        level, up = reach * seen, target - station - reach * squared
        if self.deflections is not None:
            tilt = to_radians(self.deflections[:, 1]) + 1j * to_radians(self.deflections[:, 0])
            level = level + rows["target"] * tilt[end] - rows["instrument"] * tilt[start]
            turned = np.abs(tilt[start]) ** 2 / 2  # Keeps the length, to the second order.
            along = (level * tilt[start].conj()).real
            level, up = level - tilt[start] * (up + along / 2), up * (1 - turned) + along
        azimuth, zenith, slope = to_sight(level.real, level.imag, up)
        zenith = zenith - refraction_angle(self.refraction, (surface + station) * arc, self.radius)
        azimuth = wrap_azimuth(azimuth - azimuth_of(pole.real, pole.imag))
        return Readings(azimuth, zenith, self.radius * arc, slope)


Space = Union[Flat, Projected, Spherical]


def central_angle(radius: Array, slope: Array, zenith: Array) -> Array:
    """Radians between the verticals of a straight sight, from ``radius`` off the centre."""
    sin, cos = sin_cos(zenith)
    return np.arctan2(slope * sin, radius + slope * cos)
