from contextlib import ExitStack

import pytest
from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtWidgets import QPushButton

from meridienne.ui.misplaced_layers import watch_layers
from support.layers import points
from support.reference import P
from support.widgets import press


@pytest.fixture
def bar():
    widget = QgsMessageBar()
    with ExitStack() as undo:
        watch_layers(widget, undo)
        yield widget


def _add_mapinfo(folder, name):
    (folder / "a.mid").write_text("1\n")
    (folder / "a.mif").write_text(
        'Version 300\nCharset "Neutral"\nCoordSys Earth Projection 3, 1002, "m", 0, 46.8, '
        "45.8989188889, 47.6960144444, 600000, 2200000\nColumns 1\n n Integer\nData\n"
        "Point 600000 2200000\n"
    )
    return QgsProject.instance().addMapLayer(QgsVectorLayer(str(folder / "a.mif"), name))


def _button(bar, text):
    (item,) = bar.items()
    return next(button for button in item.findChildren(QPushButton) if button.text() == text)


def test_one_message_says_how_far_off_and_mends_every_layer(bar, tmp_path):
    first = _add_mapinfo(tmp_path, "<i>plan</i>")
    # In Circé's test set, this point moves by 2.530″ of longitude and 0.197″ of latitude: 54.0 m.
    assert "&lt;i&gt;plan&lt;/i&gt;” 54.0 m off" in bar.items()[0].text()
    second = _add_mapinfo(tmp_path, "other")
    assert "2 layers" in bar.items()[0].text()
    press(_button(bar, "Set the right CRS"))
    assert [first.crs().authid(), second.crs().authid(), bar.items()] == ["EPSG:27572"] * 2 + [[]]


def test_it_can_be_turned_off(bar, tmp_path):
    _add_mapinfo(tmp_path, "plan")
    press(_button(bar, "Never warn"))
    _add_mapinfo(tmp_path, "other")
    assert bar.items() == []


@pytest.mark.parametrize("crs", ["EPSG:27572", "ESRI:102582", "EPSG:2154", None])
def test_layers_that_qgis_places_well_are_left_alone(crs, bar):
    QgsProject.instance().addMapLayer(points(crs, [P]))
    assert bar.items() == []
