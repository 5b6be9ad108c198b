"""The calculator's widgets, and what happens when the user types or clicks."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsPointXY
from qgis.gui import QgsFilterLineEdit, QgsProjectionSelectionWidget, QgsVertexMarker
from qgis.PyQt.QtCore import QSignalBlocker, Qt
from qgis.PyQt.QtWidgets import (
    QFormLayout,
    QHBoxLayout,
    QPlainTextEdit,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...algorithms.bridge.settings import Setting, preferred_angle_unit
from ...algorithms.bridge.systems.crs import definition_of, system_of
from ...algorithms.bridge.systems.qgis_operation import crs_from
from ...algorithms.bridge.translation import render, tr
from ...algorithms.presentation.starting_values import working_crs
from ...core.errors import CrsError, MeridienneError
from ...core.frames import NTF, CoordinateSystem
from ...core.messages import Message
from ...core.text import AngleFormat, format_angle
from ...core.text.typed_point import TypedPoint, read_point
from ..map_picking import HIGHLIGHT, PickTool, remove_from_map
from ..point_operations import transformation_at
from ..widgets import Note, ValueTable, remembered_choice
from .point_summary import PointSummary, summarise
from .rows import rows_of

CRS = Setting("meridienne/calculator/crs", "EPSG:2154")
#: The map's CRS when that one was chosen: under another, the choice no longer holds.
CHOSEN_UNDER = Setting("meridienne/calculator/crs_chosen_under", "")
Z_KIND = Setting("meridienne/calculator/z_kind", 0)
BARE_ANGLES = Setting("meridienne/calculator/bare_angles", 0)

_FORMS = (None, AngleFormat.DEGREES, AngleFormat.GRADS, AngleFormat.DD_MMSS)


class Calculator(QWidget):
    def __init__(self, canvas: Any) -> None:
        super().__init__()
        self._canvas = canvas
        self.marker = QgsVertexMarker(canvas)
        self.marker.setIconType(QgsVertexMarker.IconType.ICON_CROSS)
        self.marker.setColor(HIGHLIGHT)
        self.marker.setIconSize(22)
        self.marker.setPenWidth(3)
        self.tool = PickTool(canvas)
        self._build()

        self.entry.textChanged.connect(self._refresh)
        self.entry.returnPressed.connect(self._centre)
        self.crs.crsChanged.connect(self._remember_crs)
        self.z_kind.currentIndexChanged.connect(self._refresh)
        self.bare_angles.currentIndexChanged.connect(self._refresh)
        self.pick.clicked.connect(lambda on: self.tool.start() if on else self.tool.stop())
        self.tool.picked.connect(self._take_click)
        self.tool.abandoned.connect(self.tool.stop)
        self.tool.deactivated.connect(lambda: self.pick.setChecked(False))
        canvas.destinationCrsChanged.connect(self._follow_map)
        self._refresh()

    def _build(self) -> None:
        self.entry = QgsFilterLineEdit()
        self.entry.setPlaceholderText(tr("X Y [Z], or 48°51′24″N 2°21′03″E"))
        self.entry.setToolTip(tr("Type or paste a point. Enter centres the map on it."))
        self.entry.setAccessibleName(tr("Point"))
        self.pick = QToolButton()
        self.pick.setCheckable(True)
        self.pick.setIcon(QgsApplication.getThemeIcon("/mActionMapIdentification.svg"))
        self.pick.setText(tr("Click on the map"))
        self.pick.setToolTip(self.pick.text())
        self.pick.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setCrs(self._starting_crs())
        self.z_kind = remembered_choice(Z_KIND, [tr("Ellipsoidal height"), tr("Altitude")])
        self.bare_angles = remembered_choice(
            BARE_ANGLES, [tr("The CRS's unit"), tr("Degrees"), tr("Grads"), "DD.MMSS"]
        )
        self.message, self.table = Note(), ValueTable(3)
        self.method = QPlainTextEdit()
        self.method.setReadOnly(True)
        self.method.setTabChangesFocus(True)
        self.method.setAccessibleName(tr("Method"))
        self.method.setPlaceholderText(tr("Method and accuracy"))
        self.method.setMaximumHeight(6 * self.fontMetrics().lineSpacing())

        line, self._form, layout = QHBoxLayout(), QFormLayout(), QVBoxLayout(self)
        line.addWidget(self.entry)
        line.addWidget(self.pick)
        self._form.addRow(tr("CRS"), self.crs)
        self._form.addRow(tr("Z is"), self.z_kind)
        self._form.addRow(tr("Angles in"), self.bare_angles)
        layout.addLayout(line)
        layout.addLayout(self._form)
        layout.addWidget(self.message)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.method)

    def opened(self) -> None:
        self._refresh()
        self.entry.setFocus()

    def closed(self) -> None:
        self.tool.stop()
        self.marker.hide()

    def dispose(self) -> None:
        self._canvas.destinationCrsChanged.disconnect(self._follow_map)
        self.tool.dispose()
        remove_from_map(self._canvas, self.marker)

    def _starting_crs(self) -> Any:
        """The project's if it is one to work in, unless the user chose another under it."""
        project = self._canvas.mapSettings().destinationCrs()
        working, saved = working_crs(project), crs_from(CRS.get())
        if not saved.isValid():
            return crs_from(CRS.default) if working is None else working
        if working is None:
            return saved
        is_chosen = CRS.is_set() and CHOSEN_UNDER.get() in ("", definition_of(project))
        return saved if is_chosen else working

    def _follow_map(self) -> None:
        if not self.entry.text().strip():  # A point that is typed keeps its meaning.
            with QSignalBlocker(self.crs):
                self.crs.setCrs(self._starting_crs())
        self._refresh()

    def _remember_crs(self, crs: Any) -> None:
        if crs.isValid():
            project = self._canvas.mapSettings().destinationCrs()
            CRS.set(definition_of(crs))
            CHOSEN_UNDER.set(definition_of(project) if project.isValid() else "none")
        self._refresh()

    def _refresh(self, *_: Any) -> None:
        geographic = self.crs.crs().isGeographic()
        self.bare_angles.setVisible(geographic)
        self._form.labelForField(self.bare_angles).setVisible(geographic)
        self.marker.hide()
        self.table.show_rows([])
        self.method.clear()
        self.message.say("")
        if self.entry.text().strip():
            try:
                system, form = self._system(), _FORMS[self.bare_angles.currentIndex()]
                point, doubts = read_point(self.entry.text(), system, form)
                self._show(*self._placed(point, system), doubts)
            except MeridienneError as error:
                self.message.say(render(error.message), alert=True)

    def _system(self) -> CoordinateSystem:
        if not self.crs.crs().isValid():
            raise CrsError("Choose the CRS of the point.")
        return system_of(self.crs.crs())

    def _placed(
        self, point: TypedPoint, system: CoordinateSystem
    ) -> tuple[CoordinateSystem, float, float, float | None]:
        if not point.angular:
            return system, point.x, point.y, point.z
        if system.projection or system.geocentric:
            if system.frame == NTF:
                raise CrsError(
                    "In NTF, longitudes count from Paris or from Greenwich. Choose the CRS "
                    "EPSG:4807 for Paris, or EPSG:4275 for Greenwich."
                )
            system = CoordinateSystem.geographic(system.frame)
        return system, point.x / system.unit, point.y / system.unit, point.z

    def _show(
        self, system: CoordinateSystem, x: float, y: float, z: float | None, doubts: list[Message]
    ) -> None:
        summary = summarise(system, x, y, z, z_is_altitude=self.z_kind.currentIndex() == 1)
        self.table.show_rows(list(rows_of(summary, preferred_angle_unit())))
        read_as = tr("Read as {crs}.", crs=system.label)
        self.method.setPlainText("\n".join(dict.fromkeys([read_as, *map(render, summary.methods)])))
        problems = map(render, [*doubts, *summary.problems])
        self.message.say("\n".join(dict.fromkeys(problems)), alert=True)
        self._mark(summary)

    def _map_system(self) -> CoordinateSystem:
        crs = self._canvas.mapSettings().destinationCrs()
        if not crs.isValid():
            raise CrsError("The map has no CRS. Set one in the project's properties.")
        return system_of(crs).horizontal

    def _mark(self, summary: PointSummary) -> None:
        position = summary.lon, summary.lat
        try:
            source = CoordinateSystem.geographic(summary.frame)
            x, y, _ = transformation_at(source, self._map_system(), *position, False)(*position)
        except MeridienneError:  # The point is not on this map; its figures still hold.
            return
        self.marker.setCenter(QgsPointXY(float(x), float(y)))
        self.marker.setVisible(self.isVisibleTo(self.window()))

    def _centre(self) -> None:
        if self.marker.isVisible():
            self._canvas.setCenter(self.marker.center())
            self._canvas.refresh()

    def _take_click(self, point: Any) -> None:
        try:
            system = self._system()
            move = transformation_at(self._map_system(), system, point.x(), point.y(), False)
            values = [float(value) for value in move(point.x(), point.y())[:2]]
        except MeridienneError as error:
            self.entry.clear()
            self.message.say(render(error.message), alert=True)
            return
        form = _FORMS[self.bare_angles.currentIndex()]
        if system.projection:
            texts = [f"{value:.3f}" for value in values]
        elif form is None:
            texts = [f"{value:.9f}" for value in values]
        else:
            texts = [format_angle(value * system.unit, form) for value in values]
        self.entry.setText(" ".join(texts))
