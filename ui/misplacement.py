"""How far off QGIS draws a layer whose CRS is an unusual spelling of NTF."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
)

from ..algorithms.bridge.systems.crs import system_of
from ..core.errors import MeridienneError
from ..core.frames import NTF, SYSTEMS, coordinate_system

# Less than this is rounding in the CRS's parameters, not a wrong change of frame.
_NOTICEABLE_M = 0.1


class Misplacement(NamedTuple):
    name: str
    code: str
    metres: float


def misplacement(layer: Any) -> Misplacement | None:
    """How far from its place, under the official code of its CRS, QGIS draws a layer's centre."""
    try:
        system = system_of(layer.crs())
        if system.frame != NTF or system not in SYSTEMS or system.code == layer.crs().authid():
            return None
        centre = layer.extent().center()
        drawn, right = (
            _to_lambert93(crs).transform(centre)
            for crs in (layer.crs(), QgsCoordinateReferenceSystem(system.code))
        )
        lambert93 = coordinate_system("EPSG:2154").conformal_projection()
        scale = lambert93.factors(*lambert93.inverse(right.x(), right.y())).scale
    except (MeridienneError, QgsCsException):  # Nothing sure can be offered.
        return None
    metres = drawn.distance(right) / float(scale)
    return Misplacement(layer.name(), system.code, metres) if metres > _NOTICEABLE_M else None


def _to_lambert93(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateTransform:
    lambert93 = QgsCoordinateReferenceSystem("EPSG:2154")
    transform = QgsCoordinateTransform(crs, lambert93, QgsProject.instance())
    transform.setBallparkTransformsAreAppropriate(True)  # Keeps QGIS's own warning quiet.
    return transform
