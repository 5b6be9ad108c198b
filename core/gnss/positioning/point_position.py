"""A position at each epoch from the code, alone (*positionnement absolu*) or with a base."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...adjustment.blunders import W_LIMIT
from ...errors import InputError
from ...messages import Message
from ...numerics.arrays import Array
from ...numerics.progress import Progress, silent
from ..observations import Observations
from ..orbits.broadcast import BroadcastOrbits
from ..sky import Dop, dilution, local_deviations
from .code_model import CodeModel, CodeSettings, code_model
from .code_solver import fit_without_outliers
from .ranging import eccentricity, ranges
from .session import Base, matching_epochs, only_occupation, require_base, usable_satellites

MAX_GDOP = 30.0
MAX_CORRECTION_AGE = 30.0  # Seconds.

_BLOCK = 512
_STRAY, _NEVER_STRAY = 5.0, 3.0  # Median distances; metres.
_MISPLACED_BASE = 100.0  # Metres of scatter in the corrections.
_DEFAULTS = CodeSettings()


class Positions(NamedTuple):
    """One row for each epoch that has a position, and one column for each of ``satellites``.

    ``xyz`` is the marker's, and ``covariance`` follows from the error model. ``residuals`` are
    computed minus observed, in metres; ``freedom`` counts the spare satellites. ``settings`` are
    those applied, and ``gaps`` says why other epochs have no position.
    """

    times: Array
    xyz: Array
    covariance: Array
    used: Array
    rejected: Array
    residuals: Array
    freedom: Array
    azimuth: Array
    elevation: Array
    dop: Dop
    satellites: tuple[str, ...]
    settings: CodeSettings
    gaps: tuple[Message, ...]

    @property
    def mean(self) -> Array:
        """The mean geocentric X, Y and Z of the ``typical`` epochs, in metres."""
        return self.xyz[self.typical].mean(axis=0)

    @property
    def scatter(self) -> Array:
        """The standard deviations of the ``typical`` epochs east, north and up, in metres."""
        return local_deviations(self.mean, np.cov(self.xyz[self.typical].T, bias=True))

    @property
    def typical(self) -> Array:
        """Which epochs are no farther from the median position than five times most are."""
        distance = np.linalg.norm(self.xyz - np.median(self.xyz, axis=0), axis=1)
        return distance <= max(_STRAY * float(np.median(distance)), _NEVER_STRAY)

    @property
    def rms(self) -> Array:
        """Of each epoch's residuals; NaN if no satellite is spare."""
        squares = np.where(self.used, self.residuals, 0.0) ** 2
        return np.where(self.freedom > 0, np.sqrt(squares.sum(1) / self.used.sum(1)), np.nan)


def point_positions(
    observations: Observations,
    orbits: BroadcastOrbits,
    settings: CodeSettings = _DEFAULTS,
    base: Base | None = None,
    progress: Progress = silent,
) -> Positions:
    """With a base, each code is corrected by what the base finds wrong in its own."""
    times = observations.times
    matches = np.zeros(times.size, int)
    if base:
        require_base(base)
        base = base._replace(observations=only_occupation(base.observations))
        matches = matching_epochs(observations, base.observations, MAX_CORRECTION_AGE)
    satellites = usable_satellites(observations, orbits, settings.systems)
    model = code_model(observations, orbits, satellites, settings, base is not None)
    blocks, causes = [], np.zeros(4, int)
    for start in range(0, times.size, _BLOCK):
        progress(start / times.size)
        epochs = np.arange(start, min(start + _BLOCK, times.size))
        index = orbits.select(times[epochs], satellites)
        positions, codes = model.pseudoranges(observations, epochs, index)
        if base:
            codes = codes - _corrections(model, base, matches[epochs], index)
        fit, rejected = fit_without_outliers(model, times[epochs], positions, codes)
        solved = np.isfinite(fit.state[:, 0])
        dop = dilution(fit.azimuth, fit.elevation, fit.used & solved[:, None])
        faults = [matches[epochs] < 0, ~solved, fit.w.max(1) > W_LIMIT, ~(dop.gdop <= MAX_GDOP)]
        kept = ~np.any(faults, axis=0)
        causes += np.bincount(np.argmax(faults, axis=0)[~kept], minlength=4)
        columns = (epochs, fit.state[:, :3], fit.cofactors, fit.used, rejected, fit.residuals)
        blocks.append([a[kept] for a in (*columns, fit.freedom, fit.azimuth, fit.elevation, *dop)])
    epochs, antenna, *rest = map(np.concatenate, zip(*blocks))
    gaps = _gaps(causes.tolist())
    if not epochs.size:
        raise InputError(
            "No epoch of {file} gives a position: {causes}.", file=observations.name, causes=gaps
        )
    marker = antenna - eccentricity(antenna, observations.offsets[epochs])
    return Positions._make(
        [times[epochs], marker, *rest[:-5], Dop(*rest[-5:]), satellites, model.settings, gaps]
    )


def _corrections(model: CodeModel, base: Base, epochs: Array, index: Array) -> Array:
    """By the same orbit records as the rover's, so that their errors cancel."""
    position = np.array(base.position)
    antenna = position + eccentricity(position, base.observations.offsets[epochs])
    satellites, codes = model.pseudoranges(base.observations, epochs, index)
    distance, direction = ranges(satellites, antenna)
    delay = model.atmosphere(antenna, direction, base.observations.times[epochs])[0]
    corrections = codes - distance - delay
    # A wrong position would carry the rover along with it, and leave no residual.
    scatter = [_scatter(row) for row in corrections[::16] if np.isfinite(row).sum() >= 5]
    if scatter and np.median(scatter) > _MISPLACED_BASE:
        raise InputError(
            "The observations of {file} were not made at the position given for the base: they "
            "miss it by hundreds of metres or more. Check its X, Y and Z, and that the files are "
            "not swapped.",
            file=base.observations.name,
        )
    return corrections


def _scatter(values: Array) -> float:
    return float(np.nanmedian(np.abs(values - np.nanmedian(values))))


def _gaps(counts: list[int]) -> tuple[Message, ...]:
    no_base, too_few, faulty, weak = counts
    causes = (
        Message("{count} with no epoch of the base within 30 s", count=no_base),
        Message(
            "{count} with fewer than four usable satellites, or five of two constellations (check "
            "the elevation mask, and the hours of the navigation file)",
            count=too_few,
        ),
        Message(
            "{count} with codes that disagree (for a noisy receiver, raise the noise of the code)",
            count=faulty,
        ),
        Message("{count} with a GDOP over 30", count=weak),
    )
    return tuple(cause for cause, count in zip(causes, counts) if count)
