"""What a field book does not say, but its numbers give away."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import cos, isnan, radians, sin

from ..messages import Message
from .book import FieldBook, RecordedPoint, StaffSide, TotalStationSight

_STEEP_DEGREES = 30
# Recorded coordinates hold a projection's scale, which reaches 3 m/km in Lambert-93.
_MISFIT_M, _MISFIT_RATIO = 0.05, 0.004
_CLEAR_LEAD = 0.05  # Points in a row fit both ways.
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


def _steps(
    sights: Sequence[TotalStationSight], points: Sequence[RecordedPoint]
) -> Iterator[tuple[TotalStationSight, complex, complex]]:
    """From each point of a set-up to the next, as east + i north: by the sights, and by the
    coordinates that the instrument recorded beside them."""
    recorded = {(point.line, point.name): complex(point.x, point.y) for point in points}
    previous: dict[int, tuple[complex, complex]] = {}
    for sight in sights:
        after = recorded.get((sight.line + 1, sight.target))
        stored = recorded.get((sight.line, sight.target), after)
        if stored is None:
            continue
        seen = _seen_from_station(sight)
        if isnan(abs(seen + stored)):
            continue
        if sight.setup in previous:
            yield sight, seen - previous[sight.setup][0], stored - previous[sight.setup][1]
        previous[sight.setup] = seen, stored


def is_mirrored(
    sights: Sequence[TotalStationSight], points: Sequence[RecordedPoint]
) -> bool | None:
    """Whether the recorded coordinates are a mirror image of the sights; None if nothing tells."""
    direct: dict[int, complex] = defaultdict(complex)
    mirrored: dict[int, complex] = defaultdict(complex)
    whole = 0.0
    for sight, seen, stored in _steps(sights, points):
        direct[sight.setup] += seen.conjugate() * stored
        mirrored[sight.setup] += seen * stored
        whole += abs(seen * stored)
    lead = sum(map(abs, mirrored.values())) - sum(map(abs, direct.values()))
    return lead > 0 if abs(lead) > _CLEAR_LEAD * whole else None


def _misfits(book: FieldBook) -> Iterator[Message]:
    if is_mirrored(book.sights, book.points):
        yield Message(
            "The recorded coordinates are a mirror image of the sights. Either the horizontal "
            "circle ran anticlockwise, or eastings and northings are exchanged: check the "
            "instrument's settings."
        )
    lines, worst = [], 0.0
    for sight, seen, stored in _steps(book.sights, book.points):
        gap = abs(abs(seen) - abs(stored))
        if gap > _MISFIT_M + _MISFIT_RATIO * abs(seen):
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


def _seen_from_station(sight: TotalStationSight) -> complex:
    length = sight.horizontal_distance
    if isnan(length):
        length = sight.slope_distance * abs(sin(radians(sight.zenith)))
    angle = radians(sight.direction + (180 if sight.zenith > 180 else 0))
    return length * complex(sin(angle), cos(angle))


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
