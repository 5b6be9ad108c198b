"""Planning a transformation with QGIS's grids and operations at hand, and saying what it is."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
)

from ....core.area import FRANCE
from ....core.datums import ED50, NTF, Frame
from ....core.errors import CrsError, GridFileError
from ....core.frames import CoordinateSystem, Method, Step, Transformation, transformation
from ....core.frames.account import tell_operation
from ....core.frames.height_step import kind_of_height
from ....core.frames.steps import pipeline_of
from ....core.messages import Message
from ....core.numerics.arrays import Array
from .. import parameters
from ..run import Run
from ..settings import grid_store
from ..translation import tr
from .crs import at_epoch, is_northing_first, system_of
from .foreign_frames import link_through_qgis

#: Gives some x and y of the data. It is called only if the choice of a step depends on the place.
Sample = Callable[[], tuple[Array, Array]]

_ED50_ABROAD = replace(ED50, name="European Datum 1950")


def declare_method() -> Any:
    return parameters.choice(
        "METHOD",
        tr("Method for NTF"),
        tr(
            "The best grid is GR3DF97A or, if it is not installed, its NTv2 form, within 4 mm "
            "of it. The standard shift is metres off: use it only to reproduce older work."
        ),
        [tr("Best grid (GR3DF97A)"), tr("NTv2 grid"), tr("Standard shift (about 2 m)")],
    )


def declare_operation() -> list[Any]:
    """The outputs that ``publish_operation`` fills."""
    return [
        QgsProcessingOutputString("PIPELINE", tr("The operation as a PROJ pipeline")),
        QgsProcessingOutputString("GDAL_PIPELINE", tr("The same for ogr2ogr and gdalwarp")),
        QgsProcessingOutputNumber("ACCURACY", tr("Horizontal accuracy (m)")),
    ]


def declare_epoch() -> Any:
    """An algorithm that declares it has it applied by ``plan_and_log`` and ``chosen_geoid``."""
    return parameters.number(
        "EPOCH",
        tr("Epoch, for ITRF or WGS 84 (decimal year)"),
        tr(
            "The date of coordinates in ITRF2014 or ITRF2020, such as 2026.5 for 2 July 2026. With "
            "an epoch, WGS 84 is taken as ITRF2020. By default, the coordinate epoch of the CRS."
        ),
        optional=True,
        decimals=3,
    )


def epoch_of(run: Run) -> float | None:
    """The run's ``EPOCH``, if it has one."""
    definition = run.algorithm.parameterDefinition("EPOCH")
    return run.optional_number("EPOCH") if definition and definition.type() == "number" else None


def with_run_epoch(
    run: Run, crs: QgsCoordinateReferenceSystem, source: Frame
) -> QgsCoordinateReferenceSystem:
    """A target CRS with the epoch of its coordinates, which a GeoPackage or a GeoTIFF keeps."""
    frame = system_of(crs).frame
    epoch = epoch_of(run) or frame.epoch or source.epoch
    return at_epoch(crs, epoch) if epoch and frame.takes_epoch else crs


def plan(
    source: CoordinateSystem,
    target: CoordinateSystem,
    sample: Sample,
    method: Method = Method.BEST_GRID,
    check_area: bool = True,
    epoch: float | None = None,
) -> Transformation:
    """Core's transformation, with QGIS for the frames that core does not know."""

    @cache
    def positions() -> tuple[Array, Array]:
        if source.geocentric:
            return np.empty(0), np.empty(0)
        with np.errstate(all="ignore"):
            lon, lat = source.decode(*sample())
        known = np.isfinite(lon + lat)
        return lon[known], lat[known]

    def link(start: Frame, end: Frame) -> list[Step] | None:
        return link_through_qgis(*positions(), start, end)

    frames = {source.frame, target.frame}
    if ED50 in frames and len(frames) == 2 and NTF not in frames:
        lon, lat = positions()
        if lon.size and not FRANCE.contains(lon, lat).any():  # Each country has its own shift.
            source, target = (
                replace(system, frame=_ED50_ABROAD) if system.frame == ED50 else system
                for system in (source, target)
            )
    options: Any = {"check_area": check_area, "link": link, "epoch": epoch, "positions": positions}
    return transformation(source, target, method, grids=grid_store(), **options)


def plan_and_log(
    run: Run,
    source: CoordinateSystem,
    target: CoordinateSystem,
    sample: Sample,
    method: Method = Method.BEST_GRID,
) -> Transformation:
    """``plan``, under the run's ``CHECK_AREA`` and ``EPOCH``, and told in its log."""
    check_area = run.raw("CHECK_AREA") is None or run.flag("CHECK_AREA")
    epoch = epoch_of(run)
    result = plan(source, target, sample, method, check_area, epoch)
    if epoch and not (source.frame.takes_epoch or target.frame.takes_epoch):
        run.warn(Message("The epoch is not used: coordinates in these frames do not drift."))
    tell_operation(run.operations, result)
    return result


def gdal_pipeline(
    move: Transformation, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> str:
    """The pipeline as GDAL wants it: from and to the authority's order of axes."""
    swap = ("+proj=axisswap +order=2,1",)
    return pipeline_of(
        swap * is_northing_first(source) + move.proj() + swap * is_northing_first(target)
    )


def publish_operation(
    run: Run,
    move: Transformation,
    source: QgsCoordinateReferenceSystem,
    target: QgsCoordinateReferenceSystem,
) -> None:
    """Give the run's transformation as its outputs."""
    run.results["ACCURACY"] = None if math.isnan(move.accuracy) else move.accuracy
    try:
        pipelines = move.pipeline, gdal_pipeline(move, source, target)
    except (GridFileError, CrsError) as error:  # The layer itself is sound.
        pipelines = "", ""
        report = run.say if isinstance(error, CrsError) else run.warn
        report(Message("There is no pipeline. {cause}", cause=error.message))
    run.results["PIPELINE"], run.results["GDAL_PIPELINE"] = pipelines


def recognise_and_log(
    run: Run, role: Message, crs: QgsCoordinateReferenceSystem
) -> CoordinateSystem:
    """Recognise a CRS, and say as what."""
    system = system_of(crs)
    run.say(
        Message(
            "{role}: recognised as {system}, frame {frame}, with {heights}.",
            role=role,
            system=system.label,
            frame=system.frame.name,
            heights=kind_of_height(system.heights),
        )
    )
    return system
