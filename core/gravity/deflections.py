"""The deflection of the vertical (*déviation de la verticale*), in arc seconds, and its integral.

ξ is positive when the astronomic zenith is north of the geodetic one, and η when it is east.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..angles import DEGREES_PER_ARC_SECOND, sin_cos, to_radians, wrap_longitude
from ..ellipsoid import GRS80
from ..errors import InputError, OutsideGridError, PointError
from ..geodesics import inverse
from ..grids import Grid
from ..heights import Separation
from ..numerics.arrays import Array, blockwise, require_finite, require_positions

#: The largest on Earth, in the Himalayas, are near 100″.
MAX_DEFLECTION = 150.0

_ARC_SECOND = float(to_radians(DEGREES_PER_ARC_SECOND))


class Deflection(NamedTuple):
    """``laplace`` is −η tan φ: it takes a level sight's astronomic azimuth to the geodetic."""

    xi: Array
    eta: Array
    total: Array
    laplace: Array


class Profile(NamedTuple):
    """In metres, at each station. ``misclosure`` is computed minus known, before it was spread;
    it is NaN if the line ends on no known height."""

    chainage: Array
    height: Array
    sigma: Array
    misclosure: float
    misclosure_sigma: float


def _completed(xi: Array, eta: Array, lat: Array) -> tuple[Array, ...]:
    return xi, eta, np.hypot(xi, eta), -eta * np.tan(to_radians(lat))


def astronomic_deflection(
    lon: ArrayLike, lat: ArrayLike, astronomic_lon: ArrayLike, astronomic_lat: ArrayLike
) -> Deflection:
    """ξ = Φ − φ and η = (Λ − λ) cos φ.

    >>> print(f"{astronomic_deflection(2, 60, 2.001, 60).eta:.2f}")
    1.80
    """
    return Deflection(*blockwise(_astronomic, lon, lat, astronomic_lon, astronomic_lat))


def _astronomic(lon: Array, lat: Array, true_lon: Array, true_lat: Array) -> tuple[Array, ...]:
    require_positions(lon, lat)
    require_finite(true_lon, true_lat)
    xi = (true_lat - lat) / DEGREES_PER_ARC_SECOND
    eta = wrap_longitude(true_lon - lon) * sin_cos(lat)[1] / DEGREES_PER_ARC_SECOND
    impossible = ~(np.hypot(xi, eta) <= MAX_DEFLECTION) | (np.abs(true_lon) > 360)
    if impossible.any():
        raise PointError(
            "The astronomic position ({true_lon:.6g}°, {true_lat:.6g}°) is too far from the "
            "geodetic one ({lon:.6g}°, {lat:.6g}°). Check the angle unit, and that longitudes "
            "count eastward from Greenwich.",
            impossible,
            true_lon=true_lon,
            true_lat=true_lat,
            lon=lon,
            lat=lat,
        )
    return _completed(xi, eta, lat)


def deflection_in_frame(
    deflection: Deflection, lon: Array, lat: Array, other_lon: Array, other_lat: Array
) -> Deflection:
    """The same plumb lines, against the normals of another frame such as NTF.

    The points are given in the deflection's frame and in the other, in degrees from Greenwich.
    """
    east = deflection.eta * DEGREES_PER_ARC_SECOND / sin_cos(lat)[1]
    north = deflection.xi * DEGREES_PER_ARC_SECOND
    return astronomic_deflection(other_lon, other_lat, lon + east, lat + north)


def geoid_deflection(geoid: Separation, lon: ArrayLike, lat: ArrayLike) -> Deflection:
    """Minus the slope of a geoid, taken over one step of its grid on each side of the point."""
    return Deflection(*blockwise(partial(_from_slope, geoid), lon, lat))


