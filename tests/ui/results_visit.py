"""Run by the QGIS desktop: runs algorithms from their dialogs in a Lambert-93 project, and
photographs what is loaded."""

import json
import os
import sys
import traceback
from pathlib import Path

import processing
import qgis.utils
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QTableView, QTextEdit

HOME = Path(os.environ["HOME"])
iface, project = qgis.utils.iface, QgsProject.instance()
bar = iface.messageBar()


def _run(name, parameters):
    """The layers that the dialog adds."""
    for key, value in parameters.items():
        if str(value).endswith(".gpkg") and Path(value).exists():
            parameters[key] = project.addMapLayer(QgsVectorLayer(value, Path(value).stem))
    before = set(project.mapLayers())
    dialog = processing.createAlgorithmDialog(f"meridienne:{name}", parameters)
    finished = []
    dialog.algorithmFinished.connect(lambda success, _: finished.append(success))
    dialog.show()
    dialog.runButton().click()
    for _ in range(600):
        QTest.qWait(50)
        if finished:
            break
    assert finished == [True], dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.close()
    return [layer for key, layer in project.mapLayers().items() if key not in before]


def _cut_headers(layer, picture):
    dialog = iface.showAttributeTable(layer)
    dialog.window().resize(1480, 230)
    QTest.qWait(100)
    dialog.grab().save(str(picture))
    header = next(v for v in dialog.findChildren(QTableView) if v.isVisible()).horizontalHeader()
    cut = [i for i in range(header.count()) if header.sectionSize(i) < header.sectionSizeHint(i)]
    dialog.close()
    return cut


def _visit(name, parameters):
    project.clear()
    project.addMapLayer(QgsVectorLayer("Point?crs=EPSG:2154", "Plan", "memory"))
    QTest.qWait(50)
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:2154"))
    bar.clearWidgets()
    layers = _run(name, parameters)
    iface.setActiveLayer(next(layer for layer in layers if layer.isSpatial()))
    iface.zoomToActiveLayer()
    QTest.qWait(300)
    iface.mapCanvas().waitWhileRendering()
    QTest.qWait(100)
    iface.mainWindow().grab().save(str(HOME / f"{name}.png"))
    banners = [(int(item.level()), item.text()) for item in bar.items()]
    cut = {
        layer.name(): _cut_headers(layer, HOME / f"{name}-{index}.png")
        for index, layer in enumerate(layers)
        if isinstance(layer, QgsVectorLayer)
    }
    return {"banners": banners, "cut headers": cut}


def _fail(*error):
    os.write(2, "".join(traceback.format_exception(*error)).encode())
    os._exit(1)


def _main():
    sys.excepthook = _fail
    iface.mainWindow().setGeometry(0, 0, 1200, 750)
    jobs = json.loads((HOME / "jobs.json").read_text())
    os.write(1, f"\n{json.dumps({name: _visit(name, jobs[name]) for name in jobs})}\n".encode())
    os._exit(0)


QTimer.singleShot(0, _main)
