"""Warns when a layer is added whose CRS is NTF, spelt in a way that QGIS misplaces."""

from __future__ import annotations

import html
from contextlib import ExitStack
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QPushButton

from ..algorithms.bridge.settings import WARN_OF_MISPLACED_LAYERS
from ..algorithms.bridge.translation import tr

# Clarke 1880 IGN, in a PROJ string. Other layers are not worth importing the geodesy for.
_CLARKE = ("clrk80", "6378249")


def watch_layers(bar: Any, undo: ExitStack) -> None:
    watcher = _Watcher(bar)
    added = QgsProject.instance().layersAdded
    added.connect(watcher.check)
    undo.callback(watcher.dismiss)
    undo.callback(added.disconnect, watcher.check)


class _Watcher:
    """One message for all the layers found while it is shown."""

    def __init__(self, bar: Any) -> None:
        self._bar = bar
        self._item: Any = None
        self._found: dict[str, Any] = {}

    def check(self, layers: list[Any]) -> None:
        layers = [
            layer
            for layer in layers
            if layer.isValid() and any(mark in layer.crs().toProj() for mark in _CLARKE)
        ]
        if not (layers and WARN_OF_MISPLACED_LAYERS.get()):
            return
        from .misplacement import misplacement

        new = {layer.id(): found for layer in layers if (found := misplacement(layer))}
        if not new:
            return
        self._found = {**(self._found if self._is_shown() else {}), **new}
        self.dismiss()
        self._item = self._bar.createMessage("Méridienne", html.escape(self._text()))
        for label, act in ((tr("Set the right CRS"), self._mend), (tr("Never warn"), self._mute)):
            button = QPushButton(label)
            button.clicked.connect(act)
            self._item.layout().addWidget(button)
        self._bar.pushWidget(self._item, Qgis.MessageLevel.Warning, 0)

    def _text(self) -> str:
        worst = max(self._found.values(), key=lambda found: found.metres)
        if len(self._found) == 1:
            return tr(
                "QGIS draws “{name}” {metres:.1f} m off. Its CRS is {code}.", **worst._asdict()
            )
        return tr(
            "QGIS draws {count} layers in NTF up to {metres:.1f} m off.",
            count=len(self._found),
            metres=worst.metres,
        )

    def _mend(self) -> None:
        for identifier, found in self._found.items():
            if (layer := QgsProject.instance().mapLayer(identifier)) is not None:
                layer.setCrs(QgsCoordinateReferenceSystem(found.code))
                layer.triggerRepaint()
        self.dismiss()

    def _mute(self) -> None:
        WARN_OF_MISPLACED_LAYERS.set(False)
        self.dismiss()

    def _is_shown(self) -> bool:
        item = self._item
        return item is not None and not sip.isdeleted(item) and item in self._bar.items()

    def dismiss(self) -> None:
        if self._is_shown():
            self._bar.popWidget(self._item)
        self._item = None
