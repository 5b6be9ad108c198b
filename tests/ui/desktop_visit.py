"""Run by the QGIS desktop: uses all of the interface, photographs it, then reloads the plugin."""

import json
import os
import sys
import traceback
from itertools import takewhile
from pathlib import Path

import processing
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsFillSymbol,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEvent, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QDockWidget, QToolBar, QWidget

HOME = Path(os.environ["HOME"])
sys.path.insert(0, str(HOME / "profiles/default/python/plugins/meridienne/tests"))
iface = qgis.utils.iface
window, canvas = iface.mainWindow(), iface.mapCanvas()


def _menus():
    actions = iface.pluginMenu().actions()
    return [action.menu() for action in actions if action.text() == "Méridienne"]


def _state():
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    provider = QgsApplication.processingRegistry().providerById("meridienne")
    pieces = window.findChildren((QAction, QDockWidget, QToolBar))
    return {
        "menus": len(_menus()),
        "algorithms": len(provider.algorithms()) if provider else 0,
        "models": sum(
            a.id().startswith("meridienne_models:")
            for a in QgsApplication.processingRegistry().algorithms()
        ),
        "functions": sum(f.name().startswith("mer_") for f in QgsExpression.Functions()),
        "pieces": sum(piece.objectName().startswith("meridienne") for piece in pieces),
    }


def _photograph(widget, name):
    QApplication.processEvents()
    widget.grab().save(str(HOME / f"{name}.png"))


def _close_dialog(titles):
    (dialog,) = (
        w for w in QApplication.topLevelWidgets() if hasattr(w, "algorithm") and w.isVisible()
    )
    titles[dialog.algorithm().name()] = dialog.windowTitle()
    dialog.resize(1000, 760)
    _photograph(dialog, dialog.algorithm().name())
    dialog.reject()


def _open_dialogs():
    for kind in ("PointZ", "LineString", "Polygon"):
        uri = f"{kind}?crs=EPSG:27572&field=name:string&field=h:double"
        QgsProject.instance().addMapLayer(QgsVectorLayer(uri, kind, "memory"))
    titles = {}
    for group in (action.menu() for action in _menus()[0].actions() if action.menu()):
        for action in group.actions():
            QTimer.singleShot(0, lambda: _close_dialog(titles))
            action.trigger()
    QgsProject.instance().removeAllMapLayers()
    return titles


def _open_options():
    shown = []

    def close():
        dialog = QApplication.activeModalWidget()
        shown.append(dialog.findChild(QWidget, "meridienne_options").isVisible())
        _photograph(dialog, "options")
        dialog.accept()

    QTimer.singleShot(0, close)
    window.findChild(QAction, "meridienne_settings").trigger()
    return shown == [True]


def _use_menu():
    """The dialogs that its first entries open, the About box, and an example model's dialog."""
    menu, titles, texts = _menus()[0], {}, []
    menu.popup(window.pos())
    _photograph(menu, "menu")
    menu.close()
    for action in takewhile(lambda action: not action.isSeparator(), menu.actions()):
        QTimer.singleShot(0, lambda: _close_dialog(titles))
        action.trigger()

    def close():
        box = QApplication.activeModalWidget()
        texts.append(box.text())
        _photograph(box, "about")
        box.accept()

    QTimer.singleShot(0, close)
    window.findChild(QAction, "meridienne_about").trigger()
    QTimer.singleShot(0, lambda: _close_dialog(titles))
    processing.execAlgorithmDialog("meridienne_models:ntf_archive")
    toolbox = window.findChild(QDockWidget, "ProcessingToolbox")
    toolbox.show()
    toolbox.searchBox.setText("NTF")
    QTest.qWait(50)
    _photograph(toolbox, "toolbox")
    toolbox.hide()
    return {"first": list(titles), "about": texts[0]}


def _panel(name):
    action = window.findChild(QAction, f"meridienne_{name}")
    button = window.findChild(QToolBar, "meridienne_toolbar").widgetForAction(action)
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    return window.findChild(QDockWidget, f"meridienne_{name}_dock").widget()


def _use_panels():
    from support.widgets import cells, click_map

    outlines = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
    countries = QgsVectorLayer(f"{outlines}|layername=countries", "Natural Earth")
    countries.renderer().setSymbol(QgsFillSymbol.createSimple({"color": "#f4f1e8"}))
    QgsProject.instance().addMapLayer(countries)
    QTest.qWait(50)
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:2154"))
    calculator = _panel("calculator")
    QTest.qWait(50)
    canvas.setExtent(QgsRectangle(20000, 6020000, 1340000, 7200000))
    canvas.refresh()
    QTest.keyClicks(calculator.entry, "649398,872 6633524,191 231,5")
    QTest.qWait(600)
    _photograph(window, "calculator")
    calculator.table.setFocus()
    calculator.table.setCurrentCell(1, 1)
    QTest.keyClick(window.windowHandle(), Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    seen = {"copied": QApplication.clipboard().text()}
    calculator.parent().close()

    measure = _panel("measure")
    QTest.qWait(50)
    click_map(canvas, 146000, 6836000)
    click_map(canvas, 1176000, 6108000)
    QTest.qWait(600)
    _photograph(window, "measuring")
    seen["measured"] = len(cells(measure.table))

    _panel("calculator")
    QgsApplication.setUITheme("Night Mapping")
    calculator.entry.setText("600000 2200000")
    QTest.qWait(300)
    _photograph(window, "dark")
    return seen


def _visit():
    window.setGeometry(0, 0, 1440, 900)
    QTest.qWait(50)
    early = [name for name in sys.modules if name.startswith("meridienne.core.")]
    seen = {
        "early": early,
        "loaded": _state(),
        "titles": _open_dialogs(),
        "options": _open_options(),
    }
    seen |= _use_menu()
    items = len(canvas.scene().items())
    seen |= _use_panels()
    qgis.utils.unloadPlugin("meridienne")
    seen["unloaded"] = _state() | {"map items": len(canvas.scene().items()) - items}
    qgis.utils.loadPlugin("meridienne")
    qgis.utils.startPlugin("meridienne")
    seen["reloaded"] = _state()
    return seen


def _fail(*error):
    """The desktop would show the error in a box, and wait for ever."""
    os.write(2, "".join(traceback.format_exception(*error)).encode())
    os._exit(1)


def _main():
    sys.excepthook = _fail
    os.write(1, f"\n{json.dumps(_visit())}\n".encode())
    os._exit(0)


QTimer.singleShot(0, _main)
