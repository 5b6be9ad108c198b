"""Adjusting a Comp3D project in its own frame, with weights that follow the lengths of sights."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Union

import numpy as np

from ..adjustment.sparse import Block
from ..angles import sin_cos, to_degrees, to_radians, wrap_azimuth
from ..errors import InputError
from ..fieldbooks.comp3d_project import places
from ..numerics.arrays import Array
from ..numerics.progress import Progress, part_of, silent
from .adjusting import Adjustment, adjust
from .approximation import approximate, filled
from .checks import check_values
from .comp3d import Survey
from .model import ANGLES, COORDINATES, Kind, Network, Role, among
from .site_frame import LocalSite, ProjectedSite
from .spaces import Spherical

Site = Union[LocalSite, ProjectedSite]

LOCAL_REACH_M = 100_000  # Larger coordinates look projected.

_PASSES = 3  # Each starts from the result of the one before.
_SHORTEST_M = 1e-3
_RADIUS_SPREAD = 0.0035  # The Earth's radius is within this share of that at mid-latitude.
_UPPER_HALF = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])


def without_unplaced(
    network: Network, survey: Survey, site: Site, space: Spherical, progress: Progress = silent
) -> tuple[Network, Survey, Array]:
    """Leave out, as Comp3D does, the points for which no approximate position is found, and
    their observations. The mask of these points comes last.

    If they are most of the network, the fault is its datum's, and nothing is left out.
    """
    local, used, rows = _on_site(network, site), network.observed(), network.observations
    xyz = _Work(local, survey, site, space).sketch(local.xyz, progress)
    lost = (np.isnan(xyz) & used).any(axis=1)
    kept = ~lost[rows["start"]] & ~lost[rows["end"]]
    if 2 * lost.sum() >= used.any(axis=1).sum() or not kept[: len(survey.rows)].any():
        return network, survey, np.zeros_like(lost)
    network = network.only(kept)
    roles = np.where(used & ~network.observed(), Role.UNUSED, network.roles)
    return network._replace(roles=roles), survey.only(kept[: len(survey.rows)]), lost


def adjust_on_site(
    network: Network, survey: Survey, site: Site, space: Spherical, progress: Progress = silent
) -> Adjustment:
    """Adjust a network whose first observations are those of ``survey``.

    It comes, and its result goes back, in the user's coordinates. Constraints and differences of
    coordinates are on the site's own axes.
    """
    local = _on_site(network, site)
    work = _Work(local, survey, site, space)
    try:
        result = work.run(local.xyz, progress)
    except InputError:
        # Rough coordinates may be too rough: let the observations place the free points.
        with suppress(InputError):
            result = work.run(np.where(_loose(local), np.nan, local.xyz), progress)
            return _off_site(result, network, site)
        raise
    return _off_site(result, network, site)


def frame_doubt(
    result: Adjustment, site: Site, *, latitude: bool, centre: bool, north: bool
) -> float:
    """About how far, in metres, points could move were the ``latitude`` any other, the ``centre``
    elsewhere on the site, or the ``north`` of azimuths the other of Comp3D's two."""
    rows, radius = result.network.observations, site.radius
    xyz = filled(result.network, result.xyz)
    size, doubt = float(np.hypot(*np.ptp(xyz[:, :2], axis=0))), 0.0
    if latitude:
        sights = rows[among(rows, Kind.ZENITH)]
        lengths = np.hypot(*(xyz[sights["end"], :2] - xyz[sights["start"], :2]).T)
        curvature = lengths.max(initial=0) ** 2 / 2 + size * np.abs(xyz[:, 2]).max()
        doubt += _RADIUS_SPREAD * curvature / radius
    if centre:
        doubt += size * (size / (2 * radius)) ** 2
    convergence = abs(math.tan(math.radians(site.latitude))) / radius  # Radians a metre.
    stations = site.to_site(xyz[rows["start"][among(rows, Kind.AZIMUTH)]])
    if len(stations) and (north or latitude):
        doubt += size * np.abs(stations[:, 0]).max() * convergence
    if len(stations) and centre:
        # Comp3D's own default is a centre at the origin.
        offset = abs(site.centre[0]) if abs(site.centre[0]) < LOCAL_REACH_M else 0.0
        doubt += size * max(size, offset) * convergence
    differences = among(rows, Kind.DX, Kind.DY) & np.isfinite(rows["sigma"])
    if centre and isinstance(site, ProjectedSite):
        doubt += size * np.abs(rows["value"][differences]).max(initial=0) * convergence
    return float(doubt)


def _on_site(network: Network, site: Site) -> Network:
    xyz, rows = site.to_site(network.xyz), network.observations.copy()
    held = among(rows, *COORDINATES)
    rows["value"][held] = xyz[rows["end"][held], rows["kind"][held] - Kind.X]
    return network._replace(xyz=xyz, observations=rows)


def _loose(network: Network) -> Array:
    """The mask of the coordinates that only serve as a start."""
    loose, rows = (network.roles == Role.ADJUSTED) & network.observed(), network.observations
    held = rows[among(rows, *COORDINATES)]
    loose[held["end"], held["kind"] - Kind.X] = False
    loose[:, :2] = loose[:, :2].all(axis=1, keepdims=True)
    return loose


