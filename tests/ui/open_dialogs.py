"""Run by the QGIS desktop: opens each dialog from the menu, photographs it, then reloads."""

import json
import os
import sys
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication

HOME = Path(os.environ["HOME"])


def _menus():
    actions = qgis.utils.iface.pluginMenu().actions()
    return [action.menu() for action in actions if action.text() == "Méridienne"]


def _state():
    provider = QgsApplication.processingRegistry().providerById("meridienne")
    return {"menus": len(_menus()), "algorithms": len(provider.algorithms()) if provider else 0}


def _photograph(titles):
    (dialog,) = (
        w for w in QApplication.topLevelWidgets() if hasattr(w, "algorithm") and w.isVisible()
    )
    name = dialog.algorithm().name()
    titles[name] = dialog.windowTitle()
    dialog.resize(1000, 760)
    QApplication.processEvents()
    dialog.grab().save(str(HOME / f"{name}.png"))
    dialog.reject()


def _visit():
    for kind in ("PointZ", "LineString", "Polygon"):
        uri = f"{kind}?crs=EPSG:27572&field=name:string&field=h:double"
        QgsProject.instance().addMapLayer(QgsVectorLayer(uri, kind, "memory"))
    seen = {"loaded": _state(), "titles": {}}
    for group in (action.menu() for action in _menus()[0].actions() if action.menu()):
        for action in group.actions():
            QTimer.singleShot(0, lambda: _photograph(seen["titles"]))
            action.trigger()
    qgis.utils.unloadPlugin("meridienne")
    seen["unloaded"] = _state()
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
