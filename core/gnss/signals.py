"""What a satellite's motion and a second frequency do to a signal."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Array
from .constants import FREQUENCIES, SPEED_OF_LIGHT
from .orbits.kepler import State

_L1, _L2, _ = FREQUENCIES["G"]


def range_rate(satellite: State, site: ArrayLike) -> Array:
    """In m/s, positive when the satellite recedes from a fixed site. Both are terrestrial."""
    sight = satellite.position - np.asarray(site, float)
    return np.sum(sight * satellite.velocity, -1) / np.linalg.norm(sight, axis=-1)


def doppler_shift(rate: ArrayLike, frequency: ArrayLike = _L1) -> Array:
    """−f ρ̇ / c, in hertz: positive when the satellite approaches, as in RINEX."""
    return -np.multiply(rate, frequency) / SPEED_OF_LIGHT


def ionosphere_free(
    range1: ArrayLike, range2: ArrayLike, frequency1: ArrayLike = _L1, frequency2: ArrayLike = _L2
) -> Array:
    """(f₁² ρ₁ − f₂² ρ₂) / (f₁² − f₂²), for codes or phases in metres. Its noise is three times
    theirs."""
    ratio = np.divide(frequency1, frequency2) ** 2
    return np.add(range1, np.subtract(range1, range2) / (ratio - 1))
