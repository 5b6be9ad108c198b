"""A geoid grid with a fit's correction added to it."""

from __future__ import annotations

import math

import numpy as np

from ..angles import wrap_longitude
from ..area import Area
from ..datums import MAX_GEOID_M
from ..errors import InputError
from ..grids import Grid
from ..numerics.arrays import BLOCK_SIZE, Array
from ..numerics.progress import Progress, silent
from .geoid_fit import GeoidFit, in_line

MAX_NODES = 4_000_000
#: Past this, a plane's error at the grid's corners is out of all proportion to the points'.
MAX_AMPLIFICATION = 30.0

_METRES_PER_DEGREE = 111_200.0
_SMALLEST_MARGIN_M = 200.0


def around(fit: GeoidFit) -> Area:
    """The points' box, with a margin of a tenth of its longer side, and of at least 200 m."""
    lon = fit.site.lon + wrap_longitude(fit.lon - fit.site.lon)
    span = max(map(np.ptp, fit.site.offsets(fit.lon, fit.lat)))
    north = max(span / 10, _SMALLEST_MARGIN_M) / _METRES_PER_DEGREE
    east = north / math.cos(math.radians(fit.site.lat))
    return Area(lon.min() - east, fit.lat.min() - north, lon.max() + east, fit.lat.max() + north)


def worst_amplification(fit: GeoidFit, area: Area) -> float:
    """``GeoidFit.amplification`` at the worst corner."""
    lon, lat = np.meshgrid([area.west, area.east], [area.south, area.north])
    return float(fit.amplification(lon.ravel(), lat.ravel()).max())


def fitted_grid(
    base: Grid, fit: GeoidFit, area: Area | None = None, progress: Progress = silent
) -> Grid:
    """``base`` plus the correction, over ``area`` or else around the points.

    Its cells divide those of ``base`` evenly, so that interpolating it loses nothing of the base.
    """
    area = around(fit) if area is None else area
    if worst_amplification(fit, area) > MAX_AMPLIFICATION:
        raise in_line()
    cos = math.cos(math.radians(fit.site.lat))
    side = max((area.east - area.west) * cos, area.north - area.south)
    # Many cells to a correlation length, and fewer where that would make too large a grid.
    length = fit.covariance.length / _METRES_PER_DEGREE
    step = min(side / 100, max(length / 25, side / 600), length / 6)
    middle = (base.area.west + base.area.east) / 2
    turns = 360 * round((middle - (area.west + area.east) / 2) / 360)
    west, east = area.west + turns, area.east + turns
    if base.area.east - base.west < 360:
        west, east = max(west, base.west), min(east, base.area.east)
    south, north = max(area.south, base.south), min(area.north, base.area.north)
    if not (west < east and south < north):
        raise InputError("The extent lies outside the geoid grid. Check it, and its CRS.")
    lon_step, first_column, columns = _axis(base.west, base.lon_step, west, east, step / cos)
    lat_step, first_row, rows = _axis(base.south, base.lat_step, south, north, step)
    if rows * columns > MAX_NODES:
        raise InputError(
            "The grid would have more than {limit} nodes. Give a smaller extent (EXTENT), or a "
            "longer correlation length (LENGTH).",
            limit=MAX_NODES,
        )
    values = np.empty(rows * columns)
    for start in range(0, values.size, BLOCK_SIZE):
        progress(start / values.size)
        row, column = np.divmod(np.arange(start, min(start + BLOCK_SIZE, values.size)), columns)
        lon, lat = first_column + column * lon_step, np.clip(first_row + row * lat_step, -90, 90)
        values[start : start + BLOCK_SIZE] = base.sample(lon, lat)[0] + fit.correction(lon, lat)
    _require_geoid(values)
    nodes = values.reshape(rows, columns)
    return Grid(base.name, first_column - turns, first_row, lon_step, lat_step, nodes)


def interpolation_loss(base: Grid, fit: GeoidFit, grid: Grid) -> float:
    """The most by which ``grid`` departs from the exact fit, at the points that it covers."""
    exact = base.sample(fit.lon, fit.lat)[0] + fit.correction(fit.lon, fit.lat)
    return float(np.abs(np.nan_to_num(grid.sample(fit.lon, fit.lat)[0] - exact)).max())


def _axis(
    origin: float, coarse: float, low: float, high: float, finest: float
) -> tuple[float, float, int]:
    """The step, the first node and the count of the nodes that enclose an interval."""
    step = coarse / math.ceil(coarse / finest)
    first, last = math.floor((low - origin) / step + 1e-6), math.ceil((high - origin) / step - 1e-6)
    return step, origin + first * step, max(last - first, 1) + 1


def _require_geoid(values: Array) -> None:
    if np.isnan(values).all():
        raise InputError("The extent lies outside the geoid grid. Check it, and its CRS.")
    if np.nanmax(np.abs(values)) > MAX_GEOID_M:
        raise InputError(
            "The fitted surface is more than 120 m from the ellipsoid, which no geoid is. Check "
            "the two heights and their unit. For a site's own zero, shift the altitudes first."
        )
