"""Cholesky's factorisation of a sparse normal matrix, by the frontal method.

Unknowns are eliminated some at a time. Only the *front*, those tied to one already eliminated, is
held as a dense matrix, so the work is size × front² and not size³. The same sweep backwards gives
the inverse wherever the matrix has an entry (Takahashi's equations).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..numerics.arrays import Array

MAX_FRONT = 3000
MAX_STORED = 30_000_000  # Numbers in the factor.

_STEP = 48
_NO_PIVOT = 1e-12  # The diagonal is 1.


class _Step(NamedTuple):
    """``held`` lists the ``width`` unknowns to eliminate, then the front that they leave.
    ``carried`` places the previous front in it; ``rows`` and ``columns`` place ``entries``."""

    width: int
    held: Array
    carried: Array
    entries: Array
    rows: Array
    columns: Array


class Pattern:
    """The order of elimination for a symmetric matrix. Its entries are listed once each, in both
    triangles, sorted by row, and with the whole diagonal."""

    def __init__(self, rows: Array, columns: Array, size: int) -> None:
        order = _narrow_order(rows, columns, size)
        rank = np.argsort(order)
        rows, columns = rank[rows], rank[columns]
        due = np.minimum(rows, columns) // _STEP
        by_step = np.argsort(due, kind="stable")
        bounds = np.searchsorted(due[by_step], np.arange(size // _STEP + 2))
        self.steps: list[_Step] = []
        front, stored = np.empty(0, dtype=int), 0
        for index, start in enumerate(range(0, size, _STEP)):
            entries = by_step[bounds[index] : bounds[index + 1]]
            held, width = np.union1d(front, rows[entries]), min(_STEP, size - start)
            stored += len(held) * width
            if len(held) > MAX_FRONT or stored > MAX_STORED:
                raise InputError(
                    "The network ties too many distant points to each other to be solved in "
                    "reasonable time and memory. Split it."
                )
            carried, *places = (
                np.searchsorted(held, part) for part in (front, rows[entries], columns[entries])
            )
            self.steps.append(_Step(width, order[held], carried, entries, *places))
            front = held[width:]


class Factor:
    """Of a matrix with a unit diagonal. An unknown that depends on those before it has 1 added
    to its pivot, and is listed in ``dependent``. ``tick`` is called at each step."""

    def __init__(self, pattern: Pattern, values: Array, tick: Callable[[], None]) -> None:
        self._steps, self._count, self._tick = pattern.steps, len(values), tick
        self._parts: list[tuple[Array, Array]] = []
        self.dependent: list[int] = []
        front = np.empty((0, 0))
        for step in self._steps:
            tick()
            width, matrix = step.width, np.zeros((len(step.held),) * 2)
            matrix[np.ix_(step.carried, step.carried)] = front
            matrix[step.rows, step.columns] += values[step.entries]
            lower, dependent = _cholesky(matrix[:width, :width])
            self.dependent += step.held[dependent].tolist()
            root = np.linalg.inv(lower)
            panel = matrix[width:, :width] @ root.T
            front = matrix[width:, width:] - panel @ panel.T
            self._parts.append((root, panel))

    def solve(self, right: Array) -> Array:
        """For one right-hand side, or one in each column."""
        x = np.array(right, dtype=float)
        sweep = [
            (step.held[: step.width], step.held[step.width :], *part)
            for step, part in zip(self._steps, self._parts)
        ]
        for own, front, root, panel in sweep:
            x[own] = root @ x[own]
            x[front] -= panel @ x[own]
        for own, front, root, panel in reversed(sweep):
            x[own] = root.T @ (x[own] - panel.T @ x[front])
        return x

    def inverse(self) -> Array:
        """The inverse matrix at the pattern's entries."""
        values, front = np.empty(self._count), np.empty((0, 0))
        for step, (root, panel) in zip(reversed(self._steps), reversed(self._parts)):
            self._tick()
            gain = panel @ root
            side = -(front @ gain)
            corner = root.T @ root - gain.T @ side
            matrix = np.block([[(corner + corner.T) / 2, side.T], [side, front]])
            values[step.entries] = matrix[step.rows, step.columns]
            front = matrix[np.ix_(step.carried, step.carried)]
        return values


def _cholesky(matrix: Array) -> tuple[Array, list[int]]:
    try:
        lower = np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        lower = np.zeros_like(matrix)
    dependent = []
    if lower.diagonal().min() ** 2 <= _NO_PIVOT:
        for i in range(len(matrix)):
            column = matrix[i:, i] - lower[i:, :i] @ lower[i, :i]
            if column[0] <= _NO_PIVOT:
                dependent.append(i)
                column[0] = 1
            lower[i:, i] = column / np.sqrt(column[0])
    return lower, dependent


def _narrow_order(rows: Array, columns: Array, size: int) -> Array:
    """Reverse Cuthill-McKee. Hubs, such as a spire seen from everywhere, come last: they would
    make every unknown a near neighbour of every other."""
    degree = np.bincount(rows, minlength=size)
    by_degree = columns[np.lexsort((degree[columns], rows))]
    neighbours = np.split(by_degree, np.cumsum(degree)[:-1])
    hubs = degree > max(10 * np.median(degree), 200) if size else degree > 0

    def sweep(start: int, seen: Array) -> list[int]:
        seen[start], found = True, [start]
        for node in found:
            new = neighbours[node][~seen[neighbours[node]]]
            seen[new] = True
            found += new.tolist()
        return found

    order: list[int] = []
    seen = hubs.copy()
    for start in np.argsort(degree, kind="stable").tolist():
        if not seen[start]:
            order += sweep(sweep(start, seen.copy())[-1], seen)
    return np.array(order[::-1] + np.flatnonzero(hubs).tolist(), dtype=int)
