"""Adds the plugin's page to QGIS's options. The page itself is built when they are opened."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from qgis.gui import QgsOptionsWidgetFactory
from qgis.PyQt.QtGui import QIcon

from ..algorithms.identity import ICON

PAGE_NAME = "meridienne_options"


class _Factory(QgsOptionsWidgetFactory):
    def createWidget(self, parent: Any = None) -> Any:
        from .options_page import OptionsPage

        page = OptionsPage(parent)
        page.setObjectName(PAGE_NAME)
        return page


def add_options_page(iface: Any, undo: ExitStack) -> Callable[[], None]:
    """Gives a function that opens the options at that page."""
    factory = _Factory("Méridienne", QIcon(ICON))
    iface.registerOptionsWidgetFactory(factory)
    undo.callback(iface.unregisterOptionsWidgetFactory, factory)
    return lambda: iface.showOptionsDialog(iface.mainWindow(), PAGE_NAME)
