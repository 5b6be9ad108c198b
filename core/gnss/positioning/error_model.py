"""The errors of single differences, and how long each lasts.

Each source is a random process of its own for each satellite. Its size here is only a start: the
float solution estimates it again from the session.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Array
from ..atmosphere import ionosphere_slant

#: What antennas of unknown phase centres may cost: standard deviations east, north and up, in
#: metres. Those of survey antennas lie about 5 to 20 cm over their reference points.
UNKNOWN_ANTENNAS = np.array([0.003, 0.003, 0.05])

# Metres, times the root of the noise factor. A bias is what the antenna's surroundings add.
_PHASE_NOISE, _PHASE_MULTIPATH, _PHASE_BIAS = 0.001, 0.0012, 0.0008
_CODE_NOISE, _CODE_MULTIPATH, _CODE_BIAS = 0.15, 0.15, 0.1
_USUAL_DELAY, _VERTICAL_DELAY = 2.4, 4.0  # Metres on L1, mean and deviation: 15 and 25 TECU.
_WET_AT_1_KM = 0.0024  # Metres at the zenith: C = 2.4e-7 m^(−1/3) in a layer 1 km thick.
_WET_BY_HEIGHT = 3e-5  # Of the difference in height: a tenth of what the standard air gives.
_TURBULENCE = 0.3  # The part of the wet delay that is each satellite's own.
_BETWEEN_BANDS = 0.01  # Metres between the phase centres of an unknown antenna.
_MULTIPATH_TIME, _WAVE_TIME, _WEATHER_TIME = 120.0, 600.0, 3600.0  # Seconds.

#: The least share of its first variance that each source keeps. Slow errors hide in the unknowns
#: of a short session, so a quiet one does not prove that they are small.
FLOORS = np.array([0.04, 0.1, 0.25, 0.04, 0.04, 0.25, 0.25, 0.25])


class Rows(NamedTuple):
    """Single differences, one an item. ``dispersion`` is the ionosphere's effect over that on L1's
    code, negative on a phase. ``noise`` is the root of both ends' noise factors, and ``slant_gap``
    the rover's ionospheric slant factor less the base's."""

    satellite: Array
    time: Array
    band: Array
    dispersion: Array
    elevation: Array
    noise: Array
    slant_gap: Array

    def taken(self, index: Array) -> Rows:
        """Those at ``index``."""
        return Rows._make(column[index] for column in self)


class ErrorModel(NamedTuple):
    """For a baseline of this ``length`` and difference in height, in metres. ``gradient`` is the
    standard deviation of the ionosphere's difference, on L1 at the zenith, over the length."""

    length: float
    rise: float
    unknown_antennas: bool
    gradient: float

    @property
    def wet(self) -> float:
        """The standard deviation of the difference of zenith delays, in metres. It grows as the
        length to the power 5/6 up to a kilometre, then 1/3 (Treuhaft and Lanyi, 1987)."""
        km = self.length / 1000
        turbulent = _WET_AT_1_KM * min(km ** (5 / 6), km ** (1 / 3))
        return float(np.hypot(turbulent, _WET_BY_HEIGHT * self.rise))

    def ionosphere_rate(self, elevation: Array) -> Array:
        """The standard deviation of the rate of the ionosphere's difference on L1, in metres a
        second, at elevations in degrees."""
        return self.gradient * self.length * 3**0.5 / _WAVE_TIME * ionosphere_slant(elevation)

    def own(self, rows: Rows) -> Array:
        """The covariance of one satellite's rows, in m², for each source in turn."""
        lag = np.abs(rows.time[:, None] - rows.time)
        phase = rows.dispersion < 0
        channel = rows.dispersion[:, None] == rows.dispersion
        white, echo = np.eye(lag.shape[0]), channel * np.exp(-lag / _MULTIPATH_TIME)
        lasting = channel * np.exp(-lag / _WEATHER_TIME)
        waves = 0.7 * _smooth(lag / _WAVE_TIME) + 0.3 * _smooth(lag / _WEATHER_TIME)
        sources = (
            (_PHASE_NOISE * rows.noise * phase, white),
            (_PHASE_MULTIPATH * rows.noise * phase, echo),
            (_PHASE_BIAS * rows.noise * phase, lasting),
            (_CODE_NOISE * rows.noise * ~phase, white),
            (_CODE_MULTIPATH * rows.noise * ~phase, echo),
            (_CODE_BIAS * rows.noise * ~phase, lasting),
            (self._ionosphere(rows), waves),
            (_TURBULENCE * self.wet * _wet_slant(rows), np.exp(-lag / _WAVE_TIME)),
        )
        return np.array([np.outer(size, size) * correlation for size, correlation in sources])

    def expected(self, rows: Rows) -> Array:
        """What an ordinary ionosphere adds, in metres: the two ends see it at two angles."""
        return _USUAL_DELAY * rows.dispersion * rows.slant_gap

    def shared(self, rows: Rows) -> Array:
        """Errors common to all satellites: the effect, in metres, of independent unknowns of
        variance 1, one a column."""
        times, epoch = np.unique(rows.time, return_inverse=True)
        weather = np.linalg.cholesky(np.exp(-np.abs(times[:, None] - times) / _WEATHER_TIME))
        columns = [
            self.wet * _wet_slant(rows)[:, None] * weather[epoch],
            self._ionosphere(rows),  # A gradient along the baseline.
            _VERTICAL_DELAY * rows.dispersion * rows.slant_gap,  # An even layer, at two angles.
        ]
        if self.unknown_antennas:
            upwards = _BETWEEN_BANDS * np.sin(np.radians(rows.elevation))
            columns.append(upwards * (rows.band > 0))
        return np.column_stack(columns)

    def _ionosphere(self, rows: Rows) -> Array:
        """It comes in twice, shared and each satellite's own, with half of the variance each."""
        zenith = self.gradient * self.length / 2**0.5
        return zenith * rows.dispersion * ionosphere_slant(rows.elevation)


def _smooth(lag: Array) -> Array:
    """Matérn's correlation of order 3/2: that of a process with a rate of change."""
    return (1 + 3**0.5 * lag) * np.exp(-(3**0.5) * lag)


def _wet_slant(rows: Rows) -> Array:
    return 1 / np.sin(np.radians(np.maximum(rows.elevation, 3.0)))
