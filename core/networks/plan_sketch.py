"""Approximate plane coordinates: radiation, intersection, resection and traverses.

Positions are north + i·east and angles are in radians, as in ``loci``.
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from ..numerics.arrays import Array
from .loci import AngleCircle, Circle, Locus, Ray, best_place, median_point
from .model import Kind, Observation

_MAX_LOCI_KEPT = 24

Places = dict[int, complex]
Links = dict[int, dict[int, float]]


class SightIndex:
    """The observations, by point. A *fan* holds the directions from one station that are tied to
    each other, by a round or by angles."""

    def __init__(self, observations: Array, lengths: Array) -> None:
        self.lengths: Links = defaultdict(dict)
        self.bearings: list[tuple[int, int, float]] = []
        self.neighbours: dict[int, set[int]] = defaultdict(set)
        self.fans: dict[int, list[dict[int, float]]] = defaultdict(list)
        rounds: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
        vectors: dict[tuple[int, int], dict[int, float]] = {}
        for values, length in zip(observations.tolist(), lengths.tolist()):
            row = Observation(*values)
            start, end, angle = row.start, row.end, math.radians(row.value)
            if row.kind == Kind.DIRECTION:
                rounds[start, row.round][end] = angle
            elif row.kind == Kind.ANGLE:
                self._add_fan(start, {row.back: 0.0, end: angle})
            elif row.kind in (Kind.AZIMUTH, Kind.BEARING):
                self.bearings.append((start, end, angle))
            elif row.kind in (Kind.DX, Kind.DY):
                parts = vectors.setdefault((start, end), {})
                parts[row.kind] = row.value
                if len(parts) == 2 and any(parts.values()):
                    length, angle = cmath.polar(complex(parts[Kind.DY], parts[Kind.DX]))
                    self.bearings.append((start, end, angle))
            if length > 0:
                self.lengths[start][end] = self.lengths[end][start] = length
            for other in {end, row.back} - {-1, start}:
                self.neighbours[start].add(other)
                self.neighbours[other].add(start)
        for (station, _), fan in rounds.items():
            self._add_fan(station, fan)

    def _add_fan(self, station: int, fan: dict[int, float]) -> None:
        apart = []
        for other in self.fans[station]:
            shared = next((target for target in fan if target in other), None)
            if shared is None:
                apart.append(other)
            else:
                turn = other[shared] - fan[shared]
                other.update({t: angle + turn for t, angle in fan.items() if t not in other})
                fan = other
        self.fans[station] = [*apart, fan]


class _Sketch:
    """Points placed one from another, in one frame."""

    def __init__(self, sights: SightIndex, places: Places, tick: Callable[[], None]) -> None:
        self.places, self._sights, self._tick = places, sights, tick
        self.bearings: Links = defaultdict(dict)

    def aim(self, start: int, end: int, bearing: float) -> None:
        """Set a line's bearing, and carry it through the angles measured at each station."""
        waiting = deque([(start, end, bearing)])
        while waiting:
            start, end, bearing = waiting.popleft()
            if end in self.bearings[start]:
                continue
            for station, target, angle in ((start, end, bearing), (end, start, bearing + math.pi)):
                for fan in self._sights.fans[station]:
                    if target in fan and not any(t in self.bearings[station] for t in fan):
                        waiting.extend((station, t, angle + fan[t] - fan[target]) for t in fan)
                self.bearings[station][target] = angle

    def grow(self, guess: bool = False) -> None:
        """Place every reachable point. With ``guess``, the third may take either of two places."""
        neighbours = self._sights.neighbours
        fresh = list(self.places)
        while fresh:
            touched = {other for point in fresh for other in neighbours[point]}
            aimed = [s for s in sorted(touched.union(fresh)) if self._orient(s)]
            if aimed:  # New bearings can reach distant points, so try them all.
                touched.update(other for point in self.places for other in neighbours[point])
            candidates = sorted(touched.difference(self.places))
            fresh = [point for point in candidates if self._place(point, False)]
            if guess and len(self.places) == 2:
                fresh = [*islice((point for point in candidates if self._place(point, True)), 1)]

    def _orient(self, station: int) -> bool:
        aimed = False
        for fan in self._sights.fans[station] if station in self.places else ():
            seen = [target for target in fan if target in self.places]
            if seen and seen[0] not in self.bearings[station]:
                far = max(seen, key=lambda t: abs(self.places[t] - self.places[station]))
                self.aim(station, far, cmath.phase(self.places[far] - self.places[station]))
                aimed = True
        return aimed

    def _place(self, point: int, guess: bool) -> bool:
        self._tick()
        places, lengths, bearings = self.places, self._sights.lengths[point], self.bearings[point]
        rays = {o: Ray(places[o], b + math.pi) for o, b in bearings.items() if o in places}
        radiated = [
            r.origin + cmath.rect(lengths[o], r.bearing) for o, r in rays.items() if o in lengths
        ]
        if radiated:
            places[point] = median_point(radiated)
            return True
        loci: list[Locus] = list(rays.values())
        loci += [Circle(places[o], length) for o, length in lengths.items() if o in places]
        for fan in self._sights.fans[point]:
            seen = [target for target in fan if target in places and target not in rays]
            loci += [
                AngleCircle(places[a], places[b], fan[b] - fan[a]) for a, b in zip(seen, seen[1:])
            ]
        place = best_place(loci[:_MAX_LOCI_KEPT], guess)
        if place is not None:
            places[point] = place
        return place is not None


