"""The first lines of a list: their separator, their header, and where the points start."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..messages import Message
from .cells import Separator, records
from .columns import Axes, neighbours
from .headers import Header, regrouped
from .layout import AmbiguityError, Options
from .notation import Notation

Lines = Sequence[tuple[int, str]]

MAX_COLUMNS = 250

_TRIED_LINES, _TRIED_LENGTH = 40, 4000
_TWO_NUMBERS = re.compile(r"\d\D+\d")
_MEANINGFUL = re.compile(r"[^\W_]")


class Row(NamedTuple):
    """A line of the file: its number from 1, its text, and its cells."""

    line: int
    text: str
    cells: list[str]


def is_empty(line: str) -> bool:
    """Blank, or only separators, or a rule of dashes."""
    return not _MEANINGFUL.search(line)


def is_comment(line: str, options: Options) -> bool:
    """Whether a line starts with a comment mark."""
    return line.lstrip(' \t"').startswith(options.comment_marks)


def ambiguous(row: Row, cause: Message, usual: tuple[int, ...] = ()) -> AmbiguityError:
    """The error for a line that can be read in two ways. ``usual`` is the likelier one."""
    error = AmbiguityError(
        "Line {line} (“{text}”) is ambiguous. {cause}",
        line=row.line,
        text=row.text[:80],
        cause=cause,
    )
    error.usual = usual
    return error


def separators(lines: Lines, options: Options, notation: Notation) -> list[Separator]:
    """Those that best cut the lines into points, the likeliest first."""
    if options.separator:
        return [options.separator]
    tried = [t for _, t in lines if _TWO_NUMBERS.search(t) and not is_comment(t, options)]
    tried = [line[:_TRIED_LENGTH] for line in tried[:: len(tried) // _TRIED_LINES + 1]]
    scores: dict[Separator, tuple[int, ...]] = {}
    seen = []
    for separator in Separator:
        rows = [separator.split(line) for line in tried]
        if rows not in seen:
            seen.append(rows)
            scores[separator] = _score(rows, notation, separator.is_blank)
    # Taking tabs for spaces would close an empty cell, and move the next one into its place.
    regular = len({line.count("\t") for line in tried if "\t" in line}) == 1
    holes = any("" in Separator.TAB.split(line)[:-1] for line in tried)
    if regular and holes and scores.get(Separator.TAB, (0, 0))[1]:
        return [Separator.TAB]
    return [separator for separator, score in scores.items() if score == max(scores.values())]


def _score(rows: list[list[str]], notation: Notation, blank: bool) -> tuple[int, ...]:
    """Rows that fit the CRS, rows that read, rows with thousands, and digits in the coordinates."""

    def score(axes: Axes) -> tuple[int, ...]:
        cells = [pair for pair, read in zip(zip(*axes.texts), axes.read) if read]
        spaced = [0 if notation.geographic else (" " in x) + (" " in y) for x, y in cells]
        # Between spaces, one number with thousands is more likely two numbers.
        grouped = spaced.count(2) - blank * spaced.count(1)
        digits = 0 if blank and grouped else sum(c.isdigit() for x, y in cells for c in x + y)
        return int(axes.fitting.sum()), len(cells), grouped, digits

    scores = [score(axes) for axes in neighbours(rows, notation)]
    return max(scores) if scores else (0, 0, 0, sum(_is_numeric(row, notation) for row in rows))


def _is_numeric(cells: list[str], notation: Notation) -> bool:
    """Whether two of the cells could be coordinates."""
    values = map(notation.value, cells[:MAX_COLUMNS])
    return len(list(islice(filter(math.isfinite, values), 2))) == 2


class Sample:
    """``rows`` are the lines that may be points: those under the header, if there is one."""

    def __init__(
        self, lines: Lines, separator: Separator, options: Options, notation: Notation
    ) -> None:
        self.separator, self._options, self._notation = separator, options, notation
        self._all = [
            Row(number, text, separator.split(text))
            for number, text in records(lines, separator)
            if not is_empty(text)
        ]
        self.rows = [row for row in self._all if not is_comment(row.text, options)]
        self.header, self.header_text = Header(), ""
        self.header_line: int | None = None
        numeric = [row for row in self.rows if _is_numeric(row.cells, notation)]
        widths = Counter(map(_width, numeric))
        if max(widths, default=0) > MAX_COLUMNS:
            raise InputError("The list has more than {limit} columns.", limit=MAX_COLUMNS)
        self._widest = max(widths, default=0)
        if options.titles:
            self.header, self.header_line = Header(options.titles), options.skip or None
        elif options.header and self.rows:
            self._take(self.rows[0], self._titles(self.rows[0]))
        elif options.header is None and numeric:
            usual = widths.most_common(1)[0][0]
            self._find_header(next(r for r in numeric if _width(r) == usual), max(widths))
        if self.rows and Header(self.rows[0].cells).only_units():
            self._take_units(self.rows[0].cells)

    def _take_units(self, units: list[str]) -> None:
        """Units of length that cannot be given to their columns stay, and make a bad line."""
        titles = self.header.titles
        if len(units) == len(titles) or (titles and not self.separator.is_blank):
            padded = zip(titles, [*units, *[""] * len(titles)])
            self.header = Header([f"{title} {unit}".strip() for title, unit in padded])
        elif any(u and u.size != 1 for u in map(Header(units).length_unit, range(len(units)))):
            return
        del self.rows[0]

    def _find_header(self, first: Row, widest: int) -> None:
        """The last line above the points that names two axes or, failing that, could name them."""
        above = [(r, self._titles(r)) for r in self._all if r.line < first.line][::-1]
        above = [(r, t) for r, t in above if not _is_numeric(r.cells, self._notation)]
        above = [(r, t) for r, t in above if not Header(t).only_units()]
        for row, titles in above:
            aligned = not self.separator.is_blank or len(titles) <= widest + 1
            if aligned and Header(titles).pairs():
                return self._take(row, titles)
        for row, titles in above[:1]:
            filled = sum(map(bool, titles)) >= max(_width(first) - 1, 2)
            no_number = not any(re.fullmatch(r"[-+\d\s.,]*\d", title) for title in titles)
            named = Header(titles).names() or not self.separator.is_blank
            if filled and no_number and named and not is_comment(row.text, self._options):
                return self._take(row, titles)
        return None

    def _titles(self, row: Row) -> list[str]:
        text = row.text.strip(" ")
        for mark in self._options.comment_marks:
            text = text.removeprefix(mark)
        if self.separator.is_blank:  # A unit in brackets belongs to the title before it.
            text = re.sub(r"(?<=\S) (?=[(\[])", "\u00a0", text)
        titles = [title.replace("\u00a0", " ") for title in self.separator.split(text)]
        if self.separator.is_blank and self._widest < len(titles) <= MAX_COLUMNS:
            titles = regrouped(titles)
        return titles[:MAX_COLUMNS]

    def _take(self, row: Row, titles: list[str]) -> None:
        self.header, self.header_line, self.header_text = Header(titles), row.line, row.text
        self.rows = [other for other in self.rows if other.line > row.line]

    def start(self, axes: Axes) -> int:
        """The index of the first row that is a point, good or bad, and not a title."""
        if self.header_line is not None or self._options.header is False:
            return 0
        good = axes.fitting if axes.fitting.any() else axes.read
        first = int(np.argmax(good))
        sizes = [{_size(text) for text, ok in zip(column, good) if ok} for column in axes.texts]
        for index in range(first):
            row = self.rows[index]
            alike = any(_size(column[index]) in size for column, size in zip(axes.texts, sizes))
            looks = [_size(cell) for cell in row.cells[:MAX_COLUMNS]]
            slipped = any(x in sizes[0] and y in sizes[1] for x, y in zip(looks, looks[1:]))
            delimited = not self.separator.is_blank and _width(row) >= axes.end
            if delimited or slipped or (alike and len(row.cells) <= len(self.rows[first].cells)):
                return index
        return first


def _width(row: Row) -> int:
    """Without the empty cells at the end."""
    return max((index for index, cell in enumerate(row.cells, 1) if cell), default=0)


def _size(text: str) -> tuple[int, bool]:
    """How a number looks: its digits before the mark, and whether it has one."""
    whole, *rest = re.split("[.,°]", text)
    return len(re.findall(r"\d", whole)), bool(rest)
