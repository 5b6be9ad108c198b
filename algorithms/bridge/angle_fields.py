"""Fields of angles, stored as numbers or as text."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...core.angles import AngleUnit
from ...core.errors import PointError
from ...core.numerics.arrays import Array
from ...core.text import parse_angle
from .batch import Batch


def angles(batch: Batch, field: str, unit: AngleUnit, optional: bool = False) -> Array:
    """A field's values in degrees. They are in ``unit``, unless they are text with its own marks,
    such as 48°51'24" or 54,2 gr. If the field is ``optional``, NULL and blank text give NaN."""
    values = batch.values(field)
    degrees = np.array([_degrees(value, unit) for value in values], dtype=float)
    bad = ~np.isfinite(degrees)
    if optional:
        bad &= np.array([v is not None and bool(str(v).strip()) for v in values], dtype=bool)
    if bad.any():
        raise PointError(
            "The field “{field}” holds “{value}”, which is not an angle. Write a number in the "
            "chosen unit, or text such as 48°51'24.5″ or 54.2 gr.",
            bad,
            field=field,
            value=np.array(["NULL" if v is None else str(v) for v in values], dtype=object),
        )
    return degrees


def _degrees(value: Any, unit: AngleUnit) -> float:
    if isinstance(value, str):
        return parse_angle(value, unit)
    is_number = isinstance(value, (int, float)) and not isinstance(value, bool)
    return value * unit.degrees if is_number else math.nan
