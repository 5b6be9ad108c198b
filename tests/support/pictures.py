"""Outputs as a user sees them: loaded into the project with their styles."""

from contextlib import contextmanager

import processing
from qgis.core import QgsProject


@contextmanager
def loaded(name, **parameters):
    """Run an algorithm as a dialog does, and give the layers that it adds to the project."""
    try:
        processing.runAndLoadResults(f"meridienne:{name}", parameters)
        yield list(QgsProject.instance().mapLayers().values())
    finally:
        QgsProject.instance().clear()
