"""A sheet of a workbook, as the lines of a list of points."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ....core.errors import InputError
from ....core.messages import Message
from ....core.text.cells import Separator
from ...bridge.gdal_access import quiet
from ...bridge.run import Run
from ...bridge.table_files import cell_text

MAX_BYTES = 50_000_000  # GDAL holds a whole sheet in memory.

_DRIVERS = {".xlsx": "XLSX", ".xlsm": "XLSX", ".ods": "ODS", ".xls": "XLS"}
_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# A spreadsheet stores 1.1 as 1.1000000000000001.
_STORED_NUMBER = re.compile(r"-?(?=[\d.]{17})\d+\.\d+|-?\d(?:\.\d+)?E-\d\d?")


def is_workbook(path: Path) -> bool:
    """By its first bytes too: many programs write text under the name .xls."""
    with suppress(OSError):
        if path.suffix.lower() in _DRIVERS and path.is_file():
            with path.open("rb") as stream:
                return stream.read(4) in _STARTS
    return False


class Sheet:
    """Like a ``TextFile``, with one line for each row. ``separator`` is None if there is a single
    column, into which whole lines were pasted."""

    def __init__(self, run: Run, path: Path, name: str) -> None:
        self.fraction, self.encoding = 0.0, _DRIVERS[path.suffix.lower()]
        if path.stat().st_size > MAX_BYTES:
            raise InputError(
                "{file} is larger than {limit:g} MB, which is the most that is read. Split it.",
                file=path.name,
                limit=MAX_BYTES / 1e6,
            )
        with quiet(**{f"OGR_{self.encoding}_HEADERS": "DISABLE"}):
            dataset = _opened(path, self.encoding)
            sheets = map(dataset.GetLayer, range(dataset.GetLayerCount()))
            sheet = _chosen(run, [sheet for sheet in sheets if sheet.GetFeatureCount()], name)
            width = sheet.GetLayerDefn().GetFieldCount()
            self.separator = Separator.SEMICOLON if width > 1 else None
            self._lines: list[str] = []
            for row in sheet:
                run.check_cancelled()
                cells = [_text(row.GetField(index)) for index in range(width)]
                self._lines += [""] * (row.GetFID() - 1 - len(self._lines))
                self._lines.append(";".join(map(_quoted, cells) if width > 1 else cells))

    def __iter__(self) -> Iterator[str]:
        for count, line in enumerate(self._lines, 1):
            self.fraction = count / len(self._lines)
            yield line


def _opened(path: Path, driver: str) -> Any:
    from osgeo import gdal

    with suppress(RuntimeError):
        dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR, allowed_drivers=[driver])
        if dataset is not None:
            return dataset
    raise InputError(
        "The workbook {file} cannot be read: it may be damaged, or have a password. Save it "
        "again, or as CSV.",
        file=path.name,
    )


def _chosen(run: Run, sheets: list[Any], name: str) -> Any:
    names = tuple(sheet.GetName() for sheet in sheets)
    if not sheets:
        raise InputError("There is no point in it. Check that it is the right file.")
    known = [other.strip().casefold() for other in names]
    if name and name.casefold() not in known:
        raise InputError(
            "The workbook has no sheet “{name}” with cells in it. Its sheets are: {names}.",
            name=name,
            names=names,
        )
    index = known.index(name.casefold()) if name else 0
    run.say(Message("Sheet: “{name}”.", name=names[index]))
    if not name and len(names) > 1:
        run.warn(
            Message(
                "Only the first sheet is read, not: {names}. To read another, name it (SHEET).",
                names=names[1:11],
            )
        )
    return sheets[index]


def _text(value: Any) -> str:
    is_stored = isinstance(value, str) and _STORED_NUMBER.fullmatch(value)
    return cell_text(float(value) if is_stored else value)


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if '"' in cell or ";" in cell else cell
