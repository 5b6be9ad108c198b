"""The plugin's menu: a shortcut to each algorithm's dialog, by group."""

from __future__ import annotations

from contextlib import ExitStack
from functools import partial
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QMenu

from ..algorithms.provider import PROVIDER_ID


def add_menu(iface: Any, undo: ExitStack) -> QMenu:
    """Add it to the Plugins menu, until ``undo`` closes."""
    provider = QgsApplication.processingRegistry().providerById(PROVIDER_ID)
    menu = QMenu(provider.name(), iface.mainWindow())
    menu.setIcon(provider.icon())
    groups: dict[str, QMenu] = {}
    for algorithm in sorted(provider.algorithms(), key=lambda a: (a.group(), a.displayName())):
        if algorithm.group() not in groups:
            groups[algorithm.group()] = menu.addMenu(algorithm.group())
        action = groups[algorithm.group()].addAction(f"{algorithm.displayName()}…")
        action.triggered.connect(partial(_open_dialog, algorithm.id()))
    iface.pluginMenu().addMenu(menu)
    undo.callback(menu.deleteLater)
    undo.callback(iface.pluginMenu().removeAction, menu.menuAction())
    return menu


def _open_dialog(algorithm_id: str, _checked: bool = False) -> None:
    import processing

    processing.execAlgorithmDialog(algorithm_id)
