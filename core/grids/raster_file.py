"""Raster files through GDAL's bindings, which QGIS has, or else through rasterio."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import GridFileError
from ..libraries import MissingLibraryError, import_failure
from ..numerics.arrays import Array

# Formats that hold their own values. Others, such as VRT, may name remote files.
_DRIVERS = ["GTiff", "GTX", "NTv2", "AAIGrid", "GSAG", "GSBG", "GS7BG", "ISG", "BYN", "NGSGEOID"]
# PROJ only needs to know that a grid is in degrees. As text, this needs no database.
_DEGREES = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
)


class Band(NamedTuple):
    """What a file says of a band. ``read`` gives its stored numbers, as doubles."""

    description: str
    unit: str
    no_data: float | None
    scale: float
    offset: float
    value_bytes: int
    read: Callable[[], Array]


class RasterFile(NamedTuple):
    """An open raster. ``transform`` is GDAL's six numbers, or None if it is not placed.

    ``in_degrees`` is false if it has a CRS that is not in degrees from Greenwich.
    """

    driver: str
    columns: int
    rows: int
    transform: tuple[float, ...] | None
    in_degrees: bool
    tags: dict[str, str]
    bands: list[Band]


def open_raster(path: Path) -> AbstractContextManager[RasterFile]:
    """A grid file, for a ``with`` block. A failure to read it there is a ``GridFileError``."""
    return _open_by_gdal(path) if _has_gdal(path) else _open_by_rasterio(path)


def write_raster(
    path: Path,
    values: Array,
    transform: tuple[float, ...],
    tags: dict[str, str],
    names: Sequence[str],
    no_data: float,
) -> None:
    """Write ``values[band, row, column]``, in metres, as a GeoTIFF laid out in degrees."""
    write = _write_by_gdal if _has_gdal(path) else _write_by_rasterio
    write(path, values, transform, tags, names, no_data)


def unreadable(path: Path) -> GridFileError:
    """The error for a file that is no sound raster."""
    return GridFileError(
        "{path} cannot be read as a grid: it is damaged, incomplete or in an unknown format. "
        "Get a new copy of it, as GeoTIFF, GTX or one of IGN's text grids.",
        path=str(path),
    )


def _has_gdal(path: Path) -> bool:
    """False if rasterio stands in for it; an error if neither is there."""
    if not import_failure("osgeo.gdal"):
        return True
    if cause := import_failure("rasterio"):
        raise MissingLibraryError(
            "The grid {name} needs GDAL's Python bindings or rasterio, and neither can be loaded "
            "({cause}). Install Méridienne again with its extra “grids”, as {extra}, or run: "
            "{command}",
            name=path.name,
            cause=cause,
            extra="meridienne[grids]",
            command="pip install rasterio",
        )
    return False


@contextmanager
def _open_by_gdal(path: Path) -> Iterator[RasterFile]:
    from osgeo import gdal

    def read(band: Any) -> Array:
        data = band.ReadRaster(buf_type=gdal.GDT_Float64)
        if data is None:
            raise unreadable(path)
        return np.frombuffer(data, dtype=float).reshape(band.YSize, band.XSize)

    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        # GDAL returns None or raises, depending on a global setting that is not ours to change.
        dataset = gdal.OpenEx(str(path), gdal.OF_RASTER, allowed_drivers=_DRIVERS)
        if dataset is None:
            raise unreadable(path)
        crs = dataset.GetSpatialRef()
        in_degrees = crs is None or (
            crs.IsGeographic()
            and math.isclose(crs.GetAngularUnits(), math.radians(1))
            and not float(crs.GetAttrValue("PRIMEM", 1) or 0)
        )
        bands = [
            Band(
                description=band.GetDescription(),
                unit=band.GetUnitType(),
                no_data=band.GetNoDataValue(),
                scale=band.GetScale() or 1,
                offset=band.GetOffset() or 0,
                value_bytes=gdal.GetDataTypeSize(band.DataType) // 8,
                read=partial(read, band),
            )
            for band in map(dataset.GetRasterBand, range(1, dataset.RasterCount + 1))
        ]
        yield RasterFile(
            driver=dataset.GetDriver().ShortName,
            columns=dataset.RasterXSize,
            rows=dataset.RasterYSize,
            transform=dataset.GetGeoTransform(can_return_null=True),
            in_degrees=in_degrees,
            tags=dataset.GetMetadata(),
            bands=bands,
        )
    except RuntimeError as error:
        raise unreadable(path) from error
    finally:
        gdal.PopErrorHandler()


@contextmanager
def _open_by_rasterio(path: Path) -> Iterator[RasterFile]:
    import rasterio
    from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

    try:
        with rasterio.Env():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NotGeoreferencedWarning)  # It will be refused.
                # Unlike rasterio.open, this takes a list of drivers.
                dataset = rasterio.DatasetReader(path.absolute(), driver=_DRIVERS)
            with dataset:
                yield _described_by_rasterio(dataset)
    except (RasterioError, CRSError, rasterio._err.CPLE_BaseError) as error:
        raise unreadable(path) from error


def _described_by_rasterio(dataset: Any) -> RasterFile:
    crs = dataset.crs
    in_degrees = not crs or (
        crs.is_geographic
        and math.isclose(crs.units_factor[1], math.radians(1))
        and not float(crs.to_wkt().partition('PRIMEM["')[2].split(",")[1].rstrip("]"))
    )
    bands = [
        Band(
            description=dataset.descriptions[index] or "",
            unit=dataset.units[index] or "",
            no_data=dataset.nodatavals[index],
            scale=dataset.scales[index] or 1,
            offset=dataset.offsets[index],
            value_bytes=np.dtype(dataset.dtypes[index]).itemsize,
            read=partial(dataset.read, index + 1, out_dtype="float64"),
        )
        for index in range(dataset.count)
    ]
    return RasterFile(
        driver=dataset.driver,
        columns=dataset.width,
        rows=dataset.height,
        transform=None if dataset.transform.is_identity else dataset.transform.to_gdal(),
        in_degrees=in_degrees,
        tags=dataset.tags(),
        bands=bands,
    )


def _write_by_gdal(
    path: Path,
    values: Array,
    transform: tuple[float, ...],
    tags: dict[str, str],
    names: Sequence[str],
    no_data: float,
) -> None:
    from osgeo import gdal

    count, rows, columns = values.shape
    driver = gdal.GetDriverByName("GTiff")
    dataset = driver.Create(str(path), columns, rows, count, gdal.GDT_Float64)
    if dataset is None:
        raise OSError(gdal.GetLastErrorMsg())
    dataset.SetMetadata(tags)
    dataset.SetGeoTransform(transform)
    dataset.SetProjection(_DEGREES)
    for index, (name, numbers) in enumerate(zip(names, values), 1):
        band = dataset.GetRasterBand(index)
        band.SetDescription(name)
        band.SetUnitType("metre")
        band.SetNoDataValue(no_data)
        if band.WriteRaster(0, 0, columns, rows, numbers.tobytes()) or band.FlushCache():
            raise OSError(gdal.GetLastErrorMsg())


def _write_by_rasterio(
    path: Path,
    values: Array,
    transform: tuple[float, ...],
    tags: dict[str, str],
    names: Sequence[str],
    no_data: float,
) -> None:
    import rasterio

    count, rows, columns = values.shape
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=columns,
        height=rows,
        count=count,
        dtype="float64",
        crs=_DEGREES,
        transform=rasterio.Affine.from_gdal(*transform),
        nodata=no_data,
    ) as dataset:
        dataset.update_tags(**tags)
        dataset.descriptions, dataset.units = tuple(names), ("metre",) * count
        dataset.write(values)
