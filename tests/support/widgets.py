"""Using widgets as a person does."""

from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

LEFT, NONE = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
NO_KEY = Qt.KeyboardModifier.NoModifier


def press(button):
    QTest.mouseClick(button, LEFT)


def _pixel(canvas, x, y):
    point = canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
    return QPoint(round(point.x()), round(point.y()))


def click_map(canvas, x, y):
    QTest.mouseClick(canvas.viewport(), LEFT, NO_KEY, _pixel(canvas, x, y))


def hover_map(canvas, x, y):
    """QTest moves the real cursor, which there is none of offscreen."""
    event = QMouseEvent(QEvent.Type.MouseMove, QPointF(_pixel(canvas, x, y)), NONE, NONE, NO_KEY)
    QApplication.sendEvent(canvas.viewport(), event)


def cells(table):
    """Each row's texts."""
    rows = ([table.item(r, c) for c in range(table.columnCount())] for r in range(table.rowCount()))
    return [[item.text() for item in row if item] for row in rows]


def values(table, label):
    """The numbers of the first row that has this label."""
    row = next(row for row in cells(table) if row[0] == label)
    return [float(text) for text in row[1:] if text[-1].isdigit()]
