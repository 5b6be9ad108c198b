"""Single differences between two receivers, observed minus computed, in metres."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...atmosphere.weather import standard_weather
from ...numerics.arrays import Array
from ...topocentric import local_rotation
from ..antennas import Antenna
from ..atmosphere import goad_goodman, ionosphere_slant
from ..constants import BAND_NAMES, BANDS, SPEED_OF_LIGHT
from ..observations import Observations
from ..orbits.broadcast import BroadcastOrbits
from .ranging import eccentricity, emission, frequencies, noise_factor, ranges, view

_SCALE_HEIGHT = 7500.0  # Metres, over which the troposphere's delay falls by a factor of e.


class Signal(NamedTuple):
    """One band of one constellation, by epoch and satellite; NaN where it is missing or masked.

    Double differences are formed within a signal. ``design`` is the derivative by the rover's
    position, ``weight`` the inverse variance for a noise of 1, and ``lock`` changes when either
    receiver loses the phase. ``slant_gap`` is the rover's ionospheric slant factor less the
    base's, and ``length`` the distance between them.
    """

    name: str
    satellites: tuple[str, ...]
    wavelength: float
    code: Array
    phase: Array
    lock: Array
    design: Array
    weight: Array
    band: int
    elevation: Array
    slant_gap: Array
    length: float


class Receiver:
    """One receiver's side of the common epochs. ``index`` gives the orbit records."""

    def __init__(
        self,
        observations: Observations,
        epochs: Array,
        satellites: tuple[str, ...],
        orbits: BroadcastOrbits,
        index: Array,
        antenna: Antenna | None,
    ) -> None:
        self._antenna = antenna
        self.satellites = satellites
        self._offsets = observations.offsets[epochs]
        self._measures = observations.table(epochs, satellites)
        any_code = np.fmin.reduce(self._measures.code, axis=-1)
        self._emission = emission(orbits, index, observations.times[epochs], any_code)

    def misfits(self, marker: Array) -> tuple[Array, ...]:
        """Of codes and phases; then the lock counts, derivatives and elevations."""
        antenna = marker + eccentricity(marker, self._offsets)
        distance, direction = ranges(self._emission.position, antenna)
        place, azimuth, elevation = view(antenna, direction)
        delay = goad_goodman(elevation, standard_weather(place.height))
        computed = (distance + delay - self._emission.clock)[..., None]
        if self._antenna:
            computed = computed + self._antenna.excess(self.satellites, azimuth, elevation)
        up = local_rotation(place.lon[0, 0], place.lat[0, 0])[2]
        design = -direction - delay[..., None] / _SCALE_HEIGHT * up
        code, phase, lock = self._measures
        metres = phase * (SPEED_OF_LIGHT / frequencies(self.satellites))
        return code - computed, metres - computed, lock, design, elevation


def single_differences(
    rover: Receiver, rover_xyz: Array, base: Receiver, base_xyz: Array, mask: float
) -> list[Signal]:
    """Rover minus base. Each is computed at its own time, so their clocks need not agree."""
    code, phase, lock, design, elevation = rover.misfits(rover_xyz)
    base_code, base_phase, base_lock, _, base_elevation = base.misfits(base_xyz)
    hidden = np.where(np.minimum(elevation, base_elevation) >= mask, 0.0, np.nan)[..., None]
    tables = code - base_code + hidden, phase - base_phase + hidden, lock + base_lock
    weight = np.nan_to_num(1 / (noise_factor(elevation) + noise_factor(base_elevation)))
    design, wavelengths = np.nan_to_num(design), SPEED_OF_LIGHT / frequencies(rover.satellites)
    slant_gap = ionosphere_slant(elevation) - ionosphere_slant(base_elevation)
    signals = []
    for letter, names in BAND_NAMES.items():
        own = np.flatnonzero([name[0] == letter for name in rover.satellites])
        seen = tuple(rover.satellites[column] for column in own)
        for band in range(BANDS):
            code, phase, lock = (table[:, own, band] for table in tables)
            if (np.isfinite(phase).sum(axis=1) > 1).any():
                signal = Signal(
                    name=names[band],
                    satellites=seen,
                    wavelength=float(wavelengths[own[0], band]),
                    code=code,
                    phase=phase,
                    lock=lock,
                    design=design[:, own],
                    weight=weight[:, own],
                    band=band,
                    elevation=elevation[:, own],
                    slant_gap=slant_gap[:, own],
                    length=float(np.linalg.norm(rover_xyz - base_xyz)),
                )
                signals.append(signal)
    return signals


def centred(values: Array, weight: Array) -> Array:
    """Less each epoch's weighted mean over the satellites, which takes the receivers' clocks out.

    Least squares on these are those on double differences with their full covariance, whichever
    the reference satellite. Values of no weight come out as 0.
    """
    weight = weight.reshape(weight.shape + (1,) * (values.ndim - 2))
    values = np.where(weight > 0, values, 0.0)
    total = np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)
    return np.where(weight > 0, values - (values * weight).sum(axis=1, keepdims=True) / total, 0.0)


def from_median(values: Array) -> Array:
    """Less the value of each epoch's median satellite, which no single fault can move far."""
    middle = np.maximum(np.isfinite(values).sum(axis=1) - 1, 0) // 2
    return values - np.take_along_axis(np.sort(values, axis=1), middle[:, None], axis=1)
