import pytest
from geographiclib.geodesic import Geodesic
from pyproj import Transformer
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProject,
    QgsRectangle,
    QgsSnappingConfig,
    QgsTolerance,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from meridienne.algorithms.bridge.settings import ANGLE_UNIT
from meridienne.ui.measure.panel import MeasurePanel
from support.layers import column, points
from support.widgets import cells, click_map, hover_map, press, values

GRS80 = Geodesic(6378137, 1 / 298.257222101)


@pytest.fixture
def panel(canvas):
    widget = MeasurePanel(canvas)
    widget.show()
    widget.opened()
    yield widget
    widget.dispose()
    widget.close()


def _snapping_sight(canvas, lon, lat, azimuth, distance):
    """Two points in Lambert-93, shown on the map, to which clicks snap."""
    end = GRS80.Direct(lat, lon, azimuth, distance)
    project = Transformer.from_crs(4171, 2154).transform
    ends = [project(lat, lon), project(end["lat2"], end["lon2"])]
    marks = QgsProject.instance().addMapLayer(points("EPSG:2154", ends))
    canvas.setLayers([marks])
    canvas.setExtent(QgsRectangle(*ends[0], *ends[0]).buffered(1.5 * distance))
    config = QgsSnappingConfig(QgsProject.instance())
    config.setEnabled(True)
    config.setMode(QgsSnappingConfig.SnappingMode.AllLayers)
    config.setTolerance(10)
    config.setUnits(QgsTolerance.UnitType.Pixels)
    utils = canvas.snappingUtils()
    utils.setMapSettings(canvas.mapSettings())
    utils.setConfig(config)
    utils.locatorForLayer(marks).init()
    return ends


def test_two_snapped_clicks_give_the_values_of_proj_and_geographiclib_and_can_be_saved(
    panel, canvas
):
    ANGLE_UNIT.set(1)
    for _ in range(2):
        for x, y in _snapping_sight(canvas, 2.35, 50.9, 90, 10000):
            click_map(canvas, x + 100, y - 100)
        rows = cells(panel.table)
        press(panel.save)
    assert rows[1:] == [
        ["Ellipsoid distance (m)", "10000.000"],
        ["Grid distance (m)", "10020.536"],
        ["Azimuth (gr)", "100.00000"],
        ["Bearing (gr)", f"{90.47522995 / 0.9:.5f}"],
        ["dV (dmgr)", "39.83"],
    ]
    (saved,) = QgsProject.instance().mapLayersByName("Measured lines")
    assert column(saved, "s_grid") == pytest.approx([10020.5356] * 2, abs=5e-5)
    assert next(saved.getFeatures()).geometry().length() == pytest.approx(10020.5356, abs=1e-3)


def test_a_kilometre_on_the_ground_at_1000_m(panel, canvas, ign_grids):
    """R / (R + h) is 0.99984326 there, and N is 48.153 m (PROJ, on RAF20)."""
    panel.altitude.setValue(951.8)
    for end in _snapping_sight(canvas, 3, 46.5, 90, 999.84326):
        click_map(canvas, *end)
    assert values(panel.table, "Ground distance (m)") == [1000]


def test_the_line_follows_the_cursor_until_escape(panel, canvas):
    click_map(canvas, 650000, 6600000)
    hover_map(canvas, 700000, 6600000)
    assert values(panel.table, "Grid distance (m)") == pytest.approx([50000], abs=300)
    assert panel.band.numberOfVertices() > 100
    assert not panel.save.isEnabled()
    assert "No ground distance" in panel.method.text()
    QTest.keyClick(canvas, Qt.Key.Key_Escape)
    assert (cells(panel.table), panel.band.numberOfVertices()) == ([], 0)


@pytest.mark.parametrize(("end", "note"), [((6, 45), "Lambert-93"), ((-30, 40), "For grid values")])
def test_a_geographic_map_borrows_lambert93_only_in_france(end, note, panel, canvas):
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    canvas.setExtent(QgsRectangle(-35, 30, 10, 60))
    click_map(canvas, 2, 48)
    click_map(canvas, *end)
    assert note in panel.method.text()
