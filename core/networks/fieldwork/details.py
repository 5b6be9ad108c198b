"""Detail points (*points rayonnés*), which are computed once the framework is adjusted.

Such a point has as many observations as coordinates, so it has no bearing on the others. Its
coordinates and their precision are those that one adjustment of everything would give.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...adjustment.least_squares import Correlation
from ...adjustment.sparse import Block
from ...angles import sin_cos
from ...numerics.arrays import Array
from ..adjusting import SETTLED_M, Adjustment
from ..checks import naming_points
from ..equations import Equations
from ..model import LENGTHS, VERTICAL, Kind, Network, Role, among
from ..precision import Precision
from ..spaces import Projected, Space
from .shots import gather_shots

_AIMS = (Kind.DIRECTION, Kind.BEARING)
_RISES = (Kind.ZENITH, Kind.HEIGHT)
_STEEPEST = 0.05  # The sine of a zenith angle.
_MOST_ITERATIONS = 10


def detail_points(network: Network) -> Array:
    """The mask of the new points that one shot places, and that nothing else observes."""
    rows, size = network.observations, len(network.names)

    def count(*kinds: Kind) -> Array:
        return np.bincount(rows["end"][among(rows, *kinds)], minlength=size)

    found = (network.roles[:, :2] == Role.ADJUSTED).all(axis=1)
    found &= (count(*_AIMS) == 1) & (count(*LENGTHS) == 1) & (count(*_RISES) <= 1)
    found &= (count(*Kind) == 2 + count(*_RISES)) & (count(Kind.SLOPE) <= count(Kind.ZENITH))
    found &= (network.roles[:, 2] == Role.ADJUSTED) | (count(*VERTICAL) == 0)
    found &= np.bincount(np.unique(rows["end"] * size + rows["start"]) // size, minlength=size) == 1
    zeniths = rows[among(rows, Kind.ZENITH)]
    found[zeniths["end"][np.abs(sin_cos(zeniths["value"])[0]) < _STEEPEST]] = False
    found[rows["start"]] = found[rows["back"][rows["back"] >= 0]] = False
    return found


class Framework:
    """A network less its detail points (*canevas*), with its own numbering of points.

    It keeps the first detail point of each set-up, with and without a height. A station or an
    orientation that only detail points need is thus adjusted, or found wanting, like any other.
    """

    def __init__(self, whole: Network, space: Space) -> None:
        self._whole, self._whole_space, rows = whole, space, whole.observations
        #: The mask of the detail points, in the whole network.
        self.details = detail_points(whole)
        aims = rows[self.details[rows["end"]] & among(rows, *_AIMS)]
        raised = np.isin(aims["end"], rows["end"][among(rows, *_RISES)])
        setups = np.column_stack([aims["start"], aims["round"], aims["kind"], raised])
        self._apart = self.details.copy()
        self._apart[aims["end"][np.unique(setups, axis=0, return_index=True)[1]]] = False
        self._points = points = np.flatnonzero(~self._apart)
        part = whole.only(~self._apart[rows["end"]])
        self.network = Network(
            [whole.names[point] for point in points.tolist()],
            whole.xyz[points],
            whole.roles[points],
            _renumbered(part.observations, np.cumsum(~self._apart) - 1),
            part.blocks,
        )
        self.space = space
        if isinstance(space, Projected) and space.deflections is not None:
            self.space = replace(space, deflections=space.deflections[points])

    def completed(
        self, frame: Adjustment, precision: Precision, in_plan: bool, tick: Callable[[], None]
    ) -> Adjustment:
        """The adjustment of the whole network, from that of the framework."""
        whole, points = self._whole, self._points
        if not self._apart.any():
            return frame
        rows = whole.observations[self._apart[whole.observations["end"]]]
        with naming_points(whole):
            placed = self._radiated(frame, rows, tick)
            if in_plan:
                rows = self._made_level(rows, placed)
            sigma = precision.sigma(rows, placed)
            covariances = self._covariances(frame, rows, placed, sigma)
        network = whole._replace(observations=rows)
        xyz, roles = np.where(network.observed(), placed, whole.xyz), whole.roles.copy()
        xyz[points], roles[points] = frame.xyz, frame.network.roles
        covariances[points] = frame.covariances
        own = _renumbered(frame.network.observations, points)
        every = np.concatenate([own, rows])
        order = np.argsort(np.where(every["source"] < 0, np.inf, every["source"]), kind="stable")
        place = np.argsort(order)

        def joined(values: Array, more: Array | float) -> Array:
            return np.concatenate([values, np.broadcast_to(more, len(rows))])[order]

        solution = frame.solution
        weighted, variances = solution.correlation or np.empty((2, 0))
        blocks = [Block(place[at], covariance) for at, covariance in frame.network.blocks]
        return frame._replace(
            network=whole._replace(roles=roles, observations=every[order], blocks=blocks),
            xyz=xyz,
            covariances=covariances,
            rounds=place[frame.rounds],
            estimates=placed,
            solution=solution._replace(
                parameters=np.append(solution.parameters, np.zeros(len(rows))),
                residuals=joined(solution.residuals, 0.0),
                redundancy=joined(solution.redundancy, 0.0),
                sigma=joined(solution.sigma, sigma),
                correlation=Correlation(joined(weighted, 0.0), joined(variances, np.nan)),
            ),
        )

    def _equations(self, rows: Array) -> Equations:
        return Equations(self._whole._replace(observations=rows), self._whole_space)

    def _gradients(self, equations: Equations, rows: Array, xyz: Array, scale: float) -> Array:
        """For each point, the derivatives of its three observations. One with no height keeps
        that of its station, to reduce its distance."""
        gradients = np.tile(np.eye(3), (len(xyz), 1, 1))
        gradients[rows["end"], _slots(rows)] = equations.design(xyz, scale)[:, 3:]
        return gradients

    def _radiated(self, frame: Adjustment, rows: Array, tick: Callable[[], None]) -> Array:
        """Newton's iterations, with the same model of a sight as the adjustment."""
        rounds = frame.network.observations["round"][frame.rounds].tolist()
        scale, equations = self.space.scale(frame.estimates), self._equations(rows)
        xyz = np.zeros(self._whole.xyz.shape)
        xyz[self._points] = frame.estimates
        alike = rows.copy()
        alike["source"] = rows["end"]  # Each point has one shot, on however many rows.
        shots, _ = gather_shots(alike)
        offsets = shots.offsets(dict(zip(rounds, frame.orientations)), scale, self.space.refraction)
        xyz[shots.heads["end"]] = xyz[shots.heads["start"]] + np.nan_to_num(offsets)
        zeros = frame.zeros[np.searchsorted(rounds, rows["round"][equations.rounds])]
        for _ in range(_MOST_ITERATIONS):
            tick()
            gaps = np.zeros(xyz.shape)
            gaps[rows["end"], _slots(rows)] = equations.misclosures(xyz, zeros)
            steps = np.linalg.solve(self._gradients(equations, rows, xyz, scale), gaps[:, :, None])
            xyz += steps[:, :, 0]
            if np.abs(steps).max() < SETTLED_M:
                break
        return xyz

    def _made_level(self, rows: Array, xyz: Array) -> Array:
        rows, slopes = rows.copy(), among(rows, Kind.SLOPE)
        rows["value"][slopes] = self._whole_space.read(xyz, rows[slopes]).distance
        rows["kind"][slopes] = Kind.DISTANCE
        return rows[~among(rows, *VERTICAL)]

    def _covariances(self, frame: Adjustment, rows: Array, xyz: Array, sigma: Array) -> Array:
        """Those of the shot, of the station and of the orientation, with the last two's
        correlation in plan."""
        scale = self.space.scale(frame.estimates)
        effects = np.linalg.inv(self._gradients(self._equations(rows), rows, xyz, scale))
        deviations = np.zeros(xyz.shape)
        deviations[rows["end"], _slots(rows)] = sigma
        shot = effects * deviations[:, None]
        covariances = shot @ shot.swapaxes(1, 2)
        aims = rows[among(rows, *_AIMS)]
        stations = np.searchsorted(self._points, aims["start"])
        covariances[aims["end"]] += np.nan_to_num(frame.covariances[stations])
        turning = among(aims, Kind.DIRECTION)
        aims, unknowns = aims[turning], Equations(frame.network, self.space).index
        rounds = frame.network.observations["round"][frame.rounds]
        zero = (unknowns.max() + 1 + np.searchsorted(rounds, aims["round"]))[:, None]
        axes, cofactors = unknowns[stations[turning]], frame.solution.cofactors
        with_station = np.nan_to_num(cofactors[np.where(axes < 0, zero, axes), zero]) * (axes >= 0)
        lever = effects[aims["end"], :, 0]
        half = lever[:, :, None] * (with_station + lever * cofactors[zero, zero] / 2)[:, None]
        covariances[aims["end"]] += half + half.swapaxes(1, 2)
        used = self._whole._replace(observations=rows).observed()
        return np.where(used[:, :, None] & used[:, None], covariances, np.nan)


def _slots(rows: Array) -> Array:
    """0 for a horizontal angle, 1 for a distance, and 2 for what gives the height."""
    return among(rows, *LENGTHS) + 2 * among(rows, *_RISES)


def _renumbered(rows: Array, numbers: Array) -> Array:
    rows, numbers = rows.copy(), np.append(numbers, -1)
    for end in ("start", "end", "back"):
        rows[end] = numbers[rows[end]]
    return rows
