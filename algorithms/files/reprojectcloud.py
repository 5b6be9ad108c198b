"""Reproject a point cloud by the same operation as a vector layer."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ...core.datums import ALTITUDES
from ...core.frames import CoordinateSystem, Method
from ...core.frames.account import converts_z
from ...core.frames.height_step import require_frame_of_altitudes
from ...core.frames.unused_heights import HeightWatch
from ...core.messages import Message
from ...core.numerics.arrays import Array
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.run import Run
from ..bridge.systems.crs import linear_unit
from ..bridge.systems.planning import (
    declare_epoch,
    declare_method,
    declare_operation,
    plan_and_log,
    publish_operation,
    recognise_and_log,
)
from ..bridge.translation import tr
from ..presentation.starting_values import from_project
from .support.cloud_file import CloudFile, declare_cloud, declare_new_cloud, on_a_map
from .support.whole_files import (
    declare_count,
    declare_kind_of_z,
    declare_source_crs,
    heights_and_log,
)

_METRES_IN_A_DEGREE = 111_700  # At most


class ReprojectCloud(Algorithm):
    ID = "reprojectcloud"
    RARE = ("METHOD",)

    def displayName(self) -> str:
        return tr("Reproject a point cloud")

    def keywords(self) -> str:
        return tr("las,laz,copc,lidar,point cloud,transform,lambert,ntf,rgf93")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Reprojects a LAS, LAZ or COPC point cloud by IGN's own method.")
        yield tr(
            "Each point is moved by the operation of “Reproject”, and rounded to the file's own "
            "resolution. Every other dimension, extra byte and record is kept, and the CRS is "
            "rewritten wherever the header holds it. A point that cannot be moved stops the run."
        )
        yield tr(
            "If it is known what Z is, each point changes frame at its own height, as in Circé. If "
            "not, it is taken at height 0, with a warning where that matters."
        )
        yield tr(
            "Z stays as it is, unless its kind is known and the target CRS states another. To "
            "convert Z alone, see “Convert the heights of a point cloud”."
        )
        yield tr(
            "Example: (600000, 2200000) in Lambert II étendu becomes (649398.87, 6633524.19) in "
            "Lambert-93, in a file stored to the centimetre."
        )

    def declarations(self) -> Iterable[Any]:
        yield declare_cloud()
        yield from_project(parameters.target_crs())
        yield declare_source_crs()
        yield declare_method()
        yield declare_kind_of_z()
        yield parameters.advanced(declare_epoch())
        yield parameters.check_area()
        yield declare_new_cloud(tr("Reprojected"))
        yield from declare_operation()
        yield declare_count()

    def compute(self, run: Run) -> None:
        file, target_crs = CloudFile(run), run.required_crs("TARGET_CRS")
        target = on_a_map(recognise_and_log(run, Message("Target CRS"), target_crs))
        heights = heights_and_log(run, file.evidence)
        stored, unnamed = heights.as_stored, heights.vertical == ALTITUDES
        if run.is_given("HEIGHT_KIND"):
            require_frame_of_altitudes(stored, target.heights)
        source = replace(file.system, heights=stored)
        move = plan_and_log(run, source, target, file.cloud.sample, Method(run.choice("METHOD")))
        with_z = converts_z(run, source, target, move, has_z=True)
        result = (target.heights or stored) if stored and not unnamed else stored
        watch = HeightWatch(move, stored)

        def reproject(x: Array, y: Array, z: Array) -> tuple[Array | None, ...]:
            moved = move(x, y, z if with_z else 0.0)
            watch.watch(x, y, z)
            return moved if move.changes_z or result != stored else (*moved[:2], None)

        across = _unit_in_metres(source, file.crs) / _unit_in_metres(target, target_crs)
        up = abs(heights.scale / result.unit) if result else 1.0
        file.write(reproject, (across, across, up), target_crs, lambda: result)
        run.warn(*watch.cautions())
        publish_operation(run, move, file.crs, target_crs)


def _unit_in_metres(system: CoordinateSystem, crs: Any) -> float:
    return _METRES_IN_A_DEGREE if system.projection is None else linear_unit(crs)
