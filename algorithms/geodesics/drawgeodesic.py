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
from ..bridge.systems.clicked_points import ClickedPoint, clicked_point
from ..bridge.systems.planning import recognise_and_log
from ..bridge.translation import tr
from .support.declarations import course_fields, declare_curve, declare_max_segment


class DrawGeodesic(Algorithm):
    ID = "drawgeodesic"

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
            tr("Distance (m), if there is no end"),
            tr("Along the line, on the ellipsoid."),
            optional=True,
            decimals=4,
        )
        yield parameters.angle_unit()
        yield declare_curve()
        yield parameters.crs(
            "CRS",
            tr("CRS"),
            tr(
                "The CRS of the line, and of points typed without one. If it is empty: that of the "
                "clicked points, or else WGS 84."
            ),
            optional=True,
        )
        yield declare_max_segment()
        yield parameters.check_area()
        yield parameters.sink(
            "OUTPUT", tr("Line"), tr("One feature, in one or more parts."), parameters.LINES
        )

    def compute(self, run: Run) -> None:
        start, end, unit = clicked_point(run, "START"), clicked_point(run, "END"), run.angle_unit()
        if start is None:
            raise InputError("Give a start point (START).")
        candidates = (run.crs("CRS"), start.crs, end.crs if end else None)
        crs = next(
            (c for c in candidates if c is not None), QgsCoordinateReferenceSystem("EPSG:4326")
        )
        system = recognise_and_log(run, Message("CRS"), crs)
        canvas = Canvas(crs, system)
        trace = _trace(run, system, start, end)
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


def _trace(
    run: Run, system: CoordinateSystem, start: ClickedPoint, end: ClickedPoint | None
) -> Trace:
    azimuth, distance = run.optional_number("AZIMUTH"), run.optional_number("DISTANCE")
    ellipsoid, origin = system.frame.ellipsoid, start.position(run, system)
    drawing = (run.number("MAX_SEGMENT"), Curve(run.choice("CURVE")), system.central_meridian)
    if end is not None and azimuth is None and distance is None:
        return trace_between(ellipsoid, origin, end.position(run, system), *drawing)
    if end is None and azimuth is not None and distance is not None:
        degrees = float(run.angle_unit().to_degrees(azimuth))
        return trace_from(ellipsoid, origin, degrees, distance, *drawing)
    raise InputError(
        "Give either an end point (END), or both an azimuth (AZIMUTH) and a distance (DISTANCE)."
    )
