"""The demo's map: its places and its geodesic, over the outlines that QGIS ships."""

from __future__ import annotations

from pathlib import Path
from typing import Any


def draw_map(path: Path, places: Any, segments: Any) -> None:
    from qgis.core import (
        QgsApplication,
        QgsFillSymbol,
        QgsLineSymbol,
        QgsMapRendererSequentialJob,
        QgsMapSettings,
        QgsMarkerSymbol,
        QgsRectangle,
        QgsVectorLayer,
    )
    from qgis.PyQt.QtCore import QSize
    from qgis.PyQt.QtGui import QColor

    places.renderer().setSymbol(QgsMarkerSymbol.createSimple({"color": "#1f4e8c", "size": "3"}))
    _label(
        places,
        "name || '\\nH = ' || round(altitude, 2) || ' m\\n' || round(lin_mm_km) || ' mm/km'",
        "#1f2d3d",
    )
    segments.renderer().setSymbol(QgsLineSymbol.createSimple({"color": "#d9482b", "width": "0.8"}))
    _label(segments, "'dV = ' || round(dv, 4) || ' gr'", "#b3361d", along_lines=True)
    layers = [places, segments]
    outlines = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
    countries = QgsVectorLayer(f"{outlines}|layername=countries", "", "ogr")
    if countries.isValid():
        land = {"color": "#f4f1e8", "outline_color": "#b5b0a1"}
        countries.renderer().setSymbol(QgsFillSymbol.createSimple(land))
        layers.append(countries)

    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(places.crs())
    settings.setExtent(QgsRectangle(20000, 6020000, 1340000, 7200000))
    settings.setOutputSize(QSize(1000, 894))
    settings.setOutputDpi(96)
    settings.setBackgroundColor(QColor("#dce9f7"))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    if not job.renderedImage().save(str(path)):
        raise OSError(f"{path} cannot be written")


def _label(layer: Any, expression: str, colour: str, along_lines: bool = False) -> None:
    from qgis.core import QgsPalLayerSettings, QgsTextFormat, QgsVectorLayerSimpleLabeling
    from qgis.PyQt.QtGui import QColor, QFont

    text = QgsTextFormat()
    text.setFont(QFont("DejaVu Sans"))
    text.setSize(9)
    text.setColor(QColor(colour))
    text.buffer().setEnabled(True)
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.isExpression, labels.dist = expression, True, 2
    if along_lines:
        labels.placement = QgsPalLayerSettings.Placement.Line
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
