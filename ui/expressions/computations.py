"""What each function computes, from arguments that are already read."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

from qgis.core import Qgis, QgsGeometry, QgsMessageLog

from ...algorithms.bridge.heights.kinds import heights_of_system
from ...algorithms.bridge.translation import render
from ...core.angles import AngleUnit
from ...core.datums import ALTITUDES, ELLIPSOIDAL, Frame
from ...core.errors import InputError
from ...core.frames import CoordinateSystem, Transformation
from ...core.geodesics import inverse
from ...core.heights import Geoid, model_for
from ...core.heights.altitudes import NGF
from ...core.io.wkb import Vertices
from ...core.parameter_names import ParameterNames
from ...core.projections import ConformalProjection, combined_factor, reduce_line
from ...core.text import AngleFormat, format_angle, parse_angle
from ..point_operations import geoid_for, locator_at, transformation_at

Point = tuple[float, float, float]


def transform(vertices: Vertices, source: CoordinateSystem, target: CoordinateSystem) -> Any:
    if not (vertices.has_z.all() or source.geocentric) or source.heights == ALTITUDES:
        source = source.horizontal
    move = _heeded(transformation_at(source, target, vertices.x[0], vertices.y[0]))
    geometry = QgsGeometry()
    geometry.fromWkb(vertices.moved(*move(vertices.x, vertices.y, vertices.z))[0])
    return geometry


def altitude(point: Point, height: float, system: CoordinateSystem) -> float:
    geoid = geoid_for(system.frame)
    height = _height(point, height, system, is_altitude=False)
    return float(geoid.altitude(*_position(point, system, geoid.frame), height))


def ellipsoidal_height(point: Point, height: float, system: CoordinateSystem) -> float:
    stated = heights_of_system(system).altitude_frame if math.isnan(height) else None
    height = _height(point, height, system, is_altitude=True)
    geoid = geoid_for(system.frame)
    position = _position(point, system, geoid.frame)
    if stated is not None and stated != NGF:
        own = Geoid.load(model_for(stated, geoid.frame), geoid.grids)
        return float(own.ellipsoidal_height(*position, height))
    return float(geoid.ellipsoidal_height(*position, height))


def scale_factor(point: Point, system: CoordinateSystem, plane: Any) -> float:
    projection, position = _projected(system, plane, point)
    return float(projection.factors(*position).scale)


def convergence(point: Point, unit: AngleUnit, system: CoordinateSystem, plane: Any) -> float:
    projection, position = _projected(system, plane, point)
    return float(unit.from_degrees(projection.factors(*position).convergence))


def combined(point: Point, height: float, system: CoordinateSystem, plane: Any) -> float:
    projection, position = _projected(system, plane, point)
    height = _height(point, height, system, is_altitude=False)
    return float(combined_factor(projection, position[0], position[1], height))


def dv(start: Point, end: Point, unit: AngleUnit, system: CoordinateSystem, plane: Any) -> float:
    projection, positions = _projected(system, plane, start, end)
    return float(unit.from_degrees(reduce_line(projection, *positions).dv))


def distance(start: Point, end: Point, system: CoordinateSystem) -> float:
    return float(_course(start, end, system).distance)


def azimuth(start: Point, end: Point, unit: AngleUnit, system: CoordinateSystem) -> float:
    course = _course(start, end, system)
    return float(unit.from_degrees(course.azimuth1)) if course.distance else math.nan


def _course(start: Point, end: Point, system: CoordinateSystem) -> Any:
    ends = (_position(point, system, system.frame) for point in (start, end))
    return inverse(system.frame.ellipsoid, *next(ends), *next(ends))


def _position(point: Point, system: CoordinateSystem, frame: Frame) -> tuple[float, float]:
    lon, lat, _ = _heeded(locator_at(system, frame, *point[:2]))(*point[:2])
    return float(lon), float(lat)


def _projected(
    system: CoordinateSystem, plane: Any, *points: Point
) -> tuple[ConformalProjection, list[float]]:
    plane = plane if isinstance(plane, CoordinateSystem) else system
    projection = plane.conformal_projection()
    return projection, [angle for p in points for angle in _position(p, system, plane.frame)]


def _height(point: Point, height: float, system: CoordinateSystem, is_altitude: bool) -> float:
    if not math.isnan(height):
        return height
    if math.isnan(point[2]):
        raise InputError("The point has no Z. Give the height as the second argument.")
    heights = heights_of_system(system)
    if heights.vertical and heights.ellipsoidal == is_altitude:
        raise heights.contradiction(None, ALTITUDES if is_altitude else ELLIPSOIDAL)
    return point[2] * heights.scale


def _heeded(move: Transformation) -> Transformation:
    """An expression has no log of its own, so its warnings go to QGIS's."""
    for caution in move.cautions():
        _log_once(render(caution, ParameterNames()))
    return move


@lru_cache(maxsize=32)
def _log_once(text: str) -> None:
    QgsMessageLog.logMessage(text, "Méridienne", Qgis.MessageLevel.Warning)


def angle_text(degrees: float, form: AngleFormat, decimals: float, hemispheres: str) -> str:
    if not (decimals.is_integer() and -1 <= decimals <= 15):
        raise InputError("The number of decimals must be a whole number from 0 to 15.")
    return format_angle(degrees, form, None if decimals < 0 else int(decimals), hemispheres)


def angle_value(text: str, form: AngleFormat) -> float:
    degrees = parse_angle(text, form)
    if math.isnan(degrees):
        raise InputError("“{value}” is not an angle.", value=text)
    return degrees
