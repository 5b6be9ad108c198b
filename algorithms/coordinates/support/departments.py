"""French *départements*, from the coarse world map (Natural Earth) that comes with QGIS."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsSpatialIndex,
    QgsVectorLayer,
)

from ....core.numerics.arrays import Array

_COAST = 0.06  # In degrees: the map cuts corners, and must not put a harbour out at sea.
_MISSPELT = {"Haute-Rhin": "Haut-Rhin", "Seien-et-Marne": "Seine-et-Marne"}


class Departments:
    """It is false if this QGIS has no such map."""

    def __init__(self) -> None:
        self._names: dict[int, str] = {}
        self._index = QgsSpatialIndex(QgsSpatialIndex.Flag.FlagStoreFeatureGeometries)
        path = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
        if not path.is_file():
            return
        unstyled = QgsVectorLayer.LayerOptions(False)
        layer = QgsVectorLayer(f"{path}|layername=states_provinces", "", "ogr", unstyled)
        if {"name", "sov_a3"} <= set(layer.fields().names()):
            french = QgsFeatureRequest().setFilterExpression("sov_a3 = 'FR1'")
            for feature in layer.getFeatures(french):
                self._names[feature.id()] = _MISSPELT.get(feature["name"], feature["name"])
                self._index.addFeature(feature)

    def __bool__(self) -> bool:
        return bool(self._names)

    def name_at(self, lon: float, lat: float) -> str:
        """Empty at sea and abroad."""
        point = QgsGeometry.fromPointXY(QgsPointXY(lon, lat))
        around = self._index.intersects(point.boundingBox().buffered(_COAST))
        near = [(self._index.geometry(key).distance(point), key) for key in around]
        return self._names[min(near)[1]] if near and min(near)[0] <= _COAST else ""

    def contain(self, lon: Array, lat: Array) -> Array:
        return np.array([bool(self.name_at(x, y)) for x, y in zip(lon.tolist(), lat.tolist())])
