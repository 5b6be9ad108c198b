"""Draw one geodesic or rhumb line."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...core.errors import InputError
from ...core.frames import CoordinateSystem
from ...core.geodesics import Curve, Trace, trace_between, trace_from
from ...core.io.wkb import encode_lines
from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.outputs.sink import Sink
from ..bridge.run import Run
from ..bridge.systems.canvas import Canvas
from ..bridge.systems.clicked_points import ClickedPoint
from ..bridge.systems.crs import system_of
from ..bridge.systems.planning import recognise_and_log
from ..bridge.systems.qgis_operation import crs_from
from ..bridge.translation import tr
from .support.declarations import (
    course_fields,
    declare_curve,
    declare_distance_unit,
    declare_max_segment,
    distance_unit,
    read_in,
)
from .support.typed_points import both_ends, line_end, typed_angles


class DrawGeodesic(Algorithm):
    ID = "drawgeodesic"
    RARE = ("MAX_SEGMENT",)

    def displayName(self) -> str:
        return tr("Draw a geodesic")

    def keywords(self) -> str:
        return tr("geodesic,great circle,orthodrome,rhumb line,loxodrome,azimuth,distance,route")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Draws the shortest line on the ellipsoid, or the line of constant azimuth.")
        yield tr(
            "Give an end point, or an azimuth and a distance. The line is computed on the "
            "ellipsoid of the output CRS, and cut where it crosses the edge of the map, which is "
            "the antimeridian in a geographic CRS."
        )
        yield tr("A point may also be typed in angles, such as 2°20'13.8\"E, 48°50'11\"N.")
        yield tr(
            "“length” is in metres. “azimuth1” and “azimuth2” are the directions of travel at the "
            "start and at the end, clockwise from true north. Along a geodesic, N cos φ sin Az is "
            "constant (Clairaut)."
        )
        yield tr(
            "Example: from 139.78,35.55 to -122.38,37.62 in WGS 84, the geodesic is 8304380.467 m "
            "long, in two parts."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.point("START", tr("Start"))
        yield parameters.point("END", tr("End"), optional=True)
        yield parameters.number(
            "AZIMUTH",
            tr("Azimuth, if there is no end"),
            tr("Clockwise from true north at the start, in the angle unit."),
            optional=True,
            decimals=9,
        )
        yield parameters.number(
            "DISTANCE",
            tr("Distance, if there is no end"),
            tr("Along the line, on the ellipsoid."),
            optional=True,
            decimals=4,
        )
        yield declare_distance_unit()
        yield parameters.angle_unit()
        yield declare_curve()
        yield parameters.crs(
            "CRS",
            tr("CRS"),
            tr(
                "The CRS of the line, and of points typed without one. If it is empty: that of the "
                "clicked points if it can hold the line, or else longitude and latitude."
            ),
            optional=True,
        )
        yield declare_max_segment()
        yield parameters.check_area()
        yield parameters.sink(
            "OUTPUT", tr("Line"), tr("One feature, in one or more parts."), parameters.LINES
        )

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """Processing knows only points in decimal numbers."""
        typed = {name: "0,0" for name in ("START", "END") if typed_angles(parameters.get(name))}
        return super().checkParameterValues({**parameters, **typed}, context)

    def compute(self, run: Run) -> None:
        start, end, unit = line_end(run, "START"), line_end(run, "END"), run.angle_unit()
        if start is None:
            raise InputError("Give a start point (START).")
        candidates = (run.crs("CRS"), start.crs, end.crs if end else None)
        crs = next(
            (c for c in candidates if c is not None), QgsCoordinateReferenceSystem("EPSG:4326")
        )
        system = recognise_and_log(run, Message("CRS"), crs)
        canvas = Canvas(crs, system)
        trace = _trace(run, system, start, end)
        if run.crs("CRS") is None and not _holds(canvas, trace):
            left = system.label
            crs = crs_from("EPSG:4326" if system.frame.modern else system.frame.crs)
            # A point typed with no CRS stays in that of the other.
            start = start._replace(crs=start.crs or canvas.crs)
            end = end and end._replace(crs=end.crs or canvas.crs)
            system = system_of(crs)
            canvas, trace = Canvas(crs, system), _trace(run, system, start, end)
            run.say(
                Message(
                    "The line leaves {crs}, so it is drawn in {other}.",
                    crs=left,
                    other=system.label,
                )
            )
        run.say(
            Message(
                "Length on the ellipsoid {ellipsoid}: {length:.4f} m.",
                ellipsoid=system.frame.ellipsoid.name,
                length=trace.length,
            )
        )
        line = encode_lines([np.column_stack(canvas.project(*part.T)) for part in trace.parts])
        columns = [[trace.length], *unit.from_degrees([[trace.azimuth1], [trace.azimuth2]])]
        Sink(run, "OUTPUT", QgsWkbTypes.Type.MultiLineString, crs, course_fields(unit)).write(
            None, columns, [line]
        )


def _holds(canvas: Canvas, trace: Trace) -> bool:
    lon, lat = np.vstack(trace.parts).T
    area = canvas.system.area
    shown = np.isfinite(canvas.plane(lon, lat)).all()
    return bool(shown and (area is None or area.contains(lon, lat).all()))


def _trace(
    run: Run, system: CoordinateSystem, start: ClickedPoint, end: ClickedPoint | None
) -> Trace:
    azimuth, distance = run.optional_number("AZIMUTH"), run.optional_number("DISTANCE")
    ellipsoid = system.frame.ellipsoid
    drawing = (run.number("MAX_SEGMENT"), Curve(run.choice("CURVE")), system.central_meridian)
    if end is not None and azimuth is None and distance is None:
        origin, destination = both_ends(run, start, end, system)
        return trace_between(ellipsoid, origin, destination, *drawing)
    if end is None and azimuth is not None and distance is not None:
        origin = start.position(run, system)
        run.say(read_in("AZIMUTH", run.angle_unit().symbol))
        degrees = float(run.angle_unit().to_degrees(azimuth))
        return trace_from(ellipsoid, origin, degrees, distance * distance_unit(run), *drawing)
    raise InputError(
        "Give either an end point (END), or both an azimuth (AZIMUTH) and a distance (DISTANCE)."
    )
