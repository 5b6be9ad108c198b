"""Least squares for large sparse designs, with correlated observations and free datums."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array
from .frontal import Factor, Pattern
from .least_squares import Correlation, Solution, rank_defect

# Normal equations square the rounding: a smaller redundancy number cannot be told from 0.
_NO_REDUNDANCY = 1e-5
_NO_INFORMATION = 1e-15  # An eigenvalue of the normal matrix, scaled to a unit diagonal.


class Block(NamedTuple):
    """Some observations, by index, and their covariance matrix."""

    rows: Array
    covariance: Array


class Datum(NamedTuple):
    """Each column of ``motions`` changes the unknowns and no observation. Of all the solutions,
    the one is taken where ``offset`` plus the parameters is least over the mask ``anchors``."""

    motions: Array
    anchors: Array
    offset: Array


class SparseCofactors:
    """Cofactors, as ``[rows, columns]``, of unknowns that share an observation; NaN for others."""

    def __init__(self, keys: Array, values: Array, size: int) -> None:
        self._keys, self._values, self._size = keys, values, size

    def __getitem__(self, index: tuple[Array, Array]) -> Array:
        keys = index[0] * self._size + index[1]
        places = np.searchsorted(self._keys, keys)
        return np.where(self._keys[places] == keys, self._values[places], np.nan)

    def diagonal(self) -> Array:
        """The variance of each unknown, for a variance factor of 1."""
        return self[np.arange(self._size), np.arange(self._size)]


class SparseSystem:
    """The shape of a problem, worked out once for all its iterations.

    Row i of ``columns`` lists the unknowns of observation i, padded with −1. Observations in no
    block are independent, with the standard deviation ``sigma``.
    """

    def __init__(
        self, columns: Array, size: int, sigma: Array, blocks: Sequence[Block] = ()
    ) -> None:
        self.columns, self.size = columns, size
        self.groups = _grouped(sigma, blocks)
        pairs = [np.broadcast_arrays(g.rows[:, :, None], g.rows[:, None, :]) for g in self.groups]
        self._one, self._other = (np.concatenate([p[k].ravel() for p in pairs]) for k in (0, 1))
        self._weights = np.concatenate([group.weight.ravel() for group in self.groups])
        left, right = columns[self._one][:, :, None], columns[self._other][:, None, :]
        self._used = (left >= 0) & (right >= 0)
        self._pair = np.repeat(np.arange(len(left)), self._used.sum(axis=(1, 2)))
        keys = np.append((left * size + right)[self._used], np.arange(size) * (size + 1))
        self.keys, places = np.unique(keys, return_inverse=True)
        self._entry, self.diagonal = np.split(places, [len(keys) - size])
        self.entries = np.divmod(self.keys, max(size, 1))
        self.pattern = Pattern(*self.entries, size)

    def apply(self, design: Array, x: Array) -> Array:
        """A·x."""
        return np.sum(design * np.append(x, 0.0)[self.columns], axis=1)

    def weigh(self, values: Array) -> Array:
        """P·values."""
        return np.bincount(self._one, self._weights * values[self._other], len(values))

    def gather(self, design: Array, values: Array) -> Array:
        """Aᵀ·P·values."""
        terms = design * self.weigh(values)[:, None]
        return np.bincount(self.columns.ravel() + 1, terms.ravel(), self.size + 1)[1:]

    def normal_matrix(self, design: Array) -> Array:
        """Aᵀ·P·A, at ``entries``."""
        terms = self._products(design) * self._weights[self._pair]
        return np.bincount(self._entry, terms, len(self.keys))

    def propagate(self, design: Array, cofactors: Array) -> list[Array]:
        """A·Q·Aᵀ within the blocks of each group."""
        terms = self._products(design) * cofactors[self._entry]
        flat = np.bincount(self._pair, terms, len(self._one))
        parts = np.split(flat, np.cumsum([group.weight.size for group in self.groups])[:-1])
        return [part.reshape(group.weight.shape) for part, group in zip(parts, self.groups)]

    def _products(self, design: Array) -> Array:
        return (design[self._one][:, :, None] * design[self._other][:, None, :])[self._used]


class SparseFit:
    """One linear solution. ``design`` holds the coefficients of the system's ``columns``.

    ``parameters`` are ready at once; ``solution`` adds the statistics, which cost more.
    """

    def __init__(
        self,
        system: SparseSystem,
        design: Array,
        observed: Array,
        datum: Datum | None = None,
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        self._system, self._design, self._observed = system, design, observed
        if datum is None:
            datum = Datum(np.empty((system.size, 0)), *np.zeros((2, system.size)))
        normal = system.normal_matrix(design).astype(float)
        diagonal = normal[system.diagonal]
        self._scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1))
        normal *= self._scale[system.entries[0]] * self._scale[system.entries[1]]
        self._motions = datum.motions
        self._pins = _pins(datum.motions / self._scale[:, None])
        normal[system.diagonal[self._pins]] += 1
        self._factor = Factor(system.pattern, normal, tick)
        self._gauge = np.linalg.pinv(datum.motions * datum.anchors[:, None])
        self._require_full_rank()
        x = self._solve(system.gather(design, observed))
        x += self._solve(system.gather(design, observed - system.apply(design, x)))
        self.parameters = x - self._motions @ (self._gauge @ (x + datum.offset))

    def solution(self) -> Solution:
        """The residuals and their statistics. It inverts the normal matrix, so it is slow."""
        system = self._system
        rows, columns = system.entries
        cofactors = self._factor.inverse() * self._scale[rows] * self._scale[columns]
        residuals = system.apply(self._design, self.parameters) - self._observed
        sigma, redundancy, variances = np.empty((3, len(residuals)))
        for group, explained in zip(system.groups, system.propagate(self._design, cofactors)):
            share = (group.covariance - explained) @ group.weight
            tested = np.einsum("bij,bji->bi", group.weight, share)
            checked = tested > _NO_REDUNDANCY * np.einsum("bii->bi", group.weight)
            sigma[group.rows] = np.sqrt(np.einsum("bii->bi", group.covariance))
            redundancy[group.rows] = np.where(checked, np.einsum("bii->bi", share), 0)
            variances[group.rows] = np.where(checked, tested, np.nan)
        # Baarda's S-transformation, from the pinned unknowns to the datum's anchors.
        spread = self._solve(self._gauge.T)
        spread -= self._motions @ (self._gauge @ spread) / 2
        for motion, column in zip(self._motions.T, spread.T):
            cofactors -= motion[rows] * column[columns] + column[rows] * motion[columns]
        cofactors[system.diagonal] = np.maximum(cofactors[system.diagonal], 0)
        return Solution(
            self.parameters,
            residuals,
            SparseCofactors(system.keys, cofactors, system.size),
            redundancy,
            sigma,
            len(residuals) - system.size + len(self._pins),
            Correlation(system.weigh(residuals), variances),
        )

    def _solve(self, right: Array) -> Array:
        return (self._factor.solve((right.T * self._scale).T).T * self._scale).T

    def _require_full_rank(self) -> None:
        """Rounding can hide a null pivot, so the weakest mode is also sought by iteration."""
        system, dependent = self._system, self._factor.dependent
        if not system.size:
            return
        mode = np.sin(np.arange(1.0, system.size + 1) ** 2)  # Any vector with no structure.
        if dependent:
            mode = self._factor.solve(mode * np.isin(np.arange(system.size), dependent))
        else:
            mode = self._factor.solve(self._factor.solve(mode))
            effect = system.apply(self._design, mode * self._scale)
            energy = effect @ system.weigh(effect) + np.sum(mode[self._pins] ** 2)
            if energy > _NO_INFORMATION * (mode @ mode):
                return
        # A pin on a loose unknown makes all the others seem to move: undo that, in the L1 norm.
        motions, floor = self._motions / self._scale[:, None], 1e-9 * np.abs(mode).max()
        weights = np.ones(system.size)
        for _ in range(50 if self._pins else 0):
            mode -= motions @ (np.linalg.pinv(motions * weights[:, None]) @ (mode * weights))
            weights = 1 / np.sqrt(np.abs(mode) + floor)
        raise rank_defect(np.abs(mode) > 1e-5 * np.abs(mode).max())


class _Group(NamedTuple):
    """The blocks of one size, stacked."""

    rows: Array
    covariance: Array
    weight: Array


def _grouped(sigma: Array, blocks: Sequence[Block]) -> list[_Group]:
    alone = np.ones(len(sigma), dtype=bool)
    stacks = []
    for size in sorted({len(block.rows) for block in blocks}):
        rows, covariance = map(np.array, zip(*(b for b in blocks if len(b.rows) == size)))
        alone[rows] = False
        stacks.append((rows, covariance))
    stacks.append((np.flatnonzero(alone)[:, None], sigma[alone, None, None] ** 2))
    return [_Group(rows, covariance, np.linalg.inv(covariance)) for rows, covariance in stacks]


def _pins(motions: Array) -> list[int]:
    """The unknowns that, held still, best stop the motions."""
    pins = []
    for _ in range(motions.shape[1]):
        pins.append(int(np.argmax(np.sum(motions**2, axis=1))))
        row = motions[pins[-1]]
        motions = motions - np.outer(motions @ row, row) / (row @ row)
    return pins
