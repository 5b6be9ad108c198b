"""Ellipsoid and grid lengths, azimuth, bearing and dV of each segment."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...core.messages import Message
from ...core.projections import reduce_line
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.layer import Layer
from ..bridge.run import Run
from ..bridge.segments import Segments, segment_type
from ..bridge.streaming import Result, stream
from ..bridge.systems.projection import chosen_projection, declare_projection
from ..bridge.translation import tr
from ..presentation.segment_fields import segment_fields


class ReduceLines(Algorithm):
    ID = "reducelines"

    def displayName(self) -> str:
        return tr("Reduce lines (lengths, bearings, dV)")

    def keywords(self) -> str:
        return tr("dv,arc to chord,bearing,azimuth,distance,reduction,segment,lambert,utm")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Compares each segment's geodesic on the ellipsoid with its chord on the grid.")
        yield tr(
            "Each segment becomes a feature. “s_ellips” and “s_grid” are its two lengths in "
            "metres, and “scale” is their ratio, the mean scale. Heights play no part."
        )
        yield tr(
            "V = Az − γ + dV, at the segment's start: V is “bearing”, from grid north; Az is "
            "“azimuth”, from true north; γ is “converg”; dV is “dv”. “dv_back” is dV at the other "
            "end, for the sight back. Directions run clockwise, and all angles are in the chosen "
            "unit. A segment with no length has no direction."
        )
        yield tr(
            "Example: 10 km due east from 2.35° E, 50.9° N measure 10020.5356 m in Lambert-93, "
            "with dV = +0.0039832 gr (39.832 dmgr)."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer(
            "INPUT",
            tr("Input layer"),
            tr("Lines, or polygons whose sides you want."),
            parameters.LINES,
            parameters.POLYGONS,
        )
        yield declare_projection()
        yield parameters.angle_unit()
        yield from parameters.crs_checks()
        yield parameters.sink(
            "OUTPUT",
            tr("Reduced segments"),
            tr("One line a segment, with the attributes of its feature."),
            parameters.LINES,
        )
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, unit = Layer(run), run.angle_unit()
        projection, locate = chosen_projection(layer)
        run.say(Message("dV is exact: the chord is compared with the geodesic itself."))

        def reduce(batch: Batch) -> Result:
            segments = Segments(batch)
            start, end = segments.start, segments.end
            with batch.errors_by_feature():
                lon, lat, _ = locate(batch.vertices.x, batch.vertices.y)
            with batch.errors_by_feature(segments.owner):
                line = reduce_line(projection, lon[start], lat[start], lon[end], lat[end])
            lengths = (line.ellipsoid_length, line.grid_length, line.scale)
            angles = (line.azimuth, line.bearing, line.convergence, line.dv, line.dv_back)
            columns = [segments.rank, *lengths, *map(unit.from_degrees, angles)]
            return Result(columns, segments.geometries(layer), segments.owner)

        stream(layer, reduce, segment_fields(unit), wkb_type=segment_type(layer), one_to_many=True)
