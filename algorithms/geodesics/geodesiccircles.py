"""True circles and range rings around points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...core.errors import InputError
from ...core.geodesics.circles import ring_layout, trace_circles
from ...core.geodesics.stitching import stitch
from ...core.io import wkb
from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.outputs.fields import Field
from ..bridge.outputs.loading import when_loaded
from ..bridge.outputs.styles import BLUE, Rule, by_rules
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.translation import tr
from ..presentation.starting_values import by_name
from .support.anchors import Anchors
from .support.declarations import declare_distance_unit, declare_target_crs, distance_unit
from .support.drawing import chosen_canvas, drawn_on, require_poles_shown
from .support.expressions import Expression, declare_expression
from .support.portions import PortionedLayer

DISCS, BANDS, OUTLINES = range(3)
MAX_RINGS, MAX_SEGMENTS = 1000, 1_000_000


class GeodesicCircles(Algorithm):
    ID = "geodesiccircles"
    RARE = ("SEGMENTS",)

    def displayName(self) -> str:
        return tr("Geodesic circles and range rings")

    def keywords(self) -> str:
        return tr("circle,range ring,radius,buffer,geodesic,distance,pole,antimeridian")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Draws the points that lie at a given geodesic distance from each centre.")
        yield tr(
            "Ring k has k times the radius, measured on the ellipsoid. Its vertices are at equal "
            "steps of azimuth, clockwise from true north, and keep the Z and M of the centre. With "
            "n segments, the sides fall short of the circle by about radius × π² / 2n²."
        )
        yield tr(
            "Circles are cut at the edge of the map, and closed along any pole that they hold."
        )
        yield tr("Example: a radius of 2000000 around 80° N gives a polygon that covers the pole.")

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer(
            "INPUT", tr("Centres"), tr("Points. Other geometries count by their centroid.")
        )
        yield by_name(
            declare_expression("RADIUS", tr("Radius"), tr("A number, a field or an expression.")),
            "radius rayon portee range",
        )
        yield declare_distance_unit()
        yield parameters.number(
            "RINGS",
            tr("Number of rings"),
            tr("Rings are drawn at once the radius, twice the radius, and so on."),
            1,
            minimum=1,
            decimals=0,
        )
        yield parameters.choice(
            "SHAPE",
            tr("Shape"),
            tr("Discs overlap. A band is the zone between one ring and the one before."),
            [tr("Discs (polygons)"), tr("Bands (polygons)"), tr("Outlines (lines)")],
        )
        yield parameters.number(
            "SEGMENTS",
            tr("Segments in a circle"),
            tr("More are added where a circle passes near a pole."),
            360,
            minimum=4,
            decimals=0,
        )
        yield declare_target_crs()
        yield from parameters.crs_checks()
        yield parameters.sink(
            "OUTPUT", tr("Circles"), tr("One feature a ring, with the attributes of its centre.")
        )
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, shape = PortionedLayer(run), run.choice("SHAPE")
        rings, segments = run.read("Int", "RINGS"), run.read("Int", "SEGMENTS")
        if not (1 <= rings <= MAX_RINGS and 4 <= segments <= MAX_SEGMENTS / rings):
            raise InputError(
                "Ask for 1 to {rings} rings of at least 4 segments, and at most {segments} "
                "segments in all.",
                rings=MAX_RINGS,
                segments=MAX_SEGMENTS,
            )
        radii = Expression(layer, "RADIUS")
        if not radii:
            raise InputError("Give a radius (RADIUS).")
        unit = radii.length_unit(distance_unit(run))
        canvas, locate = chosen_canvas(layer)
        run.say(Message("Every vertex is at the exact geodesic distance from its centre."))
        anchors, filled = Anchors(layer.has_z, layer.has_m), shape != OUTLINES
        layer.weigh = lambda batch: np.full(len(batch), rings * segments)
        ring, hole = ring_layout(rings, bands=shape == BANDS)

        def draw(batch: Batch) -> Result:
            lon, lat, _ = locate(*batch.points[:2])
            radius, count = radii.numbers(batch) * unit, len(batch)
            feature, number = np.repeat(np.arange(count), ring.size), np.tile(ring, count)
            inner = np.tile(hole, count)
            with batch.errors_by_feature(feature), np.errstate(over="ignore"):
                circles = lon[feature], lat[feature], radius[feature] * (number + 1 - inner)
                parts, north, south = trace_circles(
                    canvas.ellipsoid, *circles, segments, canvas.centre
                )
                require_poles_shown(canvas, north & filled, south & filled)
            run.check_cancelled()
            closed, exterior = np.full(feature.size, filled), np.arange(feature.size) - inner
            paths, is_hole = stitch(parts, closed, exterior, south, canvas.centre)
            centres = feature[paths.owner]
            rows = drawn_on(canvas, batch, paths, centres, closed[paths.owner])
            rows = np.hstack(
                [rows[:, :2], np.repeat(anchors.values(batch)[centres], paths.sizes, 0)]
            )
            codes = anchors.codes(wkb.POLYGON if filled else wkb.LINE_STRING, count * rings)
            owner = centres * rings + number[paths.owner]
            geometries = wkb.encode_multiparts(rows, paths.sizes, owner, codes, is_hole)
            return Result([number[~inner] + 1, circles[2][~inner]], geometries, feature[~inner])

        types = QgsWkbTypes.Type
        kind = anchors.layer_type(types.MultiPolygon if filled else types.MultiLineString)
        fields = [Field("ring", tr("Ring number"), int), Field("radius", tr("Radius (m)"))]
        stream(layer, draw, fields, crs=canvas.crs, wkb_type=kind, one_to_many=rings > 1)
        when_loaded(run, "OUTPUT", by_rules(Rule(tr("Circles"), BLUE)))
