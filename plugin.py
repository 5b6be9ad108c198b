"""Registers the Processing provider and the user interface, and removes them again."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

from qgis.core import QgsApplication

from .algorithms.provider import Provider


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._undo = ExitStack()

    def initProcessing(self) -> None:
        """All that ``qgis_process`` calls. It needs no interface."""
        if self._provider is None:
            self._provider = Provider()
            registry = QgsApplication.processingRegistry()
            if registry.addProvider(self._provider):
                self._undo.callback(registry.removeProvider, self._provider.id())

    def initGui(self) -> None:
        from .ui.menu import add_menu

        self.initProcessing()
        add_menu(self._iface, self._undo)

    def unload(self) -> None:
        self._undo.close()
        self._provider = None
