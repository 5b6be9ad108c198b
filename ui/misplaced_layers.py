"""Warns when a layer is added whose CRS is NTF, spelt in a way that QGIS misplaces."""

from __future__ import annotations

import html
from contextlib import ExitStack
from typing import Any, NamedTuple

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QPushButton

from ..algorithms.bridge.crs import system_of
from ..algorithms.bridge.settings import WARN_OF_MISPLACED_LAYERS
from ..algorithms.bridge.translation import tr
from ..core.errors import MeridienneError
from ..core.frames import NTF, SYSTEMS, coordinate_system

# Less than this is rounding in the CRS's parameters, not a wrong change of frame.
_NOTICEABLE_M = 0.1


class Misplacement(NamedTuple):
    name: str
    code: str
    metres: float


def misplacement(layer: Any) -> Misplacement | None:
    """How far from its place, under the official code of its CRS, QGIS draws a layer's centre."""
    if not (layer.isValid() and layer.crs().isValid()):
        return None
    try:
        system = system_of(layer.crs())
        if system.frame != NTF or system not in SYSTEMS or system.code == layer.crs().authid():
            return None
        centre = layer.extent().center()
        drawn, right = (
            _to_lambert93(crs).transform(centre)
            for crs in (layer.crs(), QgsCoordinateReferenceSystem(system.code))
        )
        lambert93 = coordinate_system("EPSG:2154").conformal_projection()
        scale = lambert93.factors(*lambert93.inverse(right.x(), right.y())).scale
    except (MeridienneError, QgsCsException):  # Nothing sure can be offered.
        return None
    metres = drawn.distance(right) / float(scale)
    return Misplacement(layer.name(), system.code, metres) if metres > _NOTICEABLE_M else None


def _to_lambert93(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateTransform:
    lambert93 = QgsCoordinateReferenceSystem("EPSG:2154")
    transform = QgsCoordinateTransform(crs, lambert93, QgsProject.instance())
    transform.setBallparkTransformsAreAppropriate(True)  # Keeps QGIS's own warning quiet.
    return transform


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
        self._found: dict[str, Misplacement] = {}

    def check(self, layers: list[Any]) -> None:
        if not WARN_OF_MISPLACED_LAYERS.get():
            return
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
