"""What a receiver measured, on the three bands of GPS and Galileo."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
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


class Site(NamedTuple):
    """What a file says of one occupation: its marker, and the type of its antenna."""

    marker: str
    antenna: str


@dataclass(frozen=True, eq=False)
class Observations:
    """One row of ``measures`` for each satellite at each epoch, in the order of the epochs.

    ``times`` are the receiver's, in GPS seconds. ``offsets`` holds east, north and up from the
    marker to the antenna at each epoch. ``position`` is the header's, if it has one. ``epoch_site``
    gives each epoch's place in ``sites``, or −1 while the file says that the antenna is moving.
    ``damage`` and ``skipped`` are as for broadcast orbits.
    """

    name: str
    sites: tuple[Site, ...]
    position: tuple[float, ...] | None
    epoch_site: Array
    times: Array
    offsets: Array
    satellites: tuple[str, ...]
    row_epoch: Array
    row_satellite: Array
    measures: Measurements
    damage: tuple[Message, ...] = ()
    skipped: tuple[tuple[str, int], ...] = ()

    @property
    def marker(self) -> str:
        """The name of the first occupation's marker."""
        return self._first_site.marker

    @property
    def antenna(self) -> str:
        """The type of the first occupation's antenna."""
        return self._first_site.antenna

    @property
    def _first_site(self) -> Site:
        return self.sites[max(self.epoch_site[np.argmax(self.epoch_site >= 0)], 0)]

    @property
    def moves(self) -> bool:
        """Whether the file says that the antenna is not on one marker throughout."""
        return bool(self.epoch_site.min() < 0 or np.ptp(self.epoch_site))

    def has_phase(self, system: str, band: int) -> bool:
        """Whether a constellation, given by its RINEX letter, has any phase on this band."""
        seen = np.unique(self.row_satellite[np.isfinite(self.measures.phase[:, band])])
        return any(self.satellites[index][0] == system for index in seen)

    def occupations(self) -> list[Observations]:
        """The epochs of each stay on a marker, in the order of time."""
        sites = dict.fromkeys(self.epoch_site[self.epoch_site >= 0].tolist())
        return [self.at(np.flatnonzero(self.epoch_site == site)) for site in sites]

    def at(self, epochs: Array) -> Observations:
        """These epochs alone, given by their rising indices."""
        if len(epochs) == self.times.size:
            return self
        rows = np.flatnonzero(np.isin(self.row_epoch, epochs))
        seen, row_satellite = np.unique(self.row_satellite[rows], return_inverse=True)
        return replace(
            self,
            times=self.times[epochs],
            offsets=self.offsets[epochs],
            epoch_site=self.epoch_site[epochs],
            satellites=tuple(self.satellites[index] for index in seen),
            row_epoch=np.searchsorted(epochs, self.row_epoch[rows]),
            row_satellite=row_satellite,
            measures=Measurements._make(values[rows] for values in self.measures),
        )

    def table(self, epochs: Array, satellites: Sequence[str]) -> Measurements:
        """By epoch, satellite and band. An epoch of −1 has no measure."""
        first, last = (np.searchsorted(self.row_epoch, epochs, side) for side in ("left", "right"))
        counts = last - first
        line = np.repeat(np.arange(len(epochs)), counts)
        rows = np.arange(line.size) + (first - np.cumsum(counts) + counts)[line]
        places = [satellites.index(name) if name in satellites else -1 for name in self.satellites]
        column = np.array(places, int)[self.row_satellite[rows]]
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
