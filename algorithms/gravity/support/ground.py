"""A DEM, or another raster, read at longitudes and latitudes."""

from __future__ import annotations

from collections.abc import Callable

from ....core.angles import wrap_longitude
from ....core.errors import InputError
from ....core.frames import CoordinateSystem
from ....core.frames.planning import geoid_frame
from ....core.heights.ground import is_not_ground
from ....core.numerics.arrays import Array, where_possible
from ...bridge.layer import Layer
from ...bridge.rasters.raster import Raster
from ...bridge.run import Run
from ...bridge.systems.planning import plan
from .geoid_rasters import is_geoid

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
    raster: Raster,
    system: CoordinateSystem,
    here: CoordinateSystem,
    places: Places,
    checked: Callable[[Array], Array],
) -> Reader:
    """Bilinear values, or NaN, of a raster in ``system`` at positions in ``here``.

    Pixels are ``checked`` before they are blended, which would disguise a mark for no data.
    """
    move = plan(here, system.horizontal, places, check_area=False)
    middle = raster.lattice.sample()[0].mean()

    def read(lon: Array, lat: Array) -> Array:
        x, y = where_possible(move, lon, lat, results=2)
        if system.projection is None:  # Its longitudes may run from 0 to 360°.
            x = middle + wrap_longitude((x - middle) * system.unit) / system.unit
        return raster.lattice.interpolate(lambda *at: checked(raster.sample(*at)), x, y)

    return read


def ground_reader(run: Run, here: CoordinateSystem, places: Places) -> Reader:
    """The altitudes of ``DEM``, in metres. ``places`` shows where they will be asked for."""
    dem = Raster(run, "DEM")
    if is_geoid(dem):
        raise InputError("The DEM is a geoid grid. Give the altitudes of the ground.")
    system, scale = dem.own_system(), dem.heights().require(run, altitudes=True).scale
    return raster_reader(dem, system, here, places, lambda pixels: as_ground(dem, pixels, scale))


def as_ground(dem: Raster, pixels: Array, scale: float) -> Array:
    """Pixels of a DEM in metres. A mark for no data that the file does not declare is refused."""
    wrong = is_not_ground(pixels, scale, dem.no_data() is not None)
    if wrong.any():
        raise InputError(
            "The DEM holds {value:g}, which is no height in metres. If it means “no data”, "
            "declare it so in the file.",
            value=pixels[wrong][0],
        )
    return pixels * scale
