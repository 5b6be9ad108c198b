"""The fractions of a second that GDAL drops from a workbook's times, in a column that also holds
text, such as a title under a heading. With no cell formats, it gives them as fractions of a day."""

from __future__ import annotations

import re
import shutil
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from ....core.text.numbers import parse_number
from ....core.text.tables import TextTable
from ...bridge.gdal_access import ogr_table, open_dataset, source_parts

_WHOLE_TIME = re.compile(r"(\d\d):(\d\d):(\d\d)")
_DAY_S = 86400


def with_fractions(layer: Any, table: TextTable) -> TextTable:
    """``table`` is that of ``layer``, a sheet of an .xlsx file."""
    if not any(_WHOLE_TIME.fullmatch(cell) for row in table.rows for cell in row.cells):
        return table
    stored = _stored_values(layer)
    rows = [
        row._replace(cells=list(map(_exact, row.cells, stored[row.record])))
        if len(stored.get(row.record, ())) >= len(row.cells)
        else row
        for row in table.rows
    ]
    return table._replace(rows=rows)


def _stored_values(layer: Any) -> dict[int, list[Any]]:
    with tempfile.TemporaryDirectory() as folder, ogr_table(layer) as (_, sheet):
        path = Path(folder, "unformatted.xlsx")
        with zipfile.ZipFile(source_parts(layer)["path"]) as old, zipfile.ZipFile(path, "w") as new:
            for name in set(old.namelist()) - {"xl/styles.xml"}:
                with old.open(name) as source, new.open(name, "w") as target:
                    shutil.copyfileobj(source, target)
        return _values_in(path, sheet.GetName())


def _values_in(path: Path, name: str) -> dict[int, list[Any]]:
    book = open_dataset(str(path))
    rows = () if book is None else book.GetLayerByName(name)
    return {row.GetFID(): [row[i] for i in range(row.GetFieldCount())] for row in rows}


def _exact(cell: str, stored: Any) -> str:
    if match := _WHOLE_TIME.fullmatch(cell):
        hours, minutes, seconds = map(int, match.groups())
        exact = parse_number(str(stored)) % 1 * _DAY_S
        fraction = round(exact - (3600 * hours + 60 * minutes + seconds), 3)
        if 0 < fraction < 1:
            return cell + f"{fraction:.3f}"[1:]
    return cell
