"""Everything that the plugin adds to the QGIS window. Each piece says how to take it out again."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ..algorithms.bridge.translation import tr
from ..algorithms.identity import ICON
from .bundled_grids import offer_grids
from .epoch_banner import watch_banners
from .menu import add_menu
from .misplaced_layers import watch_layers
from .models import add_models
from .options import add_options_page
from .panels import PanelAction


def install(iface: Any, undo: ExitStack) -> None:
    def calculator() -> Any:
        from .calculator.panel import Calculator

        return Calculator(iface.mapCanvas())

    def measure() -> Any:
        from .measure.panel import MeasurePanel

        return MeasurePanel(iface.mapCanvas())

    ruler = str(Path(__file__).with_name("measure") / "icon.svg")
    panels = [
        PanelAction(iface, undo, "calculator", tr("Coordinate calculator"), ICON, calculator),
        PanelAction(iface, undo, "measure", tr("Measure a geodesic"), ruler, measure),
    ]
    toolbar = iface.addToolBar("Méridienne")
    toolbar.setObjectName("meridienne_toolbar")
    toolbar.addActions(panels)
    undo.callback(toolbar.deleteLater)
    undo.callback(toolbar.setParent, None)
    add_menu(iface, undo, panels, add_options_page(iface, undo))
    add_models(undo)
    watch_banners(iface.messageBar(), undo)
    watch_layers(iface.messageBar(), undo)
    offer_grids(iface.messageBar(), undo)
