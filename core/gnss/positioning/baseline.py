"""A static baseline (*ligne de base*), with its ambiguities fixed if that can be trusted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...messages import Message
from ...numerics.arrays import Array
from ...numerics.progress import Progress, part_of, silent
from ...topocentric import local_rotation
from ..antennas import Calibrations, antenna_pair, lost_bands
from ..observations import Observations
from ..orbits.broadcast import BroadcastOrbits
from ..sky import geodetic, local_deviations
from .code_model import CodeSettings
from .differences import Receiver, single_differences
from .error_model import UNKNOWN_ANTENNAS, ErrorModel
from .fixing import resolved
from .float_solution import FloatSolution, too_few_phases
from .ionosphere_activity import USUAL_GRADIENT, ionosphere_gradient
from .motion import Stay, require_one_place, require_still
from .point_position import point_positions
from .session import CLOCK_SLACK, Base, matching_epochs, only_occupation, uncovered
from .slips import find_arcs, triple_difference_shift, unbroken_stretches

MAX_EPOCHS = 2880
LONG = 100e3  # Metres.

_MOST_STRETCHES = 6  # Each costs a solution.
_NOISY_CODE = 3.0  # Metres: the starting position must come even from a poor receiver.


class Baseline(NamedTuple):
    """``vector`` goes from the base's marker to the rover's: geocentric, in metres.

    ``held`` combinations of the ``ambiguities`` are integers; none in a float solution. ``ratio``
    and ``success`` are their tests. ``rms`` is that of the phase residuals, in metres.
    ``calibrated`` is true if phase centres were applied. ``gradient`` is the ionosphere's, in
    metres a metre, if the base measures it.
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
    calibrated: bool
    cautions: tuple[Message, ...]
    gradient: float | None = None

    @property
    def fixed(self) -> bool:
        """Whether any ambiguity is held at an integer."""
        return self.held > 0

    @property
    def length(self) -> float:
        """The slope distance, in metres."""
        return float(np.linalg.norm(self.vector))


def static_baseline(
    rover: Observations,
    base: Base,
    orbits: BroadcastOrbits,
    mask: float = 15.0,
    systems: str = "GE",
    min_ratio: float = 3.0,
    progress: Progress = silent,
    calibrations: Calibrations | None = None,
) -> Baseline:
    """The vector to one occupation of the rover, above a ``mask`` in degrees.

    The ionosphere and the troposphere are estimated, weighted by the length (Odijk, 2000) and by
    how calm the base finds the ionosphere. Its epochs just before and after the rover's count too.
    """
    rover = only_occupation(rover)
    base = base._replace(observations=only_occupation(base.observations))
    matches = matching_epochs(rover, base.observations, CLOCK_SLACK)
    epochs = np.flatnonzero(matches >= 0)
    epochs = epochs[:: -(-epochs.size // MAX_EPOCHS)]
    settings = CodeSettings(mask, systems, sigma=_NOISY_CODE)
    start = point_positions(rover.at(epochs), orbits, settings, base, part_of(progress, 0, 0.3))
    times, satellites = rover.times[epochs], start.satellites
    index = orbits.select(times, satellites)
    antennas = antenna_pair(rover.antenna, base.observations.antenna, calibrations)
    here = Receiver(rover, epochs, satellites, orbits, index, antennas.rover)
    there = Receiver(base.observations, matches[epochs], satellites, orbits, index, antennas.base)
    origin, position = np.array(base.position), start.mean
    signals = single_differences(here, position, there, origin, mask)
    if not signals or times.size < 2:
        raise too_few_phases()
    progress(0.4)
    place = geodetic(position)
    rise = float(place.height - geodetic(origin).height)
    gradient = ionosphere_gradient(base, orbits, times[0], times[-1])
    model = ErrorModel(signals[0].length, rise, antennas.doubtful, gradient or USUAL_GRADIENT)
    require_still(rover.name, signals, times, start, model)
    shift = triple_difference_shift(signals)
    arcs = [find_arcs(signal, shift) for signal in signals]
    numbers = [arc.numbers for arc in arcs]

    def solve(kept: Sequence[Array], part: Progress) -> FloatSolution:
        return FloatSolution(signals, kept, times, shift, model, part)

    stays = []
    for stretch in _compared(unbroken_stretches(signals, numbers)):
        inside = np.isin(np.arange(times.size), stretch)[:, None]
        with suppress(InputError):  # It may have too few phases to give a position.
            alone = solve([np.where(inside, n, -1) for n in numbers], part_of(progress, 0.5, 0.5))
            found = resolved(alone, position, min_ratio)
            stays.append(Stay(times[stretch[0]], found.parameters[:3], found.covariance))
    require_one_place(rover.name, stays)
    solution = solve(numbers, part_of(progress, 0.5, 0.9))
    outcome = resolved(solution, position, min_ratio)
    unseen = local_rotation(place.lon, place.lat).T * UNKNOWN_ANTENNAS * antennas.doubtful
    result = Baseline(
        vector=position + outcome.parameters[:3] - origin,
        covariance=(outcome.covariance + outcome.covariance.T) / 2 + unseen @ unseen.T,
        held=outcome.held,
        ambiguities=solution.lengths.size,
        ratio=outcome.ratio,
        success=float(outcome.success),
        rms=solution.rms(outcome.parameters),
        slips=sum(arc.slips for arc in arcs),
        times=times,
        satellites=solution.satellites,
        signals=tuple(signal.name for signal in signals),
        calibrated=antennas.rover is not None,
        cautions=(),
        gradient=gradient,
    )
    cautions = (
        *_cautions(result, position, min_ratio),
        *antennas.cautions,
        *lost_bands(antennas, rover, base.observations),
        *uncovered(rover, base.observations),
    )
    return result._replace(cautions=cautions)


def _compared(stretches: list[Array]) -> list[Array]:
    """The longest, in the order of time; none if there is only one."""
    longest = sorted(stretches, key=len, reverse=True)[:_MOST_STRETCHES]
    return sorted(longest, key=min) if longest[1:] else []


def _cautions(result: Baseline, position: Array, min_ratio: float) -> Iterator[Message]:
    if not result.fixed:
        east, north, up = 3 * local_deviations(position, result.covariance)
        yield Message(
            "Float solution only: the vector may be off by {plan:.2f} m in plan and {up:.2f} m in "
            "height (3 σ). A fix needs a ratio of {needed:g} (here {ratio:.1f}), a chance of "
            "success of 99.9 % (here {success:.1f} %), integers that fit, and a result good to "
            "0.10 m in plan and 0.15 m in height. Observe for longer, or nearer to the base.",
            plan=float(np.hypot(east, north)),
            up=float(up),
            ratio=result.ratio,
            needed=float(min_ratio),
            success=np.floor(1000 * result.success) / 10,
        )
    if result.length > LONG:
        yield Message(
            "The baseline is {km:.1f} km long. Past about 100 km, the Earth's tides and the errors "
            "of broadcast orbits no longer cancel, and are not in the covariance. Use a nearer "
            "base.",
            km=result.length / 1000,
        )
