"""Writing a GeoTIFF, a window at a time, and checking it afterwards."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.datums import VerticalFrame
from ....core.errors import InputError
from ....core.grids.lattice import Lattice, Window
from ....core.grids.loader import HEIGHTS_TAG
from ....core.heights.marks import Z, encoded
from ....core.io.geotiff_storage import Storage
from ....core.messages import Parameter
from ....core.numerics.arrays import Array
from ..gdal_access import crs_of_table, open_dataset, quiet
from ..outputs.drafts import output_file, unwritable
from ..run import Run
from ..systems.comparing import same_horizontal_crs
from ..systems.crs import full_wkt, geotiff_wkt
from .raster import flush
from .storage import complete

NO_DATA = -99999.0


def set_crs(dataset: Any, crs: QgsCoordinateReferenceSystem) -> None:
    """Give a GeoTIFF its CRS, with its coordinate epoch if it has one."""
    from osgeo import osr

    wkt, epoch = geotiff_wkt(crs) if crs.isValid() else "", crs.coordinateEpoch()
    if not epoch > 0:
        dataset.SetProjection(wkt)
        return
    reference = osr.SpatialReference(wkt)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    if hasattr(reference, "SetCoordinateEpoch"):  # From GDAL 3.4.
        reference.SetCoordinateEpoch(epoch)
    dataset.SetSpatialRef(reference)


def set_mark(dataset: Any, vertical: VerticalFrame | None) -> None:
    """Record for later runs what the values are."""
    if vertical:
        dataset.SetMetadataItem(HEIGHTS_TAG, encoded({Z: vertical}))


class RasterWriter:
    def __init__(self, dataset: Any, name: str, no_data: float) -> None:
        self.dataset, self._name, self._no_data = dataset, name, no_data

    def write(self, window: Window, values: Array, band: int = 1) -> None:
        from osgeo import gdal

        # GDAL would take a value this near to the no-data value for it.
        near = abs(self._no_data) * 1e-6 + 1e-30
        values = np.where(np.abs(values - self._no_data) < near, self._no_data + 2 * near, values)
        data = np.where(np.isnan(values), self._no_data, values).astype(float).tobytes()
        if self.dataset.GetRasterBand(band).WriteRaster(*window, data, buf_type=gdal.GDT_Float64):
            raise unwritable(self._name, gdal.GetLastErrorMsg())

    def describe(self, scale: float, offset: float, unit: str, area_or_point: str | None) -> None:
        """Say how to read the first band. What is written to it is not scaled."""
        band = self.dataset.GetRasterBand(1)
        band.SetScale(scale)
        band.SetOffset(offset)
        band.SetUnitType(unit)
        if area_or_point:
            self.dataset.SetMetadataItem("AREA_OR_POINT", area_or_point)

    def release(self) -> None:
        """Move the tiles that are written from memory to the file."""
        from osgeo import gdal

        if flush(self.dataset):
            raise unwritable(self._name, gdal.GetLastErrorMsg())


@contextmanager
def geotiff_path(
    run: Run, name: str, lattice: Lattice, crs: QgsCoordinateReferenceSystem, storage: Storage
) -> Iterator[Path]:
    """Where to write, and close, a GeoTIFF that is created with ``storage.first_options``."""
    with output_file(run, name) as path:
        if path.suffix.lower() not in (".tif", ".tiff"):
            raise InputError(
                "The output {name} is a GeoTIFF. End its name with .tif.", name=Parameter(name)
            )
        first = path.parent.parent / "first.tif" if storage.needs_copy else path
        try:
            yield first
            complete(run, storage, first, path, geotiff_wkt(crs), crs.coordinateEpoch())
        except RuntimeError as error:
            run.check_cancelled()
            raise unwritable(name, str(error)) from error
        if not _holds(path, lattice, crs):
            raise InputError(
                "Read back, the raster {name} is not where it was computed. It was not kept. "
                "Check the creation options, and that the disk has room.",
                name=Parameter(name),
            )


def _holds(path: Path, lattice: Lattice, crs: QgsCoordinateReferenceSystem) -> bool:
    dataset = open_dataset(str(path), raster=True)
    if dataset is None or (dataset.RasterXSize, dataset.RasterYSize) != lattice[:2]:
        return False
    pixel = np.abs(np.take(lattice.transform, [1, 2, 4, 5])).max()
    with quiet():
        return (
            np.allclose(dataset.GetGeoTransform(), lattice.transform, rtol=0, atol=1e-6 * pixel)
            and dataset.ReadRaster(lattice.width - 1, lattice.height - 1, 1, 1) is not None
            and (not crs.isValid() or same_horizontal_crs(full_wkt(crs), crs_of_table(dataset)))
        )


@contextmanager
def output_raster(
    run: Run,
    name: str,
    lattice: Lattice,
    crs: QgsCoordinateReferenceSystem,
    bands: Sequence[str],
    no_data: float = NO_DATA,
    double: bool = False,
    storage: Storage | None = None,
) -> Iterator[RasterWriter]:
    """A floating-point GeoTIFF, with one band for each description in ``bands``."""
    from osgeo import gdal

    storage = storage or Storage.plain(floating=True)
    with geotiff_path(run, name, lattice, crs, storage) as path:
        kind = gdal.GDT_Float64 if double else gdal.GDT_Float32
        options = storage.first_options
        create = gdal.GetDriverByName("GTiff").Create
        writer = RasterWriter(
            create(str(path), *lattice[:2], len(bands), kind, options), name, no_data
        )
        if writer.dataset is None:
            raise unwritable(name, gdal.GetLastErrorMsg())
        try:
            writer.dataset.SetGeoTransform(lattice.transform)
            set_crs(writer.dataset, crs)
            for index, description in enumerate(bands, 1):
                writer.dataset.GetRasterBand(index).SetDescription(description)
                writer.dataset.GetRasterBand(index).SetNoDataValue(no_data)
            yield writer
            if writer.dataset.FlushCache():
                raise unwritable(name, gdal.GetLastErrorMsg())
        finally:
            writer.dataset = None  # Closes the file.