def sketch_plan(sights: SightIndex, known: Places, tick: Callable[[], None]) -> Places:
    """As many points as can be placed. What cannot be reached from the known ones, such as a
    traverse with no orientation, is drawn in a frame of its own and then fitted to them."""
    main = _Sketch(sights, dict(known), tick)
    for bearing in sights.bearings:
        main.aim(*bearing)
    main.grow()
    tried: set[int] = set()
    for start, end, length in _seeds(sights):
        if start in main.places or (start in tried and end in tried):
            continue
        local = _Sketch(sights, {start: 0j, end: complex(length)}, tick)
        local.grow(guess=True)
        tried.update(local.places)
        if fitted := _fitted(local.places, main, mirror=not any(local.bearings.values())):
            main.places.update({**fitted, **main.places})
            main.grow()
            tried.clear()
    return main.places


def _seeds(sights: SightIndex) -> Iterable[tuple[int, int, float]]:
    """List lines to start a sketch from: the measured ones, or else sights taken as 1 km."""
    if any(sights.lengths.values()):
        return [(a, b, d) for a, ends in sights.lengths.items() for b, d in ends.items()]
    return [(a, b, 1000.0) for a, fans in sights.fans.items() for fan in fans for b in fan]


def _fitted(local: Places, main: _Sketch, mirror: bool) -> Places:
    """``local`` in the main frame, by a similarity; empty if too few points are common.

    Distances alone draw a figure or its ``mirror`` image, and a third point must tell which.
    """
    common = [point for point in local if point in main.places]
    if len(common) < 2 + mirror:
        return {}
    target = np.array([main.places[point] for point in common])
    fits = []
    for drawn in (local, {p: z.conjugate() for p, z in local.items()})[: 1 + mirror]:
        source = np.array([drawn[point] for point in common])
        design = np.column_stack([source, np.ones(len(common))])
        factor, shift = np.linalg.lstsq(design, target, rcond=None)[0]
        misfit = np.abs(factor * source + shift - target).max()
        fits.append((misfit, {p: complex(factor * z + shift) for p, z in drawn.items()}))
    fits.sort(key=lambda fit: fit[0])
    return {} if mirror and fits[1][0] < 3 * fits[0][0] + 0.01 else fits[0][1]
