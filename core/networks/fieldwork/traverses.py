"""Traverses (*cheminements polygonaux*) and their misclosures, before any adjustment.

Each observation is first compared with the model at the approximate coordinates. Adding that gap to
the same quantity on the grid reduces it exactly, however rough those coordinates are. Positions
are north + i·east and angles are in radians, as in ``loci``.
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeVar

import numpy as np

from ...adjustment.laws import normal_limit
from ...angles import sin_cos
from ...numerics.arrays import Array
from ..approximation import paired
from ..differences import TOLERANCE, spare_paths
from ..equations import Equations
from ..model import COORDINATES, HORIZONTAL_ANGLES, Kind, Network, Observation, Role, among
from ..spaces import Space

#: A tolerance is this many standard deviations.
TOLERANCE_FACTOR = normal_limit(1 - TOLERANCE)

_NORTH = -1  # The backsight of a bearing.
_STEEPEST = 0.02  # The sine of a zenith angle.

_Key = TypeVar("_Key")


class Closure(NamedTuple):
    """A misclosure (*écart de fermeture*), observed minus known. Both are NaN if there is none."""

    value: float = math.nan
    tolerance: float = math.nan

    @property
    def ratio(self) -> float:
        """Over 1 if it is out of tolerance, and 0 if there is none."""
        return abs(self.value) / self.tolerance if self.tolerance > 0 else 0.0


class Traverse(NamedTuple):
    """From one control point to another, or back to its start. ``angle`` is in degrees, and the
    rest in metres. ``plane`` is what remains once the angular misclosure is shared out; if neither
    end is oriented, it is that of the length alone."""

    points: list[int]
    length: float
    angle: Closure
    plane: Closure
    height: Closure

    @property
    def ratio(self) -> float:
        """That of its worst misclosure."""
        return max(self.angle.ratio, self.plane.ratio, self.height.ratio)


class _Gap(NamedTuple):
    """Observed minus approximate."""

    value: float
    variance: float


def find_traverses(
    network: Network, space: Space, xyz: Array, sigma: Array, tick: Callable[[], None]
) -> list[Traverse]:
    """Short traverses that between them use every leg that is checked, the worst first.

    ``xyz`` are approximate coordinates, and ``sigma`` the observations' standard deviations. A
    leg has a distance, and a direction from each end that is not a control point.
    """
    survey, found = _Survey(network, space, xyz, sigma), {}
    legs = np.array(survey.legs(), dtype=int).reshape(-1, 2)
    control = sorted(survey.control.keys() & set(legs.ravel().tolist()))
    for points, _ in spare_paths(legs[:, 0], legs[:, 1], control, tick):
        for part in _between_control(points, survey.control):
            key = min(tuple(part), tuple(reversed(part)))
            if len(part) > 2 and key not in found:
                found[key] = survey.traverse(list(key))
    return sorted(filter(None, found.values()), key=lambda traverse: -traverse.ratio)


def _between_control(points: list[int], control: dict[int, float]) -> Iterator[list[int]]:
    stops = [place for place, point in enumerate(points) if point in control]
    if not stops:
        yield points
    elif stops[0]:  # A loop that starts elsewhere.
        yield from _between_control(points[stops[0] :] + points[1 : stops[0] + 1], control)
    else:
        yield from (points[first : last + 1] for first, last in zip(stops, stops[1:]))


def _mean(gaps: Iterable[_Gap], turn: float = math.inf) -> _Gap | None:
    """By their weights. Angles that differ by a ``turn`` are the same."""
    gaps = list(gaps)
    if len(gaps) < 2:
        return gaps[0] if gaps else None
    weights, first = [1 / max(gap.variance, 1e-30) for gap in gaps], gaps[0].value
    total = sum(w * math.remainder(gap.value - first, turn) for w, gap in zip(weights, gaps))
    return _Gap(first + total / sum(weights), 1 / sum(weights))


class _Survey:
    """``control`` and ``benchmarks`` give the variance of what is known in plan and in height."""

    def __init__(self, network: Network, space: Space, xyz: Array, sigma: Array) -> None:
        rows, self._scale = network.observations, space.scale(xyz)
        self._places = (xyz[:, 1] + 1j * xyz[:, 0]).tolist()
        held = np.where((network.roles == Role.FIXED) & network.observed(), 0.0, np.nan)
        given = among(rows, *COORDINATES)
        held[rows["end"][given], rows["kind"][given] - Kind.X] = sigma[given] ** 2
        self.control, self.benchmarks = (
            {point: variance for point, variance in enumerate(axis.tolist()) if variance >= 0}
            for axis in (held[:, 0], held[:, 2])
        )
        equations = Equations(network, space)
        gaps = equations.misclosures(xyz, np.zeros(len(equations.rounds)))
        self._read_angles(rows, gaps, sigma)
        self._read_legs(rows, gaps, sigma, space.read(xyz, rows))

    def _read_angles(self, rows: Array, gaps: Array, sigma: Array) -> None:
        """A *fan* holds the mean gaps of the directions that share a zero."""
        fans: dict[tuple[int, int], dict[int, list[_Gap]]] = defaultdict(lambda: defaultdict(list))
        at = np.flatnonzero(among(rows, *HORIZONTAL_ANGLES))
        columns = (rows[at], np.radians(gaps[at]), np.radians(sigma[at]) ** 2)
        for index, (values, gap, variance) in enumerate(zip(*(c.tolist() for c in columns))):
            row = Observation(*values)
            fan = fans[row.start, row.round if row.kind == Kind.DIRECTION else -2 - index]
            fan[row.end].append(_Gap(gap, variance))
            if row.kind != Kind.DIRECTION:
                fan[row.back if row.kind == Kind.ANGLE else _NORTH].append(_Gap(0.0, 0.0))
        self._fans: dict[int, list[dict[int, _Gap]]] = defaultdict(list)
        for (station, _), fan in fans.items():
            self._fans[station].append(_means(fan, math.tau))

    def _read_legs(self, rows: Array, gaps: Array, sigma: Array, model: Sequence[Array]) -> None:
        _, model_zenith, level, slope = model
        is_zenith, is_slope = among(rows, Kind.ZENITH), among(rows, Kind.SLOPE)
        sin, cos = sin_cos(model_zenith)
        seen = sin_cos(np.where(is_zenith, model_zenith + gaps, paired(rows, Kind.ZENITH)))
        with np.errstate(all="ignore"):
            longer = np.where(np.isnan(seen[0]), gaps / sin, rows["value"] * seen[0] - slope * sin)
        usable = among(rows, Kind.DISTANCE) | (is_slope & (sin > _STEEPEST))
        longer = np.where(is_slope, longer, gaps)
        self._lengths = _by_leg(rows, usable, longer, sigma**2, signed=False)
        ends = np.sort([rows["start"], rows["end"]], axis=0).T.tolist()
        none = _Gap(math.nan, math.nan)
        extra, variance = np.array([self._lengths.get((a, b), none) for a, b in ends]).T
        with np.errstate(all="ignore"):
            slant = seen[1] / seen[0]
            higher = (level + extra) * slant - level * cos / sin
            variance = (level * np.radians(sigma) / seen[0] ** 2) ** 2 + slant**2 * variance
        usable = (is_zenith & (sin > _STEEPEST) & np.isfinite(higher)) | among(rows, Kind.HEIGHT)
        higher, variance = np.where(is_zenith, [higher, variance], [gaps, sigma**2])
        self._rises = _by_leg(rows, usable, higher, variance, signed=True)

    def legs(self) -> list[tuple[int, int]]:
        def leads(start: int, end: int) -> bool:
            return start in self.control or any(end in fan for fan in self._fans[start])

        return [(a, b) for a, b in self._lengths if leads(a, b) and leads(b, a)]

    def _angle(self, back: int, station: int, fore: int) -> _Gap | None:
        fans = (fan for fan in self._fans[station] if back in fan and fore in fan)
        return _mean((_between(fan[back], fan[fore]) for fan in fans), math.tau)

    def _orientation(self, station: int, fore: int) -> _Gap | None:
        """The angle from the known directions at a control point to a leg."""
        angles = []
        for fan in (fan for fan in self._fans[station] if fore in fan):
            known = [fan[_NORTH]] if _NORTH in fan else []
            for point in fan.keys() & self.control.keys():
                length = abs(self._places[point] - self._places[station])
                doubt = (self.control[point] + self.control[station]) / length**2
                known.append(_Gap(fan[point].value, fan[point].variance + doubt))
            if zero := _mean(known, math.tau):
                angles.append(_between(zero, fan[fore]))
        return _mean(angles, math.tau)

    def traverse(self, points: list[int]) -> Traverse | None:
        """None if an angle is missing along the way."""
        turns = [self._angle(*corner) for corner in zip(points, points[1:], points[2:])]
        inner = [turn for turn in turns if turn]
        if len(inner) < len(turns):
            return None
        first = last = None
        if points[0] == points[-1]:
            first, last = _Gap(0.0, 0.0), self._angle(points[-2], points[0], points[1])
        if last is None and points[0] in self.control:
            first, last = (self._orientation(*end) for end in (points[:2], points[:-3:-1]))
            if last and not first:
                return self.traverse(points[::-1])
            last = last and _Gap(-last.value, last.variance)
        angles = [first or _Gap(0.0, 0.0), *inner, *([last] if last else [])]
        angle, total = Closure(), sum(turn.variance for turn in angles)
        if last:
            excess = math.remainder(sum(turn.value for turn in angles), math.tau)
            angle = Closure(math.degrees(excess), math.degrees(_tolerance(total)))
            angles = [_Gap(value - excess * share / total, share) for value, share in angles]
        oriented = bool(first) or points[0] == points[-1]
        length, plane = self._plane(points, angles, oriented, closed=bool(last))
        return Traverse(points, length, angle, plane, self._height(points))

    def _plane(
        self, points: list[int], angles: list[_Gap], oriented: bool, closed: bool
    ) -> tuple[float, Closure]:
        places = [self._places[point] for point in points]
        lengths = [self._lengths[min(leg), max(leg)] for leg in zip(points, points[1:])]
        legs = [
            cmath.rect(abs(b - a) + self._scale * length.value, cmath.phase(b - a) + turn)
            for a, b, length, turn in zip(
                places, places[1:], lengths, accumulate(angle.value for angle in angles)
            )
        ]
        reached, known = sum(legs), places[-1] - places[0]
        levers = [(reached - at, a.variance) for at, a in zip(accumulate([0j, *legs]), angles)]
        ends = self.control[points[0]] + self.control[points[-1]] if points[0] != points[-1] else 0
        if oriented:
            size = abs(reached - known)
            variance = 2 * ends + sum(length.variance for length in lengths)
            variance += sum(share * abs(lever) ** 2 for lever, share in levers)
            if closed:  # Sharing out the angular misclosure takes this much away.
                pull = sum(share * lever for lever, share in levers)
                variance -= abs(pull) ** 2 / sum(share for _, share in levers)
        else:
            size, heading = abs(reached) - abs(known), cmath.phase(reached)
            variance = ends + sum(
                length.variance * math.cos(cmath.phase(leg) - heading) ** 2
                for leg, length in zip(legs, lengths)
            )
            along = cmath.rect(1, -heading)
            variance += sum(share * (lever * along).imag ** 2 for lever, share in levers)
        return sum(map(abs, legs)), Closure(size, _tolerance(variance))

    def _height(self, points: list[int]) -> Closure:
        legs, ends = list(zip(points, points[1:])), [points[0], points[-1]]
        ends = ends if ends[0] != ends[1] else []
        rises = [self._rises.get((min(leg), max(leg))) for leg in legs]
        if not (all(rises) and all(end in self.benchmarks for end in ends)):
            return Closure()
        size = sum(rise.value * (1 if a < b else -1) for rise, (a, b) in zip(rises, legs) if rise)
        variance = sum(rise.variance for rise in rises if rise)
        return Closure(size, _tolerance(variance + sum(self.benchmarks[end] for end in ends)))


def _tolerance(variance: float) -> float:
    return TOLERANCE_FACTOR * math.sqrt(max(variance, 0))


def _between(back: _Gap, fore: _Gap) -> _Gap:
    return _Gap(fore.value - back.value, fore.variance + back.variance)


def _means(groups: dict[_Key, list[_Gap]], turn: float = math.inf) -> dict[_Key, _Gap]:
    return {key: mean for key, gaps in groups.items() if (mean := _mean(gaps, turn))}


def _by_leg(
    rows: Array, usable: Array, gaps: Array, variances: Array, signed: bool
) -> dict[tuple[int, int], _Gap]:
    """Mean gaps, from the point of lower index to the other."""
    legs = defaultdict(list)
    columns = (rows["start"], rows["end"], gaps, variances)
    for start, end, gap, variance in zip(*(column[usable].tolist() for column in columns)):
        turned = signed and start > end
        legs[min(start, end), max(start, end)].append(_Gap(-gap if turned else gap, variance))
    return _means(legs)
