"""The map on which curves are drawn, with its CRS in QGIS."""

from __future__ import annotations

import math

from qgis.core import QgsCoordinateReferenceSystem

from ....core.frames import CoordinateSystem
from ....core.frames.map_plane import MapPlane
from .crs import linear_unit


class Canvas(MapPlane):
    def __init__(self, crs: QgsCoordinateReferenceSystem, system: CoordinateSystem) -> None:
        super().__init__(system, metres_per_unit(crs, system))
        self.crs = crs


def metres_per_unit(crs: QgsCoordinateReferenceSystem, system: CoordinateSystem) -> float:
    """In a geographic CRS, along the equator. QGIS itself tells few kinds of foot apart."""
    if system.projection is None:
        return math.radians(system.unit) * system.frame.ellipsoid.a
    return linear_unit(crs)
