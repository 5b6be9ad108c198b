"""Precise orbits (*éphémérides précises*): tabulated positions, and their interpolation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...messages import Message
from ...numerics.arrays import Array

NODES = 10


@dataclass(frozen=True, eq=False)
class PreciseOrbits:
    """``table`` (m) and ``clocks`` (s) go by time and satellite, with NaN where they are unknown.
    ``damage`` and ``skipped`` are as for broadcast orbits."""

    times: Array
    satellites: tuple[str, ...]
    table: Array
    clocks: Array
    damage: tuple[Message, ...] = ()
    skipped: tuple[tuple[str, int], ...] = ()

    @property
    def span(self) -> tuple[float, float]:
        """The first and the last epoch, in GPS seconds."""
        return float(self.times[0]), float(self.times[-1])

    def positions(self, times: ArrayLike, any_age: bool = False) -> Array:
        """Lagrange's polynomial through ten epochs. It is never extrapolated, whatever
        ``any_age``, nor carried over a gap: the result is NaN there."""
        times = np.atleast_1d(np.asarray(times, float))
        result = np.zeros((times.size, *self.table.shape[1:]))
        if self.times.size < NODES:
            return result + np.nan
        first = np.clip(np.searchsorted(self.times, times) - NODES // 2, 0, self.times.size - NODES)
        nodes = self.times[first[:, None] + np.arange(NODES)]
        for node in range(NODES):
            others = np.delete(nodes, node, axis=1)
            weight = np.prod((times[:, None] - others) / (nodes[:, [node]] - others), axis=1)
            result += weight[:, None, None] * self.table[first + node]
        steps = np.diff(nodes)
        broken = steps.max(axis=1) > 2.5 * steps.min(axis=1)
        result[broken | (times < self.times[0]) | (times > self.times[-1])] = np.nan
        return result
