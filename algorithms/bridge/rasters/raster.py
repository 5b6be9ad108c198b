"""Rasters in and out through GDAL, a window at a time. No data is NaN on our side."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.arrays import Array
from ....core.errors import CrsError, InputError, PointError
from ....core.frames import CoordinateSystem
from ....core.messages import Message
from ..outputs.files import output_file, unwritable
from ..run import Run
from ..systems.crs import geotiff_wkt
from ..systems.planning import recognised

TILE = 256
NO_DATA = -99999.0
CREATION_OPTIONS = ("TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER")


class Window(NamedTuple):
    column: int
    row: int
    width: int
    height: int

    @contextmanager
    def naming(self, chosen: Array) -> Iterator[None]:
        """Stop at a ``PointError`` over the ``chosen`` pixels of the window, and name its pixel."""
        try:
            yield
        except PointError as error:
            row, column = np.argwhere(chosen)[np.argmax(error.mask)].tolist()
            raise InputError(
                "Pixel at column {column}, row {row}: {cause} Nothing was written.",
                column=self.column + column,
                row=self.row + row,
                cause=error.message,
            ) from error


class Lattice(NamedTuple):
    """A raster's size, and GDAL's six numbers from (column, row) to (x, y)."""

    width: int
    height: int
    transform: tuple[float, ...]

    @property
    def whole(self) -> Window:
        return Window(0, 0, self.width, self.height)

    def windows(self, run: Run, show_progress: bool = True) -> Iterator[Window]:
        """Whole tiles in reading order, with progress and cancelling."""
        for row in range(0, self.height, TILE):
            for column in range(0, self.width, 4 * TILE):
                done = (row + TILE * column / self.width) / (self.height + TILE)
                run.progress(done * show_progress)
                yield Window(
                    column, row, min(4 * TILE, self.width - column), min(TILE, self.height - row)
                )

    def centres(self, window: Window) -> tuple[Array, Array]:
        """x and y of each pixel's centre."""
        columns = window.column + 0.5 + np.arange(window.width)
        rows = window.row + 0.5 + np.arange(window.height)[:, None]
        return self.positions(columns, rows)

    def sample(self) -> tuple[Array, Array]:
        """Points that show where the raster lies."""
        steps = np.linspace(0, 1, 5)
        x, y = self.positions(steps * self.width, steps[:, None] * self.height)
        return x.ravel(), y.ravel()

    def positions(self, columns: Array, rows: Array) -> tuple[Array, Array]:
        """x and y from columns and rows that are whole at pixel corners."""
        x0, x_column, x_row, y0, y_column, y_row = self.transform
        return x0 + x_column * columns + x_row * rows, y0 + y_column * columns + y_row * rows

    def pixels(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The way back: columns and rows, whole at pixel centres."""
        x0, a, b, y0, c, d = self.transform
        x, y, determinant = x - x0, y - y0, a * d - b * c
        return (d * x - b * y) / determinant - 0.5, (a * y - c * x) / determinant - 0.5


class Raster:
    """The raster of a parameter. ``crs`` is the layer's, and may be invalid."""

    def __init__(self, run: Run, name: str = "INPUT") -> None:
        from osgeo import gdal

        self._run, self._name = run, name
        layer = run.read("RasterLayer", name)
        if layer is None or layer.providerType() != "gdal":
            raise self._unreadable()
        self.crs = layer.crs()
        with self._reading():
            self.dataset = gdal.Open(layer.source())
        if self.dataset is None:
            raise self._unreadable()
        reference = self.dataset.GetSpatialRef()  # QGIS does not read a raster's epoch.
        if hasattr(reference, "GetCoordinateEpoch") and not self.crs.coordinateEpoch() > 0:
            self.crs.setCoordinateEpoch(reference.GetCoordinateEpoch() or math.nan)
        transform = self.dataset.GetGeoTransform(can_return_null=True)
        if not transform:
            raise InputError(
                "The raster {name} is not georeferenced. Georeference it first.", name=name
            )
        self.lattice = Lattice(self.dataset.RasterXSize, self.dataset.RasterYSize, transform)
        provider = layer.dataProvider()
        self._user_no_data = {
            band: [(span.min(), span.max()) for span in provider.userNoDataValues(band)]
            for band in range(1, self.dataset.RasterCount + 1)
        }

    def georeference(self) -> tuple[QgsCoordinateReferenceSystem, CoordinateSystem]:
        """``SOURCE_CRS`` or else the layer's CRS, and what it is recognised as."""
        crs = self._run.crs("SOURCE_CRS")
        crs = self.crs if crs is None else crs
        if not crs.isValid():
            raise CrsError(
                "The layer has no CRS, or one that QGIS does not know. Say which it is in with "
                "the source CRS ({name}).",
                name="SOURCE_CRS",
            )
        return crs, require_flat(recognised(self._run, Message("Source CRS"), crs))

    def no_data(self, band: int = 1) -> float | None:
        """The file's no-data value, or else one that is set in the layer's properties."""
        own = self.dataset.GetRasterBand(band).GetNoDataValue()
        added = (low for low, high in self._user_no_data[band] if low == high)
        return next(added, None) if own is None else own

    def has_data(self, window: Window) -> Array:
        """Whether each pixel has a value in any band but the alpha band."""
        from osgeo import gdal

        present = np.zeros((window.height, window.width), dtype=bool)
        for band in self._user_no_data:
            if self.dataset.GetRasterBand(band).GetColorInterpretation() != gdal.GCI_AlphaBand:
                present |= ~np.isnan(self.read(window, band))
        return present

    def release(self) -> None:
        """Free the blocks that were read. GDAL would keep up to 5% of the memory."""
        _flush(self.dataset)

    def read(self, window: Window, band: int = 1) -> Array:
        """True values, with the band's scale and offset applied."""
        from osgeo import gdal

        source = self.dataset.GetRasterBand(band)
        with self._reading():
            data = source.ReadRaster(*window, buf_type=gdal.GDT_Float64)
            mask = source.GetMaskBand().ReadRaster(*window, buf_type=gdal.GDT_Byte)
        if data is None or mask is None:
            raise self._unreadable()
        values = np.frombuffer(data, float) * (source.GetScale() or 1) + (source.GetOffset() or 0)
        for low, high in self._user_no_data[band]:  # QGIS applies them to the true values.
            values[~((values < low) | (values > high))] = np.nan
        values[np.frombuffer(mask, np.uint8) == 0] = np.nan
        return values.reshape(window.height, window.width)

    def sample(self, x: Array, y: Array, band: int = 1) -> Array:
        """The pixel under each point of the raster's own CRS; NaN outside. Reads tile by tile."""
        column, row = (np.floor(a + 0.5) for a in self.lattice.pixels(np.ravel(x), np.ravel(y)))
        width, height, _ = self.lattice
        values = np.full(column.shape, np.nan)
        inside = np.flatnonzero((column >= 0) & (column < width) & (row >= 0) & (row < height))
        column, row = column[inside].astype(np.intp), row[inside].astype(np.intp)
        tiles = row // TILE * width + column // TILE
        order = np.argsort(tiles, kind="stable")
        for group in (
            np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1) if order.size else ()
        ):
            columns, rows = column[group], row[group]
            left, top = int(columns.min()), int(rows.min())
            window = Window(left, top, int(columns.max()) - left + 1, int(rows.max()) - top + 1)
            values[inside[group]] = self.read(window, band)[rows - top, columns - left]
        return values.reshape(np.shape(x))

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except RuntimeError as error:  # Only if someone has turned GDAL's exceptions on.
            raise self._unreadable() from error

    def _unreadable(self) -> InputError:
        return InputError(
            "The raster {name} cannot be read: it must be a sound file that GDAL knows.",
            name=self._name,
        )


