"""The options: angle unit, the warning about misplaced layers, and the grids."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
)
from qgis.gui import QgsFileWidget, QgsOptionsPageWidget
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QGroupBox,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
)

from ..algorithms.bridge import settings
from ..algorithms.bridge.translation import tr
from ..algorithms.presentation.dialog import add_browsing
from ..core.errors import GridFileError
from ..core.grids import GridSet, GridStore
from ..core.grids.catalogue import DOWNLOAD_URL, FILES, TEXT_FILES, TEXT_ONLY
from . import point_operations as on_demand
from .widgets import Note

# A task's context and feedback must outlive the page, which the user may close at any time.
_RUNNING: dict[Any, tuple[Any, Any]] = {}


class OptionsPage(QgsOptionsPageWidget):
    def __init__(self, parent: Any = None) -> None:
        super().__init__(parent)
        self.angle_unit = QComboBox()
        self.angle_unit.addItems([tr("Degrees"), tr("Grads")])
        self.angle_unit.setCurrentIndex(settings.preferred_angle_unit())
        self.angle_unit.setToolTip(tr("For panels and dialogs. Scripts and models keep their own."))
        self.warn = QCheckBox(tr("Warn when QGIS would misplace a layer in NTF"))
        self.warn.setChecked(settings.WARN_OF_MISPLACED_LAYERS.get())
        general = QFormLayout()
        general.addRow(tr("Angle unit"), self.angle_unit)
        general.addRow(self.warn)
        layout = QVBoxLayout(self)
        layout.addLayout(general)
        layout.addWidget(self._grid_box(), 1)
        self._list_grids()

    def _grid_box(self) -> QGroupBox:
        self.folder = QgsFileWidget()
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.folder.setFilePath(settings.GRID_FOLDER.get())
        self.folder.lineEdit().setPlaceholderText(str(settings.profile_grid_folder()))
        self.folder.lineEdit().setShowClearButton(True)
        self.folder.fileChanged.connect(self._list_grids)
        self.grids = QTreeWidget()
        self.grids.setHeaderLabels([tr("Grid"), tr("Found")])
        self.source = QLineEdit(DOWNLOAD_URL)
        add_browsing(self.source)
        self.install = QPushButton(tr("Install the missing grids"))
        self.install.clicked.connect(self._install)
        self.note = Note()
        installing = QHBoxLayout()
        installing.addWidget(self.source)
        installing.addWidget(self.install)
        box = QGroupBox(tr("Grids"))
        form = QFormLayout(box)
        form.addRow(tr("Grid folder"), self.folder)
        form.addRow(self.grids)
        form.addRow(tr("Folder, zip or URL"), installing)
        form.addRow(self.note)
        return box

    def apply(self) -> None:
        # QGIS applies every page, even one that was never looked at: that is no choice.
        if self.angle_unit.currentIndex() != settings.preferred_angle_unit():
            settings.ANGLE_UNIT.set(self.angle_unit.currentIndex())
        settings.WARN_OF_MISPLACED_LAYERS.set(self.warn.isChecked())
        settings.GRID_FOLDER.set(self.folder.filePath().strip())
        on_demand.forget()

    def _list_grids(self, *_: Any) -> None:
        store = settings.grid_store(self.folder.filePath().strip())
        self.grids.clear()
        self._incomplete: list[int] = []
        titles = _installer().parameterDefinition("SETS").options()
        for grid_set, title in zip(GridSet, titles):
            names = {key: file.name for key, file in FILES.items() if file.grid_set == grid_set}
            if not self._list_group(store, title, names):
                self._incomplete.append(int(grid_set))
        names = {key: TEXT_FILES[key].name for key in TEXT_ONLY}
        if not self._list_group(store, tr("Grids that only Circé's folder has"), names):
            self._incomplete += {int(TEXT_FILES[key].grid_set) for key in names}
        self.grids.topLevelItem(0).setExpanded(True)
        self.grids.resizeColumnToContents(0)
        self.install.setEnabled(bool(self._incomplete))

    def _list_group(self, store: GridStore, title: str, names: dict[str, str]) -> bool:
        """True if every grid of the group is there."""
        states = {name: _state(store, key) for key, name in names.items()}
        present = sum(sound for sound, _ in states.values())
        count = tr("{present} of {total}", present=present, total=len(states))
        group = QTreeWidgetItem(self.grids, [title, count])
        for name, (_, text) in states.items():
            QTreeWidgetItem(group, [name, text])
        return present == len(states)

    def _install(self) -> None:
        settings.GRID_FOLDER.set(self.folder.filePath().strip())  # Where they are to go.
        parameters = {"SOURCE": self.source.text(), "SETS": sorted(set(self._incomplete))}
        context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
        task = QgsProcessingAlgRunnerTask(_installer(), parameters, context, feedback)

        def finished(succeeded: bool, _results: Any) -> None:
            del _RUNNING[task]
            if not sip.isdeleted(self):
                self.note.say(feedback.textLog().strip(), alert=not succeeded)
                self._list_grids()

        _RUNNING[task] = context, feedback
        task.executed.connect(finished)
        self.install.setEnabled(False)
        self.note.say(tr("Installing…"))
        QgsApplication.taskManager().addTask(task)


def _installer() -> Any:
    return QgsApplication.processingRegistry().algorithmById("meridienne:installgrids")


def _state(store: GridStore, key: str) -> tuple[bool, str]:
    try:
        path: Path | None = store.find(key)
    except GridFileError:
        return False, tr("damaged")
    return (False, tr("missing")) if path is None else (True, str(path))
