"""Pseudoranges, cleared of the satellites' clocks, and the model of their delays and errors."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...atmosphere.weather import standard_weather
from ...errors import InputError
from ...numerics.arrays import Array
from ..atmosphere import goad_goodman, klobuchar, saastamoinen
from ..constants import SPEED_OF_LIGHT
from ..observations import Observations
from ..orbits.broadcast import BroadcastOrbits
from ..signals import ionosphere_free
from .ranging import emission, frequencies, noise_factor, view

_ORBIT_SIGMA = 1.0  # Metres, for a broadcast orbit and clock together.
_UNMODELLED_IONOSPHERE = 5.0
_UNMODELLED_TROPOSPHERE = 0.6  # Per unit of noise factor.


class Ionosphere(IntEnum):
    """``AUTOMATIC`` is the first of the others that the files allow."""

    AUTOMATIC = 0
    KLOBUCHAR = 1
    TWO_FREQUENCIES = 2
    NONE = 3


class Troposphere(IntEnum):
    """The model of the tropospheric delay. Algorithms store these values."""

    SAASTAMOINEN = 0
    GOAD_GOODMAN = 1
    NONE = 2


class CodeSettings(NamedTuple):
    """``mask`` is in degrees, ``systems`` holds RINEX's letters, and ``sigma`` is the noise of a
    code in metres: its variance at the elevation E is σ² (1 + 1/sin² E)."""

    mask: float = 10.0
    systems: str = "GE"
    ionosphere: Ionosphere = Ionosphere.AUTOMATIC
    troposphere: Troposphere = Troposphere.SAASTAMOINEN
    sigma: float = 0.3


@dataclass(frozen=True)
class CodeModel:
    """``second_band`` is, for each satellite, the band that is combined with the first."""

    orbits: BroadcastOrbits
    satellites: tuple[str, ...]
    settings: CodeSettings
    differential: bool
    second_band: Array

    def pseudoranges(
        self, observations: Observations, epochs: Array, index: Array
    ) -> tuple[Array, Array]:
        """The satellites' positions, and the codes as perfect satellite clocks would give them."""
        codes = observations.table(epochs, self.satellites).code
        code, delay = codes[..., 0], self.orbits.term("delay", index)
        position, clock = emission(self.orbits, index, observations.times[epochs], _sane(code))
        if self.settings.ionosphere == Ionosphere.TWO_FREQUENCIES:
            second = np.arange(len(self.satellites)), self.second_band
            hertz = frequencies(self.satellites)
            code = ionosphere_free(code, codes[:, second[0], second[1]], hertz[:, 0], hertz[second])
            delay1, delay2 = (self.orbits.term(name, index) for name in ("delay1", "delay2"))
            delay = delay - np.where(self.second_band == 1, delay1, delay2)
        return position, code + clock - SPEED_OF_LIGHT * delay

    def atmosphere(self, antenna: Array, directions: Array, times: Array) -> tuple[Array, ...]:
        """The delay, the variance of a corrected code, the azimuth and the elevation."""
        place, azimuth, elevation = view(antenna, directions)
        factor, chosen = noise_factor(elevation), self.settings
        delay, noise = 0.0 * factor, chosen.sigma**2 * factor
        bias = np.full_like(factor, _ORBIT_SIGMA**2)
        if chosen.ionosphere == Ionosphere.TWO_FREQUENCIES:
            noise = 9 * noise
        elif chosen.ionosphere == Ionosphere.KLOBUCHAR and self.orbits.ionosphere:
            delay = klobuchar(
                self.orbits.ionosphere, *place[:2], azimuth, elevation, times[:, None]
            )
            bias = bias + (delay / 2) ** 2
        else:
            bias += _UNMODELLED_IONOSPHERE**2
        if chosen.troposphere == Troposphere.NONE:
            bias = bias + _UNMODELLED_TROPOSPHERE**2 * factor**1.5
        else:
            model = goad_goodman if chosen.troposphere == Troposphere.GOAD_GOODMAN else saastamoinen
            delay = delay + model(elevation, standard_weather(place.height))
        return delay, 2 * noise if self.differential else noise + bias, azimuth, elevation


def _sane(code: Array) -> Array:
    """A second of flight is more than any receiver's clock is let drift."""
    return np.where(np.abs(code) < SPEED_OF_LIGHT, code, np.nan)


def code_model(
    observations: Observations,
    orbits: BroadcastOrbits,
    satellites: tuple[str, ...],
    settings: CodeSettings,
    differential: bool,
) -> CodeModel:
    """Chooses the second bands, and what ``AUTOMATIC`` stands for."""
    if not (0 <= settings.mask < 90 and 0 < settings.sigma < 1e3):
        raise InputError(
            "The elevation mask must lie between 0° and 90°, and the noise of the code between 0 "
            "and 1000 m."
        )
    letters = np.array([name[0] for name in observations.satellites])[observations.row_satellite]
    present = np.isfinite(observations.measures.code)
    bands, single, double = {}, 0, 0
    for letter in {name[0] for name in satellites}:
        records = orbits.records[orbits.records["satellite"].astype("U1") == letter]
        counts = present[(letters == letter) & present[:, 0]].sum(axis=0)
        pairs = [counts[band] * np.isfinite(records[f"delay{band}"]).any() for band in (1, 2)]
        bands[letter] = 2 if pairs[1] >= 0.95 * pairs[0] and pairs[1] else 1
        single, double = single + counts[0], double + max(pairs)
    model = CodeModel(
        orbits, satellites, settings, differential, np.array([bands[n[0]] for n in satellites])
    )
    if settings.ionosphere == Ionosphere.AUTOMATIC:
        chosen = Ionosphere.NONE
        if orbits.ionosphere:
            chosen = Ionosphere.KLOBUCHAR
        elif double > 0.8 * single and not differential:
            chosen = Ionosphere.TWO_FREQUENCIES
        return replace(model, settings=settings._replace(ionosphere=chosen))
    if settings.ionosphere == Ionosphere.KLOBUCHAR and not orbits.ionosphere:
        raise InputError(
            "The navigation file lacks Klobuchar's coefficients. Add a GPS navigation file that "
            "has them, or choose another correction of the ionosphere."
        )
    if settings.ionosphere == Ionosphere.TWO_FREQUENCIES and not double:
        raise InputError(
            "{file} has no code on a second frequency. Choose another correction of the "
            "ionosphere.",
            file=observations.name,
        )
    return model
