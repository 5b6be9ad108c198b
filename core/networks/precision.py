"""The standard deviations of observations that come with none."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..angles import to_degrees
from ..numerics.arrays import Array
from .model import HORIZONTAL_ANGLES, Kind, among


class Precision(NamedTuple):
    """Degrees and metres. ``direction`` is that of one sight, ``centring`` that of each end on
    each axis, and ``levelling`` that of a line of 1 km."""

    direction: float = np.nan
    zenith: float = np.nan
    distance: float = np.nan
    ppm: float = 0.0
    centring: float = 0.0
    levelling: float = np.nan

    def sigma(self, rows: Array, xyz: Array) -> Array:
        """Each observation's own standard deviation, or else the instrument's."""
        fore, back = (xyz[rows[end]] - xyz[rows["start"]] for end in ("end", "back"))
        level, behind = (np.maximum(np.hypot(*sight[:, :2].T), 1e-3) for sight in (fore, back))
        slope = np.hypot(level, fore[:, 2])
        centring = np.sqrt(2) * self.centring
        # A centring error of the station acts on an angle through the base between its targets.
        base = np.hypot(*(fore - back)[:, :2].T)
        lever = np.sqrt(level**2 + behind**2 + base**2) / (level * behind)
        by_kind = (
            (
                (Kind.ANGLE,),
                np.hypot(np.sqrt(2) * self.direction, to_degrees(self.centring * lever)),
            ),
            (HORIZONTAL_ANGLES, np.hypot(self.direction, to_degrees(centring / level))),
            ((Kind.ZENITH,), np.hypot(self.zenith, to_degrees(centring / slope))),
            ((Kind.DISTANCE,), np.hypot(self.distance + self.ppm * 1e-6 * level, centring)),
            ((Kind.SLOPE,), np.hypot(self.distance + self.ppm * 1e-6 * slope, centring)),
            ((Kind.HEIGHT,), self.levelling * np.sqrt(np.maximum(level, 10) / 1000)),
        )
        masks = [among(rows, *kinds) for kinds, _ in by_kind]
        default = np.select(masks, [sigma for _, sigma in by_kind], np.nan)
        return np.where(np.isnan(rows["sigma"]), default, rows["sigma"])
