"""A static short baseline (*ligne de base*), with its ambiguities fixed if that can be trusted."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...messages import Message
from ...numerics.arrays import Array
from ...numerics.progress import Progress, part_of, silent
from ..observations import Observations
from ..orbits.broadcast import BroadcastOrbits
from .code_model import CodeSettings
from .differences import Receiver, single_differences
from .float_solution import FloatSolution, too_few_phases
from .integers import nearest_integers
from .point_position import point_positions
from .session import Base, matching_epochs, require_static
from .slips import find_arcs, triple_difference_shift

MAX_EPOCHS = 2880
SHORT = 15e3  # Metres.
MIN_SUCCESS = 0.999
MAX_FIXED_RMS = 0.02  # Metres: a tenth of a cycle. Wrong integers leave more.

_ATMOSPHERE = 1e-6  # What it leaves in the vector, unseen in the residuals, over the length.
_SIMULTANEOUS = 0.025  # Seconds.
_MOST_INTEGERS, _FEWEST_INTEGERS = 60, 4
_NOISY_CODE = 3.0  # Metres: the starting position must come even from a poor receiver.


class Baseline(NamedTuple):
    """``vector`` goes from the base's marker to the rover's: geocentric, in metres.

    ``held`` of the ``ambiguities`` are integers; none in a float solution. ``ratio`` and
    ``success`` are the tests of that set, or of the full set if none passed. ``rms`` is that of the
    phase residuals, in metres.
    """

    vector: Array
    covariance: Array
    held: int
    ambiguities: int
    ratio: float
    success: float
    rms: float
    slips: int
    times: Array
    satellites: tuple[str, ...]
    signals: tuple[str, ...]
    cautions: tuple[Message, ...]

    @property
    def fixed(self) -> bool:
        """Whether any ambiguity is held at an integer."""
        return self.held > 0

    @property
    def length(self) -> float:
        """The slope distance, in metres."""
        return float(np.linalg.norm(self.vector))


class _Outcome(NamedTuple):
    parameters: Array
    cofactors: Array
    held: int
    ratio: float
    success: float


def static_baseline(
    rover: Observations,
    base: Base,
    orbits: BroadcastOrbits,
    mask: float = 15.0,
    systems: str = "GE",
    min_ratio: float = 3.0,
    progress: Progress = silent,
) -> Baseline:
    """The ionosphere is taken to be the same at both ends."""
    require_static(rover)
    matches = matching_epochs(rover, base.observations, _SIMULTANEOUS)
    settings = CodeSettings(mask, systems, sigma=_NOISY_CODE)
    start = point_positions(rover, orbits, settings, base, part_of(progress, 0, 0.5))
    epochs = np.flatnonzero(matches >= 0)
    epochs = epochs[:: -(-epochs.size // MAX_EPOCHS)]
    times, satellites = rover.times[epochs], start.satellites
    index = orbits.select(times, satellites)
    here = Receiver(rover, epochs, satellites, orbits, index)
    there = Receiver(base.observations, matches[epochs], satellites, orbits, index)
    origin, position = np.array(base.position), np.median(start.xyz, axis=0)
    # The troposphere follows the rover's height, so all is done again from the first result.
    for round_ in range(2):
        watch = part_of(progress, 0.5 + 0.25 * round_, 0.75 + 0.25 * round_)
        watch(0)
        signals = single_differences(here, position, there, origin, mask)
        if not signals or times.size < 3:
            raise too_few_phases()
        watch(0.2)
        shift = triple_difference_shift(signals)
        arcs = [find_arcs(signal, shift) for signal in signals]
        watch(0.4)
        solution = FloatSolution(signals, [arc.numbers for arc in arcs], times)
        outcome = _resolved(solution, min_ratio, part_of(watch, 0.6, 1))
        position = position + outcome.parameters[:3]
    scatter = solution.scatter(outcome.parameters)
    covariance = scatter.factor * (outcome.cofactors + outcome.cofactors.T) / 2
    seen = {
        s.satellites[i] for s, arc in zip(signals, arcs) for i in np.nonzero(arc.numbers >= 0)[1]
    }
    result = Baseline(
        vector=position - origin,
        covariance=covariance + np.eye(3) * np.sum((_ATMOSPHERE * (position - origin)) ** 2),
        held=outcome.held,
        ambiguities=solution.lengths.size,
        ratio=outcome.ratio,
        success=outcome.success,
        rms=scatter.rms,
        slips=sum(arc.slips for arc in arcs),
        times=times,
        satellites=tuple(sorted(seen)),
        signals=tuple(signal.name for signal in signals),
        cautions=(),
    )
    return result._replace(cautions=tuple(_cautions(result, rover, base.observations, min_ratio)))


def _resolved(solution: FloatSolution, min_ratio: float, progress: Progress) -> _Outcome:
    """Try all ambiguities, then fewer and fewer, giving up those of the shortest arcs first."""
    factor = solution.scatter(solution.parameters).factor
    order = 3 + np.argsort(-solution.lengths, kind="stable")
    size = largest = min(order.size, _MOST_INTEGERS)
    tests: list[tuple[float, float]] = []
    finest = np.inf
    while not tests or size >= max(_FEWEST_INTEGERS, largest / 2):
        progress(1 - size / largest)
        chosen = order[:size]
        covariance = factor * solution.cofactors[np.ix_(chosen, chosen)]
        integers, ratio, success = nearest_integers(solution.parameters[chosen], covariance)
        tests.append((ratio, success))
        parameters, cofactors = solution.held(chosen, integers)
        finest = min(finest, np.trace(cofactors))
        if np.trace(cofactors) > 4 * finest:  # So few would not deserve to be called a fix.
            break
        passed = ratio >= min_ratio and success >= MIN_SUCCESS and size >= _FEWEST_INTEGERS
        if passed and solution.scatter(parameters).rms <= MAX_FIXED_RMS:
            return _Outcome(parameters, cofactors, size, ratio, success)
        size -= max(size // 10, 1)
    return _Outcome(solution.parameters, solution.cofactors[:3, :3], 0, *tests[0])


def _cautions(
    result: Baseline, rover: Observations, base: Observations, min_ratio: float
) -> Iterator[Message]:
    if not result.fixed:
        yield Message(
            "Float solution only: the ambiguities could not be fixed, and the vector may be off by "
            "decimetres. Ratio: {ratio:.1f} ({needed:g} needed). Chance of success: {success:.1f} "
            "% (99.9 needed). Residuals: {rms:.0f} mm (20 at most). Observe for longer, or nearer "
            "to the base.",
            ratio=result.ratio,
            needed=float(min_ratio),
            success=np.floor(1000 * result.success) / 10,
            rms=1000 * result.rms,
        )
    if result.length > SHORT:
        yield Message(
            "The baseline is {km:.1f} km long. Past about 15 km the ionosphere no longer cancels: "
            "expect errors of centimetres or more, beyond the covariance. Use a nearer base.",
            km=result.length / 1000,
        )
    if rover.antenna != base.antenna:
        yield Message(
            "The antennas differ (“{rover}” and “{base}”), and their phase centres are not "
            "modelled: the height may be off by up to about 10 cm. Add each antenna's phase centre "
            "offset to its height.",
            rover=rover.antenna,
            base=base.antenna,
        )
