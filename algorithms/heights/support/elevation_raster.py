"""Converting the heights of a raster, a window at a time."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.errors import InputError, OutsideGridError, PointError
from ....core.frames import Transformation
from ....core.heights.ground import is_not_ground
from ....core.heights.logged_geoid import Conversion
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ...bridge.rasters.geotiff import NO_DATA, output_raster, set_mark
from ...bridge.rasters.raster import Raster
from ...bridge.rasters.storage import storage_like
from ...bridge.run import Run
from ...bridge.translation import tr

_ALPHA = 6  # GDAL's GCI_AlphaBand.


def convert_elevations(
    run: Run, raster: Raster, band: int, crs: Any, locate: Transformation, conversion: Conversion
) -> None:
    """Write ``OUTPUT``. ``locate`` takes x and y to the positions that ``conversion`` needs.

    Under ``SKIP_OUTSIDE``, pixels outside the geoid become no-data.
    """
    from osgeo import gdal

    source = raster.dataset.GetRasterBand(band)
    description = tr("Ellipsoidal height (m)") if conversion.from_altitude else tr("Altitude (m)")
    storage = storage_like(run, raster.dataset, floating=True, blends=True)
    scale, offset = source.GetScale() or 1.0, source.GetOffset() or 0.0
    no_data, skip, skipped = raster.no_data(band), run.flag("SKIP_OUTSIDE"), 0
    # Single precision would round what the input holds exactly.
    double = gdal.GetDataTypeSize(source.DataType) >= 32 and source.DataType != gdal.GDT_Float32
    layout = (raster.lattice, crs, [description], NO_DATA if no_data is None else no_data, double)
    with output_raster(run, "OUTPUT", *layout, storage) as output:
        output.describe(scale, offset, "metre", raster.dataset.GetMetadataItem("AREA_OR_POINT"))
        for window in raster.lattice.windows(run.progress):
            heights = raster.read(window, band)
            present = ~np.isnan(heights)
            x, y = raster.lattice.centres(window)
            result = np.full(heights.shape, np.nan)
            while present.any():
                with window.naming_pixel(present):
                    try:
                        _require_heights(heights[present], conversion.scale, no_data is not None)
                        lon, lat, _ = locate(x[present], y[present])
                        result[present] = conversion.apply(lon, lat, heights[present])
                        break
                    except OutsideGridError as error:
                        if not skip:
                            raise _with_remedy(error) from error
                        skipped += int(error.mask.sum())
                        present[present.copy()] = ~error.mask
            output.write(window, (result - offset) / scale)
            if window.column + window.width == raster.lattice.width:
                raster.release()
                output.release()
        set_mark(output.dataset, conversion.result())
    run.results["SKIPPED"] = skipped
    if skipped:
        run.warn(Message("Pixels outside the geoid, now with no data: {count}.", count=skipped))


def chosen_band(run: Run, raster: Raster) -> int:
    band, count = (
        1 if run.raw("BAND") is None else run.read("Int", "BAND"),
        raster.dataset.RasterCount,
    )
    if not 1 <= band <= count:
        raise InputError("The raster has no band {band}. Check the parameter BAND.", band=band)
    alpha = raster.dataset.GetRasterBand(count).GetColorInterpretation() == _ALPHA
    if count - alpha > 1:
        run.warn(Message("The output holds only band {band} of {count}.", band=band, count=count))
    return band


def _require_heights(heights: Array, scale: float, declared: bool) -> None:
    wrong = is_not_ground(heights, scale, declared)
    if wrong.any():
        raise PointError(
            "{value:.10g} is not a height in metres. If it stands for no data, say so in the "
            "layer's properties (Transparency) or in the file.",
            wrong,
            value=heights,
        )


def _with_remedy(error: OutsideGridError) -> PointError:
    return PointError(
        "{cause} To give such pixels no data and go on, turn on SKIP_OUTSIDE.",
        error.mask,
        cause=error.message,
    )
