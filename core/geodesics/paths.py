"""Many lines or rings, held end to end in one array."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array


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
        return firsts(self.sizes)

    @property
    def last(self) -> Array:
        """The index of each path's last row."""
        return lasts(self.sizes)

    def split(self) -> list[Array]:
        """The rows of each path."""
        return np.split(self.rows, self.first[1:]) if self.sizes.size else []

    def unrolled(self) -> Paths:
        """With longitudes that go on counting past ±180°, each segment taking the short way."""
        rows = self.rows.copy()
        turns = np.cumsum(np.rint(np.diff(rows[:, 0], prepend=0) / 360))
        rows[:, 0] -= 360 * (turns - np.repeat(turns[self.first], self.sizes))
        return self._replace(rows=rows)

    def carrying(self, *of_vertices: Array) -> Paths:
        """With more columns, interpolated by the third, which counts along the given vertices."""
        place, index = self.rows[:, 2], np.arange(len(of_vertices[0]))
        columns = [np.interp(place, index, values) for values in of_vertices]
        return self._replace(rows=np.column_stack([self.rows, *columns]))

    def inserted(self, after: Array, rows: Array) -> Paths:
        """With more rows, each in the path of the row whose index is in ``after``."""
        gained = np.bincount(np.searchsorted(self.last, after), minlength=self.sizes.size)
        return Paths(np.insert(self.rows, after + 1, rows, axis=0), self.sizes + gained, self.owner)


def firsts(sizes: Array) -> Array:
    """The index of the first item of each of some groups laid end to end."""
    return np.cumsum(sizes) - sizes


def lasts(sizes: Array) -> Array:
    """The index of the last item of each of some groups laid end to end."""
    return np.cumsum(sizes) - 1


def ranks(sizes: Array) -> Array:
    """0, 1, 2… within each of some groups laid end to end."""
    return np.arange(sizes.sum()) - np.repeat(firsts(sizes), sizes)
