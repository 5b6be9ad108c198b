"""Comparing the projections that could serve an area, by their linear alteration."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..area import AROUND_FRANCE
from ..datums import RGF93, WGS84, Frame
from ..frames import SYSTEMS, CoordinateSystem
from ..numerics.arrays import Array
from ..projections import Lambert, TransverseMercator


class Score(NamedTuple):
    """Alterations in mm/km: ``worst`` has no sign. NaN if some of the area is out of reach."""

    system: CoordinateSystem
    worst: float
    lowest: float
    highest: float
    mean: float


def rivals(frame: Frame, lon: Array, lat: Array) -> list[CoordinateSystem]:
    """For points of an area: Lambert-93 and the CC zones near France, then its UTM zones.

    An area that spans many zones gets the three in its middle.
    """
    near = AROUND_FRANCE.widened(10).contains(lon, lat).all()
    french = bool(near and AROUND_FRANCE.contains(lon, lat).any())
    frame = RGF93 if french else frame if frame.modern else WGS84
    found = [
        s for s in SYSTEMS if french and s.frame == RGF93 and isinstance(s.projection, Lambert)
    ]
    middle = np.angle(np.exp(1j * np.radians(lon)).sum(), deg=True)
    central, south = math.floor(middle / 6) + 30, bool(lat.max() < 0)
    touched = set((np.floor(lon / 6) + 30) % 60)
    for number in (
        zone % 60 + 1 for zone in range(central - 1, central + 2) if zone % 60 in touched
    ):
        utm = CoordinateSystem(
            f"{frame.name} / UTM {number}{'S' if south else 'N'}",
            frame,
            TransverseMercator.utm(frame.ellipsoid, number, south),
            code=f"EPSG:{32600 + 100 * south + number}" if frame == WGS84 else "",
        )
        found.append(next((system for system in SYSTEMS if system == utm), utm))
    return found


class Tally:
    """The alterations of one system, gathered a few points at a time."""

    def __init__(self, system: CoordinateSystem) -> None:
        self.system = system
        self._lowest, self._highest, self._sum, self._count = math.inf, -math.inf, 0.0, 0

    def add(self, alteration: Array, in_mean: bool = True) -> None:
        """Points of the area's border count for the extremes, but not ``in_mean``."""
        self._lowest = float(alteration.min(initial=self._lowest))
        self._highest = float(alteration.max(initial=self._highest))
        if in_mean:
            self._sum += float(alteration.sum())
            self._count += alteration.size

    @property
    def score(self) -> Score:
        """The worst, least, greatest and mean linear alteration so far, in mm/km."""
        worst = max(abs(self._lowest), abs(self._highest))
        return Score(self.system, worst, self._lowest, self._highest, self._sum / self._count)


def ranked(tallies: list[Tally]) -> list[Score]:
    """The least worst first."""
    scores = (tally.score for tally in tallies)
    return sorted(scores, key=lambda score: math.inf if math.isnan(score.worst) else score.worst)
