"""Ellipsoidal heights from a digital elevation model, at positions of another CRS."""

from __future__ import annotations

from ....core.datums import MAX_LAND_M, Frame
from ....core.errors import InputError
from ....core.frames import CoordinateSystem, Method
from ....core.frames.planning import geoid_frame
from ....core.numerics.arrays import Array, where_possible
from ...bridge.heights.geoids import chosen_geoid
from ...bridge.rasters.raster import Raster
from ...bridge.run import Run
from ...bridge.systems.planning import plan


class Relief:
    """Reads ellipsoidal heights from a DEM. ``sample`` holds typical lon, lat in ``frame``."""

    def __init__(self, run: Run, dem: Raster, frame: Frame, sample: Array) -> None:
        self._dem, here = dem, CoordinateSystem.geographic(frame)
        system = dem.own_system()

        def places() -> tuple[Array, Array]:
            return sample[0], sample[1]

        self._locate = plan(here, system.horizontal, places, check_area=False)
        heights, self._geoid = dem.heights().or_default(run), None
        self._scale = heights.scale
        if heights.ellipsoidal:
            return
        self._geoid = chosen_geoid(run, frame, heights.altitude_frame)
        modern = CoordinateSystem.geographic(geoid_frame(frame))
        self._on_geoid = plan(here, modern, places, Method.STANDARD_SHIFT, check_area=False)

    def heights(self, lon: Array, lat: Array) -> Array:
        """NaN where the DEM or the geoid has none."""
        heights = self._dem.sample(*where_possible(self._locate, lon, lat, results=2)) * self._scale
        absurd = abs(heights) > MAX_LAND_M
        if absurd.any():
            raise InputError(
                "The DEM holds {value:g}, which is no height in metres. If it means “no data”, "
                "declare it so in the file.",
                value=heights[absurd][0],
            )
        geoid = self._geoid
        if geoid is None:
            return heights
        return where_possible(
            lambda x, y, z: [geoid.ellipsoidal_height(*self._on_geoid(x, y)[:2], z)],
            lon,
            lat,
            heights,
        )[0]


def chosen_dem(run: Run) -> Raster | None:
    dem = None if run.raw("DEM") is None else Raster(run, "DEM")
    if dem is not None:
        dem.own_system()  # Refuses one with no CRS.
    return dem
