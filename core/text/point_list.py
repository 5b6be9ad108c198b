"""Reading a list of points (*listing de points*), block by block."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..messages import Message
from ..numerics.arrays import Array
from .ambiguities import slipped_rows
from .cells import records
from .columns import texts
from .detection import detect
from .height_column import is_no_data
from .layout import Options
from .notation import TWO_WAY
from .sample import Lines, Row, is_comment, is_empty

SAMPLE_LINES = 500
BLOCK_LINES = 2000

_NO_HEIGHT = frozenset(("", "-", "?", "na", "n/a", "#n/a", "nan", "null", "nd"))


class BadLine(NamedTuple):
    """A line that is no point: its number from 1, its text, and why."""

    line: int
    text: str
    reason: Message


class PointBlock(NamedTuple):
    """The points of some lines, in the CRS's unit. ``z`` is NaN where there is none, and
    ``others`` holds the text of the layout's other columns."""

    lines: list[int]
    names: list[str]
    x: Array
    y: Array
    z: Array
    others: list[list[str]]
    bad: list[BadLine]


def first_lines(lines: Iterable[str], skip: int = 0) -> Lines:
    """The numbered lines from which a layout is detected."""
    numbered = islice(enumerate(lines, 1), skip, None)
    return list(islice((pair for pair in numbered if not is_empty(pair[1])), SAMPLE_LINES))


class PointList:
    """``lines`` is read twice: its start for the ``layout``, then all of it by ``blocks``.

    ``commented`` are the first lines that start with a comment mark, yet hold a good point.
    ``no_data`` counts, by their text, the heights read so far that stand for none.
    """

    def __init__(self, lines: Iterable[str], options: Options) -> None:
        self._lines, self._options = lines, options
        self.layout = detect(first_lines(lines, options.skip), options)
        self.no_data: Counter[str] = Counter()
        self.commented: list[int] = []

    def blocks(self) -> Iterator[PointBlock]:
        """The points and the bad lines of the file, some lines at a time."""
        layout, options = self.layout, self._options
        numbered = islice(enumerate(self._lines, 1), options.skip, None)
        source = records(numbered, layout.separator)
        split, header = (layout.ruler or layout.separator).split, None
        while chunk := list(islice(source, BLOCK_LINES)):
            rows, comments = [], []
            for number, text in chunk:
                if number == layout.header_line:
                    header = text
                elif is_empty(text) or text == header:  # Files pasted together repeat it.
                    continue
                elif is_comment(text, options):
                    comments.append(Row(number, text, split(text)))
                elif number >= layout.first_line:
                    rows.append(Row(number, text, split(text)))
            if comments and len(self.commented) < 10:
                self.commented = (self.commented + self._read(comments, Counter()).lines)[:10]
            yield self._read(rows, self.no_data)

    def _read(self, rows: list[Row], no_data: Counter[str]) -> PointBlock:
        if not rows:
            return PointBlock([], [], np.empty(0), np.empty(0), np.empty(0), [], [])
        layout, cells = self.layout, [row.cells for row in rows]
        faults = self._surplus(cells)
        x, y, z = self._coordinates(cells, faults)
        bad = [BadLine(rows[i].line, rows[i].text, faults[i]) for i in sorted(faults)]
        if faults:
            kept = [index for index in range(len(rows)) if index not in faults]
            rows, cells = [rows[i] for i in kept], [cells[i] for i in kept]
            x, y, z = x[kept], y[kept], z[kept]
        if layout.z is not None and not layout.notation.geocentric:
            missing = is_no_data(z, self._options.no_data)
            no_data.update(cells[index][layout.z] for index in np.flatnonzero(missing).tolist())
            z[missing] = np.nan
        if layout.z is not None:
            z = z * layout.notation.height_scale(layout.z)
        names = [""] * len(rows) if layout.name is None else texts(cells, layout.name)
        others = [texts(cells, column) for column in layout.others]
        return PointBlock([row.line for row in rows], names, x, y, z, others, bad)

    def _surplus(self, cells: list[list[str]]) -> dict[int, Message]:
        """Too many cells may mean that the columns have slipped, unless free text ends the line."""
        layout, faults = self.layout, {}
        width = len(layout.titles)
        open_ended = layout.separator.is_blank and width - 1 in layout.others
        for index, row in enumerate(cells):
            if len(row) > width and any(row[width:]):
                if open_ended or row[width].startswith(self._options.comment_marks):
                    row[width - 1 :] = [
                        " ".join(row[width - 1 :]) if open_ended else row[width - 1]
                    ]
                else:
                    faults[index] = Message(
                        "It has {count:column|columns} instead of {width}. Put quotes around "
                        "text that holds the separator.",
                        count=len(row),
                        width=width,
                    )
        return faults

    def _coordinates(
        self, cells: list[list[str]], faults: dict[int, Message]
    ) -> tuple[Array, Array, Array]:
        layout, notation = self.layout, self.layout.notation
        columns = [texts(cells, column, layout.span) for column in (layout.x, layout.y)]
        pair = notation.pair(columns[0], columns[1], (layout.x, layout.y))
        x, y, z = pair.x, pair.y, np.full(len(cells), np.nan)
        for index in np.flatnonzero(np.isnan(x) | np.isnan(y)).tolist():
            first, second = columns[0][index], columns[1][index]
            text = first if math.isnan(notation.value(first)) else second
            faults.setdefault(index, _unreadable(text, notation.geographic))
        for index in np.flatnonzero(pair.clashing).tolist():
            faults.setdefault(index, Message("Both hemisphere letters are of the same axis."))
        for index in np.flatnonzero((x == y) & (x < 0) & is_no_data(x)).tolist():
            faults.setdefault(index, Message("A coordinate is missing."))
        for index in slipped_rows(cells, x, y, layout):
            faults[index] = Message(
                "Its columns seem to have slipped. Check its name, and put quotes around it if it "
                "holds a space."
            )
        if layout.z is not None:
            heights = texts(cells, layout.z)
            z = notation.numbers(heights)
            for index in np.flatnonzero(np.isnan(z)).tolist():
                if notation.geocentric or heights[index].lower() not in _NO_HEIGHT:
                    faults.setdefault(index, _unreadable(heights[index], False))
        if notation.system is not None:
            misfit = Message(
                "The coordinates do not fit {crs}. Correct them or, if the point is really that "
                "far, turn off the check of areas (CHECK_AREA).",
                crs=notation.system.label,
            )
            up = z if layout.z is None else z * notation.height_scale(layout.z)
            for index in np.flatnonzero(
                ~notation.fits(x, y, up, self._options.check_area)
            ).tolist():
                faults.setdefault(index, misfit)
        return x, y, z


def _unreadable(text: str, angle: bool) -> Message:
    if not text:
        return Message("A coordinate is missing.")
    if angle:
        return Message("“{text}” is not an angle in this format.", text=text[:60])
    if TWO_WAY.fullmatch(text):
        return Message(
            "“{text}” may hold decimals or thousands, since the other numbers have another "
            "decimal mark. Correct it, or give the decimal mark (DECIMAL_MARK).",
            text=text,
        )
    return Message("“{text}” is not a number.", text=text[:60])
