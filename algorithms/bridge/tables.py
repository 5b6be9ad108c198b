"""A table that a user typed or exported, as a layer whose columns are found by their titles."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsField, QgsFields, QgsGeometry, QgsVectorLayer

from ...core.angles import AngleUnit
from ...core.errors import PointError
from ...core.frames import CoordinateSystem
from ...core.messages import Message
from ...core.numerics.arrays import Array
from ...core.text import AngleFormat, parse_angle
from ...core.text.numbers import refuse_doubtful_commas
from ...core.text.shown_tables import cell_text, rows_shown, unreadable_edits
from ...core.text.tables import TextTable, are_numbers, read_table
from ...core.text.titles import Columns, Quantity, stated_unit, unread_numbers
from .angle_fields import angles
from .batch import Batch
from .compat import field_kind, field_type
from .layer import BATCH_FEATURES, Layer
from .run import Run
from .table_files import restored, table_behind, unread_sheets


class Table(Layer):
    """Find every column first, then read the features. ``cells`` stand in for the parameter."""

    def __init__(
        self,
        run: Run,
        name: str = "INPUT",
        crs_parameter: str = "SOURCE_CRS",
        cells: TextTable | None = None,
    ) -> None:
        given, opener = run.raw(name), copy.copy(run)
        is_path = isinstance(given, str) and os.path.isfile(given)
        if cells is None and is_path and run.map_layer(name) is None:
            cells = read_table(given)
        if cells is not None:
            title = os.path.basename(given) if is_path else self.label(name, run)
            opener.parameters = {**run.parameters, name: QgsVectorLayer("None", title, "memory")}
        self._cells: TextTable | None = None
        super().__init__(opener, name, crs_parameter)
        self.run, self._seen = run, self.fields.names()
        self._cells = cells or table_behind(self._layer, self.driver)
        run.warn(*(unread_sheets(self._layer, self.driver) if is_path else ()))
        #: The column behind each of QGIS's fields; None if its fields are given up for the file's.
        self._behind: dict[int, int] | None = {}
        self._texts: dict[int, int] = {}
        if self._cells:
            self._adopt(self._cells)
        pickers = [d for d in run.algorithm.parameterDefinitions() if d.type() == "field"]
        picked = (self.field(d.name()) for d in pickers if d.parentLayerParameterName() == name)
        self.columns = Columns(self.fields.names(), picked)

    def _adopt(self, cells: TextTable) -> None:
        """Keep QGIS's features if it has cut the file well; read the file's rows if not."""
        behind, fields = cells.columns_behind(self._seen), [QgsField(f) for f in self.fields]
        texts = {i: column for i, column in behind.items() if field_kind(fields[i]) == "text"}
        is_plain = self.driver == "CSV" and len(texts) == len(fields)
        is_short = self.source.featureCount() < len(cells.rows)  # It stumbles on 48°51'24".
        is_whole = not (self._is_restricted() or self._layer.isModified())
        is_cut_well = all(behind.get(column) == column for column in range(len(cells.titles)))
        if self._layer.isSpatial() or (is_cut_well and not (is_whole and (is_plain or is_short))):
            self._behind, self._texts = behind, texts
            for index, column in behind.items():
                fields[index].setName(cells.titles[column])
        else:
            self._behind = None
            fields = [QgsField(title, field_type(str)) for title in cells.titles]
            if self._layer.isModified():
                raise unreadable_edits(self.source.sourceName())
        self._set_fields(fields)

    def _set_fields(self, fields: list[Any]) -> None:
        self.fields = QgsFields()
        for field in fields:
            self.fields.append(field)

    def label(self, parameter: str, run: Run | None = None) -> str:
        return (run or self.run).algorithm.parameterDefinition(parameter).description()

    def require_field(self, name: str) -> str:
        """A picker offers the names that QGIS gives the columns, right or wrong."""
        if self._cells and self.fields.lookupField(name) < 0:
            name = self._cells.title_behind(name, self._seen)
        return super().require_field(name)

    def find(self, meaning: str, parameter: str = "", text: bool = False) -> str:
        """The field that ``parameter`` picks, or else that best spells ``meaning``; or empty.
        With ``text``, it is read as the file has it, so that 1.10 is not 1.1."""
        field = self.columns.take(self.field(parameter) or self.columns.best(meaning))
        index = self.fields.indexOf(field) if text and field else -1
        if self._behind and index in self._behind:
            self._texts[index] = self._behind[index]
            retyped = QgsField(field, field_type(str))
            self._set_fields([retyped if f.name() == field else f for f in self.fields])
        return field

    def require(self, meaning: str, parameter: str, text: bool = False) -> str:
        if field := self.find(meaning, parameter, text):
            return field
        raise self.columns.missing(meaning, self.source.sourceName(), self.label(parameter))

    def features(self, request: Any = None) -> Iterator[Any]:
        if not self._cells:
            yield from super().features(request)
            return
        if self._behind is None:
            features = self._file_rows(self._cells)
        else:
            features = restored(super().features(request), self._layer, self._cells, self._texts)
        for feature in features:
            feature.setFields(self.fields, False)
            yield feature

    def _is_restricted(self) -> bool:
        given = self.run.raw(self._name)
        limited = getattr(given, "featureLimit", -1) >= 0 or getattr(given, "filterExpression", "")
        return bool(self._selected_only or limited or self._layer.subsetString())

    def _file_rows(self, cells: TextTable) -> Iterator[Any]:
        rows = cells.rows
        if self._is_restricted():
            shown = (feature.id() for feature in super().features())
            rows = rows_shown(cells, shown, self.source.sourceName())
        for row in rows:
            feature = QgsFeature(row.record)
            feature.setAttributes(list(row.cells))
            yield feature

    def batches(self) -> Iterator[Batch]:
        features = self.features()
        while part := list(islice(features, BATCH_FEATURES)):
            yield Batch(part, [bytes(QgsGeometry.asWkb(f.geometry())) for f in part])

    def tell(self, role: Message, batch: Batch | None = None) -> tuple[str, ...]:
        """Log the fields read. With a ``batch``, warn of its unread columns of numbers: those."""
        self.run.say(*(self._cells.notes(role) if self._cells else ()), self.columns.summary(role))
        doubtful = self.columns.doubtful()
        unread = tuple(field for field in doubtful if batch and holds_numbers(batch, field))
        self.run.warn(*unread_numbers(role, unread))
        return unread


def texts(batch: Batch, field: str) -> list[str]:
    """Trimmed, and empty for NULL or for no field."""
    return list(map(cell_text, batch.values(field))) if field else [""] * len(batch)


def filled(batch: Batch, field: str) -> Array:
    """The mask of the cells that hold something."""
    return np.array(list(map(bool, texts(batch, field))), dtype=bool)


def holds_numbers(batch: Batch, field: str) -> bool:
    return are_numbers(texts(batch, field))


def numbers(
    batch: Batch, field: str, size: float = 1, of: Quantity = Quantity.LENGTH, strict: bool = True
) -> Array:
    """In metres or degrees, and NaN where blank. ``size`` is the unit if the title has none."""
    values, present = np.full(len(batch), np.nan), np.flatnonzero(filled(batch, field))
    if present.size:
        unit = stated_unit(field, of, strict)
        refuse_doubtful_commas(texts(batch, field), field)
        with batch.errors_by_feature(present):
            values[present] = batch.only(present).numbers(field) * (unit.size if unit else size)
    return values


def degrees(
    batch: Batch,
    field: str,
    unit: AngleUnit | AngleFormat,
    optional: bool = True,
    strict: bool = True,
) -> Array:
    """Angles, NaN where blank. A cell's own marks come first, then the title, then ``unit``."""
    if not field or not len(batch):
        return np.full(len(batch), np.nan)
    stated = stated_unit(field, Quantity.ANGLE, strict)
    if stated and stated.form is None:
        return angles(batch, field, AngleUnit.DEGREES, optional) * stated.size
    form = unit if not stated or stated.form is None else stated.form
    if form != AngleFormat.DD_MMSS:
        return angles(batch, field, AngleUnit(form), optional)
    values = np.array([parse_angle(text, form) for text in texts(batch, field)])
    if (bad := np.isnan(values) & (filled(batch, field) | (not optional))).any():
        raise PointError("The field “{field}” holds no angle in DD.MMSS.", bad, field=field)
    return values


def angle_unit_of(system: CoordinateSystem) -> AngleUnit:
    """That of a geographic system's coordinates."""
    return AngleUnit.GRADS if system.unit == AngleUnit.GRADS.degrees else AngleUnit.DEGREES


def positions(batch: Batch, fields: Sequence[str], system: CoordinateSystem | None) -> Array:
    """Rows of x and y in the unit of ``system``. A unit that one title states is that of both."""
    size = system.unit if system else 1.0
    if system and system.projection is None and not system.geocentric:
        unit = angle_unit_of(system)
        return np.column_stack([degrees(batch, field, unit) for field in fields]) / size
    stated = [own.size for field in fields if (own := stated_unit(field, Quantity.LENGTH))]
    return np.column_stack([numbers(batch, field, [*stated, size][0]) for field in fields]) / size


def require_filled(batch: Batch, *fields: str) -> None:
    for field in fields:
        if not (present := filled(batch, field)).all():
            raise PointError("The field “{field}” is empty. Fill it in.", ~present, field=field)


def without_blank_rows(batch: Batch, *fields: str) -> Batch:
    """Spreadsheets leave some, where all of these fields are empty."""
    return batch.only(np.flatnonzero(np.any([filled(batch, field) for field in fields], axis=0)))
