"""Explains QGIS's red banner about epochs, when a result of ours is its only cause.

QGIS keeps every layer's extent in WGS 84, which it counts as a dynamic CRS with no epoch. So any
layer in an ITRF at an epoch raises the banner, even on a map in Lambert-93. Dropping the epoch
would silence it, and move the points by up to a metre in later conversions.
"""

from __future__ import annotations

import html
from contextlib import ExitStack
from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import QCoreApplication, QTimer

from ..algorithms.bridge.translation import tr
from ..algorithms.identity import RESULT_PROPERTY

_BANNERS = [
    f"Cannot transform between dynamic CRS at {word} coordinate epochs"
    for word in ("difference", "different")
]
_SECONDS = 15


def watch_banners(bar: Any, undo: ExitStack) -> None:
    timer = QTimer()  # QGIS still uses a message after it has announced it.
    timer.setSingleShot(True)
    timer.timeout.connect(lambda: _explain(bar))

    def look_soon(_widget: Any) -> None:
        timer.start(0)

    bar.widgetAdded.connect(look_soon)
    undo.callback(timer.stop)
    undo.callback(bar.widgetAdded.disconnect, look_soon)


def _explain(bar: Any) -> None:
    texts = [QCoreApplication.translate("QgsAppMissingGridHandler", text) for text in _BANNERS]
    banners = [item for item in bar.items() if hasattr(item, "text") and item.text() in texts]
    if not banners or not (layer := sole_cause(QgsProject.instance())):
        return
    for item in banners:
        bar.popWidget(item)
    note = tr(
        "“{layer}” is at epoch {epoch:.3f}. To change its CRS, use Méridienne.",
        layer=layer.name(),
        epoch=layer.crs().coordinateEpoch(),
    )
    bar.pushMessage("Méridienne", html.escape(note, False), Qgis.MessageLevel.Info, _SECONDS)


def sole_cause(project: Any) -> Any:
    """A layer with an epoch, if all such are our results and the map is at no other epoch."""
    dated = [layer for layer in project.mapLayers().values() if layer.crs().coordinateEpoch() > 0]
    own = project.crs().coordinateEpoch()
    for layer in dated:
        if not layer.customProperty(RESULT_PROPERTY) or 0 < own != layer.crs().coordinateEpoch():
            return None
    return dated[-1] if dated else None
