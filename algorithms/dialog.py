"""Processing's own dialog, with the starting values that a parameter cannot declare by itself.

Left alone, it starts every required layer on the same one, and every required field on the first.
"""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingParameters,
    QgsProject,
)
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QFileDialog, QLineEdit

from ..core.text.titles import only_title
from .bridge.translation import tr
from .starting_values import BROWSE, MEANING


def algorithm_dialog(algorithm: Any, parent: Any) -> Any:
    """None where Processing has no such class: it then opens its dialog as it is."""
    try:
        from processing.gui.AlgorithmDialog import AlgorithmDialog
    except ImportError:
        return None
    dialog = AlgorithmDialog(algorithm, parent=parent)
    wrappers = dialog.mainWidget().wrappers
    definitions = algorithm.parameterDefinitions()
    _set_layers_apart([wrappers[d.name()] for d in definitions if _is_required_layer(d)])
    for definition in definitions:
        if MEANING in definition.metadata():
            layer = wrappers[definition.parentLayerParameterName()]
            _FieldByName(wrappers[definition.name()], layer, dialog)
        if BROWSE in definition.metadata():
            add_browsing(wrappers[definition.name()].wrappedWidget())
    return dialog


def add_browsing(entry: QLineEdit) -> None:
    """Two buttons in a line of text, which fill it with a folder or with a file."""

    def browse(is_folder: bool, title: str, *_: Any) -> None:
        if is_folder:
            path = QFileDialog.getExistingDirectory(entry, title)
        else:
            path = QFileDialog.getOpenFileName(entry, title)[0]
        if path:
            entry.setText(path)

    for is_folder, icon, title in (
        (False, "/mIconFile.svg", tr("Choose a file…")),
        (True, "/mIconFolder.svg", tr("Choose a folder…")),
    ):
        place = QLineEdit.ActionPosition.TrailingPosition
        action = entry.addAction(QgsApplication.getThemeIcon(icon), place)
        action.setText(title)
        action.triggered.connect(partial(browse, is_folder, title))


def _is_required_layer(definition: Any) -> bool:
    is_optional = definition.flags() & definition.Flag.FlagOptional
    return definition.type() in ("source", "raster") and not is_optional


def _set_layers_apart(wrappers: list[Any]) -> None:
    """After the first, each starts on the only layer that is left, or else on none."""
    taken: list[Any] = []
    for wrapper in wrappers:
        box = wrapper.wrappedWidget().findChild(QgsMapLayerComboBox)
        if taken:
            left = [row for row in range(box.count()) if box.layer(row) not in taken]
            box.setCurrentIndex(left[0] if len(left) == 1 else -1)
        taken.append(box.currentLayer())


class _FieldByName(QObject):
    """Follows the layer. What the user chose stays, unless it is a field that is no more."""

    def __init__(self, wrapper: Any, layer: Any, dialog: Any) -> None:
        super().__init__(dialog)
        self._wrapper, self._layer = wrapper, layer
        self._context = QgsProcessingContext()
        self._context.setProject(QgsProject.instance())
        self._fields: list[str] = []
        self._chosen = ""
        self._is_setting = False
        self._follow()
        layer.widgetValueHasChanged.connect(self._follow)
        wrapper.widgetValueHasChanged.connect(self._remember)

    def _layer_fields(self) -> list[str]:
        definition, value = self._layer.parameterDefinition(), self._layer.parameterValue()
        source = QgsProcessingParameters.parameterAsSource(
            definition, {definition.name(): value}, self._context
        )
        return [] if source is None else source.fields().names()

    def _remember(self, *_: Any) -> None:
        # When the layer changes, QGIS picks a field of its own before ``_follow`` is called.
        if not self._is_setting and self._layer_fields() == self._fields:
            self._chosen = str(self._wrapper.parameterValue() or "")

    def _follow(self, *_: Any) -> None:
        former, self._fields = self._fields, self._layer_fields()
        if self._chosen in former and self._chosen not in self._fields:
            self._chosen = ""
        meaning = self._wrapper.parameterDefinition().metadata()[MEANING]
        self._is_setting = True
        value = self._chosen or only_title(self._fields, meaning)
        self._wrapper.setParameterValue(value, self._context)
        self._is_setting = False
