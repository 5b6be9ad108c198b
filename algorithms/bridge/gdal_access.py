"""Calling GDAL the same way whether or not another plugin has turned its exceptions on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from qgis.core import QgsProviderRegistry

from ...core.io.wkb import Packed


@contextmanager
def quiet(**options: str) -> Iterator[None]:
    """Keep GDAL's messages off the console, and set configuration options for this thread."""
    from osgeo import gdal

    before = {name: gdal.GetThreadLocalConfigOption(name, None) for name in options}
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        for name, value in options.items():
            gdal.SetThreadLocalConfigOption(name, value)
        yield
    finally:
        for name, value in before.items():
            gdal.SetThreadLocalConfigOption(name, value)
        gdal.PopErrorHandler()


@contextmanager
def checked(**options: str) -> Iterator[None]:
    """``quiet``. GDAL's exceptions, and a bare ``OSError``, become one that has GDAL's words."""
    from osgeo import gdal

    with quiet(**options):
        gdal.ErrorReset()
        try:
            yield
        except (RuntimeError, OSError) as error:
            raise OSError(str(error) or gdal.GetLastErrorMsg()) from error


def open_dataset(name: str, update: bool = False, raster: bool = False, options: Any = ()) -> Any:
    """A dataset, or None. It is closed when nothing refers to it any more."""
    from osgeo import gdal

    kind = gdal.OF_RASTER if raster else gdal.OF_VECTOR
    with quiet(), suppress(RuntimeError):
        return gdal.OpenEx(name, kind | gdal.OF_UPDATE * update, open_options=list(options))
    return None


def source_parts(layer: Any) -> dict[str, Any]:
    """What a layer's source says: ``path``, ``layerName`` and so on."""
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())


@contextmanager
def ogr_table(layer: Any) -> Iterator[tuple[Any, Any]]:
    """GDAL's dataset and table behind a QGIS layer; two Nones if it is not read through OGR."""
    dataset = table = None
    if layer is not None and layer.providerType() == "ogr":
        parts = source_parts(layer)
        dataset = open_dataset(layer.source().partition("|")[0])
        if dataset is not None and dataset.GetLayerCount():
            name, index = parts.get("layerName"), parts.get("layerId")
            table = dataset.GetLayerByName(name) if name else dataset.GetLayer(int(index or 0))
    yield (None, None) if table is None else (dataset, table)


def crs_of_table(table: Any) -> str:
    """The WKT of the CRS of a GDAL table or raster; empty if it has none."""
    with quiet(GTIFF_REPORT_COMPD_CS="YES"):
        reference = table.GetSpatialRef()
    wkt = "" if reference is None else reference.ExportToWkt(["FORMAT=WKT2_2018"])
    return (
        wkt.decode("latin-1") if isinstance(wkt, bytes) else wkt
    )  # From a .prj that is not UTF-8.


def little_endian(geometries: Packed) -> Packed:
    """A GeoPackage's own WKB may be in either order of bytes."""
    from osgeo import ogr

    if not geometries.big_endian:
        return geometries
    read = ogr.CreateGeometryFromWkb
    return Packed.of([wkb and read(wkb).ExportToIsoWkb(ogr.wkbNDR) for wkb in geometries])


def translate_vectors(source: str, target: str, options: list[str]) -> None:
    """Run ogr2ogr, or raise ``OSError`` with GDAL's words."""
    from osgeo import gdal

    with checked():
        if gdal.VectorTranslate(target, source, options=options) is None:
            raise OSError
