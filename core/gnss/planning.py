"""Planning a session (*prévision de mission*): what a site will see, and when it is best."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..ellipsoid import GRS80
from ..errors import InputError
from ..numerics.arrays import Array
from ..numerics.progress import Progress, silent
from .horizon import AZIMUTHS
from .sky import Dop, dilution, look_angles
from .tracks import Constellation

WEAK_PDOP = 6.0

_BLOCK = 1024


class TimeWindow(NamedTuple):
    """Times in GPS seconds; the worst and the mean PDOP, and the fewest satellites, within them."""

    start: float
    end: float
    worst_pdop: float
    mean_pdop: float
    fewest: int


class Forecast(NamedTuple):
    """Angles and ``visible`` go by time and satellite. ``skyline`` is the higher of the mask and
    the terrain, at each of ``AZIMUTHS``."""

    times: Array
    satellites: tuple[str, ...]
    azimuth: Array
    elevation: Array
    visible: Array
    dop: Dop
    skyline: Array

    def best_windows(self, length: float, count: int = 5) -> list[TimeWindow]:
        """Sessions of so many seconds that do not overlap, from the lowest worst PDOP. None has a
        time with no position."""
        if not length > 0:
            raise InputError("The length of a session must be positive.")
        step = self.times[1] - self.times[0]
        steps = int(np.clip(np.ceil(length / step - 1e-6), 1, self.times.size - 1))
        pdop = sliding_window_view(self.dop.pdop, steps + 1)
        worst, seen = np.nan_to_num(pdop.max(axis=1), nan=np.inf), self.visible.sum(axis=1)
        windows: list[TimeWindow] = []
        while len(windows) < count and np.isfinite(worst.min()):
            at = int(worst.argmin())
            span = self.times[[at, at + steps]].tolist()
            fewest = int(seen[at : at + steps + 1].min())
            windows.append(TimeWindow(span[0], span[1], float(worst[at]), pdop[at].mean(), fewest))
            worst[max(at - steps + 1, 0) : at + steps] = np.inf
        return windows


def forecast(
    constellation: Constellation,
    lon: float,
    lat: float,
    mask: float,
    horizon: Array | None = None,
    progress: Progress = silent,
) -> Forecast:
    """For a site on the ellipsoid: 1000 m of height would change an angle by 0.003° at most."""
    if not 0 <= mask < 90:
        raise InputError("The elevation mask must lie between 0° and 90°.")
    times, satellites, xyz, _ = constellation
    site = np.array(GRS80.to_geocentric(lon, lat))
    skyline = np.maximum(np.zeros(AZIMUTHS.size) if horizon is None else horizon, mask)
    blocks = []
    for start in range(0, times.size, _BLOCK):
        progress(start / times.size)
        azimuth, elevation = look_angles(lon, lat, xyz[start : start + _BLOCK] - site)
        visible = elevation >= np.interp(azimuth, AZIMUTHS, skyline, period=360)
        blocks.append((azimuth, elevation, visible, *dilution(azimuth, elevation, visible)))
    azimuth, elevation, visible, *dop = map(np.concatenate, zip(*blocks))
    return Forecast(times, satellites, azimuth, elevation, visible, Dop(*dop), skyline)
