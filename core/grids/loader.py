"""Grid files to ``Grid`` values, and back. This is the only part of core that needs GDAL."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..datums import MAX_GEOID_M
from ..errors import GridFileError
from .catalogue import ALTITUDE_GRIDS
from .grid import Grid
from .text_format import is_text_grid, read_text_grid

MAX_NODES = 60_000_000

#: PROJ's GeoTIFF tags for a geoid: the file's TYPE, and its band's description.
GEOID_TYPE, GEOID_BAND = "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL", "geoid_undulation"
#: The metadata item in which the plugin says what kind of heights a file holds.
HEIGHTS_TAG = "MERIDIENNE_HEIGHTS"

_GTX_NO_DATA = np.float32(-88.8888)
_HEADER_BYTES = {"GTX": 40, "NTv2": 352}
# Formats that hold their own values. Others, such as VRT, may name remote files.
_DRIVERS = ["GTiff", "GTX", "NTv2", "AAIGrid", "GSAG", "GSBG", "GS7BG", "ISG", "BYN", "NGSGEOID"]
_PROJ_NO_DATA = -32768.0
_METRE = ("", "m", "metre", "meter", "metres", "meters", "mètre", "mètres")
_OTHER_QUANTITY = re.compile(
    r"mgal|″|arc.?sec|mm/km|^altitude|ellipso\w+ height|hauteur ellipso", re.I
)
_PROJ_TAGS = {
    1: (GEOID_TYPE, [GEOID_BAND]),
    3: ("GEOCENTRIC_TRANSLATION", ["x_translation", "y_translation", "z_translation"]),
}


def read_geoid(path: str | Path, name: str = "") -> Grid:
    """Read heights of a geoid over the ellipsoid, in metres, on longitude and latitude."""
    grid = read_grid(path, name)
    if not is_text_grid(Path(path)) and (content := _other_content(Path(path))):
        raise GridFileError(
            "{path} is not a geoid grid: it says that it holds “{content}”.",
            path=str(path),
            content=content,
        )
    known = grid.values[np.isfinite(grid.values)]
    if len(grid.values) != 1 or not known.size or np.abs(known).max() > MAX_GEOID_M:
        raise GridFileError(
            "{path} is not a geoid grid: it must have one band of heights within 120 m of the "
            "ellipsoid, and declare its no-data value.",
            path=str(path),
        )
    if grid.classes is not None and grid.fingerprint in ALTITUDE_GRIDS.values():
        raise GridFileError(
            "{path} is not a geoid grid: it links two frames of altitudes. Use “Convert "
            "altitudes”.",
            path=str(path),
        )
    return grid


def read_grid(path: str | Path, name: str = "") -> Grid:
    """Read every band of a grid file. Its nodes are the centres of GDAL's pixels."""
    path = Path(path)
    if not path.is_file():
        raise GridFileError("The grid file {path} does not exist.", path=str(path))
    grid = read_text_grid(path, name or path.name) if is_text_grid(path) else _by_gdal(path, name)
    if math.isclose(grid.values.shape[2] * grid.lon_step, 360):  # Close a world grid on itself.
        closed = np.concatenate([grid.values, grid.values[:, :, :1]], axis=2)
        classes = None if grid.classes is None else np.hstack([grid.classes, grid.classes[:, :1]])
        return replace(grid, values=closed, classes=classes)
    return grid


def write_geotiff(grid: Grid, path: Path) -> None:
    """Write heights or geocentric translations in PROJ's GeoTIFF form."""
    from osgeo import gdal, osr

    bands, rows, columns = grid.values.shape
    kind, names = _PROJ_TAGS[bands]
    dataset = gdal.GetDriverByName("GTiff").Create(
        str(path), columns, rows, bands, gdal.GDT_Float64
    )
    if dataset is None:
        raise OSError(gdal.GetLastErrorMsg())
    corner = (grid.west - grid.lon_step / 2, grid.area.north + grid.lat_step / 2)
    dataset.SetMetadata({"TYPE": kind, "AREA_OR_POINT": "Point"})
    dataset.SetGeoTransform((corner[0], grid.lon_step, 0, corner[1], 0, -grid.lat_step))
    dataset.SetProjection(osr.SRS_WKT_WGS84_LAT_LONG)  # PROJ only needs to know that it is degrees.
    for index, (name, values) in enumerate(zip(names, grid.values), 1):
        band = dataset.GetRasterBand(index)
        band.SetDescription(name)
        band.SetUnitType("metre")
        band.SetNoDataValue(_PROJ_NO_DATA)
        data = np.nan_to_num(values[::-1], nan=_PROJ_NO_DATA).tobytes()
        if band.WriteRaster(0, 0, columns, rows, data) or band.FlushCache():
            raise OSError(gdal.GetLastErrorMsg())


