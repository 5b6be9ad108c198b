"""True buffers of points, lines and polygons."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ...core.errors import InputError
from ...core.geodesics.buffers import circle_steps
from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field
from ..bridge.outputs.loading import when_loaded
from ..bridge.outputs.sink import Sink
from ..bridge.outputs.styles import BLUE, Rule, by_rules
from ..bridge.run import Run
from ..bridge.streaming import Compute, Result, stream
from ..bridge.translation import tr
from ..presentation.starting_values import by_name
from .support.buffering import Buffering, united
from .support.declarations import declare_distance_unit, declare_target_crs, distance_unit
from .support.expressions import Expression, declare_expression
from .support.portions import PortionedLayer, computed_batches

_FINEST_PERCENT, _COARSEST_PERCENT = 0.001, 10.0


class GeodesicBuffer(Algorithm):
    ID = "geodesicbuffer"
    RARE = ("TOLERANCE",)

    def displayName(self) -> str:
        return tr("Geodesic buffer")

    def keywords(self) -> str:
        return tr("buffer,geodesic,distance,limit,territorial sea,nautical mile,dissolve,pole")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Draws the zone that lies within a true distance of points, lines or polygons.")
        yield tr(
            "Distances are geodesics on the ellipsoid, and so are the sides of the input. A "
            "negative distance shrinks a polygon. The outline is within the tolerance of the true "
            "one. It has no Z or M."
        )
        yield tr(
            "Buffers are cut at the edge of the map, and closed along any pole that they hold. A "
            "polygon that was cut at the edge is taken as a whole."
        )
        yield tr(
            "Example: 12 nautical miles around a coast, dissolved, give a limit at 22224 m from "
            "it, within 22 m."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer("INPUT", tr("Input layer"), tr("Any vector layer with geometries."))
        yield by_name(
            declare_expression(
                "DISTANCE", tr("Distance"), tr("A number, a field or an expression.")
            ),
            "buffer tampon distance+buffer|tampon",
        )
        yield declare_distance_unit()
        yield parameters.number(
            "TOLERANCE",
            tr("Tolerance (% of the distance)"),
            tr("From 0.001 to 10. A hundred times less makes ten times more vertices."),
            0.1,
            decimals=3,
        )
        yield parameters.flag(
            "DISSOLVE",
            tr("Dissolve"),
            tr("Unites all the buffers in one feature, whose only field is their count."),
        )
        yield declare_target_crs()
        yield from parameters.crs_checks()
        yield parameters.sink(
            "OUTPUT",
            tr("Buffers"),
            tr("Valid multipolygons, with the attributes of their features."),
            parameters.POLYGONS,
        )
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, percent = PortionedLayer(run), run.number("TOLERANCE")
        if not _FINEST_PERCENT <= percent <= _COARSEST_PERCENT:
            raise InputError("The tolerance (TOLERANCE) must be from 0.001 to 10 %.")
        distances = Expression(layer, "DISTANCE")
        if not distances:
            raise InputError("Give a distance (DISTANCE).")
        unit = distances.length_unit(distance_unit(run))
        buffering = Buffering(layer, percent / 100)
        vanished: list[int] = []
        run.say(Message("The outline is within {percent:g} % of the distance.", percent=percent))
        layer.weigh = lambda batch: batch.vertices.counts * 10.0 + circle_steps(percent / 100)

        def draw(batch: Batch) -> Result:
            distance = distances.numbers(batch) * unit
            polygons = buffering.buffers(batch, distance)
            vanished.extend(f.id() for f, p in zip(batch.features, polygons) if p.isNull())
            return Result([distance], [polygon.asWkb().data() for polygon in polygons])

        crs, kind = buffering.canvas.crs, QgsWkbTypes.Type.MultiPolygon
        if run.flag("DISSOLVE"):
            count = Field("count", tr("Number of buffers"), int)
            _dissolve(layer, draw, Sink(run, "OUTPUT", kind, crs, [count]))
        else:
            stream(layer, draw, [Field("distance", tr("Distance (m)"))], crs=crs, wkb_type=kind)
        if vanished:
            run.warn(
                Message(
                    "Polygons too narrow to leave anything have no geometry: {count}, the first "
                    "being feature {id}.",
                    count=len(vanished),
                    id=vanished[0],
                )
            )
        when_loaded(run, "OUTPUT", by_rules(Rule(tr("Buffers"), BLUE)))


def _dissolve(layer: Layer, draw: Compute, sink: Sink) -> None:
    unions, count = [], 0
    for _, _, result in computed_batches(layer, draw):
        drawn = list(filter(None, result.geometries or ()))
        polygons = [QgsGeometry() for _ in drawn]
        for polygon, data in zip(polygons, drawn):
            polygon.fromWkb(data)
        unions.append(united(polygons))
        count += len(polygons)
    if count:
        sink.write(None, [np.array([count])], [united(unions).asWkb().data()])