def _off_site(result: Adjustment, network: Network, site: Site) -> Adjustment:
    moved = network.observed() & (network.roles != Role.FIXED)
    moved[:, :2] = moved[:, :2].any(axis=1, keepdims=True)
    xyz = np.where(moved, site.from_site(result.xyz), network.xyz)
    rows = result.network.observations.copy()
    held = among(rows, *COORDINATES)
    rows["value"][held] = network.observations["value"][held]
    sin, cos = sin_cos(site.turn())
    turn, covariances = np.array([[cos, sin], [-sin, cos]]), result.covariances.copy()
    covariances[:, :2] = turn @ covariances[:, :2]
    covariances[:, :, :2] = covariances[:, :, :2] @ turn.T
    return result._replace(
        network=result.network._replace(xyz=network.xyz, observations=rows),
        xyz=xyz,
        covariances=covariances,
        orientations=wrap_azimuth(result.orientations + site.turn()),
    )


class _Work:
    def __init__(self, network: Network, survey: Survey, site: Site, space: Spherical) -> None:
        self._network, self._survey, self._site, self._space = network, survey, site, space
        self._vectors = len(survey.rows) - 3 * len(survey.baselines)  # Their first row.

    def sketch(self, start: Array, progress: Progress) -> Array:
        """Approximate coordinates, which are NaN where none is found."""
        rough = self._at(filled(self._network, start))._replace(xyz=start)
        check_values(rough)
        return approximate(rough, self._space, lambda: progress(0))

    def run(self, start: Array, progress: Progress) -> Adjustment:
        survey, used = self._survey, self._network.observed()
        varies = survey.relative.any() or survey.baselines or self._space.deflections is not None
        xyz, passes, iterations = start, _PASSES if varies else 1, 0
        if varies:
            xyz = self.sketch(start, progress)
        for done in range(passes):
            network = self._at(filled(self._network, xyz))
            # The datum of a free network stays the coordinates that were given.
            network = network._replace(
                xyz=np.where(used & (network.roles == Role.ADJUSTED), xyz, start)
            )
            step = part_of(progress, done / passes, (done + 1) / passes)
            result = adjust(network, self._space, progress=step)
            xyz, iterations = result.xyz, iterations + result.iterations
        plan = result.xyz[used[:, 0], :2]
        if len(plan) and not np.ptp(plan, axis=0).any():
            raise InputError(
                "All the points are at the same place in plan. Give them rough coordinates."
            )
        return result._replace(iterations=iterations)

    def _at(self, xyz: Array) -> Network:
        """The network, with the weights and the values that hold at these coordinates."""
        observations, relative = self._network.observations.copy(), self._survey.relative
        rows = observations[: len(relative)]
        readings = self._space.read(xyz, rows)
        level = among(rows, Kind.HEIGHT, Kind.DISTANCE)
        length = np.maximum(np.where(level, readings.distance, readings.slope), _SHORTEST_M)
        rows["sigma"] += np.where(
            among(rows, *ANGLES), to_degrees(relative / length), relative * length
        )
        blocks = list(self._network.blocks)
        if self._space.deflections is not None:
            _follow_plumb_lines(rows[: self._vectors], xyz, self._space.deflections)
        if self._survey.baselines:
            blocks += self._place_baselines(rows[self._vectors :], xyz)
        return self._network._replace(observations=observations, blocks=blocks)

    def _place_baselines(self, rows: Array, xyz: Array) -> list[Block]:
        """Write each vector as differences of the site's coordinates, from mark to mark."""
        baselines, first, site = self._survey.baselines, rows[::3], self._site
        if isinstance(site, LocalSite):
            raise InputError(
                "GNSS baselines need a project in a CRS: {lines}. Give the source CRS "
                "(SOURCE_CRS).",
                lines=places([baseline.line for baseline in baselines]),
            )
        plumb = np.tile([0.0, 0.0, 1.0], (len(xyz), 1))
        if self._space.deflections is not None:
            plumb[:, :2] = to_radians(self._space.deflections[:, ::-1])
        marks = xyz[first["start"]] + [0, 0, self._space.separation]
        antennas = marks + plumb[first["start"]] * first["instrument"][:, None]
        reached = site.moved(antennas, np.array([line.vector.vector for line in baselines]))
        rows["value"] = (reached - plumb[first["end"]] * first["target"][:, None] - marks).ravel()
        blocks = []
        for number, (line, rotation) in enumerate(zip(baselines, site.rotations(marks))):
            geocentric = line.factor**2 * np.array(line.vector.covariance)[_UPPER_HALF]
            place = self._vectors + 3 * number + np.arange(3)
            blocks.append(Block(place, rotation @ geocentric @ rotation.T))
        return blocks


def _follow_plumb_lines(rows: Array, xyz: Array, deflections: Array) -> None:
    """Bring levelled differences and centrings from the plumb line to the sphere's normal."""
    step = xyz[rows["end"]] - xyz[rows["start"]]
    start, end = (to_radians(deflections[rows[side], ::-1]) for side in ("start", "end"))
    slope = np.sum((start + end) / 2 * step[:, :2], axis=1)
    rows["value"] += np.select(
        [among(rows, Kind.HEIGHT), among(rows, Kind.DX), among(rows, Kind.DY)],
        [-slope, *(start * step[:, 2:]).T],
    )
