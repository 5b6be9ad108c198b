"""Finding the columns that hold the coordinates, from their values."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ..area import FRANCE
from ..datums import MAX_LAND_M
from ..identification import positions
from ..numerics.arrays import Array
from .notation import Notation, Pair

Rows = Sequence[Sequence[str]]

MAX_SPAN = 4  # Degrees, minutes, seconds and hemisphere, each in its own cell.

_SEARCHED_COLUMNS = 24
_LONGEST_NAME = 1e5
_INTEGER = re.compile(r"\d+")
_DECIMALS = re.compile(r"[-+]?[\d ]*[.,](\d+)")
_FINE = 5  # Decimals of a degree: a metre.


def texts(rows: Rows, column: int, span: int = 1) -> list[str]:
    """One column, or some that follow each other joined by spaces. Short rows give ""."""
    if span > 1:
        return [" ".join(row[column : column + span]) for row in rows]
    return [row[column] if column < len(row) else "" for row in rows]


class Axes:
    """Some rows, read with their coordinates in the ``span`` columns from ``x`` and from ``y``."""

    def __init__(self, rows: Rows, notation: Notation, x: int, y: int, span: int = 1) -> None:
        self.rows, self.notation = rows, notation
        self.x, self.y, self.span = x, y, span
        self.start, self.end = min(x, y), max(x, y) + span
        self.texts = texts(rows, x, span), texts(rows, y, span)
        self.pair: Pair = notation.pair(*self.texts, (x, y))
        self.read: Array = np.isfinite(self.pair.x) & np.isfinite(self.pair.y)

    @cached_property
    def following(self) -> Array:
        """The numbers of the next column."""
        return self.heights(self.end)

    def heights(self, column: int) -> Array:
        """The numbers of a column, in the unit of heights."""
        return self.notation.numbers(texts(self.rows, column)) * self.notation.height_scale(column)

    @cached_property
    def fitting(self) -> Array:
        """Whether each row, read this way, fits the CRS."""
        return self.notation.fits(self.pair.x, self.pair.y, self.following)

    @property
    def taken(self) -> Sequence[int]:
        """The columns that the two coordinates take."""
        return range(self.start, self.end) if self.span > 1 else (self.x, self.y)

    @cached_property
    def large(self) -> bool:
        """Whether both numbers are, in most rows, too large to be heights or angles."""
        x, y = (np.abs(self.notation.numbers(column)) for column in self.texts)
        return self.mostly(np.minimum(x, y) > MAX_LAND_M)

    @property
    def fine(self) -> bool:
        """Whether both columns have the decimals that angles need to place a point."""
        decimals = (max(self.decimals(column), default=0) for column in (self.x, self.y))
        return self.span == 1 and min(decimals) >= _FINE

    def decimals(self, column: int) -> set[int]:
        """The numbers of decimals that a column shows, without 0."""
        return {len(m[1]) for m in map(_DECIMALS.fullmatch, self.cells(column)) if m}

    @property
    def lettered(self) -> bool:
        """Whether most rows mark these columns with letters, such as N and E."""
        return self.mostly(self.pair.lettered & self.pair.marked)

    @property
    def in_france(self) -> bool:
        """Whether most rows, read as longitude and latitude, are in France."""
        system = self.notation.system
        if system is None or not self.notation.geographic:
            return False
        return self.mostly(FRANCE.contains(*positions(system, *self.pair[:2], self.following)))

    def mostly(self, mask: Array) -> bool:
        """Whether a mask holds for more than half of the rows that could be read."""
        return bool(2 * np.sum(mask & self.read) > np.sum(self.read))

    def cells(self, column: int) -> list[str]:
        """A column's text in the rows that are read."""
        return [text for text, read in zip(texts(self.rows, column), self.read) if read]

    def whole_numbers(self, column: int) -> bool:
        """Whether a column holds only integers."""
        return all(map(_INTEGER.fullmatch, self.cells(column)))


