"""What a receiver measured, on the three bands of GPS and Galileo."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..messages import Message
from ..numerics.arrays import Array
from .constants import BANDS


class Measurements(NamedTuple):
    """``code`` is in metres and ``phase`` in cycles, NaN where there is none. ``lock`` counts the
    times that the receiver has lost the phase so far. Their last axis is the band."""

    code: Array
    phase: Array
    lock: Array


@dataclass(frozen=True, eq=False)
class Observations:
    """One row of ``measures`` for each satellite at each epoch, in the order of the epochs.

    ``times`` are the receiver's, in GPS seconds. ``offsets`` holds east, north and up from the
    marker to the antenna at each epoch. ``position`` is the header's, if it has one. ``moves``
    is true if the file says that the antenna left its marker. ``damage`` and ``skipped`` are as for
    broadcast orbits.
    """

    name: str
    marker: str
    antenna: str
    position: tuple[float, ...] | None
    moves: bool
    times: Array
    offsets: Array
    satellites: tuple[str, ...]
    row_epoch: Array
    row_satellite: Array
    measures: Measurements
    damage: tuple[Message, ...] = ()
    skipped: tuple[tuple[str, int], ...] = ()

    def table(self, epochs: Array, satellites: Sequence[str]) -> Measurements:
        """By epoch, satellite and band. An epoch of −1 has no measure."""
        first, last = (np.searchsorted(self.row_epoch, epochs, side) for side in ("left", "right"))
        counts = last - first
        line = np.repeat(np.arange(len(epochs)), counts)
        rows = np.arange(line.size) + (first - np.cumsum(counts) + counts)[line]
        places = [satellites.index(name) if name in satellites else -1 for name in self.satellites]
        column = np.array(places)[self.row_satellite[rows]]
        kept = column >= 0
        tables = np.full((3, len(epochs), len(satellites), BANDS), np.nan)
        for table, values in zip(tables, self.measures):
            table[line[kept], column[kept]] = values[rows[kept]]
        return Measurements(*tables)

    def nearest(self, times: Array, tolerance: float) -> Array:
        """The epoch nearest to each time, or −1 if none is within so many seconds."""
        after = np.searchsorted(self.times, times)
        around = np.clip([after - 1, after], 0, self.times.size - 1)
        gap = np.abs(self.times[around] - times)
        return np.where(gap.min(axis=0) <= tolerance, np.where(gap[0] <= gap[1], *around), -1)
