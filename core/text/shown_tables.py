"""A file's own table, with its rows numbered as QGIS numbers the features that it makes of it."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Sequence
from typing import Any

from ..errors import InputError
from ..messages import Message
from .tables import TableRow, TextTable, is_same_cell, is_untitled, read_table, table_of

_DETECTED = re.compile("utf.*|system|.*1252|latin-?1|iso-?8859-1|", re.IGNORECASE)


def cell_text(value: Any) -> str:
    """Trimmed, and empty for None. The number 12.0 reads as 12."""
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else " ".join(str(value).replace("\ufeff", "").split())


def sheet_table(names: Sequence[str], records: Iterable[tuple[int, Iterable[Any]]]) -> TextTable:
    """From the names that GDAL gives a sheet's columns, and the id and values of each row."""
    rows = [TableRow(key, key, list(map(cell_text, values))) for key, values in records]
    first = rows[0].line - 1 if rows else 0
    titles = ["" if is_untitled(name) else name for name in names]
    return table_of([TableRow(first, first, titles), *rows])


def text_table(path: str, encoding: str, names: Sequence[str], by_line: bool) -> TextTable:
    """``encoding`` and ``names`` are those of the layer. Its ids are the lines' numbers, or else
    count the records after its own titles."""
    table = read_table(path, "" if _DETECTED.fullmatch(encoding) else encoding)
    titled = not all(map(is_untitled, names))
    rows, skipped = (
        [row._replace(record=row.line if by_line else row.record - titled) for row in part]
        for part in (table.rows, table.skipped)
    )
    return table._replace(rows=rows, skipped=skipped)


def restored_texts(
    values: Sequence[Any], cells: Sequence[str], columns: dict[int, int], edited: Container[int]
) -> dict[int, str]:
    """The text of each of the fields that ``columns`` maps to a column, where it is not already
    in ``values``. ``cells`` are empty for a new row. An ``edited`` field keeps its new value."""
    texts = {}
    for index, column in columns.items():
        value = values[index]
        if cells and index not in edited and is_same_cell(cells[column], value):
            if cells[column]:
                texts[index] = cells[column]
        elif isinstance(value, (int, float)):
            texts[index] = cell_text(value)
    return texts


def rows_shown(table: TextTable, ids: Iterable[int], layer: str) -> list[TableRow]:
    """The rows behind the features that a selection or a filter leaves."""
    if table.encoding.startswith(("UTF-16", "UTF-32")):
        raise InputError(
            "QGIS misreads the rows of “{layer}”, so a selection or a filter cannot be followed. "
            "Clear it, or save the file as UTF-8.",
            layer=layer,
        )
    shown = set(ids)
    return [row for row in table.rows if row.record in shown]


def unreadable_edits(layer: str) -> InputError:
    """The refusal of an edited layer whose fields are not the file's columns."""
    return InputError(
        "QGIS does not show the columns of “{layer}” as its file has them, so its unsaved edits "
        "cannot be read. Discard them, and edit the file itself.",
        layer=layer,
    )


def unread_sheets(read: str, names: Sequence[str]) -> list[Message]:
    """A warning, if ``names``, the sheets with cells in them, are more than the one ``read``."""
    others = tuple(name for name in names if name != read)
    warning = Message(
        "Only the sheet “{sheet}” is read, not: {others}. To choose one, load it as a layer, or "
        "add |layername= and its name to the path.",
        sheet=read,
        others=others[:10],
    )
    return [warning] if others else []
