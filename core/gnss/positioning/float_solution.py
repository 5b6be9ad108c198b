"""The rover's position and real-valued ambiguities, by generalised least squares.

A clock for each signal at each epoch makes single differences equivalent to double ones. The
atmosphere and multipath are in the covariance, which amounts to estimating them under their prior
weights. The size of each is estimated by restricted maximum likelihood (Förstner's iteration).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...numerics.arrays import Array
from ...numerics.progress import Progress
from ..constants import FREQUENCIES, SPEED_OF_LIGHT
from .differences import Signal, from_median
from .error_model import FLOORS, ErrorModel, Rows
from .slips import lasting_arcs, reference_arcs

_FEWEST_EPOCHS, _MOST_EPOCHS, _SPACING = 20, 96, 180.0  # Closer epochs repeat the same errors.
_CODE_OUTLIER, _CODE_SIGMA = 6.0, 0.3  # Standard deviations, and the least of them in metres.
_PRIOR_FREEDOM = 1.0  # The first size of an error counts for so many observations of it.
_ITERATIONS, _SETTLED = 8, 0.2
_L1 = SPEED_OF_LIGHT / FREQUENCIES["G"][0]


class _Equations(NamedTuple):
    """One item a row. ``ambiguity`` is −1 on a code and on a reference arc."""

    values: Array
    design: Array
    wavelength: Array
    ambiguity: Array
    clock: Array


class _Block(NamedTuple):
    """One satellite's equations, on the unknowns at ``columns``."""

    rows: Rows
    columns: Array
    design: Array
    values: Array


class FloatSolution:
    """``parameters`` are a correction to the position, in metres, then double-difference
    ambiguities in cycles, less a whole number. ``lengths`` counts the epochs of each ambiguity."""

    def __init__(
        self,
        signals: Sequence[Signal],
        arcs: Sequence[Array],
        times: Array,
        shift: Array,
        model: ErrorModel,
        progress: Progress,
    ) -> None:
        rows, equations = _stacked(signals, arcs, times, shift)
        equations = equations._replace(values=equations.values - model.expected(rows))
        self._rows, self._equations, self._model = rows, equations, model
        self.lengths = np.bincount(equations.ambiguity[equations.ambiguity >= 0])
        self.satellites = tuple(np.unique(rows.satellite[rows.dispersion < 0]).tolist())
        if self.lengths.size < 3 or len(self.satellites) < 4:
            raise too_few_phases()
        shared, size = model.shared(rows), 3 + self.lengths.size
        self._prior = np.repeat([0, 1, 0], [size, shared.shape[1], equations.clock.max() + 1])
        self._blocks = [
            _block(rows, equations, shared, size, np.flatnonzero(rows.satellite == name))
            for name in np.unique(rows.satellite)
        ]
        scales = np.ones(FLOORS.size)
        for iteration in range(_ITERATIONS):
            progress(iteration / _ITERATIONS)
            try:
                unknowns, covariance, better = self._solve(scales)
            except np.linalg.LinAlgError as error:
                raise too_few_phases() from error
            if np.abs(np.log(better / scales)).max() < _SETTLED:
                break
            scales = better
        self.scales = scales
        self.parameters, self.covariance = unknowns[:size], covariance[:size, :size]

    def _solve(self, scales: Array) -> tuple[Array, Array, Array]:
        """The unknowns, their covariance, and better scales for the variances of the sources."""
        normal, right = np.diag(self._prior.astype(float)), np.zeros(self._prior.size)
        kept = []
        for block in self._blocks:
            sources = self._model.own(block.rows)
            weight = np.linalg.inv(np.tensordot(scales, sources, 1))
            weighted = weight @ block.design
            normal[np.ix_(block.columns, block.columns)] += block.design.T @ weighted
            right[block.columns] += block.values @ weighted
            kept.append((sources, weight, weighted))
        root = np.linalg.inv(np.linalg.cholesky(normal))
        covariance, unknowns = root.T @ root, root.T @ (root @ right)
        squares, freedom = np.zeros((2, scales.size))
        for block, (sources, weight, weighted) in zip(self._blocks, kept):
            misfit = weight @ (block.values - block.design @ unknowns[block.columns])
            taken = weighted @ covariance[np.ix_(block.columns, block.columns)] @ weighted.T
            squares += scales**2 * (sources @ misfit @ misfit)
            freedom += scales * np.tensordot(sources, weight - taken, 2)
        better = (squares + _PRIOR_FREEDOM) / (freedom + _PRIOR_FREEDOM)
        return unknowns, covariance, np.maximum(better, FLOORS)

    def held(self, combinations: Array, integers: Array) -> tuple[Array, Array]:
        """The parameters and the position's covariance, once these combinations of the parameters,
        one a row, are known."""
        across = combinations @ self.covariance
        gain = np.linalg.solve(across @ combinations.T, across).T
        parameters = self.parameters - gain @ (combinations @ self.parameters - integers)
        return parameters, self.covariance[:3, :3] - gain[:3] @ across[:, :3]

    def rms(self, parameters: Array) -> float:
        """Of the single differences of phase, in metres, with the atmosphere left in them."""
        phase = self._rows.dispersion < 0
        values, design, wavelength, ambiguity, clock = (a[phase] for a in self._equations)
        cycles = np.append(parameters[3:], 0.0)[ambiguity]
        misfit = values - design @ parameters[:3] - wavelength * cycles
        _, clock, counts = np.unique(clock, return_inverse=True, return_counts=True)
        misfit -= (np.bincount(clock, misfit) / counts)[clock]
        return float(np.sqrt(misfit @ misfit / (misfit.size - counts.size)))


