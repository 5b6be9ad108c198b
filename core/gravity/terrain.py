"""What relief does to gravity: terrain corrections (*corrections de relief*) and Molodensky's G1.

Formulas are those of Heiskanen and Moritz, *Physical Geodesy* (1967), sections 3-3 and 8-7, on a
flat Earth. Gravity is in mGal, heights are in metres and densities in kg/m³.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..angles import to_radians
from ..ellipsoid import GRS80
from ..errors import InputError, PointError
from ..geodesics import direct
from ..grids import Grid
from ..numerics.arrays import Array
from ..numerics.progress import checkpoint
from .anomalies import CRUST_DENSITY, plate_gradient

MAX_RADIUS_M = 167_000.0  # Hayford's last zone. Beyond, the Earth's curvature rules.

_SECTORS, _RINGS = 48, 72
_FIRST_RING = 1e-4  # Of the radius. The others grow by 14 % each.
_STATIONS_AT_ONCE = 16


def require_radius(radius: float) -> None:
    """Refuse a radius of terrain correction, in metres, that the method does not hold for."""
    if not 10 <= radius <= MAX_RADIUS_M:
        raise InputError("The radius of the terrain correction must be from 10 to 167000 m.")


def terrain_correction(
    ground: Callable[[Array, Array], Array],
    lon: Array,
    lat: Array,
    radius: float,
    density: float = CRUST_DENSITY,
    water_density: float = 0.0,
) -> Array:
    """What to add to the simple Bouguer anomaly of stations, by Hammer's rings and sectors.

    ``ground`` gives altitudes, or NaN, at flat longitudes and latitudes. The relief counts from
    the ground under each station. Water of ``water_density`` fills what lies below zero.
    """
    require_radius(radius)
    edges = np.append(0, np.geomspace(_FIRST_RING * radius, radius, _RINGS))
    inner, outer = edges[:-1, None], edges[1:, None]
    # Every other ring is turned by half a sector.
    azimuth = (np.arange(_SECTORS) + np.arange(_RINGS)[:, None] % 2 / 2) * (360 / _SECTORS)
    middle = np.where(inner > 0, np.sqrt(inner * outer), outer / 2)

    def lost(rise: Array) -> Array:
        """The mean over the sectors of a plate's thickness that pulls as much as the relief."""
        return (outer - inner + np.hypot(inner, rise) - np.hypot(outer, rise)).mean(2).sum(1)

    found = np.empty(lon.size)
    for start in range(0, lon.size, _STATIONS_AT_ONCE):
        checkpoint()
        some = slice(start, start + _STATIONS_AT_ONCE)
        around = direct(GRS80, lon[some, None, None], lat[some, None, None], azimuth, middle)
        heights = ground(around.lon.ravel(), around.lat.ravel()).reshape(around.lon.shape)
        own = ground(lon[some], lat[some])[:, None, None]
        level = np.maximum(own, 0) if water_density else own
        rock = lost(heights - level) - lost(own - level)
        surface = lost(np.maximum(heights, 0) - level)
        found[some] = plate_gradient(density - water_density) * rock
        found[some] += plate_gradient(water_density) * surface
    if np.isnan(found).any():
        raise PointError(
            "The DEM does not cover the {radius:g} m around it. Give a wider DEM with no gaps, or "
            "a smaller radius (TERRAIN_RADIUS).",
            np.isnan(found),
            radius=radius,
        )
    return found


def gridded_terrain_correction(grid: Grid, altitudes: Array, cap: float) -> Array:
    """c = Gρ/2 ∬ (H − Hp)² / l³ dS at each node, within ``cap`` degrees. It holds for slopes
    under about 30°, and knows no relief finer than the cells. NaN is left out."""
    return plate_gradient() / (4 * math.pi) * _roughness(grid, altitudes, altitudes, cap)[0]


def molodensky_term(grid: Grid, altitudes: Array, anomalies: Array, cap: float) -> Array:
    """G1 = 1/2π ∬ (H − Hp) Δg / l³ dS at each node, within ``cap`` degrees. NaN is left out."""
    both, relief = _roughness(grid, altitudes, anomalies, cap)
    return (both + anomalies * relief) / (2 * math.pi)


def _roughness(grid: Grid, u: Array, v: Array, cap: float) -> tuple[Array, Array]:
    """∬ (u − up)(v − vp) / l³ dS and ∬ (u − up) / l³ dS, by one FFT a parallel."""
    rows, columns = u.shape
    lats = grid.south + grid.lat_step * np.arange(rows)
    height = float(GRS80.meridian_radius(lats.mean()) * to_radians(grid.lat_step))
    widths = GRS80.parallel_radius(lats) * to_radians(grid.lon_step)
    tall = int(cap / grid.lat_step)
    reach = (tall + 0.5) * height
    wide = min(int(reach / widths.min()), columns - 1)
    length, known = 1 << (columns + wide).bit_length(), ~np.isnan(u + v)
    spectra = np.fft.rfft(np.where(known, [u * v, u, v, np.ones_like(u)], 0), length)
    sums = np.empty((4, rows, columns))
    for row in range(rows):
        checkpoint()
        near = np.arange(max(row - tall, 0), min(row + tall + 1, rows))
        width = widths[near, None]
        gap = np.hypot(
            (near[:, None] - row) * height, np.sqrt(width * widths[row]) * np.arange(wide + 1)
        )
        weights = width * height / np.where((gap > 0) & (gap < reach), gap, np.inf) ** 3
        kernel = 2 * np.fft.rfft(weights, length).real - weights[:, :1]
        sums[:, row] = np.fft.irfft((kernel * spectra[:, near]).sum(axis=1), length)[:, :columns]
    both = sums[0] - v * sums[1] - u * sums[2] + u * v * sums[3]
    relief = sums[1] - u * sums[3]
    # Within its own cell, each field is taken as a parabola along each axis.
    for axis, along, across in ((0, height, widths[:, None]), (1, widths[:, None], height)):
        weight = 2 * across * np.arcsinh(along / across) / along**2
        (slope_u, bend_u), (slope_v, _) = _differences(u, axis), _differences(v, axis)
        both += weight * slope_u * slope_v
        relief += weight * bend_u / 2
    return both, relief


def _differences(values: Array, axis: int) -> tuple[Array, Array]:
    """First and second central differences; 0 beside an edge or a gap."""
    steps = np.diff(values, axis=axis, prepend=np.nan, append=np.nan)
    before, after = np.delete(steps, -1, axis), np.delete(steps, 0, axis)
    return np.nan_to_num((after + before) / 2), np.nan_to_num(after - before)