def _from_slope(geoid: Separation, lon: Array, lat: Array) -> tuple[Array, ...]:
    require_positions(lon, lat)
    heights, used = geoid.look_up(lon, lat)
    slopes = np.full((2, lon.size), np.nan)
    nearest = np.full(lon.size, np.inf)
    for grid in (one.grid for one in used):  # Each point takes the grid that gave its height.
        gap = np.abs(grid.sample(lon, lat)[0] - heights)
        own = gap < nearest
        nearest[own], slopes[:, own] = gap[own], _slopes(grid, lon[own], lat[own])
    on_edge = np.isnan(slopes).any(axis=0)
    if on_edge.any():
        raise OutsideGridError(
            "The point at {lon:.6f}°, {lat:.6f}° is within a cell of the edge of the geoid grid, "
            "or of a gap in it, so it has no slope. Use a wider grid.",
            on_edge,
            lon=lon,
            lat=lat,
        )
    xi, eta = -slopes / _ARC_SECOND
    return _completed(xi, eta, lat)


def _slopes(grid: Grid, lon: Array, lat: Array) -> tuple[Array, Array]:
    north = grid.sample(lon, lat + grid.lat_step)[0] - grid.sample(lon, lat - grid.lat_step)[0]
    east = grid.sample(lon + grid.lon_step, lat)[0] - grid.sample(lon - grid.lon_step, lat)[0]
    return (
        north / (GRS80.meridian_radius(lat) * to_radians(2 * grid.lat_step)),
        east / (GRS80.parallel_radius(lat) * to_radians(2 * grid.lon_step)),
    )


def astronomic_levelling(
    lon: ArrayLike,
    lat: ArrayLike,
    xi: ArrayLike,
    eta: ArrayLike,
    start: float = 0.0,
    end: float | None = None,
    sigma: float = 0.3,
) -> Profile:
    """N along a line of stations: dN = −(ξ cos Az + η sin Az) ds, by trapezoids on geodesics.

    A misclosure on ``end`` is spread by least squares, each deflection having the standard
    deviation ``sigma`` along the line.
    """
    lon, lat, xi, eta = np.broadcast_arrays(np.array(lon, float, ndmin=1), lat, xi, eta)
    require_positions(lon, lat)
    impossible = ~(np.hypot(xi, eta) <= MAX_DEFLECTION)
    if impossible.any():
        raise PointError(
            "A deflection of ξ = {xi:.6g}, η = {eta:.6g} is impossible. Give them in arc seconds.",
            impossible,
            xi=xi,
            eta=eta,
        )
    if not (abs(start) + abs(end or 0) < 1000 and 0 < sigma < MAX_DEFLECTION):
        raise InputError(
            "Give the geoid heights (START, END) in metres, and the standard deviation (SIGMA) in "
            "arc seconds."
        )
    legs = inverse(GRS80, lon[:-1], lat[:-1], lon[1:], lat[1:])
    if not legs.distance.any():
        raise InputError("A profile needs at least two stations, in different places.")
    (sin1, cos1), (sin2, cos2) = sin_cos(legs.azimuth1), sin_cos(legs.azimuth2)
    half = legs.distance * _ARC_SECOND / 2
    rises = -half * (xi[:-1] * cos1 + eta[:-1] * sin1 + xi[1:] * cos2 + eta[1:] * sin2)
    height = start + _running(rises)
    # A station's error enters the leg before it, then both legs once the line has passed it.
    before = np.append(0.0, half)
    both = before + np.append(half, 0.0)
    passed = _running(both[:-1] ** 2)
    variance, misclosure = passed + before**2, np.nan
    at_end = sigma * float(np.sqrt(variance[-1]))
    if end is not None:
        misclosure, with_end = height[-1] - end, passed + before * both
        height = height - misclosure * with_end / variance[-1]
        variance = np.maximum(variance - with_end**2 / variance[-1], 0)
    return Profile(
        _running(legs.distance), height, sigma * np.sqrt(variance), float(misclosure), at_end
    )


def _running(steps: Array) -> Array:
    return np.append(0.0, np.cumsum(steps))
