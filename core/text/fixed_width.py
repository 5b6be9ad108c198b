"""Lists whose columns are lined up with spaces, where an empty cell shows only by its place."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from .cells import Separator

Span = tuple[int, int]

_LONGEST_LINE = 1000
_DECIMAL = re.compile(r"[-+]?[\d ]*[.,]\d+")


@dataclass(frozen=True)
class Ruler:
    """The characters that each column takes, from its first to just after its last."""

    separator: Separator
    columns: tuple[Span, ...]

    @cached_property
    def _hole(self) -> re.Pattern[str]:
        return re.compile("|".join(rf".{{{a}}} {{{b - a}}} *\S" for a, b in self.columns))

    def split(self, line: str) -> list[str]:
        """As the separator does, with "" for each column that is blank in a line that lines up."""
        cells = self.separator.split(line)
        if not self._hole.match(line):
            return cells
        places = _places(_spans(line, self.separator), self.columns)
        if places is None or len(places) != len(cells):
            return cells
        last = len(self.columns) - 1
        if any(one == other < last for one, other in zip(places, places[1:])):
            return cells
        spread: list[str] = []
        for place, cell in zip(places, cells):
            spread += [""] * (place - len(spread)) + [cell]
        return spread


def ruler_of(
    lines: Sequence[str], separator: Separator, axes_end: int, header: str = ""
) -> Ruler | None:
    """None unless the points' lines line up, at least in their first ``axes_end`` cells.

    The header's titles show the place of a column that is blank in all of them.
    """
    if not separator.is_blank or any("\t" in t or len(t) > _LONGEST_LINE for t in lines):
        return None
    if header and "\t" not in header:
        columns = _columns([header, *lines], separator, axes_end)
        if len(columns) == len(_spans(header, separator)):
            return Ruler(separator, columns)
    columns = _columns(lines, separator, axes_end)
    return Ruler(separator, columns) if columns else None


def _spans(line: str, separator: Separator) -> list[Span]:
    indent = len(line) - len(line.lstrip(" "))
    found = re.finditer(separator.value, line.strip(" "))
    return [(match.start() + indent, match.end() + indent) for match in found]


def _places(spans: Sequence[Span], columns: Sequence[Span]) -> list[int] | None:
    """The column that each cell touches; None if one touches two, or lies between two."""
    ends, places = [end for _, end in columns], []
    for start, end in spans:
        place = bisect_right(ends, start)
        if place < len(columns) and end <= columns[place][0]:
            return None
        if place + 1 < len(columns) and end > columns[place + 1][0]:
            return None
        places.append(place)
    return places


def _columns(lines: Sequence[str], separator: Separator, axes_end: int) -> tuple[Span, ...]:
    """The stretches between the gutters that every line leaves blank."""
    rows = [_spans(line, separator) for line in lines]
    columns: list[Span] = []
    for start, end in sorted({span for row in rows for span in row}):
        if columns and start <= columns[-1][1]:
            columns[-1] = columns[-1][0], max(end, columns[-1][1])
        else:
            columns.append((start, end))
    places = [_places(row, columns) or [] for row in rows]
    if any(row[:axes_end] != list(range(axes_end)) for row in places):
        return ()
    for index in range(axes_end, len(columns)):
        here, after = ([row.count(i) for row in places] for i in (index, index + 1))
        # Two stretches that no line fills together may be one column, typed carelessly.
        together = any(one and other for one, other in zip(here, after))
        careless = any(after) and not together and not _unlike(lines, *columns[index : index + 2])
        if max(here) > 1 or careless:  # Or else free text, which runs to the end of the line.
            return (*columns[:index], (columns[index][0], columns[-1][1]))
    return tuple(columns)


def _unlike(lines: Sequence[str], first: Span, second: Span) -> bool:
    """Whether the first stretch holds only decimal numbers, and the second none."""
    one, other = (
        {bool(_DECIMAL.fullmatch(cell)) for line in lines if (cell := line[start:end].strip())}
        for start, end in (first, second)
    )
    return one == {True} and other == {False}
