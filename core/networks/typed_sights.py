"""What a typed book of sights leaves unsaid: heights that are not repeated, and its angle unit."""

from __future__ import annotations

import numpy as np

from ..angles import AngleUnit
from ..numerics.arrays import Array

# Around the horizontal of one unit: every reading, and their median.
_STEEPEST, _USUAL_SLOPE = 20.0, 3.0
_NEARLY_VERTICAL = 30.0  # Degrees.


def carried_down(values: Array, stations: Array, from_below: bool = False) -> Array:
    """Each NaN takes the last value above it in its set-up, which is a run of rows with the same
    station. With ``from_below``, the first rows of a set-up take the first value under them."""
    index = np.arange(len(values))
    starts = np.ones(len(values), dtype=bool)
    starts[1:] = stations[1:] != stations[:-1]
    filled = values[np.maximum.accumulate(np.where(starts | ~np.isnan(values), index, 0))]
    return carried_down(filled[::-1], stations[::-1])[::-1] if from_below else filled


def is_other_unit(zeniths: Array, unit: AngleUnit) -> bool:
    """Whether zenith angles, as written, gather around the horizontal of the unit that is not
    ``unit``: 100 and 300 for grads, 90 and 270 for degrees."""
    level = 100 if unit == AngleUnit.DEGREES else 90
    zeniths = zeniths[np.isfinite(zeniths)]
    slopes = np.minimum(zeniths, 4 * level - zeniths) - level
    if not slopes.size:
        return False
    return bool(np.mean(abs(slopes) < _STEEPEST) > 0.9 and abs(np.median(slopes)) < _USUAL_SLOPE)


def look_like_elevations(zeniths: Array) -> bool:
    """Whether most zenith angles, in degrees, are near 0 or 180, as angles from the horizon are."""
    zeniths = zeniths[np.isfinite(zeniths)]
    return bool(2 * np.sum(abs((zeniths + 90) % 180 - 90) < _NEARLY_VERTICAL) > zeniths.size)
