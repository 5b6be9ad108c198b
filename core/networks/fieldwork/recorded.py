"""What an instrument recorded, as a network: its observations, its control and its orientations."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...angles import azimuth_of, wrap_azimuth, wrap_longitude
from ...fieldbooks.book import FieldBook, RecordedPoint, TotalStationSight
from ...numerics.arrays import Array
from ..approximation import approximate
from ..checks import connected_groups
from ..model import LENGTHS, Kind, Network, Observation, Role, among, observation_table
from ..precision import Precision
from ..spaces import Flat
from .faces import on_one_face

#: Where the first station of a book with no coordinates is put.
LOCAL_ORIGIN = (1000.0, 5000.0, 100.0)
_OUT_OF_SIGHT_M = 50_000


class BookRows(NamedTuple):
    """``rows`` point into ``names``; their ``round`` is the set-up and their ``source`` the line.

    ``zeros`` gives the bearing of the circle's zero, in degrees, for the set-ups where the book
    states it. The lists hold lines: with no measurement, that only repeat an earlier sight,
    and with a height that was taken as 0.
    """

    names: list[str]
    rows: Array
    zeros: dict[int, float]
    empty: list[int]
    repeated: list[int]
    no_instrument_height: list[int]
    no_target_height: list[int]


def book_rows(book: FieldBook, precision: Precision) -> BookRows:
    """The observations of a book. What an instrument derives from the others is left out."""
    index: dict[str, int] = {}
    rounds: dict[tuple[int, str], int] = {}
    read = {(s.setup, s.station) for s in book.sights if not math.isnan(s.direction)}
    found = BookRows([], observation_table([]), {}, [], [], [], [])
    rows, repeated = [], _repeated_lines(book)
    for sight in book.sights:
        key = sight.setup, sight.station
        setup = rounds.setdefault(key, len(rounds))
        if key not in read:  # Its bearings are readings of a circle that was oriented.
            sight = sight._replace(direction=sight.bearing)
        if not math.isnan(zero := sight.bearing - sight.direction):
            found.zeros.setdefault(setup, zero - 180 * round(zero / 180) * (sight.zenith > 180))
        values = _measurements(sight, precision)
        if not values:
            found.empty.append(sight.line)
            continue
        if sight.line in repeated:
            found.repeated.append(sight.line)
            continue
        start = index.setdefault(sight.station, len(index))
        end = index.setdefault(sight.target, len(index))
        heights = [sight.instrument_height, sight.target_height]
        for side, lines in enumerate((found.no_instrument_height, found.no_target_height)):
            if math.isnan(heights[side]):
                heights[side] = 0.0
                lines += [sight.line] * (not math.isnan(sight.zenith))
        rows += [
            (kind, start, end, value, sigma, -1, setup, *heights, sight.line)
            for kind, value, sigma in values
        ]
    return found._replace(names=list(index), rows=np.array(rows, dtype=found.rows.dtype))


def _repeated_lines(book: FieldBook) -> set[int]:
    """Copies of a set-up's only shot of a point. Taken twice, it would seem to check itself."""
    shots = defaultdict(list)
    for sight in book.sights:
        shots[sight.setup, sight.station, sight.target].append(sight)
    return {
        sight.line
        for first, *others in shots.values()
        if others and first.slope_distance > 0
        if all(str(other[1:-1]) == str(first[1:-1]) for other in others)  # NaN equals NaN as text.
        for sight in others
    }


def _measurements(sight: TotalStationSight, precision: Precision) -> list[tuple[int, float, float]]:
    slope, level, nan = sight.slope_distance, sight.horizontal_distance, math.nan
    values = [(Kind.DIRECTION, sight.direction, nan), (Kind.ZENITH, sight.zenith, nan)]
    if math.isnan(sight.direction):
        values[0] = Kind.BEARING, sight.bearing, nan
    if slope > 0 and not (math.isnan(sight.zenith) and level > 0):
        values.append((Kind.SLOPE, slope, nan))
    elif level > 0:
        values.append((Kind.DISTANCE, level, nan))
    if math.isnan(sight.zenith):  # It is trigonometric, and not as good as levelling.
        sigma = math.hypot(precision.distance, math.radians(precision.zenith) * level)
        values.append((Kind.HEIGHT, sight.height_difference, sigma))
    return [(int(kind), value, sigma) for kind, value, sigma in values if not math.isnan(value)]


def placed_points(book: FieldBook) -> list[RecordedPoint]:
    """The points that have a place. In a job far from the origin, (0, 0) stands for none.

    The result of a shot that was given its station's name is not that station's place.
    """
    misnamed = {
        (sight.line + after, sight.target)
        for sight in book.sights
        if sight.target == sight.station
        for after in (0, 1)
    }
    placed = [
        point
        for point in book.points
        if not math.isnan(point.x + point.y) and (point.line, point.name) not in misnamed
    ]
    others = [point for point in placed if point.x or point.y]
    nearest = min((math.hypot(point.x, point.y) for point in others), default=0.0)
    return others if nearest > _OUT_OF_SIGHT_M else placed


