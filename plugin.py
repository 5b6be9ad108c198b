"""Registers the Processing provider and the user interface, and removes them again."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

from qgis.core import QgsApplication

from .algorithms.provider import Provider
from .ui.expressions import register_functions


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._undo = ExitStack()

    def initProcessing(self) -> None:
        """All that ``qgis_process`` calls. It needs no interface. Models may use our functions."""
        if self._provider is None:
            self._provider = Provider()
            registry = QgsApplication.processingRegistry()
            if registry.addProvider(self._provider):
                self._undo.callback(registry.removeProvider, self._provider.id())
            register_functions(self._undo)

    def initGui(self) -> None:
        from .ui.desktop import install

        self.initProcessing()
        install(self._iface, self._undo)

    def unload(self) -> None:
        self._undo.close()
        self._provider = None
