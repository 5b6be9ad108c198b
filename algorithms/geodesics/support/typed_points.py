"""The ends of a line, which may be typed as angles, or clicked far outside their CRS's area."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.errors import InputError
from ....core.frames import CoordinateSystem
from ....core.messages import Message, Parameter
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
            name=Parameter(name),
        )
    return ClickedPoint(name, *angles, QgsCoordinateReferenceSystem("EPSG:4326"))


def both_ends(
    run: Run, start: ClickedPoint, end: ClickedPoint, default: CoordinateSystem
) -> list[tuple[float, float]]:
    """Their positions in the frame of ``default``. A click may be anywhere on the map, but degrees
    under a projected CRS are still a mistake."""
    positions, strays = [], 0
    for point in (start, end):
        system = default if point.crs is None else system_of(point.crs)
        area, in_degrees = system.area, max(abs(point.x), abs(point.y)) <= 400
        if point.crs is not None and not (system.projection and in_degrees):
            system = replace(system, area=None)
        positions.append(point.position(run, default, system))
        strays += area is not None and not area.contains(*np.array(positions[-1])[:, None])[0]
    if strays == 2 and run.flag("CHECK_AREA"):
        run.warn(Message("Both ends are far outside the area of their CRS. Check that CRS."))
    return positions
