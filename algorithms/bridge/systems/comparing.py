"""Whether two spellings of a CRS put the same coordinates at the same place."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import lru_cache
from typing import Any

from ....core.errors import CrsError
from ..gdal_access import quiet
from .crs import horizontal_reference, system_of_definition

_SAME_M, _SAME_DEGREES = 0.001, 1e-8


@lru_cache(maxsize=64)
def same_horizontal_crs(one: str, other: str) -> bool:
    """Each is a code or WKT. An empty one is the same as none."""
    if not (one and other) or one == other:
        return bool(one and other)
    with suppress(CrsError):
        first, second = (system_of_definition(d).horizontal for d in (one, other))
        if first == second:
            return True
    with quiet(), suppress(CrsError, RuntimeError, TypeError):  # GDAL has several ways to fail.
        return _agree(horizontal_reference(one), horizontal_reference(other))
    return False


def _agree(one: Any, other: Any) -> bool:
    from osgeo import osr

    if one.IsLocal() or other.IsLocal():
        return one.IsLocal() == other.IsLocal()
    for reference in (one, other):
        reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    if one.IsSame(other):
        return True
    if one.IsGeographic():
        point, tolerance = (2.0, 47.0), _SAME_DEGREES
    else:
        origin = (one.GetProjParm(name) for name in ("false_easting", "false_northing"))
        point, tolerance = (next(origin) + 5e4, next(origin) + 5e4), _SAME_M
    moved = osr.CoordinateTransformation(one, other).TransformPoint(*point)
    same_size = abs(one.GetSemiMajor() - other.GetSemiMajor()) < _SAME_M
    return same_size and math.dist(point, moved[:2]) < tolerance
