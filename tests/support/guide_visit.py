"""Run by the QGIS desktop: follows the guides by their own words, and takes their pictures."""

import faulthandler
import json
import os
import re
import sys
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsCollapsibleGroupBox
from qgis.PyQt.QtCore import QEvent, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QApplication,
    QDockWidget,
    QLabel,
    QProgressBar,
    QScrollArea,
    QSplitter,
    QTableView,
    QTabWidget,
    QTextEdit,
    QToolBar,
)

HOME = Path(os.environ["HOME"])
sys.path.insert(0, str(HOME / "profiles/default/python/plugins/meridienne/tests"))
iface, project = qgis.utils.iface, QgsProject.instance()
window, canvas = iface.mainWindow(), iface.mapCanvas()
#: Those of warnings and errors in a dialog's log.
ALARMS = ("color:#b85a20", "color:#ff0000")


def _plain(label):
    return label.replace("&", "").replace("'", "’").rstrip("…")


def _one(wanted, by_label):
    """``by_label`` holds pairs. Of several with this label, the first."""
    found = [item for label, item in by_label if _plain(label) == _plain(wanted)]
    assert found, f"There is no “{wanted}” among {[label for label, _ in by_label]}"
    return found[0]


def _menu_action(path):
    actions = window.menuBar().actions()
    for label in path.split(" > "):
        action = _one(label, [(action.text(), action) for action in actions])
        actions = action.menu().actions() if action.menu() else []
    return action


def _layers():
    """From the top of the legend."""
    return [node.layer() for node in project.layerTreeRoot().findLayers()]


def _value(definition, words, folder):
    if words.startswith("**"):
        return _one(words.strip("*"), [(text, i) for i, text in enumerate(definition.options())])
    if words.startswith("*"):
        return _one(words.strip("*"), [(layer.name(), layer.id()) for layer in _layers()])
    if not words.startswith("`"):
        return {"ticked": True, "cochée": True}[words]
    typed = words.strip("`")
    if definition.type() in ("file", "folderDestination"):
        return f"{folder}/{typed}"
    if definition.type() == "crs":
        return QgsCoordinateReferenceSystem(typed)
    return float(typed) if definition.type() == "number" else typed


def _fill(dialog, values, folder):
    """Gives the widgets that were filled in."""
    wrappers, context = dialog.mainWidget().wrappers, QgsProcessingContext()
    context.setProject(project)
    shown = [(d.description(), d) for d in dialog.algorithm().parameterDefinitions()]
    widgets = []
    for label, words in values.items():
        definition = _one(label, shown)
        wrapper = wrappers[definition.name()]
        widgets.append(wrapper.wrappedWidget())
        assert widgets[-1].isVisible(), f"“{label}” is hidden"
        wrapper.setParameterValue(_value(definition, words, folder), context)
    return widgets


def _dialog_picture(dialog, values):
    """With no help panel, and down to the last parameter that the guide fills in."""
    widgets = _fill(dialog, values, "…/" + Path(project.homePath()).name.rstrip(" 0123456789"))
    dialog.findChild(QSplitter).setSizes([1, 0])
    dialog.resize(600, 1100)
    QTest.qWait(50)
    area = dialog.mainWidget().findChild(QScrollArea)
    bottom = max(w.mapTo(area.widget(), QPoint(0, w.height())).y() for w in widgets)
    dialog.resize(600, dialog.height() - area.height() + bottom + 6)
    QTest.qWait(50)
    return dialog.grab()


def _run(values, step):
    (dialog,) = (
        w for w in QApplication.topLevelWidgets() if hasattr(w, "algorithm") and w.isVisible()
    )
    before = set(project.mapLayers())
    step["picture"] = _dialog_picture(dialog, values)
    _fill(dialog, values, project.homePath())
    step["labels"] = [button.text() for button in dialog.findChildren(QAbstractButton)]
    step["labels"] += [box.title() for box in dialog.findChildren(QgsCollapsibleGroupBox)]
    tabs = dialog.findChild(QTabWidget)
    step["labels"] += [tabs.tabText(index) for index in range(tabs.count())]
    dialog.runButton().click()
    while dialog.cancelButton().isEnabled():
        QTest.qWait(50)
    log = dialog.findChild(QTextEdit, "txtLog")
    assert dialog.results(), log.toPlainText()
    step["log"] = log.toPlainText()
    step["warned"] = any(colour in log.toHtml() for colour in ALARMS)
    step["results"] = dialog.results()
    step["new"] = [layer for layer in _layers() if layer.id() not in before]
    step["labels"] += [field.alias() for layer in step["new"] for field in layer.fields()]
    dialog.hide()  # Processing then closes it. Closed from here, it may be deleted too early.


