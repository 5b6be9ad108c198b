"""Networks of coordinate differences, levelled or from GNSS, and their misclosures."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..adjustment.laws import chi_square_quantile
from ..adjustment.sparse import Block
from ..numerics.arrays import Array
from .model import COORDINATES, VECTOR, Kind, Network, Observation, Role, observation_table

#: A misclosure is within tolerance at this level: 2.58 σ for a height.
TOLERANCE = 0.99


class Differences(NamedTuple):
    """One row a section or a baseline: one value (a height) or three, with their covariance
    matrix, and a length. Everything is in metres."""

    start: Array
    end: Array
    values: Array
    covariances: Array
    lengths: Array
    sources: Array

    def observations(self) -> tuple[Array, list[Block]]:
        """The same as rows of a network's table of observations."""
        kinds = VECTOR if self.values.shape[1] == 3 else (Kind.HEIGHT,)
        rows = observation_table(
            Observation(kind, start, end, value, source=source)
            for start, end, values, source in zip(self.start, self.end, self.values, self.sources)
            for kind, value in zip(kinds, values)
        )
        indices = np.arange(len(rows)).reshape(self.values.shape)
        return rows, [Block(*block) for block in zip(indices, self.covariances)]


class Loop(NamedTuple):
    """A closed loop, or a line between two control points (*cheminement encadré*).
    ``misclosure`` is the sum of what was observed, less what it should be."""

    points: list[int]
    length: float
    misclosure: Array
    tolerance: float

    @property
    def size(self) -> float:
        """The length of the misclosure (*écart de fermeture*), in metres."""
        return float(np.linalg.norm(self.misclosure))


def levelling_variances(lengths: Array, per_kilometre: float) -> Array:
    """Errors add up at random along a line: σ = σ(1 km) × √L."""
    return per_kilometre**2 * lengths / 1000


def baseline_covariances(lengths: Array, constant: float, ppm: float) -> Array:
    """The same σ = a + b L on each axis."""
    return np.eye(3) * ((constant + ppm * 1e-6 * lengths) ** 2)[:, None, None]


def find_loops(network: Network, links: Differences, tick: Callable[[], None]) -> list[Loop]:
    """Short independent loops, then lines between control points: one for each spare link."""
    width = links.values.shape[1]
    critical = chi_square_quantile(TOLERANCE, width)
    known = network.xyz[:, -width:]
    control = (network.roles[:, 2] >= Role.DATUM) & network.observed()[:, 2]
    uncertainty = np.zeros((len(known), width, width))
    for rows, covariance in network.blocks:
        if network.observations["kind"][rows[0]] in COORDINATES:
            point = network.observations["end"][rows[0]]
            control[point], uncertainty[point] = True, covariance
    loops = []
    for points, path in spare_paths(links.start, links.end, np.flatnonzero(control).tolist(), tick):
        signs = np.where(links.start[path] == points[:-1], 1, -1)
        misclosure, covariance = signs @ links.values[path], links.covariances[path].sum(axis=0)
        if points[0] != points[-1]:
            misclosure -= known[points[-1]] - known[points[0]]
            covariance += uncertainty[points[0]] + uncertainty[points[-1]]
        # The tolerance is the radius of the confidence ellipsoid, in the misclosure's direction.
        unit = misclosure / np.linalg.norm(misclosure) if misclosure.any() else np.eye(width)[0]
        tolerance = np.sqrt(critical / (unit @ np.linalg.solve(covariance, unit)))
        loops.append(Loop(points, float(links.lengths[path].sum()), misclosure, float(tolerance)))
    return loops


_Graph = dict[int, dict[int, int]]  # From a point, to a neighbour, by a link.
_Path = tuple[list[int], list[int]]  # Its points, and the links between them.


def spare_paths(
    starts: Array, ends: Array, control: list[int], tick: Callable[[], None]
) -> Iterator[_Path]:
    """The points and the links of each loop, then of each line between control points.

    Links are laid outwards from a point. One that joins two points already reached closes a
    loop, by the shortest way over those laid before it.
    """
    around = defaultdict(list)
    for link, (start, end) in enumerate(zip(starts.tolist(), ends.tolist())):
        around[start].append((end, link))
        around[end].append((start, link))
    laid: _Graph = {}
    held, lines = set(control), []
    for root in [*control, *around]:
        if root in laid:
            continue
        laid[root], reached, tied = {}, [root], {root}
        for point in reached:
            for other, _ in around[point]:
                if other not in laid:
                    laid[other] = {}
                    reached.append(other)
        visited: set[int] = set()
        for point in reached:
            for other, link in around[point]:
                if other in visited:
                    if laid[point]:
                        tick()
                        points, path = _shortest(laid, point, {other})
                        yield [*points, other], [*path, link]
                    laid[point][other] = laid[other][point] = link
            visited.add(point)
        for point in reached[1:]:
            if point in held:
                tick()
                lines.append(_shortest(laid, point, tied))
                tied.add(point)
    yield from lines


def _shortest(graph: _Graph, start: int, goals: set[int]) -> _Path:
    """From the nearest goal to ``start``."""
    before, reached = {start: start}, [start]
    for point in reached:
        if near := goals & graph[point].keys():
            break
        fresh = [other for other in graph[point] if other not in before]
        before.update(dict.fromkeys(fresh, point))
        reached += fresh
    points = [min(near), point]
    while points[-1] != start:
        points.append(before[points[-1]])
    return points, [graph[one][other] for one, other in zip(points, points[1:])]
