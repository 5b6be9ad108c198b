"""A geodesic or a rhumb line for each row of a layer or a table."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...core.angles import wrap_longitude
from ...core.errors import InputError
from ...core.geodesics import Curve, clairaut_constants
from ...core.geodesics.landmarks import Landmarks, highest_points, spaced_points
from ...core.geodesics.tracing import require_segment, trace
from ...core.io import wkb
from ...core.numerics.arrays import Array
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field, angle_field
from ..bridge.outputs.sink import Sink
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.systems.canvas import Canvas
from ..bridge.translation import tr
from .support.anchors import Anchors
from .support.declarations import (
    course_fields,
    declare_curve,
    declare_max_segment,
    declare_target_crs,
    distance_unit,
)
from .support.drawing import chosen_canvas, drawn_on
from .support.line_source import LineSource, declare_line_source
from .support.portions import PortionedLayer, write_copies


class GeodesicLines(Algorithm):
    ID = "geodesiclines"
    RARE = ("MAX_SEGMENT", "TARGET_CRS")

    def displayName(self) -> str:
        return tr("Geodesic lines from a table")

    def keywords(self) -> str:
        return tr("geodesic,great circle,rhumb line,xy to line,flow,route,chainage,clairaut,vertex")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Draws a line for each row: to an end point, or by azimuth and distance.")
        yield tr(
            "It starts at the feature's point, whose Z and M it keeps, or at coordinates that you "
            "give. “length” is in metres. “azimuth1” and “azimuth2” are the directions of travel "
            "at the start and at the end, clockwise from true north."
        )
        yield tr(
            "“clairaut” is C = N cos φ sin Az, in metres, negative westwards. It is constant along "
            "a geodesic, whose vertex lies on the parallel of radius |C|. Points at a set spacing "
            "carry their “chainage” from the start, their “azimuth” and their own C."
        )
        yield tr(
            "The highest point of a line is the one nearest to a pole. “is_vertex” is false if it "
            "is only an end of the line, which stops short of the geodesic's vertex."
        )
        yield tr(
            "Example: on Clarke 1880 IGN, from 40.45498299 gr N at an azimuth of 249.310168 gr, "
            "C is −3594478.080 m."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer(
            "INPUT",
            tr("Input layer"),
            tr("Points, or a table with no geometry, whose CRS is then given as the source CRS."),
            parameters.TABLE,
        )
        yield from declare_line_source()
        yield parameters.angle_unit()
        yield declare_curve()
        yield declare_max_segment()
        yield parameters.number(
            "SPACING",
            tr("Spacing of the points"),
            tr("For the points along the lines. Both ends always get one."),
            optional=True,
            decimals=3,
        )
        yield parameters.source_crs()
        yield declare_target_crs()
        yield parameters.check_area()
        yield parameters.sink(
            "OUTPUT", tr("Lines"), tr("One line a row, with its attributes."), parameters.LINES
        )
        yield parameters.sink(
            "POINTS",
            tr("Points along the lines"),
            tr("With their chainage, azimuth and Clairaut's constant. Give a spacing too."),
            parameters.POINTS,
            optional=True,
        )
        yield parameters.sink(
            "VERTICES",
            tr("Highest points"),
            tr("The point of each line that has the greatest latitude, north or south."),
            parameters.POINTS,
            optional=True,
        )
        yield parameters.rejected(parameters.TABLE)

    def compute(self, run: Run) -> None:
        layer, unit, longest = PortionedLayer(run), run.angle_unit(), run.number("MAX_SEGMENT")
        source, spacing = LineSource(layer), _spacing(run)
        require_segment(longest)
        canvas, locate = chosen_canvas(layer)
        anchors = Anchors(*(source.needs_geometry and has for has in (layer.has_z, layer.has_m)))
        clairaut = Field("clairaut", tr("Clairaut's constant (m)"))
        spaced = _PointOutput("POINTS", layer, canvas, anchors, clairaut)
        is_vertex = Field("is_vertex", tr("Is the geodesic's vertex"), bool)
        highest = _PointOutput("VERTICES", layer, canvas, anchors, is_vertex)
        layer.weigh = lambda batch: source.rough_lengths(batch) * (1 / longest + 5 / spacing)

        def draw(batch: Batch) -> Result:
            lines = source.lines(batch, canvas.ellipsoid, locate)
            paths = trace(lines, longest, canvas.centre)
            run.check_cancelled()
            none = lines.closed[paths.owner]
            rows = drawn_on(canvas, batch, paths, paths.owner, none)[:, :2]
            rows = np.hstack([rows, np.repeat(anchors.values(batch)[paths.owner], paths.sizes, 0)])
            codes = anchors.codes(wkb.LINE_STRING, len(batch))
            geometries = wkb.encode_multiparts(rows, paths.sizes, paths.owner, codes, none)
            pending = []  # Nothing is written while a feature may still be refused.
            if spaced.sink:
                marks = spaced_points(lines, spacing)
                constants = clairaut_constants(canvas.ellipsoid, *marks.point[1:]).constant
                pending.append((spaced.sink, *spaced.rows(batch, marks, constants)))
            if highest.sink:
                pending.append((highest.sink, *highest.rows(batch, *highest_points(lines))))
            for sink, parents, columns, points in pending:
                write_copies(run, sink, batch, parents, columns, points)
            length, *azimuths = (values[lines.first] for values in lines.course)
            constant = clairaut_constants(canvas.ellipsoid, lines.lat[lines.first], azimuths[0])[0]
            aimless = np.where((length == 0) & source.has_end, np.nan, 1.0)
            constant = constant * aimless * (1 if lines.curve is Curve.GEODESIC else np.nan)
            return Result([length, *unit.from_degrees(azimuths * aimless), constant], geometries)

        stream(
            layer,
            draw,
            [*course_fields(unit), clairaut],
            crs=canvas.crs,
            wkb_type=anchors.layer_type(QgsWkbTypes.Type.MultiLineString),
            needs_geometry=source.needs_geometry,
        )


def _spacing(run: Run) -> float:
    if not run.wants("POINTS"):
        return math.inf
    spacing = run.optional_number("SPACING")
    if spacing is None or not 0 < spacing < math.inf:
        raise InputError("For points along the lines, give a spacing (SPACING) of more than 0 m.")
    return spacing * distance_unit(run)


class _PointOutput:
    """An optional output of points on the lines, with one field of its own."""

    def __init__(
        self, name: str, layer: Layer, canvas: Canvas, anchors: Anchors, own: Field
    ) -> None:
        self._canvas, self._anchors, self._unit = canvas, anchors, layer.run.angle_unit()
        fields = [
            Field("chainage", tr("Chainage (m)")),
            angle_field("latitude", tr("Latitude"), self._unit),
            angle_field("azimuth", tr("Azimuth"), self._unit),
            own,
        ]
        kind = anchors.layer_type(QgsWkbTypes.Type.Point)
        self.sink = Sink(layer.run, name, kind, canvas.crs, fields, layer, renumber=True)

    def rows(
        self, batch: Batch, marks: Landmarks, own: Array
    ) -> tuple[Array, list[Array], list[bytes]]:
        """Parents, columns and geometries."""
        lon, lat, azimuth = marks.point
        with batch.errors_by_feature(marks.line):
            x, y = self._canvas.project(wrap_longitude(lon), lat)
        points = self._anchors.points(x, y, self._anchors.values(batch)[marks.line])
        return marks.line, [marks.chainage, *self._unit.from_degrees([lat, azimuth]), own], points
