"""Reproject a raster by the same operation as a vector layer."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...core.frames import Method
from ...core.frames.height_step import kind_of_height
from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.heights.kinds import heights_in
from ..bridge.rasters.raster import Raster, require_flat
from ..bridge.rasters.storage import declare_creation_options
from ..bridge.run import Run
from ..bridge.systems.crs import without_heights
from ..bridge.systems.planning import (
    declare_epoch,
    declare_method,
    declare_operation,
    plan_and_log,
    publish_operation,
    recognise_and_log,
    with_run_epoch,
)
from ..bridge.translation import tr
from ..presentation.starting_values import from_project
from .support.warping import (
    RESAMPLINGS,
    Warp,
    fitting_resampling,
    target_lattice,
    tell_control_points,
    warp,
)


class ReprojectRaster(Algorithm):
    ID = "reprojectraster"

    def displayName(self) -> str:
        return tr("Reproject a raster (NTF, RGF93 and others)")

    def keywords(self) -> str:
        return tr("warp,raster,scan,plan,orthophoto,dem,crs,lambert,ntf,rgf93,gr3df97a")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Reprojects a scanned plan, an orthophoto or a DEM by IGN's own method.")
        yield tr(
            "The operation is that of “Reproject”, forced through GDAL's warper, so the raster "
            "lies within 0.1 pixel of the vectors. A pixel with data that cannot be moved stops "
            "the run."
        )
        yield tr(
            "The output is a GeoTIFF with the input's bands, type, palette, no-data value, scale, "
            "offset, compression and overviews. The empty corners are transparent. A scan may be "
            "placed by control points. Values are not converted: for heights, "
            "see “Convert the heights of a DEM”."
        )
        yield tr(
            "Example: a mark at (600000, 2200000) on a plan in Lambert II étendu is drawn at "
            "(649398.872, 6633524.191) in Lambert-93."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.raster("INPUT", tr("Input raster"), tr("Any georeferenced raster file."))
        yield from_project(parameters.target_crs())
        yield parameters.source_crs()
        yield parameters.choice(
            "RESAMPLING",
            tr("Resampling"),
            tr(
                "Automatic is bilinear for colour images and floating-point values. Otherwise it "
                "is the nearest neighbour, which keeps classes, and moves them by up to half a "
                "pixel."
            ),
            [
                *(tr("Automatic"), tr("Nearest neighbour"), tr("Bilinear"), tr("Cubic")),
                *("Lanczos", tr("Average"), tr("Mode (most frequent value)")),
            ],
        )
        yield parameters.number(
            "RESOLUTION",
            tr("Pixel size, if not the input's"),
            tr("In the target CRS's unit. The output's edges are multiples of it."),
            optional=True,
            decimals=9,
        )
        yield parameters.advanced(declare_method())
        yield parameters.advanced(declare_epoch())
        yield declare_creation_options()
        yield parameters.check_area()
        yield parameters.raster_output(
            "OUTPUT", tr("Reprojected"), tr("The raster in the target CRS.")
        )
        yield from declare_operation()

    def compute(self, run: Run) -> None:
        raster, target_crs = Raster(run, warps=True), run.required_crs("TARGET_CRS")
        source_crs, source = raster.georeference()
        target = require_flat(recognise_and_log(run, Message("Target CRS"), target_crs))
        start, end = source.horizontal, target.horizontal
        move = plan_and_log(run, start, end, raster.lattice.sample, Method(run.choice("METHOD")))
        if target.heights:
            run.warn(
                Message(
                    "Values are not converted, so the output's CRS does not say that they are "
                    "{heights}.",
                    heights=kind_of_height(target.heights),
                )
            )
        heights = heights_in(raster.evidence(), source_crs=run.crs("SOURCE_CRS")).as_stored
        source_crs, target_crs = without_heights(source_crs), without_heights(target_crs)
        tell_control_points(run, raster)
        lattice = target_lattice(run, raster, move, run.optional_number("RESOLUTION"))
        resampling = (fitting_resampling(raster), *RESAMPLINGS)[run.choice("RESAMPLING")]
        run.say(
            Message(
                "Output: {width} by {height} pixels of {size:.6g}, with GDAL's resampling "
                "“{method}”.",
                width=lattice.width,
                height=lattice.height,
                size=lattice.transform[1],
                method=resampling,
            )
        )
        target_crs = with_run_epoch(run, target_crs, source.frame)
        warp(run, raster, Warp(source_crs, target_crs, move, lattice, resampling, heights))
        publish_operation(run, move, source_crs, target_crs)
