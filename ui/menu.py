"""The plugin's menu: its panels, each algorithm's dialog by group, and its options."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QMenu

from ..algorithms.bridge.translation import tr
from ..algorithms.identity import PROVIDER_ID


def add_menu(
    iface: Any, undo: ExitStack, panels: Sequence[Any], show_options: Callable[[], None]
) -> None:
    """Add it to the Plugins menu, until ``undo`` closes."""
    provider = QgsApplication.processingRegistry().providerById(PROVIDER_ID)
    menu = QMenu(provider.name(), iface.mainWindow())
    menu.setIcon(provider.icon())
    menu.addActions(panels)
    menu.addSeparator()
    groups: dict[str, QMenu] = {}
    for algorithm in sorted(provider.algorithms(), key=lambda a: (a.group(), a.displayName())):
        if algorithm.group() not in groups:
            groups[algorithm.group()] = menu.addMenu(algorithm.group())
        action = groups[algorithm.group()].addAction(f"{algorithm.displayName()}…")
        action.triggered.connect(partial(_open_dialog, algorithm.id()))
    menu.addSeparator()
    menu.addAction(tr("Options…"), show_options)
    iface.pluginMenu().addMenu(menu)
    undo.callback(menu.deleteLater)
    undo.callback(iface.pluginMenu().removeAction, menu.menuAction())


def _open_dialog(algorithm_id: str, _checked: bool = False) -> None:
    from qgis import processing

    processing.execAlgorithmDialog(algorithm_id)
