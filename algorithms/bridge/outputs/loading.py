"""What is done to an output when QGIS adds it to the project: its name and its styles."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
)
from qgis.PyQt import sip

from ...identity import RESULT_PROPERTY
from ...presentation.layer_names import name_after_source
from ..run import Run

Style = Callable[[Any], None]

# QGIS calls a post-processor only if Python still holds it when the layer is loaded.
_WAITING: list[_Styler] = []


def when_loaded(run: Run, name: str, style: Style) -> None:
    """Have ``style`` called with the layer of an output, if it is loaded, on the main thread."""
    run.styles.setdefault(name, []).append(style)


def load_on_completion(run: Run, name: str) -> None:
    """Ask QGIS to load a layer that we wrote ourselves, if the caller wants it loaded."""
    given = run.raw(name)
    if project := getattr(given, "destinationProject", None):
        title = given.destinationName or run.algorithm.parameterDefinition(name).description()
        hint = QgsProcessingUtils.LayerHint.Vector
        details = QgsProcessingContext.LayerDetails(title, project, name, hint)
        run.context.addLayerToLoadOnCompletion(run.results[name], details)


def attach_styles(run: Run) -> None:
    """Hand the names and the styles of a run that has succeeded to QGIS."""
    for styler in _WAITING[:]:  # Those of a model that failed after our step.
        if sip.isdeleted(styler):
            styler.forget()
    for definition in run.algorithm.destinationParameterDefinitions():
        identifier = run.results.get(name := definition.name())
        if identifier and run.context.willLoadLayerOnCompletion(identifier):
            details = run.context.layerToLoadOnCompletionDetails(identifier)
            set_styles(details, run.styles.get(name, []))
            name_after_source(run, name, details)


def set_styles(details: Any, styles: list[Style]) -> None:
    """Have them applied to the layer that QGIS is to load from these ``LayerDetails``."""
    _WAITING.append(styler := _Styler(styles))
    details.setPostProcessor(styler)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, styles: list[Style]) -> None:
        super().__init__()
        self._styles = styles

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        layer.setCustomProperty(RESULT_PROPERTY, True)
        for style in self._styles:
            style(layer)
        self.forget()

    def forget(self) -> None:
        _WAITING[:] = [other for other in _WAITING if other is not self]
