"""The network of a Comp3D project: its points, their constraints, and what was observed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..angles import DEGREES_PER_ARC_SECOND, DEGREES_PER_GRAD
from ..errors import InputError
from ..fieldbooks.comp3d_files import Line
from ..fieldbooks.comp3d_lines import IGNORED_POINT, POINT_AXES, Code, PointLine
from ..fieldbooks.comp3d_project import Baseline, Measure, Observations, places
from ..numerics.arrays import Array
from .model import (
    ANGLES,
    COORDINATES,
    VECTOR,
    Kind,
    Network,
    Observation,
    Role,
    observation_table,
    require_size,
)

# The kind of each code, and the axes that both its points must have.
_KINDS = {
    Code.OLD_SLOPE: (Kind.SLOPE, "xyz"),
    Code.SEA_LEVEL_DISTANCE: (Kind.DISTANCE, "xy"),
    Code.SLOPE: (Kind.SLOPE, "xyz"),
    Code.HEIGHT: (Kind.HEIGHT, "z"),
    Code.DIRECTION: (Kind.DIRECTION, "xy"),
    Code.ZENITH: (Kind.ZENITH, "xyz"),
    Code.REFERENCE: (Kind.DIRECTION, "xy"),
    Code.AZIMUTH: (Kind.AZIMUTH, "xy"),
    Code.EAST: (Kind.DX, "xy"),
    Code.NORTH: (Kind.DY, "xy"),
}


class Survey(NamedTuple):
    """Observations between points. ``rows`` holds the constant part of each standard deviation,
    and ``relative`` the other: a ratio for a length, and metres for an angle. The last rows are
    those of the ``baselines``, three each, whose values depend on where their stations are."""

    rows: Array
    relative: Array
    baselines: Sequence[Baseline]

    def only(self, kept: Array) -> Survey:
        """The survey with a mask of its rows, which keeps baselines whole."""
        vectors = kept[len(kept) - 3 * len(self.baselines) :: 3]
        return Survey(self.rows[kept], self.relative[kept], [*compress(self.baselines, vectors)])


class Selection(NamedTuple):
    """The observations that can be used, and the lines of those that cannot: they reach a point
    that is to be ``ignored``, or one that is ``lacking`` the plan or the height that they need."""

    observations: Observations
    ignored: list[Line]
    lacking: list[Line]


def select(observations: Observations, points: Mapping[str, PointLine]) -> Selection:
    """Leave out the observations that the codes of their points rule out."""
    ignored: list[Line] = []
    lacking: list[Line] = []

    def usable(line: Line, axes: str, *names: str) -> bool:
        codes = [points[name].code for name in names if name in points]
        if IGNORED_POINT in codes:
            ignored.append(line)
            return False
        if any(axes not in POINT_AXES[code][0] for code in codes):
            lacking.append(line)
            return False
        return True

    measures = [
        m for m in observations.measures if usable(m.line, _KINDS[m.observation.code][1], *_ends(m))
    ]
    baselines = [b for b in observations.baselines if usable(b.line, "xyz", *_ends(b))]
    return Selection(
        observations._replace(measures=measures, baselines=baselines), ignored, lacking
    )


def _ends(item: Measure | Baseline) -> tuple[str, str]:
    if isinstance(item, Baseline):
        return item.station, item.vector.target
    return item.observation.station, item.observation.target


def observed_names(observations: Observations) -> list[str]:
    """The names of the points, in the order in which they first come."""
    items: list[Measure | Baseline] = [*observations.measures, *observations.baselines]
    return list(dict.fromkeys(name for item in items for name in _ends(item)))


def survey_of(observations: Observations, index: Mapping[str, int]) -> Survey:
    """In degrees and metres, with the points by their ``index``."""
    measures, baselines = observations.measures, observations.baselines
    require_size(len(index), len(measures) + 3 * len(baselines))
    if unweighted := [
        line for line, seen, _ in measures if seen.relative < 0 or not (seen.sigma or seen.relative)
    ]:
        raise InputError(
            "These lines have a standard deviation of zero, or a negative relative one: {lines}. "
            "Correct them.",
            lines=places(unweighted),
        )
    rows = [_row(measure, index) for measure in measures]
    for line, station, vector, _, height in baselines:
        start, end = index[station], index[vector.target]
        row = Observation(Kind.DX, start, end, 0.0, source=line.number)
        row = row._replace(instrument=height, target=vector.target_height)
        rows += [row._replace(kind=kind) for kind in VECTOR]
    relative = [measure.observation.relative for measure in measures] + [0.0] * 3 * len(baselines)
    return Survey(observation_table(rows), np.array(relative), baselines)


def _row(measure: Measure, index: Mapping[str, int]) -> Observation:
    seen = measure.observation
    kind = _KINDS[seen.code][0]
    unit = DEGREES_PER_GRAD if kind in ANGLES else 1.0
    # A height difference is observed between the instrument and the target.
    to_marks = seen.instrument_height - seen.target_height if kind == Kind.HEIGHT else 0.0
    return Observation(
        kind,
        index[seen.station],
        index[seen.target],
        seen.value * unit + to_marks,
        seen.sigma * unit,
        round=measure.round if kind == Kind.DIRECTION else -1,
        instrument=seen.instrument_height,
        target=seen.target_height,
        source=measure.line.number,
    )


def declared(names: Sequence[str], points: Mapping[str, PointLine]) -> tuple[Array, Array, Array]:
    """For each name: its coordinates, the standard deviations of its constraints, and ξ and η in
    degrees. They are NaN where there is none."""
    found = [points.get(name, PointLine(0, name)) for name in names]
    held = np.array([[axis in POINT_AXES[point.code][1] for axis in "xyz"] for point in found])
    sigma = np.array([point.sigma for point in found])
    deflections = np.array([point.deflection[::-1] for point in found]) * DEGREES_PER_ARC_SECOND
    xyz = np.array([point.xyz for point in found])
    return xyz, np.where(held & (sigma >= 0), sigma, np.nan), deflections


def constrained_network(
    names: Sequence[str], xyz: Array, sigma: Array, rows: Array, free: bool = False
) -> Network:
    """A ``sigma`` of 0 fixes a coordinate, and a positive one makes it an observation.

    A ``free`` network only rests on these coordinates, or on all that are given if none is held.
    """
    network = Network(names, xyz, np.full(xyz.shape, Role.ADJUSTED), rows)
    used = network.observed()
    held = np.isfinite(sigma) & used
    network.roles[~used] = Role.UNUSED
    if free:
        network.roles[np.where(held.any(axis=0), held, used & np.isfinite(xyz))] = Role.DATUM
        return network
    network.roles[held & (sigma == 0)] = Role.FIXED
    added = [
        Observation(COORDINATES[axis], point, point, xyz[point, axis], sigma[point, axis])
        for point, axis in np.argwhere(held & (sigma > 0)).tolist()
    ]
    return network._replace(observations=np.concatenate([rows, observation_table(added)]))


def without_deflection(rows: Array, deflections: Array) -> Array:
    """The mask of the points that lack a deflection of the vertical, though an instrument or a
    target was plumbed on them."""
    needed = np.zeros(len(deflections), dtype=bool)
    levelled = rows["kind"] == Kind.HEIGHT
    plumbed = np.isin(rows["kind"], (*ANGLES, Kind.DX, Kind.DY)) & np.isfinite(rows["sigma"])
    needed[rows["start"][plumbed | levelled | (rows["instrument"] != 0)]] = True
    needed[rows["end"][levelled | (rows["target"] != 0)]] = True
    return needed & np.isnan(deflections).any(axis=1)
