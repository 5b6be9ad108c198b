"""Least squares on the codes of many epochs at once, with Baarda's test for outliers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...adjustment.blunders import failing_epochs
from ...numerics.arrays import Array
from ..sky import inverses
from .code_model import CodeModel
from .ranging import ranges

_ITERATIONS = 12
_NEAR, _SETTLED = 1e4, 1e-3  # Steps, in metres.


class EpochSolutions(NamedTuple):
    """By epoch. ``state`` is X, Y, Z and a clock for each constellation, NaN if there is none.
    ``residuals`` are computed minus observed; ``w`` is 0 for a code that nothing checks."""

    state: Array
    cofactors: Array
    used: Array
    residuals: Array
    w: Array
    freedom: Array
    azimuth: Array
    elevation: Array


def fit_without_outliers(
    model: CodeModel, times: Array, satellites: Array, codes: Array
) -> tuple[EpochSolutions, Array]:
    """Also gives the rejected codes. An epoch whose fault cannot be singled out, for want of two
    spare satellites, keeps a ``w`` over the limit."""
    rejected = np.zeros(codes.shape, bool)
    fit = _fit(model, times, satellites, codes, rejected)
    while (worst := failing_epochs(fit.w, fit.freedom))[0].size:
        again, rejected[worst] = worst[0], True
        better = _fit(model, times[again], satellites[again], codes[again], rejected[again])
        for whole, part in zip(fit, better):
            whole[again] = part
    return fit, rejected


def _fit(
    model: CodeModel, times: Array, satellites: Array, codes: Array, rejected: Array
) -> EpochSolutions:
    """From the Earth's centre. The mask and the atmosphere come in once the site is near."""
    letters = np.array([name[0] for name in model.satellites])
    clocks = (letters[:, None] == np.unique(letters)).astype(float)
    size = 3 + clocks.shape[1]
    state, near = np.zeros((times.size, size)), np.zeros(times.size, bool)
    azimuth, elevation = np.full((2, *codes.shape), np.nan)
    for _ in range(_ITERATIONS):
        distance, direction = ranges(satellites, state[:, :3])
        delay, variance = np.zeros(codes.shape), np.full(codes.shape, 100.0)
        near &= np.abs(np.linalg.norm(state[:, :3], axis=1) - 7e6) < 3e6
        if near.any():
            delay[near], variance[near], azimuth[near], elevation[near] = model.atmosphere(
                state[near, :3], direction[near], times[near]
            )
        misfit = codes - distance - delay - state[:, 3:] @ clocks.T
        used = np.isfinite(misfit) & ~rejected
        used &= ~near[:, None] | (elevation >= model.settings.mask)
        design = np.dstack([-direction, np.broadcast_to(clocks, (times.size, *clocks.shape))])
        root = np.where(used, variance**-0.5, 0.0)
        weighted = np.nan_to_num(design) * root[..., None]
        normal = weighted.swapaxes(1, 2) @ weighted
        absent = used @ clocks == 0
        normal[:, range(3, size), range(3, size)] += absent
        cofactors = inverses(normal)
        gain = weighted @ cofactors
        step = np.einsum("tsk,ts->tk", gain, np.nan_to_num(misfit) * root)
        state += np.nan_to_num(step)
        moved = np.linalg.norm(step[:, :3], axis=1)
        settled = near & (moved < _SETTLED)
        if (settled | np.isnan(moved)).all():
            break
        near |= moved < _NEAR
    residuals = np.einsum("tsk,tk->ts", design, step) - misfit
    redundancy = 1 - np.sum(gain * weighted, axis=-1)
    checked = used & (redundancy > 1e-6)
    w = np.where(checked, np.abs(residuals) * root / np.sqrt(np.where(checked, redundancy, 1)), 0)
    # A satellite that sits right on the mask may keep the last steps from vanishing.
    state[~(near & (moved < 10))] = np.nan
    state[:, 3:][absent] = np.nan
    freedom = used.sum(axis=1) - 3 - (~absent).sum(axis=1)
    return EpochSolutions(
        state, cofactors[:, :3, :3], used, residuals, w, freedom, azimuth, elevation
    )
