"""Ellipsoidal heights from a digital elevation model, at positions of another CRS."""

from __future__ import annotations

from dataclasses import replace

from ....core.arrays import Array
from ....core.datums import Frame
from ....core.errors import CrsError, InputError
from ....core.frames import CoordinateSystem, Method
from ....core.frames.planning import geoid_frame
from ....core.leniency import where_possible
from ....core.messages import Message
from ..rasters.raster import Raster
from ..run import Run
from ..systems.planning import plan, recognised
from ..vertical.geoids import chosen_geoid

_DEEPEST_M, _HIGHEST_M = -9000, 9000


class Relief:
    """Positions are in ``frame``, and ``sample`` holds some of them."""

    def __init__(self, run: Run, dem: Raster, frame: Frame, sample: Array) -> None:
        self._dem, here = dem, CoordinateSystem.geographic(frame)
        system = recognised(run, Message("DEM"), dem.crs)

        def places() -> tuple[Array, Array]:
            return sample[0], sample[1]

        self._locate = plan(here, replace(system, heights=None), places, check_area=False)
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
        absurd = (heights < _DEEPEST_M) | (heights > _HIGHEST_M)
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
    if run.raw("DEM") is None:
        return None
    dem = Raster(run, "DEM")
    if not dem.crs.isValid():
        raise CrsError("The DEM has no CRS, or one that QGIS does not know. Assign it one.")
    return dem
