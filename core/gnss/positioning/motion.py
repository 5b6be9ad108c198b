"""Finding that an antenna moved, whatever its file says."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...numerics.arrays import Array
from ...time.gps import calendar_text
from ..sky import inverses
from .differences import Signal, centred
from .error_model import ErrorModel
from .point_position import Positions

_LEAST_STEP = 0.03  # Metres between two epochs.
_STEP_NOISE = 0.003  # Metres, of a phase between two epochs, times the root of the noise factor.
_SIGNIFICANT = 6.0  # Standard deviations.
_TURNING = 3e-4  # Radians a second: twice the rate at which a satellite's direction turns.
_DRIFT = 1e-8  # Of the length, each second: the most that the atmosphere's difference changes by.
_FEWEST_SATELLITES, _MOST_SLIPS = 5, 4
_LEAST_LEAP, _STRETCH = 10.0, 5  # Metres between code positions; epochs in a median.


class Stay(NamedTuple):
    """The position that one stretch of epochs gives, in metres, from ``start`` in GPS seconds."""

    start: float
    position: Array
    covariance: Array


def require_still(
    name: str, signals: Sequence[Signal], times: Array, codes: Positions, model: ErrorModel
) -> None:
    """Refuse a rover that the phases show to move, or the codes if the phases are lost."""
    steps, unwatched = _steps(signals, times, codes, model)
    # Codes wander under trees: they count only once the phases have stopped vouching.
    leaps = [time for time in _leaps(codes)[:1] if (unwatched <= time).any()]
    found = [*steps[:1], *leaps]
    if found:
        raise _moves(name, min(found))


def require_one_place(name: str, stays: Sequence[Stay]) -> None:
    """Refuse a rover whose stretches of unbroken phase, in the order of time, disagree: one that
    was set up again while it was off or covered, too near for the codes to tell."""
    for rank, stay in enumerate(stays):
        for earlier in stays[:rank]:
            step = stay.position - earlier.position
            squared = step @ np.linalg.solve(stay.covariance + earlier.covariance, step)
            if squared > _SIGNIFICANT**2 and np.linalg.norm(step) > _LEAST_STEP:
                raise _moves(name, stay.start)


def _moves(name: str, time: float) -> InputError:
    return InputError(
        "The antenna of {file} moves, or the base's does, at {time} (GPS time). Keep a period "
        "in which both stand still (START, END).",
        file=name,
        time=calendar_text(time),
    )


def _steps(
    signals: Sequence[Signal], times: Array, codes: Positions, model: ErrorModel
) -> tuple[Array, Array]:
    """The times at which one displacement explains the change of nearly all phases, and those at
    which too few phases agree to tell. A slip is one satellite's own, and fits no displacement."""
    signals = [signal for signal in signals if signal.band == 0]
    if not signals:
        return times[:0], times
    changes = [np.diff(signal.phase, axis=0) for signal in signals]
    weight = np.hstack(
        [
            s.weight[1:] * (np.isfinite(change) & (np.diff(s.lock, axis=0) == 0))
            for s, change in zip(signals, changes)
        ]
    )
    weight, change = weight / _STEP_NOISE**2, np.hstack(changes)
    # Under a storm, the ionosphere changes a phase by far more than noise does.
    rate = model.ionosphere_rate(np.hstack([np.nan_to_num(s.elevation[1:]) for s in signals]))
    weight = weight / (1 + weight * (rate * np.diff(times)[:, None]) ** 2)
    directions = np.hstack([signal.design[1:] for signal in signals])
    steps, sure = np.zeros(times.size - 1), np.zeros(times.size - 1, bool)
    watched = sure.copy()
    left, noise = np.arange(times.size - 1), 1.0
    for slips in range(_MOST_SLIPS + 1):
        # Both constellations share the change of the clocks.
        own, root = weight[left], np.sqrt(weight[left])
        design = centred(directions[left], own) * root[..., None]
        values = centred(change[left], own) * root
        normal = design.swapaxes(1, 2) @ design
        gain = design @ np.nan_to_num(inverses(normal))
        step = np.einsum("tsi,ts->ti", gain, values)
        share = own / np.maximum(own.sum(axis=1, keepdims=True), 1e-300)
        redundancy = np.maximum(1 - share - np.sum(gain * design, axis=-1), 1e-3)
        w = np.abs(values - np.einsum("tsi,ti->ts", design, step)) / np.sqrt(redundancy)
        if not slips and own.any():  # A noisy receiver is judged by its own noise.
            noise = max(1.48 * float(np.median(w[own > 0])), 1.0)
        fits = w.max(axis=1) < noise * _SIGNIFICANT / 2
        checked = np.count_nonzero(own, axis=1) > _FEWEST_SATELLITES + slips
        clear = np.einsum("ti,tij,tj->t", step, normal, step) > (noise * _SIGNIFICANT) ** 2
        steps[left], sure[left] = np.linalg.norm(step, axis=1), clear
        watched[left] = fits & checked
        weight[left, w.argmax(axis=1)] = 0
        left = left[~fits]
    # Seen from a wrong place, a still antenna seems to creep as the satellites turn.
    astray = np.interp(times[1:], codes.times, np.linalg.norm(codes.xyz - codes.mean, axis=1))
    creep = _TURNING * (astray + 1) + _DRIFT * signals[0].length
    moved = watched & sure & (steps > _LEAST_STEP + creep * np.diff(times))
    return times[1:][moved], times[1:][~watched]


def _leaps(codes: Positions) -> Array:
    """The times from which the code positions never come back to where they started."""
    count = codes.times.size // _STRETCH
    if count < 2:
        return codes.times[:0]
    medians = np.median(codes.xyz[: count * _STRETCH].reshape(count, _STRETCH, 3), axis=1)
    noise = np.median(np.linalg.norm(np.diff(codes.xyz, axis=0), axis=1))
    limit = max(_LEAST_LEAP, _SIGNIFICANT * noise)
    start = np.median(medians[: max(count // 10, 1)], axis=0)
    near = np.flatnonzero(np.linalg.norm(medians - start, axis=1) < limit)
    first = near.max(initial=0) + 1
    if count - first < max(count // 10, 1):
        return codes.times[:0]
    away = np.linalg.norm(codes.xyz - start, axis=1) >= limit
    away[: (first - 1) * _STRETCH] = False
    return codes.times[away]
