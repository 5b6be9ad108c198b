"""IGN's precision classes (*codes de précision*), with the meaning that Circé gives them."""

from __future__ import annotations

import math

import numpy as np

from ..numerics.arrays import Array

#: From best to worst, each class and its bound in metres. 0 is not rated, 99 is worse than 1 m.
BOUNDS = {
    8: 0.01,
    7: 0.02,
    1: 0.05,
    11: 0.05,
    2: 0.1,
    3: 0.2,
    4: 0.5,
    10: 1.0,
    5: 2.0,
    6: 5.0,
    0: math.nan,
    99: math.nan,
}


def worst_classes(classes: Array, group: Array, count: int) -> tuple[Array, Array]:
    """The worst class in each of ``count`` groups of points, and its bound; NaN if it has none.

    >>> worst_classes(np.array([1, 8, 99, 2]), np.array([0, 0, 1, 1]), 2)[0].tolist()
    [1.0, 99.0]
    """
    codes = np.array([*BOUNDS, math.nan])
    rank = np.where(np.isnan(classes), -1, list(BOUNDS).index(0))
    for index, code in enumerate(BOUNDS):
        rank[classes == code] = index
    worst = np.full(count, -1)
    np.maximum.at(worst, group, rank)
    return codes[worst], np.array([*BOUNDS.values(), math.nan])[worst]
