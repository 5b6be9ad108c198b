"""Noticing that the instrument was set up again on a station (*remise en station*)."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import groupby
from statistics import median
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Array
from ..model import LENGTHS, Kind, among

_TURNED = 0.05  # Degrees: more than any error of pointing or of collimation.
_SAME_LENGTH_M = 0.5
_AGREEING = 3.29 * math.sqrt(2)  # Standard deviations, between two readings.


class Evidence(Enum):
    """What the book shows at a place where a set-up may start."""

    #: The circle has a new zero, or the instrument came back and took a backsight.
    NEW = auto()
    #: One backsight reads differently, and nothing else tells this from a wrong reading.
    LIKELY_NEW = auto()
    #: The instrument came back or changed height, with no backsight. The orientation is kept.
    UNCHECKED = auto()


class SetupChange(NamedTuple):
    """``row`` is the index of the first direction after the change."""

    row: int
    evidence: Evidence


class _Reading(NamedTuple):
    """``face`` is 0 if no zenith angle tells it. ``length`` and ``instrument`` may be NaN."""

    row: int
    target: int
    value: float
    face: int
    length: float
    instrument: float
    visit: int

    def gap(self, other: _Reading) -> float:
        turn = 360 if self.face and self.face == other.face else 180
        return abs(math.remainder(self.value - other.value, turn))


def split_setups(rows: Array, known: Array, sigma: float) -> tuple[Array, list[SetupChange]]:
    """Give a round of its own to each new set-up, in observations that follow the book's order.

    ``known`` is the mask of the points that have coordinates, and ``sigma`` the standard deviation
    of a direction in degrees. A round whose circle reads the same throughout stays whole.
    """
    rows, at = rows.copy(), np.flatnonzero(among(rows, Kind.DIRECTION))
    size, directions = len(known), rows[at]
    if not len(at):
        return rows, []
    # A direction alone has no use for the instrument's height, which may then be anything.
    raised = np.isin(directions["source"], rows["source"][among(rows, Kind.ZENITH)])
    heights = np.where(raised, directions["instrument"], np.nan)
    moved = (np.diff(directions["start"]) != 0) | (np.abs(np.diff(heights)) > 0)
    visits = np.append(0, np.cumsum(moved))
    targets = np.bincount(np.unique(visits * size + directions["end"]) // size)
    if 2 * np.count_nonzero(targets > 1) < len(targets):  # The table was sorted in another way.
        return rows, []
    rounds = defaultdict(list)
    for key, reading in zip(directions["round"].tolist(), _readings(rows, at, heights, visits)):
        rounds[key].append(reading)
    occupied = np.where(known, -1, len(rows))  # The row from which each point can be a backsight.
    np.minimum.at(occupied, rows["start"], np.arange(len(rows)))
    seen = np.bincount(np.unique(rows["end"] * size + rows["start"]) // size, minlength=size)
    finder = _Finder(occupied.tolist(), ((occupied < len(rows)) | (seen > 1)).tolist(), sigma)
    changes = [change for readings in rounds.values() for change in finder.changes(readings)]
    changes.sort(key=lambda change: change.row)
    starts = _sight_starts(rows)
    for row, evidence in changes:
        if evidence is not Evidence.UNCHECKED:
            later = rows["round"][starts[row] :]
            later[later == rows["round"][row]] = rows["round"].max() + 1
    return rows, changes


def _sight_starts(rows: Array) -> Array:
    """For each observation, the first one from the same row of the book."""
    fresh = np.append(True, np.diff(rows["source"]) != 0)
    return np.maximum.accumulate(np.arange(len(rows)) * fresh)


def _readings(rows: Array, at: Array, heights: Array, visits: Array) -> Iterator[_Reading]:
    zeniths, lengths = rows[among(rows, Kind.ZENITH)], rows[among(rows, *LENGTHS)]
    face = dict(zip(zeniths["source"].tolist(), (1 + (zeniths["value"] > 180)).tolist()))
    length = dict(lengths[["source", "value"]].tolist())
    columns = (at, heights, visits, rows[at][["end", "value", "source"]])
    for row, height, visit, (end, value, source) in zip(*(c.tolist() for c in columns)):
        yield _Reading(
            row, end, value, face.get(source, 0), length.get(source, math.nan), height, visit
        )


class _Finder:
    """A *mark* is a point that is known, occupied, or sighted from several stations."""

    def __init__(self, occupied: list[int], marks: list[bool], sigma: float) -> None:
        self._occupied, self._marks, self._sigma = occupied, marks, sigma

    def changes(self, readings: list[_Reading]) -> Iterator[SetupChange]:
        circle: dict[int, _Reading] = {}
        for number, (_, group) in enumerate(groupby(readings, lambda reading: reading.visit)):
            visit = list(group)
            for place, reading in enumerate(visit):
                evidence = None
                if number and not place:
                    evidence = self._on_return(circle, visit)
                elif reading.target in circle:
                    evidence = self._on_rereading(circle, visit, place)
                if evidence:
                    yield SetupChange(reading.row, evidence)
                    circle = circle if evidence is Evidence.UNCHECKED else {}
                if self._marks[reading.target]:
                    circle.setdefault(reading.target, reading)

    def _on_return(self, circle: dict[int, _Reading], visit: Sequence[_Reading]) -> Evidence | None:
        again = {r.target: (r, circle[r.target]) for r in reversed(visit) if r.target in circle}
        if len({reading.target for reading in visit}) < 2:
            return None if self._marks[visit[0].target] else Evidence.UNCHECKED
        if again:
            raised = any(abs(now.instrument - old.instrument) > 0 for now, old in again.values())
            turn = median(now.gap(before) for now, before in again.values())
            return Evidence.NEW if raised or turn > _AGREEING * self._sigma else None
        if circle and any(self._occupied[reading.target] < visit[0].row for reading in visit):
            return Evidence.NEW
        return Evidence.UNCHECKED

    def _on_rereading(
        self, circle: dict[int, _Reading], visit: Sequence[_Reading], place: int
    ) -> Evidence | None:
        reading, before = visit[place], circle[visit[place].target]
        if reading.gap(before) < _TURNED or abs(reading.length - before.length) > _SAME_LENGTH_M:
            return None
        rest = visit[place + 1 :]
        if all(other.target == reading.target for other in rest):
            return None
        check = next((other for other in rest if other.target in circle), None)
        if check is None:
            return Evidence.LIKELY_NEW
        return Evidence.NEW if check.gap(circle[check.target]) > _TURNED else None
