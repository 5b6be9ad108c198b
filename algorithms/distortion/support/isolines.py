"""The isolines of a raster, by GDAL."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ....core.errors import InputError
from ...bridge.outputs.drafts import unwritable
from ...bridge.outputs.sink import Sink
from ...bridge.rasters.geotiff import NO_DATA
from ...bridge.run import Run

MAX_LEVELS = 200


@contextmanager
def scratch_layer() -> Iterator[Any]:
    """A GDAL vector layer in memory. It dies with its dataset, which the block keeps alive."""
    from osgeo import gdal, osr

    has_vectors = gdal.GetDriverByName("MEM").GetMetadataItem("DCAP_VECTOR")  # From GDAL 3.11.
    dataset = gdal.GetDriverByName("MEM" if has_vectors else "Memory").Create("", 0, 0, 0, 0)
    yield dataset.CreateLayer("scratch", osr.SpatialReference('LOCAL_CS["map",UNIT["metre",1]]'))


def write_isolines(
    run: Run, sink: Sink, band: Any, interval: float, lowest: float, highest: float
) -> None:
    """One line at a time, with its level, for each multiple of ``interval``."""
    from osgeo import gdal, ogr

    if not (0 < interval < math.inf and highest - lowest <= MAX_LEVELS * interval):
        raise InputError(
            "Values run from {lowest:.1f} to {highest:.1f}. Give an interval (INTERVAL) that "
            "makes at most {limit} levels.",
            lowest=lowest,
            highest=highest,
            limit=MAX_LEVELS,
        )
    options = [f"LEVEL_INTERVAL={interval!r}", f"NODATA={NO_DATA}", "ELEV_FIELD=0"]
    with scratch_layer() as layer:
        layer.CreateField(ogr.FieldDefn("level", ogr.OFTReal))
        try:
            failed = gdal.ContourGenerateEx(
                band, layer, options, callback=lambda *_: not run.feedback.isCanceled()
            )
        finally:
            run.check_cancelled()
        if failed:
            raise unwritable("ISOLINES", gdal.GetLastErrorMsg())
        for line in layer:
            run.check_cancelled()
            wkb = bytes(line.GetGeometryRef().ExportToIsoWkb(ogr.wkbNDR))
            sink.write(None, [[round(line.GetField(0), 9)]], [wkb])