def too_few_phases() -> InputError:
    """The error for a session that cannot give a baseline."""
    return InputError(
        "A baseline needs the unbroken phase of at least four satellites, at both receivers, over "
        "two epochs or more. Check that both files hold phases, that neither antenna moved, and "
        "the elevation mask."
    )


def _spread(arcs: Sequence[Array], times: Array) -> Array:
    """Epochs evenly spaced among those that have phases: of each stretch, the best observed."""
    counts = sum((numbers >= 0).sum(axis=1) for numbers in arcs) + np.zeros(times.size, int)
    usable = np.flatnonzero(counts)
    if not usable.size:
        raise too_few_phases()
    wanted = int(np.clip(np.ptp(times[usable]) / _SPACING, _FEWEST_EPOCHS, _MOST_EPOCHS))
    stretches = np.array_split(usable, min(wanted, usable.size))
    stretches[-1] = stretches[-1][::-1]
    return np.array([stretch[counts[stretch].argmax()] for stretch in stretches])


def _stacked(
    signals: Sequence[Signal], arcs: Sequence[Array], times: Array, shift: Array
) -> tuple[Rows, _Equations]:
    epochs = _spread(arcs, times)
    rows, equations = [], []
    for signal, sign, values, ambiguity in _channels(signals, arcs, epochs, shift):
        at = epoch, column = np.nonzero(np.isfinite(values))
        source, ones = (epochs[epoch], column), np.ones(epoch.size)
        rows.append(
            Rows(
                satellite=np.array(signal.satellites)[column],
                time=times[epochs[epoch]],
                band=signal.band * ones,
                dispersion=sign * (signal.wavelength / _L1) ** 2 * ones,
                elevation=signal.elevation[source],
                noise=signal.weight[source] ** -0.5,
                slant_gap=signal.slant_gap[source],
            )
        )
        clock = len(rows) * epochs.size + epoch
        equations.append(
            (values[at], signal.design[source], signal.wavelength * ones, ambiguity[at], clock)
        )
    stacked = _Equations._make(map(np.concatenate, zip(*equations)))
    clocks = np.unique(stacked.clock, return_inverse=True)[1]
    return Rows._make(map(np.concatenate, zip(*rows))), stacked._replace(clock=clocks)


def _channels(
    signals: Sequence[Signal], arcs: Sequence[Array], epochs: Array, shift: Array
) -> Iterator[tuple[Signal, int, Array, Array]]:
    """For codes and phases: the sign of the ionosphere's effect, the values, the ambiguities."""
    count = 0
    for signal, all_numbers in zip(signals, arcs):
        code = signal.code[epochs]
        misfit = np.abs(from_median(code - signal.design[epochs] @ shift))
        misfit *= np.sqrt(signal.weight[epochs])
        known = misfit[np.isfinite(misfit)]
        sigma = max(_CODE_SIGMA, 1.48 * np.median(known) if known.size else 0)
        code = np.where(misfit < _CODE_OUTLIER * sigma, from_median(code), np.nan)
        yield signal, 1, code, np.full(code.shape, -1)
        numbers = lasting_arcs(all_numbers[epochs], all_numbers[epochs] >= 0, 2)
        if (numbers >= 0).any():
            references = reference_arcs(numbers)
            free = references != np.arange(references.size)
            ambiguity = np.where(free, count + np.cumsum(free) - 1, -1)[numbers]
            count += int(free.sum())
            yield signal, -1, _reduced(signal.phase[epochs], signal.wavelength, numbers), ambiguity


def _reduced(phase: Array, wavelength: float, numbers: Array) -> Array:
    """Phases less the receivers' clocks, roughly, and less whole cycles for each arc: sums of
    numbers the size of the raw ones would lose the millimetres."""
    used = numbers >= 0
    phase = np.where(used, phase, np.nan)
    steps = np.where(numbers[1:] == numbers[:-1], np.diff(phase, axis=0), np.nan)
    phase = phase - np.append(0, np.cumsum(np.nan_to_num(np.fmin.reduce(steps, axis=1))))[:, None]
    _, first = np.unique(numbers[used], return_index=True)
    cycles = np.rint(phase[used][first] / wavelength)
    return phase - wavelength * cycles[numbers]


def _block(rows: Rows, equations: _Equations, shared: Array, size: int, index: Array) -> _Block:
    """The unknowns are the position, the ambiguities, the shared errors, then the clocks."""
    values, design, wavelength, ambiguity, clock = (column[index] for column in equations)
    own, clocks = np.unique(ambiguity[ambiguity >= 0]), np.unique(clock)
    columns = np.concatenate(
        [np.arange(3), 3 + own, size + np.arange(shared.shape[1]), size + shared.shape[1] + clocks]
    )
    cycles = wavelength[:, None] * (ambiguity[:, None] == own)
    matrix = np.hstack([design, cycles, shared[index], clock[:, None] == clocks])
    return _Block(rows.taken(index), columns, matrix, values)
