"""The rover's position and real-valued ambiguities, from double differences of phase and code."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...numerics.arrays import Array
from ..sky import inverses
from .differences import Signal, centred, from_median
from .slips import reference_arcs

MAX_AMBIGUITIES = 1500
PHASE_SIGMA, CODE_SIGMA = 0.003, 0.3  # Metres, times the square root of the noise factor.

_CODE_OUTLIER = 6.0  # Standard deviations.
_LEAST_VARIANCE_FACTOR = 0.1
_MULTIPATH_TIME = 120.0  # Seconds over which errors are taken to persist, at the least.


class Scatter(NamedTuple):
    """``rms`` is that of the single differences of phase, in metres. ``factor`` turns cofactors
    into a covariance."""

    rms: float
    factor: float


class _Phases(NamedTuple):
    """``unknown`` indexes the parameters. It is −1 on a reference arc or an unused phase."""

    signal: Signal
    values: Array
    weight: Array
    unknown: Array


class FloatSolution:
    """``parameters`` are a correction to the position, then double-difference ambiguities in
    cycles, less a whole number. ``lengths`` counts the epochs of each ambiguity."""

    def __init__(self, signals: Sequence[Signal], arcs: Sequence[Array], times: Array) -> None:
        self._times = times
        self._phases: list[_Phases] = []
        size = 3
        for signal, numbers in zip(signals, arcs):
            if (numbers >= 0).any():
                self._phases.append(_phases(signal, numbers, size))
                size = max(size, int(self._phases[-1].unknown.max()) + 1)
        if size - 3 > MAX_AMBIGUITIES:
            raise InputError(
                "The phase is broken into more than {limit} arcs. Use a shorter session or a "
                "higher elevation mask, and check that neither antenna moved.",
                limit=MAX_AMBIGUITIES,
            )
        # The last row and column take what belongs to the reference arcs, and are dropped.
        normal, right = np.zeros((size + 1, size + 1)), np.zeros(size + 1)
        self.lengths = np.zeros(size + 1, int)
        for phases in self._phases:
            _add_phases(normal, right, phases)
            np.add.at(self.lengths, phases.unknown.ravel(), 1)
        for signal in signals:
            weight = signal.weight / CODE_SIGMA**2
            sound = np.abs(from_median(signal.code)) * np.sqrt(weight) < _CODE_OUTLIER
            _add_position(normal, right, signal.design, signal.code, weight * sound)
        if size < 6 or np.isnan(inverses(normal[:3, :3])).any():
            raise too_few_phases()
        self.lengths = self.lengths[3:-1]
        try:
            root = np.linalg.inv(np.linalg.cholesky(normal[:-1, :-1]))
        except np.linalg.LinAlgError as error:
            raise too_few_phases() from error
        self.cofactors = root.T @ root
        self.parameters = self.cofactors @ right[:-1]

    def held(self, chosen: Array, integers: Array) -> tuple[Array, Array]:
        """The parameters and the position's cofactors, once some ambiguities are known."""
        across = self.cofactors[chosen]
        gain = np.linalg.solve(across[:, chosen], across).T
        parameters = self.parameters - gain @ (self.parameters[chosen] - integers)
        return parameters, self.cofactors[:3, :3] - gain[:3] @ across[:, :3]

    def scatter(self, parameters: Array) -> Scatter:
        """Errors that persist do not average out. With ρ the correlation of successive residuals,
        (1 + ρ)/(1 − ρ) epochs are worth one."""
        squares = weighted = lagged = count = 0.0
        for signal, values, weight, unknown in self._phases:
            ambiguity = signal.wavelength * np.append(parameters, 0.0)[unknown]
            residuals = centred(signal.design @ parameters[:3] + ambiguity - values, weight)
            scaled = residuals * np.sqrt(weight)
            squares += np.sum(residuals**2)
            weighted += np.sum(scaled**2)
            lagged += np.sum(scaled[1:] * scaled[:-1])
            count += np.count_nonzero(weight) - np.count_nonzero(weight.any(axis=1))
        correlation = min(lagged / max(weighted, 1e-300), 0.999)
        interval = float(np.median(np.diff(self._times)))
        persistence = max((1 + correlation) / (1 - correlation), _MULTIPATH_TIME / interval, 1.0)
        variance = max(weighted / max(count - parameters.size, 1), _LEAST_VARIANCE_FACTOR)
        return Scatter((squares / count) ** 0.5, variance * min(persistence, self._times.size))


def too_few_phases() -> InputError:
    """The error for a session that cannot give a baseline."""
    return InputError(
        "A baseline needs the unbroken phase of at least four satellites, at both receivers, over "
        "three epochs or more. Check that both files hold phases, that neither antenna moved, and "
        "the elevation mask."
    )


def _phases(signal: Signal, numbers: Array, first: int) -> _Phases:
    used, references = numbers >= 0, reference_arcs(numbers)
    free = references != np.arange(references.size)
    unknown = np.where(used, np.where(free, first + np.cumsum(free) - 1, -1)[numbers], -1)
    return _Phases(
        signal,
        _reduced(signal, numbers),
        np.where(used, signal.weight / PHASE_SIGMA**2, 0),
        unknown,
    )


def _reduced(signal: Signal, numbers: Array) -> Array:
    """Phases less the receivers' clocks, roughly, and less whole cycles for each arc: sums of
    numbers the size of the raw ones would lose the millimetres."""
    used = numbers >= 0
    phase = np.where(used, signal.phase, np.nan)
    steps = np.where(numbers[1:] == numbers[:-1], np.diff(phase, axis=0), np.nan)
    phase = phase - np.append(0, np.cumsum(np.nan_to_num(np.fmin.reduce(steps, axis=1))))[:, None]
    _, first = np.unique(numbers[used], return_index=True)
    cycles = np.rint(phase[used][first] / signal.wavelength)
    return phase - signal.wavelength * cycles[numbers]


def _add_position(
    normal: Array, right: Array, design: Array, values: Array, weight: Array
) -> tuple[Array, Array]:
    design, values = centred(design, weight), centred(values, weight)
    normal[:3, :3] += np.einsum("ts,tsi,tsj->ij", weight, design, design)
    right[:3] += np.einsum("ts,tsi,ts->i", weight, design, values)
    return design, values


def _add_phases(normal: Array, right: Array, phases: _Phases) -> None:
    signal, values, weight, unknown = phases
    design, values = _add_position(normal, right, signal.design, values, weight)
    scaled = signal.wavelength * weight
    across = np.zeros((len(normal), 3))
    np.add.at(across, unknown, scaled[..., None] * design)
    normal[:, :3] += across
    normal[:3] += across.T
    np.add.at(right, unknown, scaled * values)
    np.add.at(normal, (unknown, unknown), signal.wavelength * scaled)
    # What the clock of each epoch takes back.
    shares = scaled / np.sqrt(np.maximum(weight.sum(axis=1, keepdims=True), 1e-300))
    pairs = unknown[:, :, None] % len(normal) * len(normal) + unknown[:, None] % len(normal)
    products = shares[:, :, None] * shares[:, None]
    normal -= np.bincount(pairs.ravel(), products.ravel(), normal.size).reshape(normal.shape)
