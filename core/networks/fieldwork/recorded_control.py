"""Which of the coordinates in an instrument's file are control."""

from __future__ import annotations

import math
from collections import Counter, defaultdict

from ...fieldbooks.book import FieldBook, RecordedPoint
from ..checks import connected_groups
from .recorded import BookRows, placed_points


def known_points(book: FieldBook, found: BookRows) -> list[RecordedPoint]:
    """The points whose coordinates were recorded before they were first sighted or occupied.

    The others were computed by the instrument from the sights, and are no control. But a station
    that the control and the sights cannot place keeps its recorded coordinates.
    """
    first: dict[str, int] = {}
    for sight in book.sights:
        first.setdefault(sight.station, sight.line + 1)  # Some formats put it on the sight's line.
        first.setdefault(sight.target, sight.line)
    placed = placed_points(book)
    given = {point.name: point for point in placed if point.line < first.get(point.name, math.inf)}
    given |= _unplaced_stations(found, placed, set(given))
    # A height is often typed once the backsight has shown that it was missing.
    computed = {(sight.line + after, sight.target) for sight in book.sights for after in (0, 1)}
    for point in placed:
        old = given.get(point.name)
        if old is None or abs(old.z) > 0 or (point.line, point.name) in computed:
            continue
        if (old.x, old.y) == (point.x, point.y) and abs(point.z) > 0:
            given[point.name] = point
    return list(given.values())


def _unplaced_stations(
    found: BookRows, placed: list[RecordedPoint], given: set[str]
) -> dict[str, RecordedPoint]:
    """The first station of each part of the job that has no known station and under two known
    points, and those that nobody sights and that could turn about their only tie. Of a free
    station that was computed again, the last result stands."""
    names = found.names
    groups = dict(zip(names, connected_groups(found.rows, len(names)).tolist()))
    targets, sighted = defaultdict(set), Counter[str]()
    for start, end in set(found.rows[["start", "end"]].tolist()):
        if start != end:
            targets[names[start]].add(names[end])
            sighted[names[end]] += 1
    counts = Counter(groups[name] for name in given & groups.keys())
    held = {groups[name] for name in given & targets.keys()}
    held |= {group for group, count in counts.items() if count > 1}
    kept: dict[str, RecordedPoint] = {}
    for point in placed:
        name = point.name
        if name not in targets or name in given or (name in kept and sighted[name]):
            continue
        ties = sum(end in given or end in targets or sighted[end] > 1 for end in targets[name])
        if name in kept or groups[name] not in held or (ties < 2 and not sighted[name]):
            kept[name] = point
            held.add(groups[name])
    return kept