def recorded_zeros(book: FieldBook, found: BookRows) -> dict[int, float]:
    """``found.zeros``, and those in the instrument's own grid: the ones that its coordinates
    reveal, or else the ones that it was set to."""
    records: dict[str, list[RecordedPoint]] = defaultdict(list)
    for point in placed_points(book):
        records[point.name].append(point)

    def in_force(point: int, line: int) -> RecordedPoint | None:
        """Its last record up to a line, or else its first."""
        own = records[found.names[point]]
        return next((p for p in reversed(own) if p.line <= line), own[0] if own else None)

    rows, turns = on_one_face(found.rows), defaultdict(list)
    fields = ["start", "end", "value", "round", "source"]
    for start, end, value, setup, line in rows[among(rows, Kind.DIRECTION)][fields].tolist():
        station, target = in_force(start, line), in_force(end, line + 1)
        if station and target and (station.x, station.y) != (target.x, target.y):
            turns[setup].append((target.x - station.x, target.y - station.y, value))
    stated, setups = dict(book.zeros), {sight.line: sight.setup for sight in book.sights}
    zeros = {
        setup: stated[setups[line]]
        for setup, line in rows[["round", "source"]].tolist()
        if setups[line] in stated
    }
    for setup, sights in turns.items():
        east, north, value = np.array(sights).T
        each = azimuth_of(east, north) - value
        zeros[setup] = float(each[0] + np.median(wrap_longitude(each - each[0])))
    return zeros | found.zeros


def unoriented_setups(rows: Array, places: Array) -> list[int]:
    """One direction of each set-up that only the instrument's own orientation can place.

    ``places`` are the points' X and Y, or NaN. Those set-ups stand on a known point and sight
    nothing that is known, occupied or seen from elsewhere. So does, in effect, the first set-up
    on a known point in a part of the job that the control leaves free to turn.
    """
    known = np.isfinite(places[:, 0])
    directions = np.flatnonzero(among(rows, Kind.DIRECTION) & (rows["start"] != rows["end"]))
    measured = np.isin(rows["source"][directions], rows["source"][among(rows, *LENGTHS)])
    directions = directions[np.argsort(~measured, kind="stable")]
    start, end, setup = (rows[name][directions] for name in ("start", "end", "round"))
    tied = known.copy()
    tied[rows["start"]] = True
    pairs = np.unique(rows["end"] * (rows["round"].max() + 1) + rows["round"])
    tied |= np.bincount(pairs // (rows["round"].max() + 1), minlength=len(known)) > 1
    firsts = np.sort(np.unique(setup, return_index=True)[1])
    firsts = firsts[known[start[firsts]]]
    loose = ~np.isin(setup[firsts], setup[tied[end]])
    groups = connected_groups(rows, len(known))
    braces = np.unique(np.column_stack([groups, places])[_bracing(rows, known)], axis=0)
    turning = np.bincount(braces[:, 0].astype(int), minlength=len(known)) <= 1
    turning[groups[rows["start"][among(rows, Kind.BEARING)]]] = False
    parts, earliest = np.unique(groups[start[firsts]], return_index=True)
    loose[earliest[turning[parts]]] = True
    return directions[firsts[loose]].tolist()


def _bracing(rows: Array, known: Array) -> Array:
    """The known points, but for stations that nobody sights and that hang on one new point."""
    size = len(known)
    start, end = np.divmod(np.unique(rows["start"] * size + rows["end"]), size)
    start, end = start[start != end], end[start != end]
    sighted = np.bincount(end, minlength=size)
    shared = (sighted[end] > 1) | np.isin(end, start)
    ties = np.bincount(start, shared + 2 * known[end], minlength=size)
    return known & ((sighted > 0) | (ties > 1))


def bearing_row(rows: Array, index: int, zero: float) -> Array:
    """One observation: the bearing that a direction has, if its circle's zero has this one."""
    row = rows[[index]]
    reversed_face = (rows["source"] == row["source"]) & among(rows, Kind.ZENITH)
    row["kind"] = Kind.BEARING
    row["value"] = wrap_azimuth(
        row["value"] + zero + 180 * (rows["value"][reversed_face] > 180).any()
    )
    return row


def local_places(found: BookRows, tick: Callable[[], None]) -> list[RecordedPoint]:
    """Rough coordinates for a book that has none, on which its free network will rest.

    They are those of the stations, or with only one, of it and of the farthest point that it
    measured. The first is at ``LOCAL_ORIGIN``, and the zero of its circle points north. Of a job
    in several parts, the one with the most distances is placed.
    """
    rows, size = on_one_face(found.rows), len(found.names)
    groups = connected_groups(rows, size)[rows["start"]]
    rows = rows[groups == np.bincount(groups, among(rows, *LENGTHS)).argmax()]
    directions = rows[among(rows, Kind.DIRECTION)]
    first = Observation(*(directions if len(directions) else rows)[0].tolist())
    kept = np.isin(np.arange(size), rows["start"])
    shared = np.bincount(np.unique(rows["end"] * size + rows["start"]) // size, minlength=size) > 1
    if kept.sum() == 1:
        measured = among(rows, *LENGTHS) & np.isin(rows["source"], directions["source"])
        measured &= rows["start"] != rows["end"]
        kept[rows["end"][np.argmax(rows["value"] * measured)]] = True
    needed = kept | shared
    needed[first.end] = True
    north = first._replace(kind=Kind.BEARING, value=first.value * len(directions[:1]))
    rows = np.concatenate([rows[needed[rows["end"]]], observation_table([north])])
    xyz = np.full((size, 3), np.nan)
    xyz[first.start] = LOCAL_ORIGIN
    network = Network(found.names, xyz, np.full(xyz.shape, Role.DATUM), rows)
    xyz = approximate(network, Flat(), tick)
    placed = np.flatnonzero(kept & np.isfinite(xyz[:, 0])).tolist()
    placed.sort(key=lambda point: point != first.start)
    return [RecordedPoint(0, found.names[point], *xyz[point].tolist()) for point in placed]
