"""The horizon of a site, from the elevation model of the parameter ``DEM``."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.datums import WGS84
from ....core.frames import CoordinateSystem
from ....core.geodesics import direct
from ....core.gnss.horizon import terrain_horizon
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ....core.numerics.progress import Progress
from ...bridge.rasters.raster import Raster
from ...bridge.run import Run
from ...bridge.systems.planning import plan_and_log

_PROBE = 10.0  # Metres on the ground, to measure the pixels by.


def dem_horizon(run: Run, lon: float, lat: float, progress: Progress) -> Array:
    raster = Raster(run, "DEM")
    system = replace(raster.own_system(), heights=None, area=None)
    site = np.array([lon]), np.array([lat])
    move = plan_and_log(run, CoordinateSystem.geographic(WGS84), system, lambda: site)

    probe = direct(WGS84.ellipsoid, lon, lat, [0, 0, 90], [0, _PROBE, _PROBE])
    column, row = raster.lattice.pixels(*move(probe.lon, probe.lat)[:2])
    resolution = _PROBE / np.hypot(column[1:] - column[0], row[1:] - row[0]).max()
    height, radius = run.number("ANTENNA_HEIGHT"), 1000 * run.number("REACH")
    scale = raster.heights().scale
    # Interpolated: the steps between pixels would stand as walls around a site on a slope.
    horizon, known = terrain_horizon(
        lon,
        lat,
        lambda *at: scale * raster.lattice.interpolate(raster.sample, *move(*at)[:2]),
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
