"""The set-ups of a digital level, which its files do not number."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from math import isnan, nan
from statistics import fmean

from ..messages import Message
from .book import StaffReading, StaffSide
from .reader import BookReader


class LevelSetups:
    """Groups staff readings by set-up, in any order of backsights and foresights (BF, BFFB…)."""

    def __init__(self, reader: BookReader) -> None:
        self._reader = reader
        self._setup = 0
        self._taken: list[tuple[StaffSide, int, str]] = []
        self._ended = True

    def end_line(self) -> None:
        """The level is moved: the next reading starts a set-up."""
        self._ended = True
        self._taken = []

    def end_setup(self) -> None:
        """The level has given a height. Only intermediate sights can still join the set-up."""
        if {side for side, _, _ in self._taken} >= {StaffSide.BACKSIGHT, StaffSide.FORESIGHT}:
            self._taken = []

    def cancel_setup(self) -> None:
        """Forget the latest set-up, which is about to be observed again."""
        readings = self._reader.readings
        while readings and readings[-1].setup == self._setup:
            readings.pop()
        self.end_line()

    def next_rank(self, side: StaffSide) -> int:
        """The rank of a new reading on a side, for files that do not give it."""
        return 2 if [rank for other, rank, _ in self._taken if other is side] == [1] else 1

    def add(
        self, point: str, side: StaffSide, rank: int, reading: float, distance: float, code: str
    ) -> None:
        """Add a reading, in metres. ``rank`` is 2 for a set-up's second reading on that side."""
        if not point or isnan(reading):
            raise ValueError(point)
        readings = self._reader.readings
        starts = self._ended
        if side is not StaffSide.INTERMEDIATE:
            if self._taken[-1:] == [(side, rank, point)] and readings[-1].side is side:
                self._reader.note(
                    Message(
                        "A staff reading that is taken again replaces the one before, as at line "
                        "{line}.",
                        line=self._reader.line,
                    )
                )
                readings.pop()
            elif not self._taken or any(
                other is side and (other_rank == rank or name != point)
                for other, other_rank, name in self._taken
            ):
                starts, self._taken = True, [(side, rank, point)]
            else:
                self._taken.append((side, rank, point))
        self._setup += starts
        self._ended = False
        readings.append(
            StaffReading(
                line=self._reader.line,
                setup=self._setup,
                point=point,
                side=side,
                reading=reading,
                distance=distance if distance > 0 else nan,
                code=code,
            )
        )


def book_rows(readings: Iterable[StaffReading]) -> list[tuple[StaffReading, list[float]]]:
    """Readings as a book is kept by hand: in each set-up the backsight, then one row a point.

    Each row is the mean of the readings that come with it.
    """
    groups: dict[tuple[int, bool, StaffSide, str], list[StaffReading]] = defaultdict(list)
    for one in readings:
        groups[one.setup, one.side is not StaffSide.BACKSIGHT, one.side, one.point].append(one)
    rows = []
    for key in sorted(groups, key=lambda key: key[:2]):
        values = [one.reading for one in groups[key]]
        distances = [one.distance for one in groups[key] if not isnan(one.distance)]
        mean = groups[key][0]._replace(reading=fmean(values), distance=fmean(distances or [nan]))
        rows.append((mean, values))
    return rows
