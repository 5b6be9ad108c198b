"""How uneven the ionosphere is, from the geometry-free phases of the base.

The waves and gradients that make the delay differ between two places also make it change at one
place, as they and the lines of sight move. So a base on two bands shows how calm the ionosphere is,
even for a rover on one band, and whatever the ambiguities.
"""

from __future__ import annotations

import numpy as np

from ...numerics.arrays import Array
from ..atmosphere import ionosphere_slant
from ..orbits.broadcast import BroadcastOrbits
from .differences import Receiver
from .ranging import frequencies
from .session import Base

#: Metres of delay on L1 at the zenith, for each metre: mid-latitudes under an active Sun.
USUAL_GRADIENT = 2e-6
#: Seconds of the base's file that count on either side of a session: with them, one wave's period.
SURROUNDINGS = 900.0

# Metres a second, from a gradient along the baseline to a rate. Waves travel at 100 to 300, and the
# slowest has the steepest slope for its rate. At any heading, a baseline sees 1/√2 of that slope.
_SPEED = 100.0 * 2**0.5
_STEP, _STRETCH = 30.0, 300.0  # Seconds. A stretch outlasts multipath, and is short beside a wave.
_FEWEST_STEPS = 3  # With fewer, a slip cannot be told from a rate.
_SLIP = 0.002  # Metres a second: one cycle on both L1 and L2, within a step, makes 0.0028.
_MASK = 15.0
_PRIOR_FREEDOM = 2.0  # The usual gradient counts for so many measures of it.


def ionosphere_gradient(
    base: Base, orbits: BroadcastOrbits, start: float, end: float
) -> float | None:
    """The standard deviation of the gradient of the zenith delay on L1, in metres a metre, around
    a period in GPS seconds. None if the base has only one band, or too few epochs."""
    wanted = np.arange(start - SURROUNDINGS, end + SURROUNDINGS + _STEP / 2, _STEP)
    epochs = np.setdiff1d(base.observations.nearest(wanted, _STEP / 2), -1)
    if epochs.size <= _FEWEST_STEPS:
        return None
    rates, tilts = _rates(base, orbits, epochs)
    times = base.observations.times[epochs]
    stretches = np.rint(times[:-1] - times[0]) // _STRETCH
    parts = (stretches == stretch for stretch in np.unique(stretches))
    squares, freedom = np.sum([_unevenness(rates[part], tilts[part]) for part in parts], axis=0)
    if not freedom:
        return None
    squares = squares / _SPEED**2 + _PRIOR_FREEDOM * USUAL_GRADIENT**2
    return float(np.sqrt(squares / (freedom + _PRIOR_FREEDOM)))


def _rates(base: Base, orbits: BroadcastOrbits, epochs: Array) -> tuple[Array, Array]:
    """By step and satellite, how fast the slant delay changes, and how fast the slant factor does.
    Both are over that factor, and NaN if unknown."""
    observations, times = base.observations, base.observations.times[epochs]
    satellites = tuple(name for name in observations.satellites if name in orbits.satellites)
    index = orbits.select(times, satellites)
    receiver = Receiver(observations, epochs, satellites, orbits, index, None)
    _, phase, _, _, elevation = receiver.misfits(np.array(base.position))
    hertz = frequencies(satellites)
    delays = (phase[..., :1] - phase[..., 1:]) / ((hertz[:, :1] / hertz[:, 1:]) ** 2 - 1)
    second, third = np.moveaxis(np.diff(delays, axis=0), -1, 0)
    slant = ionosphere_slant(np.where(elevation >= _MASK, elevation, np.nan))
    divisor = np.diff(times)[:, None] * slant[1:]
    return np.where(np.isnan(second), third, second) / divisor, np.diff(slant, axis=0) / divisor


def _unevenness(rates: Array, tilts: Array) -> tuple[float, int]:
    """The sum of the squares of the satellites' mean rates, and its degrees of freedom, once an
    even layer is taken out: its thickness, and the rate at which it grows."""
    known = np.isfinite(rates + tilts)
    seen = known.any(axis=0)
    if not seen.any():
        return 0.0, 0
    rates, tilts = np.where(known, rates, np.nan)[:, seen], tilts[:, seen]
    sound = np.abs(rates - np.nanmedian(rates, axis=0)) < _SLIP
    kept = sound.sum(axis=0) >= _FEWEST_STEPS
    if kept.sum() <= 2:
        return 0.0, 0
    rate, tilt = (np.mean(a[:, kept], axis=0, where=sound[:, kept]) for a in (rates, tilts))
    design = np.column_stack([tilt, np.ones(tilt.size)])
    misfit = rate - design @ np.linalg.lstsq(design, rate, rcond=None)[0]
    return float(misfit @ misfit), rate.size - 2
