"""A DEM, read at longitudes and latitudes."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....core.datums import MAX_GROUND_M
from ....core.errors import InputError
from ....core.frames import CoordinateSystem
from ....core.frames.planning import geoid_frame
from ....core.numerics.arrays import Array, where_possible
from ...bridge.layer import Layer
from ...bridge.rasters.raster import Raster
from ...bridge.systems.planning import plan


def chosen_ground(layer: Layer) -> Callable[[Array, Array], Array] | None:
    """``DEM``, as bilinear altitudes or NaN, at the positions of a layer's stations."""
    run = layer.run
    if run.raw("DEM") is None:
        return None
    dem, locate = Raster(run, "DEM"), layer.geoid_locator()
    system, scale = dem.own_system(), dem.heights().require(run, altitudes=True).scale
    here = CoordinateSystem.geographic(geoid_frame(layer.system.frame))

    def places() -> tuple[Array, Array]:
        lon, lat = where_possible(locate, *layer.sample(), results=2)
        return lon, lat

    to_dem = plan(here, system.horizontal, places, check_area=False)

    def ground(lon: Array, lat: Array) -> Array:
        x, y = where_possible(to_dem, lon, lat, results=2)
        heights = dem.lattice.interpolate(dem.sample, x, y) * scale
        absurd = np.abs(heights) > MAX_GROUND_M
        if absurd.any():
            raise InputError(
                "The DEM holds {value:g}, which is no height in metres. If it means “no data”, "
                "declare it so in the file.",
                value=heights[absurd][0],
            )
        return heights

    return ground
