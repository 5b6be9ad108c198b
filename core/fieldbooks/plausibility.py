"""What a field book does not say, but its numbers give away."""

from __future__ import annotations

from collections.abc import Iterator
from math import cos, dist, isnan, radians, sin

from ..messages import Message
from .book import FieldBook, StaffSide, TotalStationSight

_STEEP_DEGREES = 30
# Recorded coordinates hold a projection's scale, which reaches 3 m/km in Lambert-93.
_MISFIT_M, _MISFIT_RATIO = 0.05, 0.004
_LISTED = 10


def doubts(book: FieldBook) -> Iterator[Message]:
    """Warnings about what the readers of all formats may have been misled by."""
    yield from _unnamed_stations(book)
    yield from _sights_on_the_station(book)
    yield from _steep_sights(book)
    yield from _misfits(book)
    yield from _unnamed_turning_points(book)


def _unnamed_stations(book: FieldBook) -> Iterator[Message]:
    unnamed = {s.station: s.line for s in reversed(book.sights) if s.station.startswith("?")}
    if unnamed:
        yield Message(
            "No station is named for the sights from line {line} on. Such stations are called "
            "{names}: import the field book and give them their names.",
            line=min(unnamed.values()),
            names=tuple(reversed(unnamed))[:_LISTED],
        )


def _sights_on_the_station(book: FieldBook) -> Iterator[Message]:
    if lines := [sight.line for sight in book.sights if sight.target == sight.station]:
        yield Message(
            "The target has its station's name, at lines {lines}. Import the field book and "
            "rename it.",
            lines=tuple(lines[:_LISTED]),
        )


def _steep_sights(book: FieldBook) -> Iterator[Message]:
    zeniths = [sight.zenith for sight in book.sights if not isnan(sight.zenith)]
    steep = sum(abs(zenith % 180 - 90) > 90 - _STEEP_DEGREES for zenith in zeniths)
    if steep > 0.8 * len(zeniths):
        yield Message(
            "Nearly all the sights are within {limit}° of the vertical. If the instrument counted "
            "vertical angles from the horizon, distances and heights will be wrong: export zenith "
            "angles.",
            limit=_STEEP_DEGREES,
        )


def _misfits(book: FieldBook) -> Iterator[Message]:
    """Two points of a set-up are as far apart by their sights as by their recorded coordinates."""
    recorded = {(point.line, point.name): (point.x, point.y) for point in book.points}
    lines, worst = [], 0.0
    previous: dict[int, tuple[tuple[float, float], tuple[float, float]]] = {}
    for sight in book.sights:
        stored = recorded.get(
            (sight.line, sight.target), recorded.get((sight.line + 1, sight.target))
        )
        if stored is None:
            continue
        seen = _seen_from_station(sight)
        if isnan(sum(seen) + sum(stored)):
            continue
        last_seen, last_stored = previous.get(sight.setup, (seen, stored))
        previous[sight.setup] = seen, stored
        gap = abs(dist(seen, last_seen) - dist(stored, last_stored))
        if gap > _MISFIT_M + _MISFIT_RATIO * dist(seen, last_seen):
            lines.append(sight.line)
            worst = max(worst, gap)
    if lines:
        yield Message(
            "Sights that disagree with the coordinates recorded beside them: {count}, by up to "
            "{gap:.2f} m, at lines {lines}. The station or the circle may have changed there with "
            "no record of it.",
            count=len(lines),
            gap=worst,
            lines=tuple(lines[:_LISTED]),
        )


def _seen_from_station(sight: TotalStationSight) -> tuple[float, float]:
    length = sight.horizontal_distance
    if isnan(length):
        length = sight.slope_distance * abs(sin(radians(sight.zenith)))
    angle = radians(sight.direction + (180 if sight.zenith > 180 else 0))
    return length * sin(angle), length * cos(angle)


def _unnamed_turning_points(book: FieldBook) -> Iterator[Message]:
    behind = {(r.setup, r.point) for r in book.readings if r.side is StaffSide.BACKSIGHT}
    for reading in book.readings:
        if reading.side is StaffSide.FORESIGHT and (reading.setup, reading.point) in behind:
            yield Message(
                "At line {line}, the backsight and the foresight are both called {name}. Points "
                "that share a name are taken for one: give each its own.",
                line=reading.line,
                name=reading.point,
            )
            return
