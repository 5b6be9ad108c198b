"""Add vertices along the geodesics or rhumb lines between those of lines and polygons."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from qgis.core import QgsWkbTypes

from ...core.errors import InputError
from ...core.geodesics import Curve
from ...core.geodesics.areas import held_poles
from ...core.geodesics.refining import Tolerance
from ...core.geodesics.stitching import stitch
from ...core.geodesics.tracing import require_segment, trace
from ...core.io.wkb import encode_multiparts
from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.systems.canvas import Canvas, metres_per_unit
from ..bridge.translation import tr
from .support.declarations import declare_curve, declare_outlines, declare_target_crs
from .support.drawing import chosen_canvas, drawn_on, require_poles_shown, tolerance_on
from .support.outlines import Outlines, plane_lengths
from .support.portions import PortionedLayer

DEFAULT_SEGMENT_M = 10_000.0


class Densify(Algorithm):
    ID = "densify"

    def displayName(self) -> str:
        return tr("Densify along geodesics")

    def keywords(self) -> str:
        return tr("densify,geodesic,great circle,rhumb line,antimeridian,date line,pole,vertices")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Adds vertices, so that each segment follows its geodesic or its rhumb line.")
        yield tr(
            "A segment of length s is split into ⌈s / longest segment⌉ equal pieces. With a "
            "greatest deviation, pieces are split until none strays further from the curve in the "
            "output CRS. Both are in metres. Z and M are interpolated along the length."
        )
        yield tr(
            "Each segment goes the short way round. Lines and polygons are cut at the edge of the "
            "map, which is the antimeridian in a geographic CRS, so the output is multipart. A "
            "ring that goes round a pole holds the smaller side, and is closed along that pole."
        )
        yield tr(
            "Example: the line from 139.78,35.55 to -122.38,37.62 in WGS 84 becomes two parts, "
            "cut at 48.070084° N."
        )

    def declarations(self) -> Iterable[Any]:
        yield declare_outlines()
        yield declare_curve()
        yield parameters.number(
            "MAX_SEGMENT",
            tr("Longest segment (m)"),
            tr("On the ellipsoid. If neither this nor a deviation is given, it is 10 km."),
            optional=True,
            decimals=3,
        )
        yield parameters.number(
            "MAX_DEVIATION",
            tr("Greatest deviation (m)"),
            tr(
                "Between the curve and the straight segments of the output: on the grid, or on the "
                "ground in a geographic CRS. Vertices are then added only where they are needed."
            ),
            optional=True,
            decimals=4,
        )
        yield declare_target_crs()
        yield from parameters.crs_checks()
        yield parameters.sink("OUTPUT", tr("Densified"), tr("The layer with more vertices."))
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, curve = PortionedLayer(run), Curve(run.choice("CURVE"))
        canvas, locate = chosen_canvas(layer)
        longest, tolerance = _fineness(run, canvas)
        # A chord strays from a curve of radius R by s²/8R.
        typical = math.sqrt(canvas.ellipsoid.a * tolerance.metres) if tolerance else math.inf
        unit = metres_per_unit(layer.crs, layer.system)
        layer.weigh = lambda batch: plane_lengths(batch) * (unit / min(longest, typical))
        # Given vertices keep their coordinates to the last bit, unless the cut has moved them.
        slack = (1000 if layer.system.projection else 0.001) / unit * (canvas.crs == layer.crs)

        def densify(batch: Batch) -> Result:
            outlines = Outlines(batch)
            codes, feature, closed = outlines.feature_codes(), outlines.feature, outlines.closed
            routes = outlines.routes(layer, locate, canvas.ellipsoid, curve)
            run.check_cancelled()
            with batch.errors_by_feature(feature):
                poles = held_poles(routes, outlines.exterior)
                south = poles < 0
                require_poles_shown(canvas, poles > 0, south)
                parts = trace(routes, longest, canvas.centre, tolerance, feature)
            run.check_cancelled()
            parts = parts.carrying(*outlines.z_and_m())
            paths, is_hole = stitch(parts, closed, outlines.exterior, south, canvas.centre)
            owner = feature[paths.owner]
            rows = drawn_on(canvas, batch, paths, owner, closed[paths.owner])
            run.check_cancelled()
            outlines.restore(rows, slack)
            return Result(
                (), encode_multiparts(rows[:, [0, 1, 3, 4]], paths.sizes, owner, codes, is_hole)
            )

        kind = QgsWkbTypes.multiType(QgsWkbTypes.linearType(layer.type_for("OUTPUT")))
        stream(layer, densify, crs=canvas.crs, wkb_type=kind)


def _fineness(run: Run, canvas: Canvas) -> tuple[float, Tolerance | None]:
    longest, deviation = run.optional_number("MAX_SEGMENT"), run.optional_number("MAX_DEVIATION")
    if longest is None:
        longest = DEFAULT_SEGMENT_M if deviation is None else math.inf
    require_segment(longest)
    if longest < math.inf:
        run.say(Message("No segment is longer than {metres:g} m.", metres=longest))
    if deviation is None:
        return longest, None
    if not deviation >= 1e-4:
        raise InputError("The greatest deviation must be at least 0.0001 m.")
    run.say(Message("No segment strays more than {metres:g} m from its curve.", metres=deviation))
    return longest, tolerance_on(canvas, deviation)
