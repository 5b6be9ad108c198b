"""The file behind a table: its own text, where QGIS has typed, garbled or misread it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import Any

from qgis.core import QgsFeature

from ...core.text.tables import TableRow, TextTable, is_same_cell, is_untitled, read_table, table_of
from .compat import is_null
from .gdal_access import ogr_table, source_parts

_DETECTED = re.compile("utf.*|system|.*1252|latin-?1|iso-?8859-1|", re.IGNORECASE)


def table_behind(layer: Any, driver: str) -> TextTable | None:
    """A text file's or a workbook's cells, in which ``record`` is the id that QGIS gives a row."""
    if driver in ("XLSX", "ODS", "XLS"):
        with ogr_table(layer) as (_, sheet):
            names = [
                "" if is_untitled(field.GetName()) else field.GetName() for field in sheet.schema
            ]
            rows = [
                TableRow(row.GetFID(), row.GetFID(), [cell_text(row[i]) for i in range(len(names))])
                for row in sheet
            ]
        first = rows[0].line - 1 if rows else 0
        return table_of([TableRow(first, first, names), *rows])
    is_delimited = layer is not None and layer.providerType() == "delimitedtext"
    path = source_parts(layer).get("path") if is_delimited or driver == "CSV" else ""
    if not path or not os.path.isfile(path):
        return None
    stated = re.search("[?&]encoding=([^&]*)", layer.source())
    encoding = stated[1] if stated else layer.dataProvider().encoding()
    table = read_table(path, "" if _DETECTED.fullmatch(encoding) else encoding)
    titled = not all(map(is_untitled, layer.dataProvider().fields().names()))
    rows, skipped = (
        [row._replace(record=row.line if is_delimited else row.record - titled) for row in part]
        for part in (table.rows, table.skipped)
    )
    return table._replace(rows=rows, skipped=skipped)


def restored(
    features: Any, layer: Any, table: TextTable, columns: dict[int, int]
) -> Iterator[QgsFeature]:
    """QGIS's features, with the file's text in ``columns``, which map a field to a column.
    A cell that has been edited keeps its new value."""
    cells, skipped = (
        {row.record: row.cells for row in table.rows},
        {r.record for r in table.skipped},
    )
    edits = layer.editBuffer().changedAttributeValues() if layer.isEditable() else {}
    for feature in features:
        key, values = feature.id(), feature.attributes()
        if key in skipped and key not in edits:
            continue
        for index, column in columns.items():
            value = None if is_null(values[index]) else values[index]
            is_saved = key in cells and index not in edits.get(key, ())
            if is_saved and is_same_cell(cells[key][column], value):
                values[index] = cells[key][column] or values[index]
            elif isinstance(value, (int, float)):
                values[index] = cell_text(value)
        feature.setAttributes(values)
        yield feature


def cell_text(value: Any) -> str:
    """Trimmed, and empty for NULL. The number 12.0 reads as 12."""
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else " ".join(str(value).replace("\ufeff", "").split())
