"""A table as people type or export it: its separator, its line of titles, and its cells as text."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from ..errors import InputError
from ..messages import Message
from ..numerics.progress import checkpoint
from .cells import Separator, records
from .decoding import TextFile
from .numbers import parse_number
from .sample import MAX_COLUMNS, is_empty
from .titles import read_title, unit_named

MAX_TABLE_BYTES = 100_000_000

_SAMPLED = 200
_COMMENT_MARKS = ("#", "//")
_SEPARATOR_LINE = re.compile(r'"?sep=([;,|\t])"?[;,|\t]*', re.IGNORECASE)
_VALUE = re.compile(r"[-+−]?[.,]?\d[^a-zA-Z]*(?:[eE][-+]?\d+|g|gr|gon|[NSEWOZ])?|\d+-\d+-\d+T.*")
_UNTITLED = re.compile(r"field_?(\d+)", re.IGNORECASE)
#: Between two lines that could be the titles, these words tell.
_COMMON = (
    "nom name point matricule station from de to vers vise target type x y z altitude date heure "
    "time hz v distance arriere avant"
)


class TableRow(NamedTuple):
    """``line`` counts a file's lines from 1, and ``record`` those that are not empty."""

    line: int
    record: int
    cells: Sequence[str]


class TextTable(NamedTuple):
    """Every row has a cell for each title. Titles are distinct; a missing one is ``field_3``.

    ``skipped`` are the rows that hold no data: headings, titles, units, comments and blanks.
    ``title_line`` is 0 if there are no titles.
    """

    titles: tuple[str, ...]
    rows: list[TableRow]
    skipped: list[TableRow]
    title_line: int
    encoding: str = ""

    def notes(self, role: Message) -> list[Message]:
        """What was passed over, for the log."""
        notes = []
        if (line := self.title_line) > 1:
            notes.append(Message("{role}: the titles are on line {line}.", role=role, line=line))
        if count := sum(row.line > line and _is_comment(row) for row in self.skipped):
            notes.append(
                Message("{role}: lines left out as comments: {count}.", role=role, count=count)
            )
        return notes

    def column_of(self, name: str) -> int:
        """The column behind another program's name for it, which may have garbled its accents,
        left out its unit or made it up from its rank; −1 if there is none."""
        if name in self.titles:
            return self.titles.index(name)
        for cut in (str, lambda title: title.partition(" (")[0]):
            found = [i for i, title in enumerate(self.titles) if _ascii(cut(title)) == _ascii(name)]
            if len(found) == 1:
                return found[0]
        rank = _UNTITLED.fullmatch(name)
        return int(rank[1]) - 1 if rank and int(rank[1]) <= len(self.titles) else -1

    def title_behind(self, name: str, names: Sequence[str]) -> str:
        """The title of one of another program's ``names``; that name if there is none."""
        column = self.column_of(name)
        if column < 0 and name in names and len(names) == len(self.titles):
            column = names.index(name)
        return self.titles[column] if column >= 0 else name

    def columns_behind(self, names: Sequence[str]) -> dict[int, int]:
        """The column behind each of another program's fields, by rank, for those that have one.
        A made-up name stands only for a column that has no title either."""
        behind: dict[int, int] = {}
        for rank, name in enumerate(names):
            column = self.column_of(name)
            is_alike = column >= 0 and is_untitled(name) == is_untitled(self.titles[column])
            if is_alike and "\0" not in name and column not in behind.values():
                behind[rank] = column
        return behind


def _ascii(text: str) -> str:
    return re.sub("[^0-9A-Za-z]", "", text)


def is_untitled(name: str) -> bool:
    """Whether a name is one that QGIS or GDAL makes up for a column, such as ``Field3``."""
    return bool(_UNTITLED.fullmatch(name))


def is_same_cell(text: str, value: object) -> bool:
    """Whether ``value`` is what another program made of a cell: typed, or with garbled accents."""
    if isinstance(value, str):
        return _ascii(text) == _ascii(value)
    is_number = isinstance(value, (int, float)) and not isinstance(value, bool)
    return not is_number or parse_number(text) == value


