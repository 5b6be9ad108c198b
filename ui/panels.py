"""A docked panel behind a checkable action. It is built when first shown, not at start-up."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ..algorithms.bridge.translation import tr


class PanelAction(QAction):
    """``build`` gives a widget with three methods: ``opened``, ``closed`` and ``dispose``."""

    def __init__(
        self,
        iface: Any,
        undo: ExitStack,
        name: str,
        title: str,
        icon: str,
        build: Callable[[], Any],
    ) -> None:
        super().__init__(QIcon(icon), title, iface.mainWindow())
        self.setObjectName(f"meridienne_{name}")
        self.setCheckable(True)
        self._iface, self._undo, self._build = iface, undo, build
        self._dock: Any = None
        self.toggled.connect(self._show)
        iface.registerMainWindowAction(self, "")  # Users can then give it a shortcut.
        undo.callback(self.deleteLater)
        undo.callback(iface.unregisterMainWindowAction, self)

    def _show(self, shown: bool) -> None:
        if self._dock is None:
            self._dock = self._docked(self._build())
        self._dock.setUserVisible(shown)
        if shown:
            self._dock.widget().opened()
        else:
            self._dock.hide()
            self._dock.widget().closed()

    def _docked(self, panel: Any) -> Any:
        window = self._iface.mainWindow()
        dock = QgsDockWidget(tr("{title} (Méridienne)", title=self.text()), window)
        dock.setObjectName(f"{self.objectName()}_dock")
        dock.setWidget(panel)
        self._iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock, [], True)
        window.restoreDockWidget(dock)
        dock.toggleViewAction().toggled.connect(lambda _: self.setChecked(not dock.isHidden()))
        self._undo.callback(dock.deleteLater)
        self._undo.callback(panel.dispose)
        self._undo.callback(self._iface.removeDockWidget, dock)
        return dock
