import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRectangle, QgsSettings
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtTest import QTest

from meridienne.ui import point_operations as on_demand


@pytest.fixture(autouse=True)
def _fresh_session(monkeypatch):
    """An error in a slot would abort the process: it fails the test instead."""
    errors = []
    monkeypatch.setattr("sys.excepthook", lambda _kind, error, _trace: errors.append(error))
    on_demand.forget()
    yield
    QgsSettings().remove("meridienne")
    QgsProject.instance().clear()
    if errors:
        raise errors[0]


@pytest.fixture
def canvas():
    """A real map of the Berry, in Lambert-93."""
    widget = QgsMapCanvas()
    widget.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:2154"))
    widget.resize(600, 600)
    widget.show()
    QTest.qWaitForWindowExposed(widget)
    widget.setExtent(QgsRectangle(640000, 6590000, 720000, 6670000))
    yield widget
    widget.stopRendering()
    widget.close()
