"""Convert a DEM between ellipsoidal heights and altitudes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterBand

from ...core.frames import CoordinateSystem
from ...core.frames.planning import geoid_frame
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.heights.geoids import chosen_conversion, declare_direction, declare_geoid
from ..bridge.heights.kinds import declare_height_override
from ..bridge.rasters.raster import Raster
from ..bridge.rasters.storage import declare_creation_options
from ..bridge.run import Run
from ..bridge.systems.crs import without_heights
from ..bridge.systems.planning import declare_epoch, plan_and_log
from ..bridge.translation import tr
from .support.elevation_raster import chosen_band, convert_elevations


class ConvertRasterHeights(Algorithm):
    ID = "convertrasterheights"
    RARE = ("GRID", "BAND")

    def displayName(self) -> str:
        return tr("Convert the heights of a DEM")

    def keywords(self) -> str:
        return tr("raster,dem,dsm,dtm,geoid,ellipsoidal height,altitude,raf20,ign69,drone,lidar")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Converts a DEM from ellipsoidal heights to altitudes, or back.")
        yield tr(
            "H = h − N, in metres, with N taken at the centre of each pixel. Pixels do not move. "
            "The output is a GeoTIFF in floating point, even from whole numbers, with the input's "
            "no-data value, scale and offset. The raster is read block by block, whatever its size."
        )
        yield tr("A pixel with data that no model covers stops the run: it never keeps its height.")
        yield tr("Example: a pixel of 100 at 3° E, 46.5° N becomes 51.847 (RAF20, NGF-IGN69).")

    def declarations(self) -> Iterable[Any]:
        yield parameters.raster(
            "INPUT",
            tr("DEM"),
            tr("Heights in any CRS, and in metres unless the file says otherwise."),
        )
        yield declare_direction()
        yield from declare_geoid()
        yield parameters.described(
            QgsProcessingParameterBand("BAND", tr("Band"), 1, "INPUT", optional=True),
            tr("The band that holds the heights."),
        )
        yield parameters.flag(
            "SKIP_OUTSIDE",
            tr("Give no data to pixels outside the geoid"),
            tr("For a DEM that reaches beyond the model. The log counts these pixels."),
        )
        yield parameters.advanced(parameters.source_crs())
        yield declare_height_override()
        yield parameters.advanced(declare_epoch())
        yield declare_creation_options()
        yield parameters.check_area()
        yield parameters.raster_output(
            "OUTPUT", tr("Converted"), tr("The DEM with its new heights.")
        )
        yield QgsProcessingOutputNumber("SKIPPED", tr("Number of pixels outside the geoid"))

    def compute(self, run: Run) -> None:
        raster = Raster(run)
        crs, system = raster.georeference()
        geographic = CoordinateSystem.geographic(geoid_frame(system.frame))
        locate = plan_and_log(run, system.horizontal, geographic, raster.lattice.sample)
        band = chosen_band(run, raster)
        conversion = chosen_conversion(run, system.frame, raster.heights(band))
        convert_elevations(run, raster, band, without_heights(crs), locate, conversion)
