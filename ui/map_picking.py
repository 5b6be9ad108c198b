"""A map tool that reports snapped positions, and hands the map back when it is done."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsPointLocator, QgsPointXY
from qgis.gui import QgsMapTool, QgsSnapIndicator
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

HIGHLIGHT = QColor("#ff5a36")


class PickTool(QgsMapTool):
    """Positions are in the map's CRS. A right click or Escape gives up."""

    moved = pyqtSignal(QgsPointXY)
    picked = pyqtSignal(QgsPointXY)
    abandoned = pyqtSignal()

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._indicator = QgsSnapIndicator(canvas)
        self._previous: Any = None
        self.setCursor(Qt.CursorShape.CrossCursor)

    def start(self) -> None:
        if self.canvas().mapTool() is not self:
            self._previous = self.canvas().mapTool()
            self.canvas().setMapTool(self)

    def stop(self) -> None:
        if self.canvas().mapTool() is self:
            self.canvas().unsetMapTool(self)
            if self._previous is not None and not sip.isdeleted(self._previous):
                self.canvas().setMapTool(self._previous)

    def dispose(self) -> None:
        self.stop()
        self._indicator = None
        self.deleteLater()

    def canvasMoveEvent(self, event: Any) -> None:
        self.moved.emit(self._snapped(event))

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(self._snapped(event))
        elif event.button() == Qt.MouseButton.RightButton:
            self.abandoned.emit()

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.abandoned.emit()
        else:
            event.ignore()

    def deactivate(self) -> None:
        if self._indicator is not None:
            self._indicator.setMatch(QgsPointLocator.Match())
        super().deactivate()

    def _snapped(self, event: Any) -> QgsPointXY:
        point = event.snapPoint()
        self._indicator.setMatch(event.mapPointMatch())
        return point


def remove_from_map(canvas: Any, item: Any) -> None:
    """A marker or a rubber band."""
    canvas.scene().removeItem(item)
    sip.delete(item)
