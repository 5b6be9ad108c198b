"""Points at regular chainages along lines."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...core.errors import InputError
from ...core.geodesics import Curve
from ...core.geodesics.chainages import regular_points
from ...core.geodesics.seams import find_seams
from ...core.messages import Message
from ...core.numerics.arrays import Array
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.outputs.fields import Field, angle_field
from ..bridge.outputs.sink import Sink
from ..bridge.run import Run
from ..bridge.streaming import Result
from ..bridge.systems.canvas import metres_per_unit
from ..bridge.translation import tr
from .support import declarations
from .support.anchors import Anchors
from .support.drawing import chosen_canvas
from .support.outlines import ARC_SAG_M, Outlines, plane_lengths
from .support.portions import PortionedLayer, computed_batches, write_copies


class GeodesicPoints(Algorithm):
    ID = "geodesicpoints"

    def displayName(self) -> str:
        return tr("Points along geodesics")

    def keywords(self) -> str:
        return tr("points,chainage,station,kilometre point,interval,along,line,geodesic")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Places points at a regular true distance along lines or polygons' outlines.")
        yield tr(
            "“chainage” is in metres on the ellipsoid, from the first vertex. It goes on through "
            "the vertices, and from one part to the next without counting the gap. “azimuth” is "
            "the direction of travel, clockwise from true north. Z and M are interpolated."
        )
        yield tr(
            "Example: a line of 2500 m with a step of 1000 gives points at 0, 1000 and 2000 m."
        )

    def declarations(self) -> Iterable[Any]:
        yield declarations.declare_outlines()
        yield parameters.number(
            "STEP", tr("Step"), tr("From one point to the next, along the line."), 1000.0
        )
        yield declarations.declare_distance_unit()
        yield parameters.flag(
            "INCLUDE_END",
            tr("Add a point at the end"),
            tr("Even if the length is not a whole number of steps."),
        )
        yield declarations.declare_curve()
        yield parameters.angle_unit()
        yield from parameters.crs_checks()
        yield parameters.sink(
            "OUTPUT",
            tr("Points along the lines"),
            tr("Each has the attributes of its line."),
            parameters.POINTS,
        )
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, unit, curve = PortionedLayer(run), run.angle_unit(), Curve(run.choice("CURVE"))
        step, end = run.number("STEP") * declarations.distance_unit(run), run.flag("INCLUDE_END")
        if not step > 0:
            raise InputError("The step (STEP) must be more than 0.")
        canvas, locate = chosen_canvas(layer)
        run.say(Message("A point every {metres:g} m, from the start of each line.", metres=step))
        anchors, metres = (
            Anchors(layer.has_z, layer.has_m),
            metres_per_unit(layer.crs, layer.system),
        )
        layer.weigh = lambda batch: plane_lengths(batch) * (metres / step)

        def place(batch: Batch) -> Result:
            outlines = Outlines(batch, ARC_SAG_M / metres, points=True)
            routes = outlines.routes(layer, locate, canvas.ellipsoid, curve)
            seam = find_seams(routes, outlines.feature, layer.system.central_meridian).share
            marks = regular_points(routes, outlines.feature, seam, step, end)
            with batch.errors_by_feature(marks.shape):
                x, y = canvas.project(marks.point.lon, marks.point.lat)
            index = np.arange(outlines.x.size)
            carried = [np.interp(marks.place, index, axis) for axis in outlines.z_and_m()]
            columns = [marks.chainage, unit.from_degrees(marks.point.azimuth)]
            return Result(columns, anchors.points(x, y, np.transpose(carried)), marks.shape)

        fields = [
            Field("chainage", tr("Chainage (m)")),
            angle_field("azimuth", tr("Azimuth"), unit),
        ]
        kind = anchors.layer_type(QgsWkbTypes.Type.Point)
        sink = Sink(run, "OUTPUT", kind, canvas.crs, fields, layer, renumber=True)
        for batch, kept, result in computed_batches(layer, place):
            _write(run, sink, batch, kept, result)


def _write(run: Run, sink: Sink, batch: Batch, kept: Array, result: Result) -> None:
    """A feature with no geometry passes through, in its place."""
    empty = np.flatnonzero(batch.vertices.counts == 0)
    parents = np.append(kept if result.parents is None else kept[result.parents], empty)
    order = np.argsort(parents, kind="stable")
    columns = [np.append(column, empty * np.nan)[order] for column in result.columns]
    points = [*(result.geometries or ()), *[b""] * empty.size]
    write_copies(run, sink, batch, parents[order], columns, [points[i] for i in order.tolist()])
