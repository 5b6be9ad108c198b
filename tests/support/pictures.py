"""Outputs as a user sees them: loaded into the project with their styles."""

from contextlib import contextmanager

import numpy as np
import processing
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage


@contextmanager
def loaded(name, **parameters):
    """Run an algorithm as a dialog does, and give the layers that it adds to the project."""
    try:
        processing.runAndLoadResults(f"meridienne:{name}", parameters)
        yield list(QgsProject.instance().mapLayers().values())
    finally:
        QgsProject.instance().clear()


def drawn(path, crs, extent, size=200):
    """A raster as QGIS draws it by default, as rows of (red, green, blue, alpha)."""
    raster, settings = QgsRasterLayer(path), QgsMapSettings()
    assert raster.isValid()
    settings.setLayers([raster])
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
    settings.setExtent(QgsRectangle(*extent))
    settings.setOutputSize(QSize(size, size))
    settings.setBackgroundColor(QColor(0, 0, 0, 0))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage().convertToFormat(QImage.Format.Format_RGBA8888)
    data = image.constBits().asstring(4 * size * size)
    return np.frombuffer(data, np.uint8).reshape(size, size, 4).astype(int)
