"""The plugin's menu: the main jobs, the panels, every algorithm by group, and the ways to learn."""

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
    for name, title in _main_jobs().items():
        _add_dialog(menu, provider.algorithm(name), title)
    menu.addSeparator()
    menu.addActions(panels)
    menu.addSeparator()
    groups: dict[str, QMenu] = {}
    for algorithm in sorted(provider.algorithms(), key=lambda a: (a.group(), a.displayName())):
        if algorithm.group() not in groups:
            groups[algorithm.group()] = menu.addMenu(algorithm.icon(), algorithm.group())
        _add_dialog(groups[algorithm.group()], algorithm, algorithm.displayName())
    menu.addSeparator()
    for name, icon, title, act in (
        ("example", "mActionFileOpen", tr("Open the example project"), partial(_example, iface)),
        ("settings", "mActionOptions", tr("Options…"), show_options),
        ("help", "mActionHelpContents", tr("Help"), _help),
        ("about", "mActionPropertiesWidget", tr("About Méridienne"), partial(_about, iface)),
    ):
        action = menu.addAction(QgsApplication.getThemeIcon(f"/{icon}.svg"), title)
        action.setObjectName(f"meridienne_{name}")
        action.setMenuRole(action.MenuRole.NoRole)  # macOS would take these for QGIS's own.
        action.triggered.connect(lambda _checked=False, act=act: act())
    iface.pluginMenu().addMenu(menu)
    undo.callback(menu.deleteLater)
    undo.callback(iface.pluginMenu().removeAction, menu.menuAction())


def _main_jobs() -> dict[str, str]:
    return {
        "drawgeodesic": tr("Draw a geodesic"),
        "reproject": tr("Reproject a layer"),
        "scalefactor": tr("Scale factor at points"),
        "reducelines": tr("Scale factor and dV along lines"),
        "convertheights": tr("Ellipsoidal heights to altitudes"),
    }


def _add_dialog(menu: QMenu, algorithm: Any, title: str) -> None:
    action = menu.addAction(algorithm.icon(), f"{title}…")
    action.triggered.connect(partial(_open_dialog, algorithm.id()))


def _open_dialog(algorithm_id: str, _checked: bool = False) -> None:
    from qgis import processing

    processing.execAlgorithmDialog(algorithm_id)


def _example(iface: Any) -> None:
    from .example import open_example

    open_example(iface)


def _help() -> None:
    from .manual import open_manual

    open_manual()


def _about(iface: Any) -> None:
    from .about import show_about

    show_about(iface.mainWindow())
