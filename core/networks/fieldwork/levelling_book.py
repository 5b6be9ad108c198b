"""A levelling book (*carnet de nivellement*): from staff readings to height differences."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby
from statistics import fmean
from typing import NamedTuple

from ...errors import InputError
from ...fieldbooks.book import FieldBook, RecordedPoint, StaffReading, StaffSide
from ...messages import Message
from ..model import listed

_LONGEST_STAFF_M = 10.0
_REPEATS_WITHIN_M = 0.003
_SAME_PLACE_M = 0.05
_SAME_RECORD_M = 1e-4
_RECORD_ROUNDING_M = 0.002


class BookRow(NamedTuple):
    """A row of a typed book, in metres, with NaN for a blank. The foresight closes the set-up
    above, and the backsight opens the next."""

    line: int
    point: str
    back: float
    fore: float
    intermediate: float = math.nan
    back_distance: float = math.nan
    fore_distance: float = math.nan


class Section(NamedTuple):
    """The height of ``end`` less that of ``start``, from one set-up. ``length`` is the sum of both
    sights, or NaN. Both are in metres, and ``line`` is that of the reading on ``end``."""

    line: int
    start: str
    end: str
    difference: float
    length: float


def without_totals(rows: Iterable[BookRow]) -> tuple[list[BookRow], list[int]]:
    """Leave out, and list, the rows under a line that sum its backsights and its foresights."""
    kept, totals, start = list[BookRow](), [], 0
    back = fore = 0.0
    for row in rows:
        is_under = len(kept) > start + 1 and (math.isnan(kept[-1].back) or not row.point)
        if is_under and abs(row.back - back) + abs(row.fore - fore) < _SAME_RECORD_M:
            totals.append(row.line)
            start, back, fore = len(kept), 0.0, 0.0
        else:
            kept.append(row)
            back += 0 if math.isnan(row.back) else row.back
            fore += 0 if math.isnan(row.fore) else row.fore
    return kept, totals


def typed_readings(rows: Iterable[BookRow]) -> list[StaffReading]:
    """The readings of a typed book. A turning point with no name is named after its row."""
    readings, setup = [], 0
    for row in rows:
        for side, reading, distance in (
            (StaffSide.INTERMEDIATE, row.intermediate, row.fore_distance),
            (StaffSide.FORESIGHT, row.fore, row.fore_distance),
            (StaffSide.BACKSIGHT, row.back, row.back_distance),
        ):
            if math.isnan(reading):
                continue
            if abs(reading) > _LONGEST_STAFF_M:
                raise InputError(
                    "Row {line}: a reading of {reading:g} m is longer than any staff. If readings "
                    "are in millimetres, add “(mm)” to the titles of their columns.",
                    line=row.line,
                    reading=reading,
                )
            if side is not StaffSide.BACKSIGHT and not setup:
                raise InputError(
                    "Row {line}: this reading has no backsight above it. Start the book with one.",
                    line=row.line,
                )
            if not row.point and math.isnan(row.back + row.fore):
                raise InputError("Row {line}: this reading has no point. Name it.", line=row.line)
            setup += side is StaffSide.BACKSIGHT
            name = row.point or f"#{row.line}"
            readings.append(StaffReading(row.line, setup, name, side, reading, distance))
    return readings


def sections_of(readings: Iterable[StaffReading]) -> tuple[list[Section], list[Message]]:
    """A section from each set-up's backsight to each of its other points, and the warnings.

    Readings that a set-up repeats on a point, as in BFFB, are averaged.
    """
    sections: list[Section] = []
    unused, apart, forked = list[str](), list[str](), list[str]()
    returns = []
    for _, setup in groupby(readings, lambda reading: reading.setup):
        taken = list(setup)
        backs = [reading for reading in taken if reading.side is StaffSide.BACKSIGHT]
        backs = [reading for reading in backs if reading.point == backs[0].point]
        others = defaultdict(list)
        for reading in taken:
            if backs and reading.point != backs[0].point:
                others[reading.point].append(reading)
        returns += _returns_to_backsight(backs, taken)
        if not others:
            unused += [str(reading.line) for reading in taken]
        for name, group in others.items():
            difference = fmean(r.reading for r in backs) - fmean(r.reading for r in group)
            length = _distance(backs) + _distance(group)
            sections.append(Section(group[0].line, backs[0].point, name, difference, length))
        apart += [str(g[-1].line) for g in (backs, *others.values()) if _disagree(g)]
        ahead = {r.point: r.line for r in taken if r.side is StaffSide.FORESIGHT}
        forked += map(str, list(ahead.values())[1:])
    return sections, [*returns, *_doubts(unused, apart, forked)]


def _returns_to_backsight(
    backs: Sequence[StaffReading], taken: Sequence[StaffReading]
) -> list[Message]:
    """A set-up may read its backsight's point again, as a check. Warn if the two differ, and
    refuse a gap that only two points of one name explain."""
    again = [r for r in taken if backs and r.point == backs[0].point and r not in backs]
    if not again:
        return []
    back = fmean(reading.reading for reading in backs)
    gap, line = max((abs(reading.reading - back), reading.line) for reading in again)
    if gap <= _REPEATS_WITHIN_M:
        return []
    message = Message(
        "Row {line}: “{name}” is also the backsight of this set-up, yet the two readings are "
        "{gap:.1f} mm apart. If they are two points, name them apart; if not, the level has moved.",
        line=line,
        name=backs[0].point,
        gap=1000 * gap,
    )
    if gap > _SAME_PLACE_M:
        raise InputError("{cause}", cause=message)
    return [message]


def _distance(readings: Sequence[StaffReading]) -> float:
    known = [reading.distance for reading in readings if not math.isnan(reading.distance)]
    return fmean(known) if known else math.nan


def _disagree(readings: Sequence[StaffReading]) -> bool:
    values = [reading.reading for reading in readings]
    return bool(values) and max(values) - min(values) > _REPEATS_WITHIN_M


def _doubts(unused: list[str], apart: list[str], forked: list[str]) -> list[Message]:
    unpaired = Message(
        "These readings give no height difference, for want of a backsight or a foresight in "
        "their set-up: rows {lines}.",
        lines=listed(unused),
    )
    repeated = Message(
        "Readings on one point from one set-up differ by over {limit:g} mm, and were averaged: "
        "rows {lines}. Check them.",
        limit=1000 * _REPEATS_WITHIN_M,
        lines=listed(apart),
    )
    second = Message(
        "These foresights follow another with no backsight between, and are taken from the same "
        "set-up: rows {lines}. If the level was moved, add the backsight; if not, write them as "
        "intermediate sights.",
        lines=listed(forked),
    )
    return [m for m, lines in ((unpaired, unused), (repeated, apart), (second, forked)) if lines]


def check_against_level(book: FieldBook, sections: Iterable[Section]) -> list[Message]:
    """Warn of the sections that are not the difference of the heights that the level computed."""
    records = (point for point in book.points if not math.isnan(point.z))
    heights: dict[str, float] = {}
    expected: dict[str, tuple[int, float]] = {}
    gaps = {}
    events: list[Section | RecordedPoint] = [*sections, *records]
    for event in sorted(events, key=lambda event: event.line):
        if isinstance(event, Section):
            height = heights.get(event.start, math.nan) + event.difference
            expected[event.end], heights[event.end] = (event.line, height), math.nan
            continue
        line, height = expected.pop(event.name, (0, math.nan))
        heights[event.name] = event.z
        if abs(event.z - height) > _RECORD_ROUNDING_M:
            gaps[str(line)] = abs(event.z - height)
    if not gaps:
        return []
    message = Message(
        "The level's own heights differ from its readings by up to {gap:.1f} mm, at lines {lines}. "
        "The file may have been edited. The readings are used.",
        gap=1000 * max(gaps.values()),
        lines=listed(list(gaps)),
    )
    return [message]


def _provisional_heights(sections: Iterable[Section]) -> dict[str, tuple[str, float]]:
    """For each point, the first point of its part of the network, and its height above that."""
    around = defaultdict(list)
    for section in sections:
        around[section.start].append((section.end, section.difference))
        around[section.end].append((section.start, -section.difference))
    heights: dict[str, tuple[str, float]] = {}
    for root in around:
        reached = [root] * (root not in heights)
        heights.setdefault(root, (root, 0.0))
        for point in reached:
            for other, difference in around[point]:
                if other not in heights:
                    heights[other] = root, heights[point][1] + difference
                    reached.append(other)
    return heights


def _numbered_ends(sections: Sequence[Section]) -> set[str]:
    """The numbers that end a line out of the count of its turning points, as 200 in 1, 2, 200."""
    ends = set()
    for index, (_, start, end, _, _) in enumerate(sections):
        near = {other.start for other in sections[index + 1 : index + 2]}
        is_alone = not index or sections[index - 1].start != start
        is_last = is_alone and near.isdisjoint((start, end))
        if is_last and start.isdecimal() and end.isdecimal() and abs(float(end) - float(start)) > 1:
            ends.add(end)
    return ends


def with_turning_points_apart(
    sections: Sequence[Section], benchmarks: Collection[str]
) -> tuple[list[Section], list[str]]:
    """A level numbers its turning points, and may start again from 1 on each line.

    Unless most numbers that come back do so at the same height, each return is a new point:
    7, then “7 (2)”. ``benchmarks``, the points that lines start from, and those that end one out
    of its count are never split. Gives the sections, and the numbers that were split.
    """
    marks, visits, renamed = {*benchmarks, *_numbered_ends(sections)}, Counter[str](), []
    returns = []

    def latest(name: str) -> str:
        return name if visits[name] < 2 else f"{name} ({visits[name]})"

    for section in sections:
        if not visits[section.start]:
            marks.add(section.start)
        start = latest(section.start)
        if section.end.isdigit() and section.end not in marks:
            visits[section.end] += 1
            returns += [(section.end, latest(section.end))] * (visits[section.end] > 1)
        renamed.append(section._replace(start=start, end=latest(section.end)))
    heights = _provisional_heights(renamed)
    pairs = ((heights[first], heights[again]) for first, again in returns)
    agreeing = sum(a[0] == b[0] and abs(a[1] - b[1]) < _SAME_PLACE_M for a, b in pairs)
    if 2 * agreeing > len(returns):
        return list(sections), []
    return renamed, list(dict.fromkeys(name for name, _ in returns))


def recorded_benchmarks(
    book: FieldBook, sections: Iterable[Section]
) -> tuple[dict[str, float], list[RecordedPoint]]:
    """The heights, in metres, that were typed into the level, and the points left out of them.

    Heights that the level computed, or carried to the start of its next line, are no benchmarks.
    Nor is the 0 that a line starts from, where its part of the network has another height.
    """
    records = [point for point in book.points if not math.isnan(point.z)]
    events: list[StaffReading | RecordedPoint] = [*book.readings, *records]
    sighted, earlier, typed = set(), defaultdict[str, list[float]](list), []
    for event in sorted(events, key=lambda event: event.line):
        if isinstance(event, StaffReading):
            if event.side is not StaffSide.BACKSIGHT:
                sighted.add(event.point)
            continue
        is_carried = any(abs(event.z - z) < _SAME_RECORD_M for z in earlier[event.name])
        if event.name not in sighted and not is_carried:
            typed.append(event)
        sighted.discard(event.name)
        earlier[event.name].append(event.z)
    parts = _provisional_heights(sections)
    heights: dict[str, float] = {}
    held, left_out = set(), []
    for point in sorted((p for p in typed if p.name in parts), key=lambda point: point.z == 0):
        if point.name in heights or (point.z == 0 and parts[point.name][0] in held):
            left_out.append(point)
        else:
            heights[point.name] = point.z
            held.add(parts[point.name][0])
    return heights, left_out
