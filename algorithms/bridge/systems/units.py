"""The length of a CRS's unit."""

from __future__ import annotations

import math

from qgis.core import QgsCoordinateReferenceSystem

from ....core.frames import CoordinateSystem
from .crs import linear_unit


def metres_per_unit(crs: QgsCoordinateReferenceSystem, system: CoordinateSystem) -> float:
    """In a geographic CRS, along the equator. QGIS itself tells few kinds of foot apart."""
    if system.projection is None:
        return math.radians(system.unit) * system.frame.ellipsoid.a
    return linear_unit(crs)
