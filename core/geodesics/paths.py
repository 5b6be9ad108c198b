"""Many lines or rings, held end to end in one array."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array


class Paths(NamedTuple):
    """``rows`` holds a vertex a row: longitude, latitude, then anything that travels with them.

    Path i has ``sizes[i]`` rows, at least two, and comes from the item ``owner[i]`` of the input.
    """

    rows: Array
    sizes: Array
    owner: Array

    @property
    def first(self) -> Array:
        """The index of each path's first row."""
        return np.cumsum(self.sizes) - self.sizes

    @property
    def last(self) -> Array:
        return np.cumsum(self.sizes) - 1

    def split(self) -> list[Array]:
        """The rows of each path."""
        return np.split(self.rows, self.first[1:]) if self.sizes.size else []

    def inserted(self, after: Array, rows: Array) -> Paths:
        """With more rows, each in the path of the row whose index is in ``after``."""
        gained = np.bincount(np.searchsorted(self.last, after), minlength=self.sizes.size)
        return Paths(np.insert(self.rows, after + 1, rows, axis=0), self.sizes + gained, self.owner)


def ranks(sizes: Array) -> Array:
    """0, 1, 2… within each of some groups laid end to end."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
