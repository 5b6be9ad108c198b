"""What the panels share: a table of values to copy, and messages shown in place."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QAction,
    QApplication,
    QComboBox,
    QHeaderView,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
)

from ..algorithms.bridge.settings import Setting
from ..algorithms.bridge.translation import tr

#: A label, then its values as text.
Row = Sequence[str]


class Heading(tuple[str, ...]):
    """A row that names the columns below it."""


class ValueTable(QTableWidget):
    """Ctrl+C copies the selected cells, as a spreadsheet takes them. So does a double click."""

    def __init__(self, columns: int) -> None:
        super().__init__(0, columns)
        self.setAccessibleName(tr("Results"))
        self.setToolTip(tr("Double-click a value to copy it, or select several and press Ctrl+C."))
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setStretchLastSection(True)
        copy = QAction(tr("Copy"), self)
        copy.triggered.connect(self.copy)
        self.addAction(copy)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.activated.connect(self.copy)

    def show_rows(self, rows: Sequence[Row]) -> None:
        self.clearContents()
        self.setRowCount(len(rows))
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        bold = self.font()
        bold.setBold(True)
        for row, texts in enumerate(rows):
            for column, text in enumerate(texts):
                item = QTableWidgetItem(text)
                if column:
                    item.setTextAlignment(right)
                if isinstance(texts, Heading):
                    item.setFont(bold)
                    item.setFlags(Qt.ItemFlag.ItemIsEnabled)
                self.setItem(row, column, item)
        # A value must never be cut short: the panel widens instead.
        needed = sum(self.sizeHintForColumn(column) for column in range(self.columnCount()))
        margins = 2 * self.frameWidth() + self.verticalScrollBar().sizeHint().width()
        self.setMinimumWidth(max(self.minimumWidth(), needed + margins))

    def copy(self, *_: Any) -> None:
        cells = sorted(self.selectedItems(), key=lambda item: (item.row(), item.column()))
        rows = groupby(cells, key=lambda item: item.row())
        if cells:
            text = "\n".join("\t".join(item.text() for item in row) for _, row in rows)
            QApplication.clipboard().setText(text)

    def event(self, event: Any) -> bool:
        # QGIS takes Ctrl+C for "copy features" unless the widget claims it first.
        if event.type() == event.Type.ShortcutOverride and event.matches(
            QKeySequence.StandardKey.Copy
        ):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: Any) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)


class Note(QLabel):
    """Plain text that wraps, can be selected, and takes no room when empty."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.hide()

    def say(self, text: str, alert: bool = False) -> None:
        # A style sheet, since QGIS's themes override palettes; with its own ground, for any theme.
        alarming = "color: #5c0a12; background: #fdecea; padding: 4px; border-radius: 3px"
        self.setStyleSheet(f"QLabel {{ {alarming} }}" if alert else "")
        self.setText(text)
        self.setVisible(bool(text))


def remembered_choice(setting: Setting[int], options: Sequence[str]) -> QComboBox:
    box = QComboBox()
    box.addItems(options)
    box.setCurrentIndex(setting.get() if 0 <= setting.get() < len(options) else 0)
    box.currentIndexChanged.connect(setting.set)
    return box
