"""The temporary layer in which measured lines are kept: one for each CRS and angle unit."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsFields, QgsMemoryProviderUtils, QgsProject, QgsWkbTypes

from ...algorithms.bridge.outputs.fields import Field, angle_field, attribute_values, extended
from ...algorithms.bridge.settings import preferred_angle_unit
from ...algorithms.bridge.translation import tr
from .measurement import Measurement

_UNIT_PROPERTY = "meridienne/measured_lines_unit"


def save_line(found: Measurement, geometry: Any, crs: Any, altitude: float) -> Any:
    """Add the line to the layer, which is made if the project has none, and give the layer."""
    unit = preferred_angle_unit()
    columns = {
        Field("s_ground", tr("Length on the ground (m)")): found.ground,
        Field("altitude", tr("Altitude (m)")): altitude,
        Field("s_ellips", tr("Length on the ellipsoid (m)")): found.ellipsoid,
        Field("s_grid", tr("Length on the grid (m)")): found.grid,
        angle_field("azimuth", tr("Azimuth"), unit): found.azimuth / unit.degrees,
        angle_field("bearing", tr("Bearing"), unit): found.bearing / unit.degrees,
        angle_field("dv", tr("dV at the start"), unit): found.dv / unit.degrees,
    }
    layer = _layer(crs, unit.name, extended(QgsFields(), list(columns)))
    feature = QgsFeature(layer.fields())
    feature.setGeometry(geometry)
    for field, value in zip(columns, attribute_values(np.array(list(columns.values())))):
        feature[field.name] = value
    # While the user edits the layer, the line belongs in the edit buffer.
    (layer if layer.isEditable() else layer.dataProvider()).addFeature(feature)
    layer.updateExtents()
    layer.triggerRepaint()
    return layer


def _layer(crs: Any, unit: str, fields: QgsFields) -> Any:
    for layer in QgsProject.instance().mapLayers().values():
        ours = layer.customProperty(_UNIT_PROPERTY) == unit and layer.providerType() == "memory"
        if ours and layer.crs() == crs and set(fields.names()) <= set(layer.fields().names()):
            return layer
    kind = QgsWkbTypes.Type.MultiLineString
    layer = QgsMemoryProviderUtils.createMemoryLayer(tr("Measured lines"), fields, kind, crs)
    layer.setCustomProperty(_UNIT_PROPERTY, unit)
    for index, field in enumerate(fields):
        layer.setFieldAlias(index, field.alias())
    return QgsProject.instance().addMapLayer(layer)
