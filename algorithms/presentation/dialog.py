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
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtGui import QTextDocument
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QLineEdit, QTextBrowser

from ...core.text.help_table import HelpTable
from ...core.text.titles import only_title, read_title
from ..bridge.translation import tr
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
        if MEANING in definition.metadata() and not _is_required_layer(definition):
            layer = wrappers[definition.parentLayerParameterName()]
            _FieldByName(wrappers[definition.name()], layer, dialog)
        if BROWSE in definition.metadata():
            add_browsing(wrappers[definition.name()].wrappedWidget())
    _widen_help(dialog, algorithm)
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


def layer_box(wrapper: Any) -> Any:
    """The list of a layer parameter. QGIS's bindings take it for a plain combo box."""
    boxes = wrapper.wrappedWidget().findChildren(QComboBox)
    box = next(box for box in boxes if box.inherits("QgsMapLayerComboBox"))
    return sip.cast(box, QgsMapLayerComboBox)


def _is_required_layer(definition: Any) -> bool:
    is_optional = definition.flags() & definition.Flag.FlagOptional
    return definition.type() in ("source", "raster") and not is_optional


def _set_layers_apart(wrappers: list[Any]) -> None:
    """One whose name tells its part comes first. The first parameter then keeps QGIS's choice if
    it is free, and any other starts on the only layer that is left, or else on none."""
    boxes = list(map(layer_box, wrappers))
    named = [_named_layer(box, wrapper) for box, wrapper in zip(boxes, wrappers)]
    taken = [layer for layer in named if layer is not None]
    for box, layer in zip(boxes, named):
        if layer is not None:
            box.setLayer(layer)
        elif box is not boxes[0] or box.currentLayer() in taken:
            left = [row for row in range(box.count()) if box.layer(row) not in taken]
            box.setCurrentIndex(left[0] if len(left) == 1 else -1)
        taken.append(box.currentLayer())


def _named_layer(box: Any, wrapper: Any) -> Any:
    words = set(wrapper.parameterDefinition().metadata().get(MEANING, "").split())
    layers = (layer for layer in map(box.layer, range(box.count())) if layer is not None)
    found = [layer for layer in layers if words & set(read_title(layer.name()).words)]
    return found[0] if len(found) == 1 else None


def _widen_help(dialog: Any, algorithm: Any) -> None:
    """So that its tables are seen whole."""
    browser = dialog.findChild(QTextBrowser, "textShortHelp")
    tables = [text.html() for text in algorithm.paragraphs() if isinstance(text, HelpTable)]
    if tables and browser is not None:
        document = QTextDocument()
        document.setDefaultFont(browser.font())
        document.setHtml("".join(tables))
        scroll_bar = browser.verticalScrollBar().sizeHint().width()
        browser.setMinimumWidth(round(document.idealWidth()) + 2 * scroll_bar)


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
        field = self._chosen.strip('"')  # An expression quotes it.
        if field in former and field not in self._fields:
            self._chosen = ""
        meaning = self._wrapper.parameterDefinition().metadata()[MEANING]
        self._is_setting = True
        value = self._chosen or only_title(self._fields, meaning)
        self._wrapper.setParameterValue(value, self._context)
        self._is_setting = False