def are_numbers(cells: Iterable[str]) -> bool:
    """Whether most of the cells that hold something hold a number, or an angle with its mark."""
    starts = [cell.partition("°")[0] for cell in cells if cell]
    return 2 * sum(math.isfinite(parse_number(start)) for start in starts) > len(starts)


def read_table(path: str | os.PathLike[str], encoding: str = "") -> TextTable:
    """Read a text file of at most ``MAX_TABLE_BYTES``, whatever its encoding and separator."""
    file = TextFile(path, encoding, MAX_TABLE_BYTES)
    lines = list(enumerate(file, 1))
    separator = _separator([text for _, text in lines[:_SAMPLED] if not is_empty(text)])
    joined = dict(record for record in records(lines, separator) if record[1])
    rows = []
    for record, (line, text) in enumerate(joined.items(), 1):
        checkpoint()
        cells = [] if _SEPARATOR_LINE.fullmatch(text) else separator.split(text)
        if separator.is_blank:
            cells = _with_units_joined(cells)
        rows.append(TableRow(line, record, cells))
    header = _header(rows)
    if header and (separator.is_blank or separator == Separator.COMMA):
        rows = [_checked(row, header, joined, separator) for row in rows]
    return _table(rows, header)._replace(encoding=file.encoding)


def table_of(rows: Iterable[TableRow]) -> TextTable:
    """Find the titles in rows that are already cut into cells, as a workbook's are."""
    rows = list(rows)
    return _table(rows, _header(rows))


def _separator(lines: list[str]) -> Separator:
    if lines and (stated := _SEPARATOR_LINE.fullmatch(lines[0])):
        return Separator(stated[1])
    lines = [line for line in lines if not line.startswith(_COMMENT_MARKS)] or lines
    for separator in (Separator.SEMICOLON, Separator.BAR, Separator.TAB):
        cut = [len(separator.split(line)) > 1 for line in lines]
        if 2 * sum(cut) > len(cut) or all(cut[-2:]):
            return separator

    def fit(separator: Separator) -> tuple[bool, int]:
        rows = [TableRow(i, i, separator.split(line)) for i, line in enumerate(lines)]
        if separator.is_blank:
            rows = [row._replace(cells=_with_units_joined(row.cells)) for row in rows]
        header = _header(rows)
        if header is None:
            return False, sum(len(row.cells) > 1 for row in rows)
        body = [len(row.cells) for row in rows[header.line + 1 :]]
        if not separator.is_blank and min(body, default=2) > 1:
            return True, len(lines)
        return max(body, default=2) > 1, body.count(len(header.cells))

    return max((Separator.COMMA, Separator.WIDE_SPACES, Separator.SPACES), key=fit)


def _with_units_joined(cells: Sequence[str]) -> list[str]:
    """Between spaces, a unit in brackets belongs to the title before it."""
    joined: list[str] = []
    for cell in cells:
        if joined and cell.startswith(("(", "[")) and cell[1:] and not joined[-1].endswith(")"):
            joined[-1] += f" {cell}"
        elif joined or cell not in _COMMENT_MARKS:
            joined.append(cell)
    if joined and cells[0] in _COMMENT_MARKS:
        joined[0] = f"{cells[0]} {joined[0]}"
    return joined


def _filled(row: TableRow) -> int:
    return sum(map(bool, row.cells))


def _is_comment(row: TableRow) -> bool:
    """A point may be named #12, so a comment has no more than one number."""
    is_marked = bool(row.cells) and row.cells[0].startswith(_COMMENT_MARKS)
    if not is_marked or re.match(r"#\w{1,12}$", row.cells[0]) is None:
        return is_marked
    return not any(map(_VALUE.fullmatch, row.cells))


def _is_units(row: TableRow) -> bool:
    units = [unit_named(cell) for cell in row.cells if cell.strip("-")]
    return any(units) and all(units)


