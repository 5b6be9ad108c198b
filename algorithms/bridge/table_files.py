"""The file behind a table: its own text, where QGIS has typed, garbled or misread it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import Any

from ...core.messages import Message
from ...core.text import shown_tables
from ...core.text.shown_tables import cell_text as cell_text
from ...core.text.tables import TextTable
from .compat import is_null
from .gdal_access import ogr_table, source_parts

_WORKBOOKS = ("XLSX", "ODS", "XLS")


def table_behind(layer: Any, driver: str) -> TextTable | None:
    """A text file's or a workbook's cells, in which ``record`` is the id that QGIS gives a row."""
    if driver in _WORKBOOKS:
        with ogr_table(layer) as (_, sheet):
            names = [field.GetName() for field in sheet.schema]
            rows = ((row.GetFID(), [row[i] for i in range(len(names))]) for row in sheet)
            return shown_tables.sheet_table(names, rows)
    is_delimited = layer is not None and layer.providerType() == "delimitedtext"
    path = source_parts(layer).get("path") if is_delimited or driver == "CSV" else ""
    if not path or not os.path.isfile(path):
        return None
    stated, provider = re.search("[?&]encoding=([^&]*)", layer.source()), layer.dataProvider()
    encoding = stated[1] if stated else provider.encoding()
    return shown_tables.text_table(path, encoding, provider.fields().names(), is_delimited)


def unread_sheets(layer: Any, driver: str) -> list[Message]:
    with ogr_table(layer if driver in _WORKBOOKS else None) as (book, sheet):
        sheets = map(book.GetLayer, range(book.GetLayerCount())) if sheet is not None else ()
        names = [other.GetName() for other in sheets if other.GetFeatureCount()]
        return shown_tables.unread_sheets(sheet.GetName(), names) if names else []


def restored(features: Any, layer: Any, table: TextTable, columns: dict[int, int]) -> Iterator[Any]:
    """QGIS's features, with the file's text in ``columns``, which map a field to a column."""
    cells, skipped = {r.record: r.cells for r in table.rows}, {r.record for r in table.skipped}
    edits = layer.editBuffer().changedAttributeValues() if layer.isEditable() else {}
    for feature in features:
        if (key := feature.id()) not in skipped or key in edits:
            values = [None if is_null(value) else value for value in feature.attributes()]
            row, edited = cells.get(key, ()), edits.get(key, ())
            for index, text in shown_tables.restored_texts(values, row, columns, edited).items():
                feature.setAttribute(index, text)
            yield feature
