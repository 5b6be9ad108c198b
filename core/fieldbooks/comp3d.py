"""An .obs or a .cor file of IGN's Comp3D, read as a field book.

A field book holds no standard deviations or constraints: ``networks.comp3d`` adjusts a project
with them.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import islice

from ..angles import DEGREES_PER_GRAD, AngleUnit
from .book import FieldBook, RecordedPoint, TotalStationSight, UnreadLine
from .comp3d_lines import (
    IGNORED_POINT,
    Code,
    ObservationLine,
    content,
    parse_observation,
    parse_point,
    parse_subfile,
)

_SAMPLE = 200  # Lines that are not comments.

# The field of a sight that each code fills, and the size of its unit. A distance of code 2 is
# already reduced to the ellipsoid, so it is not a field book's horizontal distance.
_FIELDS = {
    Code.OLD_SLOPE: ("slope_distance", 1.0),
    Code.SLOPE: ("slope_distance", 1.0),
    Code.HEIGHT: ("height_difference", 1.0),
    Code.DIRECTION: ("direction", DEGREES_PER_GRAD),
    Code.REFERENCE: ("direction", DEGREES_PER_GRAD),
    Code.ZENITH: ("zenith", DEGREES_PER_GRAD),
    Code.AZIMUTH: ("bearing", DEGREES_PER_GRAD),
}


def recognises(lines: Iterable[str]) -> bool:
    """Tell whether most of the first lines are those of an .obs file, or of a .cor file."""
    sample = _sample(lines)
    includes = sum(text.lower().endswith((".obs", ".cor")) and text[0] == "@" for text in sample)
    return 2 * (includes + max(_votes(sample))) > len(sample)


def holds_points(lines: Iterable[str]) -> bool:
    """Tell a .cor file from an .obs file. Where names are numbers, a line may fit both."""
    sample = _sample(lines)
    observations, points = _votes(sample)
    if observations != points:
        return points > observations
    words = [text.split() for text in sample if parse_point(text) and parse_observation(text)]
    if not words:
        return any(text.lower().endswith(".cor") for text in sample)
    names, thirds = [line[1] for line in words], {line[2] for line in words}
    if not thirds.isdisjoint(names):  # A target that is also a station.
        return False
    if any("." in word or "," in word for word in thirds):  # An easting, rather than a name.
        return True
    return len(set(names)) == len(names) and not any(name.isdigit() for name in names)


def read(lines: Sequence[str]) -> FieldBook:
    """The sights of an .obs file, or the points of a .cor file.

    Deactivated lines, included files, and observations that no field book holds (centrings,
    differences of coordinates, reduced distances, subfiles) are listed as unread.
    """
    return _read_points(lines) if holds_points(lines) else _read_sights(lines)


def _sample(lines: Iterable[str]) -> list[str]:
    return list(islice(filter(None, map(content, lines)), _SAMPLE))


def _votes(sample: list[str]) -> tuple[int, int]:
    """How many lines fit an .obs file, and how many a .cor file."""
    observations = sum(bool(parse_observation(text) or parse_subfile(text)) for text in sample)
    return observations, sum(bool(parse_point(text)) for text in sample)


def _read_points(lines: Sequence[str]) -> FieldBook:
    points, unread = [], []
    for number, line in enumerate(lines, 1):
        point = parse_point(content(line))
        if point and point.code != IGNORED_POINT:
            x, y, z = point.xyz
            points.append(RecordedPoint(number, point.name, x, y, z))
        elif content(line):
            unread.append(UnreadLine(number, line))
    return FieldBook("Comp3D .cor", None, "m", points=tuple(points), unread=tuple(unread))


def _read_sights(lines: Sequence[str]) -> FieldBook:
    sights: list[TotalStationSight] = []
    unread, rounds = [], Rounds()
    for number, line in enumerate(lines, 1):
        found = parse_observation(content(line))
        setup = rounds.number(found) if found else 0
        if found and found.active and found.code in _FIELDS:
            _add(sights, number, setup, found)
        elif content(line):
            unread.append(UnreadLine(number, line))
    return FieldBook("Comp3D .obs", AngleUnit.GRADS, "m", tuple(sights), unread=tuple(unread))


def _add(sights: list[TotalStationSight], line: int, setup: int, found: ObservationLine) -> None:
    """Lines that follow each other along one sight make one pointing."""
    field, unit = _FIELDS[found.code]
    hi, ht = found.instrument_height, found.target_height
    value = found.value * unit + (hi - ht if found.code == Code.HEIGHT else 0)
    sight = TotalStationSight(
        line, setup, found.station, found.target, instrument_height=hi, target_height=ht
    )
    if sights and _path(sights[-1]) == _path(sight) and math.isnan(getattr(sights[-1], field)):
        sight = sights.pop()
    sights.append(sight._replace(**{field: value}))  # type: ignore[arg-type]


def _path(sight: TotalStationSight) -> tuple[object, ...]:
    return sight.setup, sight.target, sight.instrument_height, sight.target_height


class Rounds:
    """Numbers the rounds (*tours d'horizon*) from 1, as the lines come.

    A line belongs to the latest round of its station, whatever stands between them. A reference
    opens a new one even if it is deactivated.
    """

    def __init__(self) -> None:
        self._latest: dict[str, int] = {}
        self._with_directions: set[int] = set()
        self._count = 0

    def number(self, line: ObservationLine) -> int:
        """The round of the next line."""
        latest = self._latest.get(line.station)
        if latest is None or (line.code == Code.REFERENCE and latest in self._with_directions):
            self._count += 1
            latest = self._latest[line.station] = self._count
        if line.code in (Code.REFERENCE, Code.DIRECTION):
            self._with_directions.add(latest)
        return latest
