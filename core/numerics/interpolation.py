"""Bilinear interpolation, for grids and for rasters."""

from __future__ import annotations

from .arrays import Array


def bilinear(corners: Array | list[Array], u: Array, v: Array) -> Array:
    """The value at fractions u and v of a cell. ``corners`` is overwritten.

    Its first axis holds the values at (0, 0), (0, 1), (1, 0) and (1, 1).
    """
    low, high = _blend(corners[0], corners[2], u), _blend(corners[1], corners[3], u)
    return _blend(low, high, v)


def _blend(start: Array, end: Array, fraction: Array) -> Array:
    """Linear interpolation, in place in ``end``."""
    end -= start
    end *= fraction
    end += start
    return end
