"""A DEM, or another raster, read at longitudes and latitudes."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....core.angles import wrap_longitude
from ....core.datums import MAX_GROUND_M
from ....core.errors import InputError
from ....core.frames import CoordinateSystem
from ....core.frames.planning import geoid_frame
from ....core.numerics.arrays import Array, where_possible
from ...bridge.layer import Layer
from ...bridge.rasters.raster import Raster
from ...bridge.run import Run
from ...bridge.systems.planning import plan

Reader = Callable[[Array, Array], Array]
Places = Callable[[], tuple[Array, Array]]


def chosen_ground(layer: Layer) -> Reader | None:
    """``DEM``, as bilinear altitudes or NaN, at the positions of a layer's stations."""
    run = layer.run
    if run.raw("DEM") is None:
        return None
    locate = layer.geoid_locator()
    here = CoordinateSystem.geographic(geoid_frame(layer.system.frame))

    def places() -> tuple[Array, Array]:
        lon, lat = where_possible(locate, *layer.sample(), results=2)
        return lon, lat

    return ground_reader(run, here, places)


def raster_reader(
    raster: Raster, system: CoordinateSystem, here: CoordinateSystem, places: Places
) -> Reader:
    """Bilinear values, or NaN, of a raster in ``system`` at positions in ``here``."""
    move = plan(here, system.horizontal, places, check_area=False)
    middle = raster.lattice.sample()[0].mean()

    def read(lon: Array, lat: Array) -> Array:
        x, y = where_possible(move, lon, lat, results=2)
        if system.projection is None:  # Its longitudes may run from 0 to 360°.
            x = middle + wrap_longitude((x - middle) * system.unit) / system.unit
        return raster.lattice.interpolate(raster.sample, x, y)

    return read


def ground_reader(run: Run, here: CoordinateSystem, places: Places) -> Reader:
    """The altitudes of ``DEM``, in metres. ``places`` shows where they will be asked for."""
    dem = Raster(run, "DEM")
    read = raster_reader(dem, dem.own_system(), here, places)
    scale = dem.heights().require(run, altitudes=True).scale

    def ground(lon: Array, lat: Array) -> Array:
        heights = read(lon, lat) * scale
        absurd = np.abs(heights) > MAX_GROUND_M
        if absurd.any():
            raise InputError(
                "The DEM holds {value:g}, which is no height in metres. If it means “no data”, "
                "declare it so in the file.",
                value=heights[absurd][0],
            )
        return heights

    return ground
