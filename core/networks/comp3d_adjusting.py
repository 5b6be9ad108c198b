"""Adjusting a Comp3D project in its own frame, with weights that follow the lengths of sights."""

from __future__ import annotations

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
from .fieldwork.traverses import Traverse, find_traverses
from .model import ANGLES, COORDINATES, VECTOR, Kind, Network, Role, among
from .site_frame import LocalSite, Site
from .spaces import Spherical

_PASSES = 3  # Each starts from the result of the one before.
_SHORTEST_M = 1e-3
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
) -> tuple[Adjustment, list[Traverse]]:
    """Adjust a network whose first observations are those of ``survey``, and close its traverses.

    It comes, and its result goes back, in the user's coordinates. Constraints and differences of
    coordinates are on the site's own axes.
    """
    local = _on_site(network, site)
    work = _Work(local, survey, site, space)
    try:
        result = work.run(local.xyz, progress)
    except InputError as error:
        # Rough coordinates may be too rough: let the observations place the free points.
        try:
            result = work.run(np.where(_loose(local), np.nan, local.xyz), progress)
        except InputError:
            raise error from None
    sigma, xyz = result.solution.sigma, filled(result.network, result.xyz)
    traverses = find_traverses(
        result.network._replace(xyz=local.xyz), space, xyz, sigma, lambda: progress(1)
    )
    return _off_site(result, network, site), traverses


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


def _on_one_vertical(network: Network, read: Array) -> tuple[Network, Array] | None:
    """The network with the points that are centred on each other made one, and the point that
    stands for each. A sketch can then go through them. None if ``read`` holds no centring."""
    rows = network.observations.copy()
    zero = read[(read["value"] == 0) & np.isfinite(read["sigma"])]
    east, north = (set(zero[among(zero, kind)][["start", "end"]].tolist()) for kind in VECTOR[:2])
    leaders = np.arange(len(network.names))
    for pair in sorted(east & north):
        kept, merged = sorted(leaders[list(pair)], key=lambda p: np.isnan(network.xyz[p, 0]))
        leaders[leaders == merged] = kept
    if (leaders == np.arange(len(leaders))).all():
        return None
    rows["start"], rows["end"] = leaders[rows["start"]], leaders[rows["end"]]
    return network._replace(observations=rows[rows["start"] != rows["end"]], blocks=()), leaders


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
        if np.isnan(start[:, :2]).any() and (merged := _on_one_vertical(rough, self._survey.rows)):
            network, leaders = merged
            plan = approximate(network, self._space, lambda: progress(0))[leaders, :2]
            found = np.column_stack([plan, start[:, 2]])
            rough = rough._replace(xyz=np.where(np.isnan(start), found, start))
        return approximate(rough, self._space, lambda: progress(0))

    def run(self, start: Array, progress: Progress) -> Adjustment:
        survey, used = self._survey, self._network.observed()
        varies = survey.relative.any() or survey.baselines or self._space.deflections is not None
        xyz, passes, iterations = self.sketch(start, progress), _PASSES if varies else 1, 0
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
