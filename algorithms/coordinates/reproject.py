"""Reproject a vector layer by IGN's own method."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.frames import Method
from ...core.frames.account import converts_z
from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.layer import Layer
from ..bridge.run import Run
from ..bridge.settings import grid_store
from ..bridge.streaming import Result, stream
from ..bridge.systems.planning import (
    declare_epoch,
    declare_method,
    declare_operation,
    plan_and_log,
    publish_operation,
    recognise_and_log,
    with_run_epoch,
)
from ..bridge.systems.precision import declare_precision, precision_columns, precision_fields
from ..bridge.translation import tr
from ..presentation.starting_values import from_project
from .support.point_heights import (
    UnusedHeights,
    declare_kind_of_z,
    refuse_altitudes_as_heights,
    resulting_heights,
    source_with_heights,
)


class Reproject(Algorithm):
    ID = "reproject"
    RARE = ("METHOD", "EPOCH")

    def displayName(self) -> str:
        return tr("Reproject (NTF, RGF93 and others)")

    def keywords(self) -> str:
        return tr(
            "transform,convert,datum,crs,lambert,ntf,rgf93,ed50,circé,gr3df97a,itrf,epoch,ppp"
        )

    def paragraphs(self) -> Iterable[str]:
        yield tr("Reprojects a layer with the result of IGN's Circé, or refuses and says why.")
        yield tr(
            "Between NTF and RGF93, each point is moved by the geocentric translation that IGN's "
            "grid GR3DF97A gives at its place. WGS 84 is taken as RGF93, to about 1 m. ED50 goes "
            "through IGN's standard shift, to about 2 m. Overseas, each island gets IGN's own "
            "similarity or grid. Other frames go through QGIS's best operation, which the log "
            "names."
        )
        yield tr(
            "If it is known what Z is, each point changes frame at its own height, as in Circé. If "
            "not, it is taken at height 0, with a warning where that matters."
        )
        yield tr(
            "In ITRF2014 and ITRF2020, France drifts by 2.5 cm a year, and is now about 1 m from "
            "RGF93: give the epoch of the coordinates. Ellipsoidal heights change too, if the "
            "source CRS is 3D (EPSG:9989 for ITRF2020)."
        )
        yield tr(
            "A CRS is recognised by its parameters, whatever its name (EPSG, IGNF, Esri, MapInfo). "
            "Coordinates that do not fit it are refused, and the likely CRS is suggested."
        )
        yield tr(
            "Z stays as it is, unless its kind is known and the target CRS states another: from "
            "EPSG:4965 to EPSG:5698 or EPSG:3946+5720, ellipsoidal heights become altitudes. "
            "Attributes, M and arcs are kept."
        )
        yield tr(
            "Example: (600000, 2200000) in Lambert II étendu is (649398.872, 6633524.191) in "
            "Lambert-93."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer("INPUT", tr("Input layer"), tr("Any vector layer with geometries."))
        yield from_project(parameters.target_crs())
        yield parameters.source_crs()
        yield declare_method()
        yield declare_epoch()
        yield declare_kind_of_z()
        yield declare_precision()
        yield parameters.check_area()
        yield parameters.sink("OUTPUT", tr("Reprojected"), tr("The layer in the target CRS."))
        yield parameters.rejected()
        yield from declare_operation()

    def compute(self, run: Run) -> None:
        layer, target_crs = Layer(run), run.required_crs("TARGET_CRS")
        source = source_with_heights(layer)
        target = recognise_and_log(run, Message("Target CRS"), target_crs)
        refuse_altitudes_as_heights(run, source, target)
        move = plan_and_log(run, source, target, layer.sample, Method(run.choice("METHOD")))
        if source.frame.at(None) == target.frame.at(None) and not move.accuracy:
            run.say(Message("The frame does not change, so the conversion is exact."))
        with_z = converts_z(run, source, target, move, layer.has_z)
        unused = UnusedHeights(layer, source, move)

        rated, grids = run.flag("PRECISION"), grid_store()
        kinds = [False, True][: 1 + any(step.vertical for step in move.steps)] if rated else []

        def reproject(batch: Batch) -> Result:
            vertices, columns = batch.vertices, []
            absent = math.nan if source.geocentric or target.geocentric else 0.0
            z = np.where(vertices.has_z, vertices.z, absent) if with_z else 0.0
            with batch.errors_by_feature():
                moved = move(vertices.x, vertices.y, z)
            if layer.has_z:
                unused.watch(vertices.x, vertices.y, vertices.z)
            if rated:
                heights = np.broadcast_to(z, vertices.x.shape)
                for classes in move.classes(vertices.x, vertices.y, heights, grids)[: len(kinds)]:
                    columns += precision_columns(run, classes, vertices.owner, len(batch))
            return Result(columns, vertices.moved(*moved[: 3 if with_z else 2]))

        fields = [field for vertical in kinds for field in precision_fields(vertical)]
        new_z = source.geocentric or target.geocentric or move.changes_z
        crs = with_run_epoch(run, target_crs, source.frame)
        output = stream(layer, reproject, fields, crs=crs, changed="xy" + "z" * new_z)
        if new_z or (run.is_given("HEIGHT_KIND") and not target.heights):
            output.mark(resulting_heights(source, target))
        unused.report()
        publish_operation(run, move, layer.crs, target_crs)
