"""The Sun's place at many points, each at its own time."""

from __future__ import annotations

from functools import partial

import numpy as np
import processing
from qgis.core import QgsFeature, QgsGeometry, QgsPoint, QgsVectorLayer

from . import Line, Works

COUNT = 100_000


def _sun_positions() -> Works:
    layer = QgsVectorLayer("Point?crs=EPSG:2154&field=time:string", "", "memory")
    places = np.random.default_rng(1).uniform((3e5, 63e5), (9e5, 69e5), (COUNT, 2))
    times = np.datetime64("2026-01-01T00:00:00") + 315 * np.arange(COUNT)
    features = [QgsFeature() for _ in times]
    for feature, (x, y), time in zip(features, places, times):
        feature.setAttributes([str(time)])
        feature.setGeometry(QgsGeometry(QgsPoint(x, y)))
    layer.dataProvider().addFeatures(features)
    parameters = {"INPUT": layer, "TIME_FIELD": "time", "REFUSE_BELOW": False, "OUTPUT": "memory:"}
    return [partial(processing.run, "meridienne:skyposition", parameters)]


LINES = [Line(f"`skyposition`, {COUNT:,} points with times as text", "", _sun_positions)]
