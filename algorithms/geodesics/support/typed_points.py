"""The ends of a line, which may be typed as angles, or clicked far outside their CRS's area."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem

from ....core.errors import InputError
from ....core.frames import CoordinateSystem
from ....core.text.angle_text import read_angle
from ...bridge.run import Run
from ...bridge.systems.clicked_points import ClickedPoint, clicked_point, stated_crs
from ...bridge.systems.crs import system_of

_CRS = re.compile(r"\[.*\]\s*$")
_BETWEEN = re.compile(r"[;,\s]")
_LONGEST_TEXT = 200


def typed_angles(value: Any) -> tuple[float, float] | None:
    """Longitude and latitude in degrees, from text such as 2°20'13.8"E, 48°50'N. Longitude is
    first unless letters say otherwise. None for plain numbers, and for what reads in two ways."""
    text = _CRS.sub("", value).strip() if isinstance(value, str) else ""
    readings = set()
    for gap in _BETWEEN.finditer(text[:_LONGEST_TEXT]):
        halves = text[: gap.start()].strip(" ,;"), text[gap.end() :].strip(" ,;")
        first, second = map(read_angle, halves)
        # A comma between two digits may be a decimal one, and a space may be inside an angle.
        clear = gap[0] == ";" or (gap[0] == "," and not halves[0][-1:].isdigit())
        if not ((first.marked and second.marked) or (clear and (first.marked or second.marked))):
            continue
        if first.axis == "lat" or second.axis == "lon":
            first, second = second, first
        if (
            math.isfinite(first.degrees + second.degrees)
            and first.axis != "lat"
            and second.axis != "lon"
        ):
            readings.add((first.degrees, second.degrees))
    return readings.pop() if len(readings) == 1 else None


def line_end(run: Run, name: str) -> ClickedPoint | None:
    """None if the parameter is unset. Angles are in WGS 84 unless a geographic CRS is stated."""
    angles = typed_angles(run.raw(name))
    if angles is None:
        return clicked_point(run, name)
    stated = stated_crs(run.raw(name), name) or run.crs("CRS")
    system = None if stated is None else system_of(stated)
    if system is not None and system.projection is None:
        return ClickedPoint(name, angles[0] / system.unit, angles[1] / system.unit, stated)
    if system is not None and not system.frame.modern:
        raise InputError(
            "{name} is written in angles. Add its geographic CRS after it, such as [EPSG:4326].",
            name=name,
        )
    return ClickedPoint(name, *angles, QgsCoordinateReferenceSystem("EPSG:4326"))


def position(run: Run, point: ClickedPoint, default: CoordinateSystem) -> tuple[float, float]:
    """A click may be anywhere on the map. Degrees under a projected CRS are still a mistake."""
    if point.crs is None:
        return point.position(run, default)
    system = system_of(point.crs)
    if system.projection is None or max(abs(point.x), abs(point.y)) > 400:
        system = replace(system, area=None)
    return point.position(run, default, system)
