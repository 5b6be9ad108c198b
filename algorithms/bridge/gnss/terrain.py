"""The horizon of a site, from the elevation model of the parameter ``DEM``."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.arrays import Array
from ....core.datums import WGS84
from ....core.errors import CrsError
from ....core.frames import CoordinateSystem
from ....core.geodesics import direct
from ....core.gnss.horizon import terrain_horizon
from ....core.messages import Message
from ....core.progress import Progress
from ..rasters.raster import Raster
from ..run import Run
from ..systems.crs import system_of
from ..systems.planning import planned

_PROBE = 10.0  # Metres on the ground, to measure the pixels by.


def dem_horizon(run: Run, lon: float, lat: float, progress: Progress) -> Array:
    raster = Raster(run, "DEM")
    if not raster.crs.isValid():
        raise CrsError("The elevation model has no CRS. Set it in the layer's properties.")
    system = replace(system_of(raster.crs), heights=None, area=None)
    site = np.array([lon]), np.array([lat])
    move = planned(run, CoordinateSystem.geographic(WGS84), system, lambda: site)

    def pixels(lons: Array, lats: Array) -> tuple[Array, Array]:
        return raster.lattice.pixels(*move(lons, lats)[:2])

    probe = direct(WGS84.ellipsoid, lon, lat, [0, 0, 90], [0, _PROBE, _PROBE])
    column, row = pixels(probe.lon, probe.lat)
    resolution = _PROBE / np.hypot(column[1:] - column[0], row[1:] - row[0]).max()
    height, radius = run.number("ANTENNA_HEIGHT"), 1000 * run.number("REACH")
    scale = raster.heights().scale
    horizon, known = terrain_horizon(
        lon,
        lat,
        lambda *at: scale * _bilinear(raster, *pixels(*at)),
        height,
        resolution,
        radius,
        progress,
    )
    run.say(
        Message(
            "Horizon from the elevation model, seen from {height:.2f} m above it, out to {km:g} "
            "km. It rises to {highest:.1f}°.",
            height=height,
            km=radius / 1000,
            highest=float(horizon.max()),
        )
    )
    if known < radius:
        run.warn(
            Message(
                "The elevation model ends, or has a hole, {km:.2f} km from the site. Terrain that "
                "it lacks hides nothing.",
                km=known / 1000,
            )
        )
    return horizon


def _bilinear(raster: Raster, column: Array, row: Array) -> Array:
    """The steps between pixels would stand as walls around a site on a slope."""
    left, top = np.floor(column), np.floor(row)
    columns, rows = np.stack([left, left + 1] * 2), np.stack([top, top, top + 1, top + 1])
    weights = (1 - np.abs(columns - column)) * (1 - np.abs(rows - row))
    x0, a, b, y0, c, d = raster.lattice.transform
    columns, rows = columns + 0.5, rows + 0.5
    values = raster.sample(x0 + a * columns + b * rows, y0 + c * columns + d * rows)
    total = np.sum(weights * np.isfinite(values), axis=0)
    return np.nansum(weights * values, axis=0) / np.where(total >= 0.25, total, np.nan)
