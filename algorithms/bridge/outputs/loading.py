"""What is done to an output when QGIS adds it to the project: aliases and styles."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface

from ..run import Run

Dress = Callable[[Any], None]

# QGIS calls a post-processor only if Python still holds it when the layer is loaded.
_WAITING: dict[str, _Dresser] = {}


def when_loaded(run: Run, name: str, dress: Dress) -> None:
    """Have ``dress`` called with the layer of an output that is written, on the main thread."""
    identifier = run.results.get(name)
    if identifier is None or not run.context.willLoadLayerOnCompletion(identifier):
        return
    details = run.context.layerToLoadOnCompletionDetails(identifier)
    dresser = _WAITING.get(identifier)
    if dresser is None or details.postProcessor() is not dresser:
        dresser = _WAITING[identifier] = _Dresser(identifier)
        details.setPostProcessor(dresser)
    dresser.steps.append(dress)


class _Dresser(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, identifier: str) -> None:
        super().__init__()
        self._identifier = identifier
        self.steps: list[Dress] = []

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        for dress in self.steps:
            dress(layer)
        _WAITING.pop(self._identifier, None)
