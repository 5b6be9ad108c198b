"""Cycle slips (*sauts de cycle*), found by triple differences, and the arcs between them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...adjustment import RankDefectError, solve
from ...numerics.arrays import Array
from .differences import Signal, centred, from_median

SLIP = 0.25  # Cycles.
MIN_ARC = 3  # Epochs. A shorter arc cannot be checked, and adds an unknown.


class Arcs(NamedTuple):
    """``numbers`` gives the arc of each phase of a signal, from 0, or −1 for one that is unused."""

    numbers: Array
    slips: int


def triple_difference_shift(signals: Sequence[Signal]) -> Array:
    """Correct the rover's position by triple differences, in metres; 0 if σ is over 0.5 m."""
    shift = np.zeros(3)
    for limit in (4 * SLIP, SLIP):
        designs, values = [], []
        for signal in signals:
            sound = np.abs(_jumps(signal, shift)) < limit
            weight = np.where(sound & (sound.sum(axis=1) > 1)[:, None], signal.weight[1:], 0.0)
            rows, root = weight > 0, np.sqrt(weight)
            designs.append(
                (centred(np.diff(signal.design, axis=0), weight) * root[..., None])[rows]
            )
            values.append((centred(np.diff(signal.phase, axis=0), weight) * root)[rows])
        if sum(map(len, values)) < 10:
            break
        try:
            solution = solve(np.concatenate(designs), np.concatenate(values))
        except RankDefectError:
            break
        if np.linalg.norm(solution.standard_deviations) < 0.5:
            shift = solution.parameters
    return shift


def _jumps(signal: Signal, shift: Array) -> Array:
    """Triple differences in cycles: between receivers, epochs, and satellites."""
    return from_median(np.diff(signal.phase - signal.design @ shift, axis=0)) / signal.wavelength


def find_arcs(signal: Signal, shift: Array) -> Arcs:
    """An arc ends at a gap, at a loss of lock that a receiver reports, and at a slip."""
    jumps = _jumps(signal, shift)
    slipped = np.abs(jumps) > SLIP
    continued = np.isfinite(jumps) & ~slipped & (np.diff(signal.lock, axis=0) == 0)
    starts = np.vstack([np.ones((1, jumps.shape[1]), bool), ~continued])
    numbers = np.cumsum(starts.T).reshape(starts.T.shape).T
    shortest = min(MIN_ARC, len(numbers))
    return Arcs(lasting_arcs(numbers, np.isfinite(signal.phase), shortest), int(slipped.sum()))


def unbroken_stretches(signals: Sequence[Signal], arcs: Sequence[Array]) -> list[Array]:
    """The runs of epochs that phases tie together. From one run to the next, fewer than four
    satellites keep an arc, and so nothing says that the antenna stayed where it was."""
    kept: dict[str, Array] = {}
    for signal, numbers in zip(signals, arcs):
        continued = (numbers[1:] == numbers[:-1]) & (numbers[1:] >= 0)
        for name, column in zip(signal.satellites, continued.T):
            kept[name] = kept.get(name, column) | column
    breaks = np.flatnonzero(np.sum(list(kept.values()), axis=0) < 4) + 1
    return [run for run in np.split(np.arange(len(arcs[0])), breaks) if run.size > 1]


def lasting_arcs(numbers: Array, used: Array, shortest: int) -> Array:
    """Number again, from 0, the arcs that share ``shortest`` epochs with others; −1 elsewhere."""
    numbers = np.maximum(numbers, 0)
    while True:
        kept = used & (np.bincount(numbers.ravel(), used.ravel())[numbers] >= shortest)
        kept &= (kept.sum(axis=1) > 1)[:, None]
        if np.array_equal(kept, used):
            break
        used = kept
    result = np.full(numbers.shape, -1)
    result[used] = np.unique(numbers[used], return_inverse=True)[1]
    return result


def reference_arcs(numbers: Array) -> Array:
    """For each arc, the longest of those that it is tied to by common epochs, directly or not."""
    lengths = np.bincount(numbers[numbers >= 0])
    group = np.arange(lengths.size)
    for row in np.unique(numbers, axis=0):
        if (tied := group[row[row >= 0]]).size:
            group[np.isin(group, tied)] = tied[lengths[tied].argmax()]
    return group
