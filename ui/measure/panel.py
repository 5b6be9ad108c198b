"""The measuring panel: the map tool's state, its line on the map, and its figures."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsWkbTypes
from qgis.gui import QgsDoubleSpinBox, QgsRubberBand
from qgis.PyQt.QtWidgets import QFormLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from ...algorithms.bridge.outputs.report import number
from ...algorithms.bridge.settings import Setting, preferred_angle_unit
from ...algorithms.bridge.systems.crs import system_of
from ...algorithms.bridge.translation import render, tr
from ...core.angles import DEGREES_PER_ARC_SECOND, DEGREES_PER_GRAD, AngleUnit
from ...core.errors import CrsError, MeridienneError
from ...core.io.wkb import encode_lines
from ..map_picking import HIGHLIGHT, PickTool, remove_from_map
from ..widgets import Note, Row, ValueTable
from .measurement import Measurement, measure
from .saved_lines import save_line

ALTITUDE = Setting("meridienne/measure/altitude", 0.0)

_DEGREES_PER_DMGR = DEGREES_PER_GRAD / 10_000


class MeasurePanel(QWidget):
    def __init__(self, canvas: Any) -> None:
        super().__init__()
        self._canvas = canvas
        self._ends: list[tuple[float, float]] = []
        self._following = False  # Between the first click and the second.
        self._measurement: Measurement | None = None
        self.band = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
        self.band.setColor(HIGHLIGHT)
        self.band.setWidth(3)
        self.tool = PickTool(canvas)
        self.tool.picked.connect(self._click)
        self.tool.moved.connect(self._follow)
        self.tool.abandoned.connect(self._clear)
        canvas.destinationCrsChanged.connect(self._clear)

        self.altitude = QgsDoubleSpinBox()
        self.altitude.setRange(-500, 9000)
        self.altitude.setDecimals(1)
        self.altitude.setSuffix(" m")
        self.altitude.setClearValue(0)
        self.altitude.setValue(ALTITUDE.get())
        self.altitude.setToolTip(tr("The ground distance is horizontal, at this altitude."))
        self.altitude.valueChanged.connect(ALTITUDE.set)
        self.altitude.valueChanged.connect(self._refresh)
        self.message, self.table, self.method = Note(), ValueTable(2), Note()
        self.restart, self.save = QPushButton(tr("New line")), QPushButton(tr("Save to a layer"))
        self.restart.clicked.connect(self.opened)
        self.save.clicked.connect(self._save)

        form, buttons, layout = QFormLayout(), QHBoxLayout(), QVBoxLayout(self)
        form.addRow(tr("Mean altitude"), self.altitude)
        buttons.addWidget(self.restart)
        buttons.addWidget(self.save)
        layout.addWidget(self.message)
        layout.addLayout(form)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.method)
        layout.addLayout(buttons)

    def opened(self, *_: Any) -> None:
        self._clear()
        self.tool.start()

    def closed(self) -> None:
        self._clear()
        self.tool.stop()

    def dispose(self) -> None:
        self._canvas.destinationCrsChanged.disconnect(self._clear)
        self.tool.dispose()
        remove_from_map(self._canvas, self.band)

    def _click(self, point: Any) -> None:
        here = (point.x(), point.y())
        self._ends = [self._ends[0] if self._following else here, here]
        self._following = not self._following
        self._refresh()

    def _follow(self, point: Any) -> None:
        if self._following:
            self._ends[1] = (point.x(), point.y())
            self._refresh()

    def _clear(self) -> None:
        self._ends, self._following = [], False
        self._refresh()

    def _refresh(self, *_: Any) -> None:
        hint = tr("Click the end; Escape gives up.") if self._following else tr("Click the start.")
        self.message.say(hint)
        self._measurement = None
        try:
            if self._ends:
                self._measurement = self._measure()
        except MeridienneError as error:
            self.message.say(render(error.message), alert=True)
        found = self._measurement
        self.table.show_rows(_rows(found) if found else [])
        self.method.say(" ".join(map(render, found.notes)) if found else "")
        self.save.setEnabled(found is not None and not self._following)
        self.band.reset(QgsWkbTypes.GeometryType.LineGeometry)
        if found:
            self.band.setToGeometry(_geometry(found), self._crs())

    def _crs(self) -> Any:
        return self._canvas.mapSettings().destinationCrs()

    def _measure(self) -> Measurement:
        if not self._crs().isValid():
            raise CrsError("The map has no CRS. Set one in the project's properties.")
        return measure(system_of(self._crs()), self._ends[0], self._ends[1], self.altitude.value())

    def _save(self) -> None:
        if self._measurement is not None:
            found, altitude = self._measurement, self.altitude.value()
            layer = save_line(found, _geometry(found), self._crs(), altitude)
            self.message.say(tr("Saved to the temporary layer “{name}”.", name=layer.name()))
            self.save.setEnabled(False)


def _geometry(found: Measurement) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(encode_lines(found.parts))
    return geometry


def _rows(found: Measurement) -> list[Row]:
    unit = preferred_angle_unit()
    small, mark = (DEGREES_PER_ARC_SECOND, "″")
    if unit is AngleUnit.GRADS:
        small, mark = _DEGREES_PER_DMGR, "dmgr"
    return [
        (f"{label} ({symbol})", number(value, form))
        for label, value, form, symbol in (
            (tr("Ground distance"), found.ground, ".3f", "m"),
            (tr("Ellipsoid distance"), found.ellipsoid, ".3f", "m"),
            (tr("Grid distance"), found.grid, ".3f", "m"),
            (tr("Azimuth"), found.azimuth / unit.degrees, ".5f", unit.symbol),
            (tr("Bearing"), found.bearing / unit.degrees, ".5f", unit.symbol),
            ("dV", found.dv / small, ".2f", mark),
        )
    ]