def neighbours(rows: Rows, notation: Notation) -> Iterator[Axes]:
    """Every reading of neighbouring columns as two coordinates, in both orders if they differ."""
    width = min(max(map(len, rows), default=0), _SEARCHED_COLUMNS)
    used = [i for i in range(width) if any(texts(rows, i))]
    pairs = [(x, y, 1) for x, y in zip(used, used[1:])]
    if notation.geographic:
        spans = range(2, MAX_SPAN + 1)
        pairs += [(x, x + n, n) for n in spans for x in range(width - 2 * n + 1)]
    for x, y, span in pairs:
        axes = Axes(rows, notation, x, y, span)
        if axes.read.any() and (span == 1 or axes.mostly(axes.pair.marked)):
            yield axes
            if notation.system and not (notation.geocentric or axes.mostly(axes.pair.lettered)):
                yield Axes(rows, notation, y, x, span)


def likeliest(found: list[Axes]) -> list[Axes]:
    """Those that nothing tells apart, from left to right: one, unless the list is ambiguous."""
    most = max(int(axes.read.sum()) for axes in found)
    found = [axes for axes in found if 2 * axes.read.sum() > most]

    def prefer(test: Callable[[Axes], bool]) -> None:
        found[:] = [axes for axes in found if test(axes)] or found

    notation = found[0].notation
    if notation.system and not notation.geographic:
        # Before the fit, or a height or a name would stand in for the coordinate that does not fit.
        prefer(lambda axes: axes.large)
    prefer(lambda axes: axes.mostly(axes.fitting))
    if notation.geographic and (ends := [axes.end for axes in found if axes.fine]):
        # The counts and deviations that follow a position are no angles.
        prefer(lambda axes: axes.start < min(ends) or axes.fine or axes.lettered)
        # Nor is a time of day, beside an angle in decimal degrees.
        prefer(lambda axes: len({":" in axes.cells(c)[0] for c in (axes.x, axes.y)}) == 1)
    prefer(lambda axes: axes.lettered)
    longest = max(axes.span for axes in found)
    prefer(lambda axes: axes.span == longest)
    if any(axes.start == 1 for axes in found):
        prefer(lambda axes: axes.start > 0 or not _starts_with_names(axes))
    prefer(lambda axes: axes.in_france)
    prefer(lambda axes: axes.mostly(axes.pair.marked))
    first = min(found, key=lambda axes: axes.start)
    if not (first.whole_numbers(first.start) if longest > 1 else _may_be_names(first)):
        prefer(lambda axes: axes.start == first.start)
    prefer(lambda axes: axes.start <= first.start + 1)
    if not first.notation.geographic:
        prefer(lambda axes: axes.x < axes.y)
    return found


def _may_be_names(axes: Axes) -> bool:
    """Names are whole numbers or, before three coordinates, numbers such as 1.12."""
    if axes.start > 0:
        return False
    unchecked = axes.notation.system is None and axes.mostly(np.abs(axes.pair.x) < _LONGEST_NAME)
    return axes.whole_numbers(0) or (unchecked and _has_fourth_number(axes))


def _has_fourth_number(axes: Axes) -> bool:
    return axes.mostly(np.isfinite(axes.notation.numbers(texts(axes.rows, 3))))


def _starts_with_names(axes: Axes) -> bool:
    """Whether the first column, which reads as a coordinate, rather holds the points' numbers."""
    if axes.span > 1:
        return False
    cells = axes.cells(0)
    if np.sum(axes.read) < np.sum(np.isfinite(axes.following)) - 2:
        return True  # Some of them are not numbers.
    if not _may_be_names(axes):
        return False
    numbers = axes.notation.numbers(cells)
    if len(cells) > 2 and np.all(np.diff(numbers) == 1):
        return True
    if axes.mostly(np.abs(axes.following) > MAX_LAND_M) and numbers.max() < _LONGEST_NAME:
        return True
    padded = any(len(cell) > 1 and cell[0] == "0" for cell in cells)
    apart = len(cells) > 1 and not (axes.whole_numbers(1) or axes.whole_numbers(2))
    return axes.whole_numbers(0) and (padded or apart or _has_fourth_number(axes))
