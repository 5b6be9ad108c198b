"""Coordinates that may be in a local system, tied to nothing."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem

from ....core.errors import CrsError
from ....core.frames import CoordinateSystem
from ..systems.crs import definition_of, system_of

# The second is what QGIS 3.22 reads from a GeoPackage that has no CRS.
_LOCAL = ("ENGCRS", 'GEOGCRS["Undefined geographic SRS"')


def system_or_none(crs: QgsCoordinateReferenceSystem | None) -> CoordinateSystem | None:
    """None for no CRS, and for an engineering one."""
    if crs is None or not crs.isValid():
        return None
    if crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019).startswith(_LOCAL):
        return None
    return system_of(crs)


def stored(crs: QgsCoordinateReferenceSystem) -> str:
    """Its code or its WKT; empty for a local system."""
    return definition_of(crs) if system_or_none(crs) else ""


def restored(definition: str) -> QgsCoordinateReferenceSystem:
    """The way back. Only a code or WKT is taken: QGIS would also try a path or a URL."""
    if not definition:
        return QgsCoordinateReferenceSystem()
    crs = QgsCoordinateReferenceSystem()
    if definition.startswith(("EPSG:", "IGNF:", "ESRI:")):
        crs = QgsCoordinateReferenceSystem(definition)
    elif definition.partition("[")[0].isalpha() and "[" in definition:
        crs = QgsCoordinateReferenceSystem.fromWkt(definition)
    if not crs.isValid():
        raise CrsError("The CRS “{crs}” cannot be read. Choose another CRS.", crs=definition[:80])
    return crs
