"""Computing what can be, where a gap is an answer: in a raster, or in an estimate."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from .arrays import Array
from .errors import PointError


def where_possible(
    function: Callable[..., Sequence[Array]], *arrays: Array, results: int = 1
) -> Array:
    """A row for each result of a function of flat arrays, with NaN where it refuses."""
    found = np.full((results, arrays[0].size), np.nan)
    kept = np.flatnonzero(np.isfinite(arrays).all(axis=0))
    while kept.size:
        try:
            found[:, kept] = function(*(array[kept] for array in arrays))[:results]
            break
        except PointError as error:
            kept = kept[~np.broadcast_to(error.mask, kept.shape)]
    return found
