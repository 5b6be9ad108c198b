"""The length of a CRS's unit."""

from __future__ import annotations

import math

from qgis.core import QgsCoordinateReferenceSystem

from ....core.frames import CoordinateSystem


def metres_per_unit(crs: QgsCoordinateReferenceSystem, system: CoordinateSystem) -> float:
    """In a geographic CRS, along the equator. QGIS itself tells few kinds of foot apart."""
    from osgeo import osr

    if system.projection is None:
        return math.radians(system.unit) * system.frame.ellipsoid.a
    wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019)
    return osr.SpatialReference(wkt).GetLinearUnits()
