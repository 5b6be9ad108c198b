"""Converting the heights of a raster, a window at a time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ....core.arrays import Array
from ....core.errors import InputError, OutsideGridError, PointError
from ....core.messages import Message
from ..run import Run
from .raster import NO_DATA, Raster, output_raster

_MAX_HEIGHT_M = 12_000.0
_USUAL_NO_DATA = -9999.0
_OTHER_UNITS = ("ft", "foot", "feet", "us survey foot", "ftus", "us-ft", "dm", "cm", "mm", "km")

Convert = Callable[[Array, Array, Array], Array]


def convert_elevations(
    run: Run, raster: Raster, band: int, crs: Any, convert: Convert, description: str
) -> None:
    """Write ``OUTPUT``. ``convert`` takes x, y and heights; it sees only the pixels with data.

    Under ``SKIP_OUTSIDE``, those that it finds outside its grid become no-data.
    """
    from osgeo import gdal

    source = _band(run, raster, band)
    scale, offset = source.GetScale() or 1.0, source.GetOffset() or 0.0
    no_data, skip, skipped = raster.no_data(band), run.flag("SKIP_OUTSIDE"), 0
    # Single precision would round what the input holds exactly.
    double = gdal.GetDataTypeSize(source.DataType) >= 32 and source.DataType != gdal.GDT_Float32
    layout = (raster.lattice, crs, [description], NO_DATA if no_data is None else no_data, double)
    with output_raster(run, "OUTPUT", *layout) as output:
        output.describe(scale, offset, "metre", raster.dataset.GetMetadataItem("AREA_OR_POINT"))
        for window in raster.lattice.windows(run):
            heights = raster.read(window, band)
            present = ~np.isnan(heights)
            x, y = raster.lattice.centres(window)
            result = np.full(heights.shape, np.nan)
            while present.any():
                with window.naming(present):
                    try:
                        _require_heights(heights[present], declared=no_data is not None)
                        result[present] = convert(x[present], y[present], heights[present])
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
    run.results["SKIPPED"] = skipped
    if skipped:
        run.warn(Message("Pixels outside the geoid, now with no data: {count}.", count=skipped))


def _band(run: Run, raster: Raster, band: int) -> Any:
    count = raster.dataset.RasterCount
    if not 1 <= band <= count:
        raise InputError("The raster has no band {band}. Check the parameter BAND.", band=band)
    if count > 1:
        run.warn(Message("The output holds only band {band} of {count}.", band=band, count=count))
    source = raster.dataset.GetRasterBand(band)
    if source.GetUnitType().lower() in _OTHER_UNITS:
        raise InputError(
            "The raster's heights are in “{unit}”. Convert them to metres first.",
            unit=source.GetUnitType(),
        )
    return source


def _require_heights(heights: Array, declared: bool) -> None:
    wrong = np.abs(heights) > _MAX_HEIGHT_M
    if not declared:
        wrong |= heights == _USUAL_NO_DATA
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