def _header(rows: Sequence[TableRow]) -> TableRow | None:
    """Of the rows of words above the data, the fullest; then the one with the commonest titles."""
    sample = list(islice((row for row in rows if _filled(row) > 1), _SAMPLED))
    body = sorted(map(_filled, sample[len(sample) // 2 :]))
    usual = body[len(body) // 2] if body else 0
    best: tuple[tuple[bool, int, int], TableRow] | None = None
    for row in sample:
        if any(map(_VALUE.fullmatch, row.cells)):
            if best and best[0][0] and not _is_comment(row):
                break
        elif 2 * _filled(row) > usual and not _is_units(row):
            known = sum(read_title(cell).means(_COMMON) for cell in row.cells[:MAX_COLUMNS])
            is_likely = known > 1 or (known > 0 and _filled(row) >= usual)
            if is_likely or not (_is_comment(row) or _follows_data(row, sample, usual)):
                score = (is_likely, _filled(row), known)
                best = (score, row) if best is None or score > best[0] else best
    return best and best[1]


def _follows_data(row: TableRow, sample: list[TableRow], usual: int) -> bool:
    above = (other for other in sample if other.line < row.line and _filled(other) >= usual)
    return any(any(map(_VALUE.fullmatch, other.cells)) for other in above)


def _checked(
    row: TableRow, header: TableRow, texts: dict[int, str], separator: Separator
) -> TableRow:
    """Spaces do not show a blank cell, and commas may be decimal ones: no cell may slip."""
    width, text = len(header.cells), texts[row.line]
    if row.line <= header.line or len(row.cells) == width or is_empty(text) or _is_comment(row):
        return row
    if not separator.is_blank and not any(row.cells[width:]):
        return row
    if separator.is_blank and len(row.cells) < width:
        titles = _spans(texts[header.line], header.cells)
        under = [
            [column for column, (left, right) in enumerate(titles) if start < right and left < end]
            for start, end in _spans(text, row.cells)
        ]
        placed = {columns[0]: cell for columns, cell in zip(under, row.cells) if len(columns) == 1}
        if len(placed) == len(row.cells) and "  " in texts[header.line] + text:
            return row._replace(cells=[placed.get(column, "") for column in range(width)])
    raise InputError(
        "Line {line} (“{text}”) has {count:cell|cells} for {width:title|titles}, so its "
        "columns are in doubt. Save the table with semicolons between its cells.",
        line=row.line,
        text=text[:80],
        count=len(row.cells),
        width=width,
    )


def _spans(text: str, cells: Sequence[str]) -> list[tuple[int, int]]:
    spans, end = [], 0
    for cell in cells:
        start = max(text.find(cell, end), end)
        end = start + len(cell)
        spans.append((start, end))
    return spans


def _table(rows: list[TableRow], header: TableRow | None) -> TextTable:
    titles = list(header.cells) if header else []
    if titles:
        titles[0] = titles[0].lstrip("#/ ") or titles[0]
    named = [title.strip() for title in titles if title]
    data: list[TableRow] = []
    skipped: list[TableRow] = []
    for row in rows:
        is_above = header is not None and row.line <= header.line
        is_repeat = [cell for cell in row.cells if cell] == named
        if is_above or is_repeat or _is_comment(row) or is_empty("".join(row.cells)):
            skipped.append(row)
        elif header and not data and _is_units(row):
            units = [*row.cells, *[""] * len(titles)]
            titles = [
                f"{title} ({unit.strip('()[]')})" if unit_named(unit) else title
                for title, unit in zip(titles, units)
            ]
            skipped.append(row)
        else:
            data.append(row)
    width = max(map(_width, [titles, *(row.cells for row in data)]))
    if width > MAX_COLUMNS:
        raise InputError("The table has more than {limit} columns.", limit=MAX_COLUMNS)
    blank = [""] * width
    data = [TableRow(line, record, [*cells, *blank][:width]) for line, record, cells in data]
    return TextTable(
        _distinct([*titles, *blank][:width]), data, skipped, header.line if header else 0
    )


def _width(cells: Sequence[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def _distinct(titles: list[str]) -> tuple[str, ...]:
    names: dict[str, str] = {}
    for rank, title in enumerate(titles, 1):
        name = " ".join(title.split()) or f"field_{rank}"
        while name.lower() in names:
            name += f"_{rank}"
        names[name.lower()] = name
    return tuple(names.values())
