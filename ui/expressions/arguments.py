"""The kinds of argument. Each reader gives None for "no value", or refuses with the cause."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...algorithms.bridge.compat import is_null
from ...algorithms.bridge.heights.kinds import heights_in
from ...algorithms.bridge.layer_facts import facts_of
from ...algorithms.bridge.systems.crs import compound_crs, definition_of, system_of
from ...algorithms.bridge.times import time_text
from ...core.angles import AngleUnit
from ...core.datums import VerticalFrame
from ...core.errors import CrsError, InputError
from ...core.frames import CoordinateSystem
from ...core.io.wkb import Vertices
from ...core.numerics.arrays import require_positions
from ...core.sphere import Triangle
from ...core.text import AngleFormat
from ...core.text.numbers import parse_number
from ...core.time.civil import TimeZone, WrittenTime, parse_time
from ...core.time.scales import TimeScale
from ..point_operations import cache_period

T = TypeVar("T")

_KNOWN_Z: dict[tuple[Any, ...], VerticalFrame | None] = {}


def geometry(value: Any, _context: Any) -> Vertices | None:
    if not isinstance(value, QgsGeometry):
        raise InputError("“{value}” is not a geometry.", value=str(value))
    vertices = Vertices([value.asWkb().data()])
    return vertices if vertices.counts[0] else None


def point(value: Any, context: Any) -> tuple[float, float, float] | None:
    """x, y, and z or NaN."""
    vertices = geometry(value, context)
    if vertices is None:
        return None
    if vertices.counts[0] > 1:
        raise InputError("A single point is needed. Use centroid(), start_point() or end_point().")
    return float(vertices.x[0]), float(vertices.y[0]), float(vertices.z[0])


def number(value: Any, _context: Any) -> float:
    found = parse_number(str(value))
    if not math.isfinite(found):
        raise InputError("“{value}” is not a number.", value=str(value))
    return found


def height(value: Any, context: Any) -> float:
    """NaN stands for the point's own Z."""
    return math.nan if str(value).lower() == "z" else number(value, context)


def text(value: Any, _context: Any) -> str | None:
    return str(value).strip() or None


def unit(value: Any, _context: Any) -> AngleUnit:
    return _one_of({"deg": AngleUnit.DEGREES, "gr": AngleUnit.GRADS}, value)


def angle_format(value: Any, _context: Any) -> AngleFormat:
    return _one_of(dict(zip(("deg", "gr", "dms", "dd.mmss"), AngleFormat)), value)


def hemispheres(value: Any, _context: Any) -> str:
    return _one_of({"sign": "", "ns": "NS", "ew": "EW", "eo": "EO"}, value)


def time(value: Any, _context: Any) -> WrittenTime:
    return parse_time(time_text(value))


def zone(value: Any, _context: Any) -> TimeZone:
    return _one_of({one.name.lower(): one for one in TimeZone}, value)


def time_scale(value: Any, _context: Any) -> TimeScale:
    return _one_of({one.name.lower(): one for one in TimeScale}, value)


def sidereal_kind(value: Any, _context: Any) -> str:
    return _one_of({"true": "true", "mean": "mean"}, value)


def longitude(value: Any, context: Any) -> float:
    degrees = number(value, context)
    if abs(degrees) > 360:
        raise InputError("“{value}” is not a longitude in degrees.", value=str(value))
    return degrees


def latitude(value: Any, context: Any) -> float:
    degrees = number(value, context)
    require_positions(np.zeros(()), np.array(degrees))
    return degrees


def latitude_kind(value: Any, _context: Any) -> str:
    return _one_of({kind: kind for kind in ("geocentric", "parametric", "isometric")}, value)


def section(value: Any, _context: Any) -> str | float:
    """An azimuth, or the name of one of an ellipsoid's radii."""
    azimuth = parse_number(str(value))
    names = {kind: f"{kind}_radius" for kind in ("meridian", "gaussian", "mean", "parallel")}
    names["normal"] = "prime_vertical_radius"
    return azimuth if math.isfinite(azimuth) else _one_of(names, value)


def elements(value: Any, context: Any) -> dict[str, float] | None:
    if not isinstance(value, dict):
        raise InputError("Give a map, such as map('a', 40, 'b', 50, 'gamma', 60).")
    if any(map(is_null, value.values())):
        return None
    if {"A", "B", "C"} & set(value):  # Books give capitals to the angles.
        raise InputError(
            "A, B and C could be sides or angles. Write the sides 'a', 'b' and 'c', and the angles "
            "'alpha', 'beta' and 'gamma'."
        )
    names = {name: name for name in Triangle._fields}
    return {_one_of(names, name): number(angle, context) for name, angle in value.items()}


def solution(value: Any, _context: Any) -> int:
    """0 if there must be only one."""
    return _one_of({"only": 0, "1": 1, "2": 2}, str(value).removesuffix(".0"))


def _one_of(options: Mapping[str, T], value: Any) -> T:
    if str(value).lower() not in options:
        raise InputError(
            "“{value}” is none of: {options}.", value=str(value), options=tuple(options)
        )
    return options[str(value).lower()]


def crs(value: Any, context: Any) -> CoordinateSystem:
    """A code, WKT or a CRS; or ``'layer'`` for the layer that is being evaluated."""
    if isinstance(value, str) and value == "layer":
        value = context.variable("_layer_crs") if context is not None else None
        if not isinstance(value, QgsCoordinateReferenceSystem) or not value.isValid():
            raise CrsError("There is no layer with a CRS here. Give the CRS, such as 'EPSG:2154'.")
        layer = QgsProject.instance().mapLayer(context.variable("layer_id") or "")
        if isinstance(layer, QgsVectorLayer) and QgsWkbTypes.hasZ(layer.wkbType()):
            system = system_of(value)
            return system if system.geocentric else replace(system, heights=_z_of(layer))
    if isinstance(value, QgsCoordinateReferenceSystem) and value.isValid():
        return system_of(value)
    return _named_system(str(value))


def projection(value: Any, context: Any) -> CoordinateSystem | str:
    """``'same'`` stands for the points' own CRS."""
    return value if isinstance(value, str) and value == "same" else crs(value, context)


def _z_of(layer: QgsVectorLayer) -> VerticalFrame | None:
    """The answer is kept for a few seconds, since finding it may open the layer's file."""
    key = (layer.id(), layer.source(), definition_of(layer.crs()), cache_period())
    if key not in _KNOWN_Z:
        if len(_KNOWN_Z) > 64:
            _KNOWN_Z.clear()
        _KNOWN_Z[key] = heights_in(facts_of(layer, layer.crs()).evidence).as_stored
    return _KNOWN_Z.get(key)


@lru_cache(maxsize=64)
def _named_system(name: str) -> CoordinateSystem:
    found = compound_crs(name) or QgsCoordinateReferenceSystem(name)
    if not found.isValid():
        raise CrsError("QGIS knows no CRS “{value}”.", value=name)
    return system_of(found)
