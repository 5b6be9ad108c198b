"""The set-ups of a digital level, which its files do not number."""

from __future__ import annotations

from math import isnan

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
                distance=distance if distance > 0 else float("nan"),
                code=code,
            )
        )
