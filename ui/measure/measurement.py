"""All that can be said of the line between two points of the map."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...core.area import FRANCE
from ...core.errors import MeridienneError
from ...core.frames import CoordinateSystem, coordinate_system
from ...core.geodesics import inverse, trace_between
from ...core.messages import Message
from ...core.numerics.arrays import Array
from ...core.projections import ConformalProjection, reduce_line
from ...core.projections.numerical import as_conformal
from ...core.projections.reduction import height_factor
from ..point_operations import geoid_for, locator_at, transformation_at

Point = tuple[float, float]

_DRAWN_SEGMENTS = 128


class Measurement(NamedTuple):
    """Metres and degrees, NaN for what cannot be had, and the line's parts in the map's CRS."""

    ground: float
    ellipsoid: float
    grid: float
    azimuth: float
    bearing: float
    dv: float
    parts: list[Array]
    notes: list[Message]


def measure(system: CoordinateSystem, start: Point, end: Point, altitude: float) -> Measurement:
    """On the map's own grid or, if that has no single scale, on Lambert-93 within France."""
    system = system.horizontal
    x, y = np.transpose([start, end])
    lon, lat, _ = locator_at(system, system.frame, *start, check_area=False)(x, y)
    ellipsoid = system.frame.ellipsoid
    course = inverse(ellipsoid, lon[0], lat[0], lon[1], lat[1])
    length = float(course.distance)
    notes = [Message("Ellipsoid: {name}.", name=ellipsoid.name)]

    grid = bearing = dv = ground = math.nan
    try:
        plane = system
        if not _is_conformal(plane) and FRANCE.contains(lon, lat).all():
            plane = coordinate_system("EPSG:2154")
        if _is_conformal(plane):
            locate = locator_at(system, plane.frame, *start, check_area=False)
            lons, lats, _ = locate(x, y)
            line = reduce_line(plane.conformal_projection(), lons[0], lats[0], lons[1], lats[1])
            grid, bearing, dv = float(line.grid_length), float(line.bearing), float(line.dv)
            notes += [Message("Grid: {name}.", name=plane.name), *locate.describe()]
        else:
            notes.append(Message("For grid values, put the map in a Lambert, Mercator or UTM CRS."))
    except MeridienneError as error:
        notes.append(error.message)
    try:
        geoid = geoid_for(system.frame)
        lons, lats, _ = locator_at(system, geoid.frame, *start, check_area=False)(x, y)
        height = geoid.ellipsoidal_height(lons, lats, altitude).mean()
        ground = length / float(height_factor(ellipsoid, lat.mean(), height))
    except MeridienneError as error:
        notes.append(Message("No ground distance. {cause}", cause=error.message))

    step = max(length / _DRAWN_SEGMENTS, 100.0)
    ends = (lon[0], lat[0]), (lon[1], lat[1])
    trace = trace_between(ellipsoid, *ends, step, central_meridian=system.central_meridian)
    draw = transformation_at(CoordinateSystem.geographic(system.frame), system, *ends[0], False)
    parts = [np.column_stack(draw(*part.T)[:2]) for part in trace.parts]
    azimuth = float(course.azimuth1) if length else math.nan
    return Measurement(ground, length, grid, azimuth, bearing, dv, parts, notes)


def _is_conformal(system: CoordinateSystem) -> bool:
    projection = system.projection
    if projection is None or isinstance(projection, ConformalProjection):
        return projection is not None
    return as_conformal(projection, system.area) is not None
