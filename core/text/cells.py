"""Cutting lines into cells."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from functools import cache
from itertools import islice

from .angle_text import DEGREE_MARKS, MINUTE_MARKS, SECOND_MARKS

_MAX_CELL_LINES = 20

_QUOTED = r'=?"(?:[^"]|"")*"'  # Spreadsheets keep the zeros of 007 with ="007".
_BLANKS = " \t"
_GROUPED = r"[-+]?\d{1,3}(?: \d{3})+(?:[.,]\d+)?(?![^ \t])"
_WORD = rf"{_QUOTED}(?![^ \t])|[^ \t]+"
_PART = r"\d\d?(?:[.,]\d*)? ?"
_INSIDE_ANGLE = re.compile(
    rf"(?<=\d) (?=[{DEGREE_MARKS}{MINUTE_MARKS}{SECOND_MARKS}](?![^ \t\dNSEWO]))(?!\"\d)"
    rf"|(?<=[{DEGREE_MARKS}]) +(?={_PART}[{MINUTE_MARKS}])"
    rf"|(?<=[{MINUTE_MARKS}]) +(?={_PART}[{SECOND_MARKS}{MINUTE_MARKS}])"
)
_DEGREE = re.compile(f"[{DEGREE_MARKS}]")
_NUMBER_LIKE = re.compile(r"[-+]?\d[\d .,]*")


class Separator(Enum):
    """Where several read a file equally well, the first is taken."""

    SEMICOLON = ";"
    BAR = "|"
    TAB = "\t"
    WIDE_SPACES = rf"{_QUOTED}(?![^ \t])|[^ \t]+(?: [^ \t]+)*"
    SPACES = _WORD
    #: Single spaces also group thousands, but never in the first cell.
    NAME_AND_GROUPS = rf"^[^ \t\"]+|{_GROUPED}|{_WORD}"
    GROUPS = rf"{_GROUPED}|{_WORD}"
    COMMA = ","
    COMMA_AND_SPACE = r"(?:^|, +)(.*?)(?=, |$)"

    @property
    def is_blank(self) -> bool:
        """Whether it is made of spaces, in whole or in part."""
        return len(self.value) > 1

    def split(self, line: str) -> list[str]:
        """The cells, trimmed and unquoted."""
        mark = self._value_
        if len(mark) > 1:
            if not line.isascii() and _DEGREE.search(line):
                line = _INSIDE_ANGLE.sub("", line)
            cells = _pattern(mark).findall(line.strip(_BLANKS))
        elif '"' in line and (line[0] == '"' or _may_quote(mark)(line)):
            cells = _pattern(mark).findall(line + mark)
        else:
            return [cell.strip() for cell in line.split(mark)]
        if '"' not in line:
            return cells
        return [_unquoted(cell.strip()) if '"' in cell else cell.strip() for cell in cells]


@cache
def _pattern(mark: str) -> re.Pattern[str]:
    if len(mark) > 1:
        return re.compile(mark)
    return re.compile(rf"( *{_QUOTED} *|[^{mark}]*)[{mark}]")


@cache
def _may_quote(mark: str) -> Callable[[str], object]:
    """A quote after a digit is the mark of seconds, and opens no cell."""
    return re.compile(rf'"(?<=[{mark} =]")').search


def _unquoted(cell: str) -> str:
    if cell.endswith('"') and cell.startswith(('"', '="')) and cell.count('"') > 1:
        return cell[cell.index('"') + 1 : -1].replace('""', '"').strip()
    return cell


def records(lines: Iterable[tuple[int, str]], separator: Separator) -> Iterator[tuple[int, str]]:
    """Numbered lines, with those that a quoted cell runs over joined into one."""
    if separator.is_blank:
        yield from lines
        return
    opens = re.compile(rf'(?:^|[{separator.value}]) *"[^"]*(?:""[^"]*)*$').search
    source = iter(lines)
    ahead: deque[tuple[int, str]] = deque()
    while record := (ahead.popleft() if ahead else next(source, None)):
        number, line = record
        if line.count('"') % 2 and opens(line):
            ahead.extend(islice(source, _MAX_CELL_LINES - len(ahead)))
            parts = _closed([line, *(text for _, text in ahead)], separator)
            for _ in parts[1:]:
                ahead.popleft()
            record = number, "\n".join(parts)
        yield record


def _closed(lines: list[str], separator: Separator) -> list[str]:
    """The lines up to the closing quote. Two stray quotes must not swallow the points between."""
    points = 0
    for index, line in enumerate(lines):
        cells = line.split(separator.value)
        points += sum(bool(_NUMBER_LIKE.fullmatch(cell.strip(' "'))) for cell in cells) > 1
        if points > 1:
            break
        if index and line.count('"') % 2:
            return lines[: index + 1]
    return lines[:1]
