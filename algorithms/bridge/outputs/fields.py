"""The fields that algorithms add, under names that are free."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsField, QgsFields

from ....core.angles import AngleUnit
from ....core.datums import VerticalFrame
from ..compat import field_type

MAX_NAME_LENGTH = 10  # Shapefiles.


class Field(NamedTuple):
    """``alias`` is translated, and gives the unit. ``heights`` is the kind that it holds."""

    name: str
    alias: str
    kind: type = float
    heights: VerticalFrame | None = None


def angle_field(name: str, label: str, unit: AngleUnit) -> Field:
    return Field(name, f"{label} ({unit.symbol})")


def extended(existing: QgsFields, added: Sequence[Field]) -> QgsFields:
    """``existing``, then ``added``. A name that is taken, in any letter case, gets a suffix."""
    fields = QgsFields(existing)
    for field in added:
        name = free_name(field.name, fields.names(), MAX_NAME_LENGTH)
        new = QgsField(name, field_type(field.kind))
        new.setAlias(field.alias)
        fields.append(new)
    return fields


def free_name(name: str, taken: Iterable[str], limit: int = 255) -> str:
    """``name``, with a suffix if it is taken in any letter case, within ``limit`` characters."""
    lower = {other.lower() for other in taken}
    suffixes = (f"_{number}" if number > 1 else "" for number in count(1))
    names = (name[: limit - len(suffix)] + suffix for suffix in suffixes)
    return next(free for free in names if free.lower() not in lower)


def attribute_values(column: Any) -> list[Any]:
    """A column as Python values, with NULL for NaN."""
    if not isinstance(column, np.ndarray):
        return list(column)
    if column.dtype.kind == "f" and np.isnan(column).any():
        return np.where(np.isnan(column), None, column.astype(object)).tolist()  # type: ignore[call-overload]
    return column.tolist()
