"""Reading how a raster is stored, and storing a GeoTIFF likewise, through GDAL."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ....core.io import geotiff_storage
from ....core.io.geotiff_storage import InputStorage, KnownOptions, Storage
from ....core.messages import Message
from .. import parameters
from ..gdal_access import open_dataset, quiet
from ..run import Run
from ..translation import tr


def declare_creation_options() -> Any:
    return parameters.advanced(
        parameters.text(
            "CREATION_OPTIONS",
            tr("GeoTIFF creation options"),
            tr(
                "GDAL's options, such as COMPRESS=JPEG|JPEG_QUALITY=90, and OVERVIEWS=NONE or "
                "AUTO. By default, the input's compression, tiles and overviews are kept."
            ),
            optional=True,
        )
    )


def storage_like(run: Run, dataset: Any, floating: bool, blends: bool) -> Storage:
    """That of a dataset, with the run's ``CREATION_OPTIONS``."""
    band = dataset.GetRasterBand(1)
    source = InputStorage(
        driver=dataset.GetDriver().ShortName,
        structure=dataset.GetMetadata("IMAGE_STRUCTURE"),
        block=band.GetBlockSize(),
        photograph=band.DataType == 1 and not band.GetColorTable(),  # GDT_Byte.
        has_overviews=band.GetOverviewCount() > 0,
    )
    drivers = {name: _known_options(name) for name in ("GTiff", "COG")}
    storage = geotiff_storage.storage_like(
        source, run.text("CREATION_OPTIONS"), drivers, floating=floating, blends=blends
    )
    run.say(Message("Compression: {method}.", method=storage.options["COMPRESS"]))
    return storage


def complete(run: Run, storage: Storage, first: Path, final: Path, wkt: str, epoch: float) -> None:
    """Compress and add overviews to a file that is closed. It may raise ``RuntimeError``."""
    from osgeo import gdal

    def go_on(*_: Any) -> bool:
        return not run.feedback.isCanceled()

    with quiet(GDAL_TIFF_INTERNAL_MASK="YES"):
        if storage.needs_copy:
            source = open_dataset(str(first), raster=True)
            count = source.RasterCount
            has_alpha = source.GetRasterBand(count).GetColorInterpretation() == gdal.GCI_AlphaBand
            words = storage.copy_arguments(count, has_alpha, _known_options("COG"))
            words += ["-a_srs", wkt] * bool(wkt) + ["-a_coord_epoch", repr(epoch)] * (epoch > 0)
            if gdal.Translate(str(final), source, options=words, callback=go_on) is None:
                raise RuntimeError(gdal.GetLastErrorMsg())
        if storage.overviews and not storage.cog:
            dataset = open_dataset(str(final), update=True, raster=True)
            levels = geotiff_storage.overview_levels(max(dataset.RasterXSize, dataset.RasterYSize))
            if dataset.BuildOverviews(storage.overviews, levels, callback=go_on):
                raise RuntimeError(gdal.GetLastErrorMsg())


def _known_options(driver: str) -> KnownOptions:
    from osgeo import gdal

    listing = gdal.GetDriverByName(driver).GetMetadataItem("DMD_CREATIONOPTIONLIST")
    return geotiff_storage.known_options(listing)
