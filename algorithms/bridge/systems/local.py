"""Coordinates that may have no CRS, or a local one that is tied to nothing."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem

from ....core.errors import CrsError
from ....core.frames import CoordinateSystem
from ....core.messages import Parameter
from .crs import full_wkt, system_of


def is_undefined(crs: QgsCoordinateReferenceSystem | None) -> bool:
    """Whether there is no CRS. A GeoPackage then holds a dummy, which looks like WGS 84."""
    return crs is None or not crs.isValid() or "undefined geographic srs" in full_wkt(crs).lower()


def system_or_none(crs: QgsCoordinateReferenceSystem | None) -> CoordinateSystem | None:
    """None for no CRS, and for an engineering one."""
    return None if is_undefined(crs) or full_wkt(crs).startswith("ENGCRS") else system_of(crs)


def require_crs(crs: QgsCoordinateReferenceSystem, parameter: str) -> QgsCoordinateReferenceSystem:
    """Refuse a layer with no CRS. ``parameter`` is the one that can give it."""
    if is_undefined(crs):
        raise CrsError(
            "The layer has no CRS, or one that QGIS does not know. Say which it is in with "
            "the source CRS ({name}).",
            name=Parameter(parameter),
        )
    return crs
