"""The distance, azimuth and line to the nearest point of another layer."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...core.errors import PointError
from ...core.geodesics import Curve, inverse
from ...core.geodesics.nearest import Nearest
from ...core.geodesics.routes import routes_between
from ...core.geodesics.tracing import trace
from ...core.io import wkb
from ...core.messages import Message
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
from ..presentation.starting_values import by_name
from .support.drawing import chosen_canvas, drawn_on
from .support.portions import write_copies
from .support.searching import Shapes, Targets

_SEGMENT_M = 50_000.0  # Of the lines that are drawn.
_NO_DIRECTION_M = 1e-6


class GeodesicNearest(Algorithm):
    ID = "geodesicnearest"

    def displayName(self) -> str:
        return tr("Geodesic distance to the nearest feature")

    def keywords(self) -> str:
        return tr("nearest,closest,distance,azimuth,shortest line,coast,hub,geodesic")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Adds the true distance and azimuth to the nearest point of another layer.")
        yield tr(
            "That point may be anywhere on a segment. Segments are geodesics on the ellipsoid of "
            "the input layer. “distance” is in metres, within 1 mm, and “azimuth” is clockwise "
            "from true north. “target” names the feature that is reached, at “near_x” and "
            "“near_y” in the CRS of the input."
        )
        yield tr(
            "Features that cross, or of which one lies in the other, are at a distance of 0 and "
            "have no azimuth."
        )
        yield tr(
            "Example: from 5,1 in WGS 84 to the line from 0,0 to 10,0, the distance is 110574.389 "
            "m and the azimuth 180°."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer("INPUT", tr("Input layer"), tr("Any vector layer with geometries."))
        yield parameters.layer(
            "TARGET", tr("Target layer"), tr("Points, lines or polygons, in any CRS.")
        )
        yield by_name(
            parameters.field(
                "TARGET_FIELD",
                tr("Field that names the targets"),
                tr("It is copied as text. Without it, “target” is the feature's id."),
                "TARGET",
                optional=True,
            ),
            "name nom matricule",
        )
        yield parameters.flag(
            "TO_OUTLINE",
            tr("Measure between outlines, even from inside a polygon"),
            tr("For the distance from a town to the coast, when the land is a polygon."),
        )
        yield parameters.angle_unit()
        yield from parameters.crs_checks()
        yield parameters.advanced(
            parameters.crs(
                "TARGET_LAYER_CRS",
                tr("CRS of the targets, if not their layer's"),
                tr(
                    "The CRS that the coordinates are really in, when the layer has none or a "
                    "wrong one."
                ),
                optional=True,
            )
        )
        yield parameters.sink(
            "OUTPUT", tr("With distances"), tr("The layer with five more fields.")
        )
        lines = parameters.sink(
            "LINES",
            tr("Shortest lines"),
            tr("The geodesic from each feature to its nearest point, with the same fields."),
            parameters.LINES,
            optional=True,
        )
        yield parameters.by_default(lines)
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, unit, filled = Layer(run), run.angle_unit(), not run.flag("TO_OUTLINE")
        canvas, frame = chosen_canvas(layer)[0], layer.system.frame
        other = Layer(run, "TARGET", "TARGET_LAYER_CRS")
        targets = Targets(other, frame, other.field("TARGET_FIELD"), filled)
        shapes = Shapes(layer, frame, filled)
        run.say(Message("Distances to the nearest point of any segment, within 1 mm."))
        fields = [
            Field("distance", tr("Distance (m)")),
            angle_field("azimuth", tr("Azimuth"), unit),
            Field("target", tr("Nearest feature"), str),
            Field("near_x", tr("X of the nearest point")),
            Field("near_y", tr("Y of the nearest point")),
        ]
        lines = Sink(run, "LINES", QgsWkbTypes.Type.MultiLineString, layer.crs, fields, layer)

        def search(batch: Batch) -> Result:
            found = targets.nearest(shapes, batch)
            if (found.target < 0).any():
                raise PointError("It has no outline to measure from.", found.target < 0)
            azimuth = inverse(canvas.ellipsoid, *found[1:5]).azimuth1
            azimuth[found.distance < _NO_DIRECTION_M] = np.nan
            names = [targets.names[index] for index in found.target.tolist()]
            near = canvas.project(found.lon2, found.lat2)
            columns = [found.distance, unit.from_degrees(azimuth), names, *near]
            if lines:
                drawn = _lines(canvas, batch, found)
                write_copies(run, lines, batch, np.arange(len(batch)), columns, drawn)
            return Result(columns)

        stream(layer, search, fields)


def _lines(canvas: Canvas, batch: Batch, found: Nearest) -> list[bytes]:
    routes = routes_between(canvas.ellipsoid, Curve.GEODESIC, *found[1:5])
    paths = trace(routes, _SEGMENT_M, canvas.centre)
    none = routes.closed[paths.owner]
    rows = drawn_on(canvas, batch, paths, paths.owner, none)
    codes = np.full(len(batch), wkb.LINE_STRING)
    return wkb.encode_multiparts(rows, paths.sizes, paths.owner, codes, none)
