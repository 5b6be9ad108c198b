"""Adjusting a network (*compensation*) by Gauss-Newton iterations, or foreseeing its precision."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..adjustment.least_squares import RankDefectError, Solution
from ..adjustment.sparse import SparseFit, SparseSystem
from ..errors import InputError, PointError
from ..numerics.arrays import Array
from ..numerics.progress import Progress, silent
from .approximation import approximate, filled
from .checks import check_connection, check_values, naming_points
from .datum import find_datum
from .equations import Equations
from .model import Network
from .precision import Precision
from .spaces import Flat, Space

MAX_ITERATIONS = 30
SETTLED_M = 1e-5

_ADRIFT_M = 1e7


class Adjustment(NamedTuple):
    """``xyz`` is NaN where it is neither given nor adjusted. ``covariances`` holds a 3 × 3 matrix
    a point, before any scaling by the variance factor: 0 for what is held, NaN for what is not
    observed. ``rounds`` gives the first observation of each round, whose zero has the bearing
    ``orientations``. ``defect`` counts the motions that the datum points took up.
    ``estimates`` and ``zeros`` are the model's own state: ``xyz`` with a value everywhere, and the
    azimuths of the rounds' zeros."""

    network: Network
    xyz: Array
    covariances: Array
    solution: Solution
    rounds: Array
    orientations: Array
    defect: int
    iterations: int
    estimates: Array = np.empty((0, 3))
    zeros: Array = np.empty(0)

    @property
    def shifts(self) -> Array:
        """How far each point has moved from the coordinates that it came with, in metres."""
        moves = np.where(self.network.observed(), self.xyz - self.network.xyz, np.nan)
        return np.where(np.isnan(moves).all(axis=1), np.nan, np.sqrt(np.nansum(moves**2, axis=1)))


def adjust(
    network: Network,
    space: Space | None = None,
    precision: Precision | None = None,
    *,
    simulate: bool = False,
    progress: Progress = silent,
    before: Callable[[Array, Array], None] | None = None,
) -> Adjustment:
    """To ``simulate`` is to take the observations as error-free, whatever they hold.

    ``before`` is given the approximate coordinates and the observations' standard deviations,
    once the network is found to be determined and before any point has moved.
    """
    check_values(network)
    check_connection(network)
    work = _Work(network, space or Flat(), progress)
    with naming_points(network):
        work.start(precision or Precision(), simulate)
        return work.iterate(simulate, before)


class _Work:
    def __init__(self, network: Network, space: Space, progress: Progress) -> None:
        self._network, self._space, self._progress = network, space, progress
        self._equations = Equations(network, space)
        self._done = 0.0

    def _tick(self) -> None:
        self._progress(self._done)

    def start(self, precision: Precision, simulate: bool) -> None:
        network, equations = self._network, self._equations
        xyz = network.xyz.copy() if simulate else approximate(network, self._space, self._tick)
        lost = np.isnan(xyz) & equations.unknown
        self._xyz = filled(network, xyz)
        self._scale = self._space.scale(self._xyz)
        # Anywhere will do to tell a point that is not determined from one that was not found.
        self._xyz[lost] += 1000 * np.sin(np.arange(1.0, lost.sum() + 1) ** 2)
        sigma = precision.sigma(network.observations, self._xyz)
        for rows, covariance in network.blocks:
            sigma[rows] = np.sqrt(covariance.diagonal())
        if not (sigma > 0).all():
            raise InputError(
                "Observation {name} has no standard deviation, or one of zero. Give it one.",
                name=network.describe(int(np.argmin(sigma > 0))),
            )
        self._sigma = sigma
        self._system = SparseSystem(equations.columns, equations.size, sigma, network.blocks)
        if lost.any():
            self._fit(np.zeros(len(sigma)))
            if not lost[:, :2].any():
                raise InputError(
                    "Nothing says whether these points are above or below their neighbours: "
                    "{names}. Give them a rough height, or a zenith angle: half a turn for a mark "
                    "straight below.",
                    names=network.listed(lost[:, 2]),
                )
            raise InputError(
                "No single approximate position can be found for these points: {names}. Two "
                "distances, for instance, give two. Give them rough coordinates.",
                names=network.listed(lost[:, 0]),
            )

    def _fit(self, misclosures: Array) -> SparseFit:
        network, equations = self._network, self._equations
        design = equations.design(self._xyz, self._scale)
        datum = find_datum(network, equations, self._xyz, design, self._scale)
        self._defect = datum.motions.shape[1]
        try:
            return SparseFit(self._system, design, misclosures, datum, self._tick)
        except RankDefectError as error:
            loose = np.isin(equations.index, error.values["unknowns"]).any(axis=1)
            raise InputError(
                "The observations do not determine these points: {names}. Check the spelling of "
                "their names, then add observations to them or remove them.",
                names=network.listed(loose),
            ) from error

    def iterate(self, simulate: bool, before: Callable[[Array, Array], None] | None) -> Adjustment:
        equations, unknown = self._equations, self._equations.unknown
        if simulate:
            fit = self._fit(np.zeros(len(self._sigma)))
            return self._result(fit, 0, np.zeros(len(equations.rounds)))
        orientations = equations.orientations(self._xyz)
        first = equations.misclosures(self._xyz, orientations)
        fit, steps = self._fit(first), np.zeros(unknown.shape)
        if before:
            before(self._xyz.copy(), self._sigma)
        for iteration in range(1, MAX_ITERATIONS + 1):
            self._done = 1 - 0.7**iteration
            steps[unknown], turns = np.split(fit.parameters, [unknown.sum()])
            self._xyz += steps
            orientations = orientations + turns
            if np.abs(steps).max() < SETTLED_M:
                return self._result(fit, iteration, orientations)
            if not np.abs(steps).max() < _ADRIFT_M:
                break
            try:
                fit = self._fit(equations.misclosures(self._xyz, orientations))
            except (InputError, PointError):  # The points have wandered off.
                break
        raise InputError(
            "The adjustment does not converge: point {name} keeps moving. The observation that "
            "fits the approximate coordinates worst is {observation}. Check both, and the angle "
            "unit.",
            name=self._network.names[int(np.argmax(np.abs(steps).max(axis=1)))],
            observation=self._network.describe(int(np.argmax(np.abs(first) / self._sigma))),
        )

    def _result(self, fit: SparseFit, iterations: int, zeros: Array) -> Adjustment:
        network, equations, solution = self._network, self._equations, fit.solution()
        rows, columns = np.broadcast_arrays(equations.index[:, :, None], equations.index[:, None])
        used, adjusted = network.observed(), (rows >= 0) & (columns >= 0)
        covariances = np.where(used[:, :, None] & used[:, None], 0.0, np.nan)
        covariances[adjusted] = solution.cofactors[rows[adjusted], columns[adjusted]]
        xyz = np.where(equations.unknown, self._xyz, network.xyz)
        return Adjustment(
            network,
            xyz,
            covariances,
            solution,
            equations.rounds,
            equations.grid_orientations(self._xyz),
            self._defect,
            iterations,
            self._xyz,
            zeros,
        )
