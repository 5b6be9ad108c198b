"""What a typed book of sights leaves unsaid: heights that are not repeated, its angle unit, and
the columns that were computed from the others."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from ...angles import AngleUnit, sin_cos
from ...ellipsoid import MEAN_RADIUS
from ...numerics.arrays import Array
from ..model import Kind

# Around the horizontal of one unit: every reading, and their median.
_STEEPEST, _USUAL_SLOPE = 20.0, 3.0
_NEARLY_VERTICAL = 30.0  # Degrees.
_ROUNDING_M = 0.002
_NEARLY_ALL = 0.9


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


def derived_kinds(values: Mapping[Kind, Array], heights: Array) -> Iterator[Kind]:
    """Those columns, of horizontal distances and height differences, that nearly every slope
    distance and zenith angle of the book repeat, with or without the Earth's curvature.

    ``values`` are in degrees and metres. ``heights`` are the instrument's and the target's, as
    two rows with NaN for a blank: a height difference may include them or not.
    """
    if not {Kind.SLOPE, Kind.ZENITH} <= values.keys():
        return
    slope, (sin, cos) = values[Kind.SLOPE], sin_cos(values[Kind.ZENITH])
    hi, ht = (np.nan_to_num(carried_down(row, np.zeros(len(row)))) for row in heights)
    computed = {
        Kind.DISTANCE: [slope * abs(sin)],
        Kind.HEIGHT: [slope * cos, slope * cos + hi - ht],
    }
    tolerance = _ROUNDING_M + slope**2 / (2 * MEAN_RADIUS)
    least = _NEARLY_ALL * np.isfinite(slope * sin).sum()
    for kind, forms in computed.items():
        if kind in values and any(np.sum(abs(values[kind] - f) < tolerance) > least for f in forms):
            yield kind