def _rows(layer):
    """Each feature's attributes, with its vertices and its layer's CRS."""
    return [
        dict(zip(layer.fields().names(), feature.attributes()))
        | {"xyz": [(v.x(), v.y(), v.z()) for v in feature.geometry().vertices()]}
        | {"crs": layer.crs().authid()}
        for feature in layer.getFeatures()
    ]


def _map_picture(extent):
    _make_room()
    for node in project.layerTreeRoot().findLayers():
        node.setExpanded(False)
        if re.search(r"(check|control|sights)\.geojson|points\.csv", node.layer().source()):
            node.setItemVisibilityChecked(False)
    canvas.setExtent(extent)
    canvas.refresh()
    QTest.qWait(100)
    canvas.waitWhileRendering()
    QTest.qWait(100)
    legend = window.findChild(QDockWidget, "Layers")
    return window.grab(legend.geometry().united(window.centralWidget().geometry()))


def _table_picture(layers):
    """Of the layer that has the fewest columns."""
    table = iface.showAttributeTable(min(layers, key=lambda layer: len(layer.fields())))
    table.window().resize(1200, 500)
    QTest.qWait(200)
    view = table.findChild(QTableView, "mTableView")
    width = view.horizontalHeader().length() + view.verticalHeader().width() + 2
    height = view.verticalHeader().length() + view.horizontalHeader().height() + 2
    picture = view.grab().copy(0, 0, width, height)
    table.window().close()
    return picture


def _follow(name):
    from support.guides import actions

    steps, step, extent = [], {}, None
    for kind, target, values in actions(name, os.environ["GUIDE_LANGUAGE"]):
        if kind == "picture":
            if "-dialog." in target:
                picture = step["picture"]
            elif "-map." in target:
                picture = _map_picture(extent)
            else:
                picture = _table_picture(step["new"])
            picture.save(str(HOME / target))
            continue
        faulthandler.dump_traceback_later(60, exit=True, file=2)  # A step that hangs.
        step = {}
        if values:
            QTimer.singleShot(0, lambda values=values, step=step: _run(values, step))
            _menu_action(target).trigger()
            while "new" not in step:
                QTest.qWait(50)
        else:
            _open(Path(project.homePath(), target) if kind == "project" else _menu_action(target))
            step["new"] = _layers()
            if name == "geodesics":
                _zoom_to_towns()
            extent = canvas.extent()
        QTest.qWait(100)
        layers = [layer for layer in step["new"] if isinstance(layer, QgsVectorLayer)]
        seen = {key: value for key, value in step.items() if key not in ("picture", "new")}
        seen["layers"] = {
            layer.name(): _rows(layer) for layer in layers if layer.name() != "France"
        }
        seen["banners"] = [item.title() + item.text() for item in iface.messageBar().items()]
        seen["project"] = project.crs().authid()
        steps.append(seen)
    return steps


def _open(what):
    """As if the user chose not to save what is open."""
    iface.messageBar().clearWidgets()  # QGIS has its own at start-up, with no network.
    project.removeAllMapLayers()
    project.setDirty(False)
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    if isinstance(what, Path):
        assert iface.addProject(str(what))
    else:
        what.trigger()


def _zoom_to_towns():
    iface.setActiveLayer(next(layer for layer in _layers() if "towns.csv" in layer.source()))
    iface.zoomToActiveLayer()
    canvas.zoomByFactor(1.2)


def _make_room():
    for piece in window.findChildren((QToolBar, QDockWidget)):
        if piece.parent() is window and piece.objectName() != "Layers":
            piece.hide()
    window.showNormal()
    window.setGeometry(0, 0, 1000, 580)
    legend = window.findChild(QDockWidget, "Layers")
    window.resizeDocks([legend], [330], Qt.Orientation.Horizontal)
    QTest.qWait(100)


def _refuse_boxes():
    box = QApplication.activeModalWidget()
    if box and not hasattr(box, "algorithm") and not box.findChild(QProgressBar):
        raise AssertionError(f"A box says: {[label.text() for label in box.findChildren(QLabel)]}")


def _fail(*error):
    """The desktop would show the error in a box, and wait for ever."""
    os.write(2, "".join(traceback.format_exception(*error)).encode())
    os._exit(1)


def _main():
    sys.excepthook = _fail
    watch = QTimer()
    watch.timeout.connect(_refuse_boxes)
    watch.start(500)
    _make_room()
    seen = {name: _follow(name) for name in os.environ["GUIDES"].split()}
    seen["panels"] = [dock.windowTitle() for dock in window.findChildren(QDockWidget)]
    (HOME / "seen.json").write_text(json.dumps(seen, default=lambda _: None), encoding="utf-8")
    os._exit(0)


QTimer.singleShot(0, _main)
