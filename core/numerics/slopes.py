"""Numerical derivatives of a map."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .arrays import Array


def smoother_slope(moved: Callable[[int], Array]) -> Array:
    """The change of x and y for one step, given their changes for a number of steps.

    It is of the second order, and taken on the smoother side: a map has edges, seams and tears.
    """
    slopes, bends = [], []
    for way in (1, -1):
        near, far = moved(way), moved(2 * way)
        slopes.append(way * (2 * near - far / 2))
        bends.append(np.nan_to_num(np.hypot(*(far - 2 * near)), nan=np.inf))
    return np.where(bends[0] <= bends[1], slopes[0], slopes[1])