def _other_content(path: Path) -> str:
    """The words by which a raster says that it is something else than geoid heights in metres."""
    with _open(path) as dataset:
        band, kind = dataset.GetRasterBand(1), dataset.GetMetadataItem("TYPE")
        description, unit = band.GetDescription(), band.GetUnitType()
        is_terrain = dataset.GetMetadataItem(HEIGHTS_TAG) is not None
    if kind and kind.endswith(("_OFFSET", "_VERTICAL", "TRANSLATION")) and kind != GEOID_TYPE:
        return kind
    if is_terrain or _OTHER_QUANTITY.search(description):
        return description or "Z"
    return "" if unit.lower() in _METRE else unit


def _by_gdal(path: Path, name: str) -> Grid:
    with _open(path) as dataset:
        west, south, lon_step, lat_step = _lattice(dataset, path)
        bands = [_read_band(dataset, index, path) for index in range(dataset.RasterCount)]
    values = np.array(bands)[:, :: 1 if lat_step > 0 else -1]
    return Grid(name or path.name, west, south, lon_step, abs(lat_step), values, str(path))


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    from osgeo import gdal

    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        # GDAL returns None or raises, depending on a global setting that is not ours to change.
        dataset = gdal.OpenEx(str(path), gdal.OF_RASTER, allowed_drivers=_DRIVERS)
        if dataset is None or not dataset.RasterCount or _is_truncated(dataset, path):
            raise _unreadable(path)
        yield dataset
    except RuntimeError as error:
        raise _unreadable(path) from error
    finally:
        gdal.PopErrorHandler()


def _unreadable(path: Path) -> GridFileError:
    return GridFileError(
        "{path} cannot be read as a grid: it is damaged, incomplete or in an unknown format. "
        "Get a new copy of it, as GeoTIFF, GTX or one of IGN's text grids.",
        path=str(path),
    )


def _is_truncated(dataset: Any, path: Path) -> bool:
    """GDAL may read the missing end of a raw file as zeros."""
    header = _HEADER_BYTES.get(dataset.GetDriver().ShortName)
    if header is None:
        return False
    node = memoryview(dataset.ReadRaster(0, 0, 1, 1) or b"").nbytes
    return (
        not node or path.stat().st_size < header + node * dataset.RasterXSize * dataset.RasterYSize
    )


def _lattice(dataset: Any, path: Path) -> tuple[float, float, float, float]:
    """The south-west node and the steps; the latitude step is negative if rows run south."""
    columns, rows = dataset.RasterXSize, dataset.RasterYSize
    if columns * rows * dataset.RasterCount > MAX_NODES:
        raise GridFileError(
            "{path} has more than {limit} values. Clip it to your area first.",
            path=str(path),
            limit=MAX_NODES,
        )
    transform = dataset.GetGeoTransform(can_return_null=True) or (0,) * 6
    left, lon_step, skew_x, top, skew_y, lat_step = transform
    latitudes = (top + lat_step / 2, top + lat_step * (rows - 0.5))
    crs = dataset.GetSpatialRef()
    in_degrees = crs is None or (
        crs.IsGeographic()
        and math.isclose(crs.GetAngularUnits(), math.radians(1))
        and not float(crs.GetAttrValue("PRIMEM", 1) or 0)
    )
    regular = lon_step > 0 and lat_step and not (skew_x or skew_y)
    if not (in_degrees and regular and max(map(abs, latitudes)) < 90.001 and abs(left) < 361):
        raise GridFileError(
            "{path} is not laid out in degrees of longitude from Greenwich and latitude. "
            "Warp it to the geographic CRS of its frame first.",
            path=str(path),
        )
    return left + lon_step / 2, min(latitudes), lon_step, lat_step


def _read_band(dataset: Any, index: int, path: Path) -> Any:
    from osgeo import gdal

    band = dataset.GetRasterBand(index + 1)
    data = band.ReadRaster(buf_type=gdal.GDT_Float64)
    if data is None:
        raise _unreadable(path)
    values = np.frombuffer(data, dtype=float).reshape(dataset.RasterYSize, dataset.RasterXSize)
    no_data = _GTX_NO_DATA if dataset.GetDriver().ShortName == "GTX" else band.GetNoDataValue()
    missing = ~np.isfinite(values)
    if no_data is not None:
        missing |= np.isclose(values, no_data, rtol=1e-7, atol=0)
    return np.where(missing, np.nan, values * (band.GetScale() or 1) + (band.GetOffset() or 0))
