"""How core takes its input: broadcast, checked, and computed in blocks that stay in cache."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PointError
from .progress import checkpoint

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]
else:  # NDArray came with numpy 1.21, and some QGIS packages have 1.20.
    Array = np.ndarray

BLOCK_SIZE = 8192


def blockwise(function: Callable[..., Sequence[Array]], *values: ArrayLike) -> tuple[Array, ...]:
    """Broadcast ``values`` and run ``function`` on flat blocks of them.

    Results have the input's shape, and are scalars for scalars. ``function`` must not write to
    its arguments. A ``PointError`` comes out with a mask over the whole input.
    """
    arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values))
    shape = arrays[0].shape
    # On strided data numpy takes other routines, which differ in the last bit from run to run.
    flat = [array.ravel() for array in arrays]
    try:
        with np.errstate(all="ignore"):
            results = _by_blocks(function, flat)
    except PointError as error:
        error.mask = np.broadcast_to(error.mask, flat[0].shape).reshape(shape)
        raise
    return tuple(result.reshape(shape)[()] for result in results)


def _by_blocks(function: Callable[..., Sequence[Array]], flat: list[Array]) -> Sequence[Array]:
    size = flat[0].size
    results: list[Array] = []
    for start in range(0, max(size, 1), BLOCK_SIZE):
        checkpoint()
        block = slice(start, start + BLOCK_SIZE)
        try:
            parts = function(*(array[block] for array in flat))
        except PointError:
            if size <= BLOCK_SIZE:
                raise
            break
        results = results or [np.empty(size, dtype=part.dtype) for part in parts]
        for result, part in zip(results, parts):
            result[block] = part
    else:
        return results
    # The block's mask says nothing of the other blocks: fail again, on everything.
    return function(*flat)


def require_finite(*arrays: Array) -> None:
    """Refuse the points at which any of the arrays is NaN or infinite."""
    good = np.isfinite(arrays[0])
    for array in arrays[1:]:
        good = good & np.isfinite(array)
    if not good.all():
        raise PointError("A coordinate or a value is not a number. Correct or remove it.", ~good)


def require_positions(lon: Array, lat: Array) -> None:
    """Refuse what is not a longitude and a latitude in degrees."""
    require_finite(lon, lat)
    impossible = np.abs(lat) > 90
    if impossible.any():
        raise PointError(
            "Latitude {lat:.10g}° is impossible. Check the CRS and the order of the coordinates.",
            impossible,
            lat=lat,
        )


def where_possible(
    function: Callable[..., Sequence[Array]], *arrays: Array, results: int = 1
) -> Array:
    """Apply ``function`` and return one row per result, with NaN at the points it refuses."""
    found = np.full((results, arrays[0].size), np.nan)
    kept = np.flatnonzero(np.isfinite(arrays).all(axis=0))
    while kept.size:
        try:
            found[:, kept] = function(*(array[kept] for array in arrays))[:results]
            break
        except PointError as error:
            kept = kept[~np.broadcast_to(error.mask, kept.shape)]
    return found
