"""Circé's spline of order 4: a natural cubic spline through the four nodes around each cell."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..numerics.arrays import Array
from .grid import Grid

# Bilinear interpolation between the new nodes leaves a sixteenth of its gap to the spline.
_PARTS = 4


def refined(grid: Grid) -> Grid:
    """A finer grid that follows the spline, so that PROJ can be given the very same surface."""
    values = _along_rows(_along_rows(grid.values).swapaxes(1, 2)).swapaxes(1, 2)
    steps = grid.lon_step / _PARTS, grid.lat_step / _PARTS
    return replace(
        grid, lon_step=steps[0], lat_step=steps[1], values=values, classes=None, derived=True
    )


def _along_rows(values: Array) -> Array:
    """The first and last cells, which lack a neighbour, stay straight."""
    bends = np.diff(values, 2)
    ends = [(0, 0), (0, 0), (1, 1)]
    left = np.pad(0.4 * (4 * bends[..., :-1] - bends[..., 1:]), ends)[..., None]
    right = np.pad(0.4 * (4 * bends[..., 1:] - bends[..., :-1]), ends)[..., None]
    u = np.arange(_PARTS) / _PARTS
    v = 1 - u
    straight = values[..., :-1, None] * v + values[..., 1:, None] * u
    cells = straight + (left * (v**3 - v) + right * (u**3 - u)) / 6
    return np.concatenate([cells.reshape(*values.shape[:2], -1), values[..., -1:]], axis=2)
