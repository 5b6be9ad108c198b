"""The columns that are added to a table: their description, their names and their values."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ..angles import AngleUnit
from ..datums import VerticalFrame


class Field(NamedTuple):
    """``alias`` is translated, and gives the unit. ``heights`` is the kind that it holds."""

    name: str
    alias: str
    kind: type = float
    heights: VerticalFrame | None = None


def angle_field(name: str, label: str, unit: AngleUnit) -> Field:
    """A field of angles, whose alias ends with their unit."""
    return Field(name, f"{label} ({unit.symbol})")


def free_name(name: str, taken: Iterable[str], limit: int = 255) -> str:
    """``name``, with a suffix if it is taken in any letter case, within ``limit`` characters."""
    lower = {other.lower() for other in taken}
    suffixes = (f"_{number}" if number > 1 else "" for number in count(1))
    names = (name[: limit - len(suffix)] + suffix for suffix in suffixes)
    return next(free for free in names if free.lower() not in lower)


def quoted(name: str) -> str:
    """The name of a column or of a table, as SQL takes it."""
    return '"' + name.replace('"', '""') + '"'


def attribute_values(column: Any) -> list[Any]:
    """A column as Python values, with NULL for NaN."""
    if not isinstance(column, np.ndarray):
        return list(column)
    if column.dtype.kind == "f" and np.isnan(column).any():
        return np.where(np.isnan(column), None, column.astype(object)).tolist()  # type: ignore[call-overload]
    return column.tolist()