def require_flat(system: CoordinateSystem) -> CoordinateSystem:
    if system.geocentric:
        raise CrsError("A raster cannot be geocentric. Choose a projected or geographic CRS.")
    return system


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


def _flush(dataset: Any) -> bool:
    """Whether it failed. Band by band: flushing a whole JPEG makes GDAL decode it anew."""
    bands = [dataset.GetRasterBand(index + 1) for index in range(dataset.RasterCount)]
    failures = [band.FlushCache() for band in (*bands, *(band.GetMaskBand() for band in bands))]
    return any(failures)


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

        if _flush(self.dataset):
            raise unwritable(self._name, gdal.GetLastErrorMsg())


@contextmanager
def geotiff_path(run: Run, name: str) -> Iterator[Path]:
    """``output_file``, for a GeoTIFF that GDAL writes."""
    with output_file(run, name) as path:
        if path.suffix.lower() not in (".tif", ".tiff"):
            raise InputError("The output {name} is a GeoTIFF. End its name with .tif.", name=name)
        try:
            yield path
        except RuntimeError as error:
            raise unwritable(name, str(error)) from error


@contextmanager
def output_raster(
    run: Run,
    name: str,
    lattice: Lattice,
    crs: QgsCoordinateReferenceSystem,
    bands: Sequence[str],
    no_data: float = NO_DATA,
    double: bool = False,
) -> Iterator[RasterWriter]:
    """A floating-point GeoTIFF, with one band for each description in ``bands``."""
    from osgeo import gdal

    with geotiff_path(run, name) as path:
        kind = gdal.GDT_Float64 if double else gdal.GDT_Float32
        options = [*CREATION_OPTIONS, "PREDICTOR=3"]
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
