"""The ``EXTENT`` parameter, and the area for which a CRS is made."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsRectangle,
)

from ....core.angles import wrap_longitude
from ....core.area import Area
from ....core.errors import CrsError, InputError
from ....core.frames import CoordinateSystem, Frame, Method, Transformation
from ....core.numerics.arrays import Array, blockwise, where_possible
from ...bridge.run import Run
from ...bridge.systems.canvas import Canvas
from ...bridge.systems.crs import system_of
from ...bridge.systems.planning import plan
from ...bridge.systems.qgis_operation import area_of, box_of

_SAMPLES = 61


def chosen_extent(run: Run, canvas: Canvas) -> tuple[Area, QgsCoordinateReferenceSystem] | None:
    """Bare numbers are in the canvas's CRS, where Processing would take the project's."""
    value = run.raw("EXTENT")
    if value is None:
        return None
    box = box_of(run.read("Extent", "EXTENT"))
    if not (math.isfinite(sum(box)) and box[0] < box[2] and box[1] < box[3]):
        raise InputError("The extent (EXTENT) is empty. Give xmin,xmax,ymin,ymax.")
    typed = isinstance(value, str) and value.count(",") == 3 and "[" not in value
    if typed or type(value) is QgsRectangle:
        return box, canvas.crs
    crs = run.read("ExtentCrs", "EXTENT")
    return box, crs if crs.isValid() else canvas.crs


def area_of_use(canvas: Canvas) -> Area | None:
    """None for a custom CRS."""
    return canvas.system.zone or area_of(canvas.crs.bounds())


def spread_over(box: Area) -> tuple[Array, Array]:
    """A lattice of points, the sides included."""
    x, y = np.meshgrid(np.linspace(box[0], box[2], _SAMPLES), np.linspace(box[1], box[3], _SAMPLES))
    return x.ravel(), y.ravel()


def positions_in(box: Area, crs: QgsCoordinateReferenceSystem, canvas: Canvas) -> Array:
    """Longitudes and latitudes across a box, in the canvas's frame. Metres do not matter here."""
    system = system_of(crs)
    x, y = spread_over(box)
    if system.projection is None:  # A map's window often overflows the world.
        x, y = (
            np.clip(x, -360 / system.unit, 360 / system.unit),
            np.clip(y, -90 / system.unit, 90 / system.unit),
        )
    lon, lat = blockwise(system.decode, x, y)
    positions = rough_shift(system.frame, canvas.system.frame, lon, lat)(lon, lat)
    known = np.isfinite(positions).all(axis=0)
    if not known.any():
        raise InputError("The extent is off the Earth. Check its CRS.")
    return positions[:, known]


def rough_shift(source: Frame, target: Frame, lon: Array, lat: Array) -> Callable[..., Array]:
    """A change of frame for places like these, which needs no grid and refuses nothing.

    Where none is known, positions stay as they are: 100 m change an alteration by under 1 mm/km.
    """
    start, end = map(CoordinateSystem.geographic, (source, target))
    try:
        shift = plan(start, end, lambda: (lon, lat), Method.STANDARD_SHIFT, check_area=False)
    except CrsError:
        shift = Transformation(())

    def shifted(lon: Array, lat: Array) -> Array:
        found = where_possible(shift, lon, lat, results=2)
        return np.where(np.isnan(found), [lon, lat], found)

    return shifted


def area_around(positions: Array, centre: float) -> Area:
    """The narrowest box of longitudes that holds the points, or else the whole map's."""
    lon, lat = positions
    east = np.unique(wrap_longitude(lon - centre))
    gaps = np.diff(east, append=east[0] + 360)
    widest = int(np.argmax(gaps))
    west, width = east[(widest + 1) % east.size], 360 - gaps[widest]
    if gaps[widest] < 720 / _SAMPLES:
        west, width = -180, 360
    return Area(centre + west, lat.min(), centre + west + width, lat.max())
