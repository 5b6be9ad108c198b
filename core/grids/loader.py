"""Grid files to ``Grid`` values, and back."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..datums import MAX_GEOID_M
from ..errors import GridFileError
from ..numerics.arrays import Array
from .catalogue import ALTITUDE_GRIDS
from .grid import Grid
from .raster_file import Band, RasterFile, open_raster, unreadable, write_raster
from .text_format import is_text_grid, read_text_grid

MAX_NODES = 60_000_000

#: PROJ's GeoTIFF tags for a geoid: the file's TYPE, and its band's description.
GEOID_TYPE, GEOID_BAND = "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL", "geoid_undulation"
#: The metadata item in which the plugin says what kind of heights a file holds.
HEIGHTS_TAG = "MERIDIENNE_HEIGHTS"

_GTX_NO_DATA = np.float32(-88.8888)
_HEADER_BYTES = {"GTX": 40, "NTv2": 352}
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
    grid = (read_text_grid if is_text_grid(path) else _read_raster)(path, name or path.name)
    if math.isclose(grid.values.shape[2] * grid.lon_step, 360):  # Close a world grid on itself.
        closed = np.concatenate([grid.values, grid.values[:, :, :1]], axis=2)
        classes = None if grid.classes is None else np.hstack([grid.classes, grid.classes[:, :1]])
        return replace(grid, values=closed, classes=classes)
    return grid


def write_geotiff(grid: Grid, path: Path) -> None:
    """Write heights or geocentric translations in PROJ's GeoTIFF form."""
    kind, names = _PROJ_TAGS[len(grid.values)]
    left, top = grid.west - grid.lon_step / 2, grid.area.north + grid.lat_step / 2
    write_raster(
        path,
        np.nan_to_num(grid.values[:, ::-1], nan=_PROJ_NO_DATA),
        transform=(left, grid.lon_step, 0, top, 0, -grid.lat_step),
        tags={"TYPE": kind, "AREA_OR_POINT": "Point"},
        names=names,
        no_data=_PROJ_NO_DATA,
    )


def _other_content(path: Path) -> str:
    """The words by which a raster says that it is something else than geoid heights in metres."""
    with open_raster(path) as raster:
        band, kind = raster.bands[0], raster.tags.get("TYPE")
    if kind and kind.endswith(("_OFFSET", "_VERTICAL", "TRANSLATION")) and kind != GEOID_TYPE:
        return kind
    if HEIGHTS_TAG in raster.tags or _OTHER_QUANTITY.search(band.description):
        return band.description or "Z"
    return "" if band.unit.lower() in _METRE else band.unit


def _read_raster(path: Path, name: str) -> Grid:
    with open_raster(path) as raster:
        if not raster.bands or _is_truncated(raster, path):
            raise unreadable(path)
        west, south, lon_step, lat_step = _lattice(raster, path)
        bands = [_read_band(band, raster.driver) for band in raster.bands]
    values = np.array(bands)[:, :: 1 if lat_step > 0 else -1]
    return Grid(name, west, south, lon_step, abs(lat_step), values, str(path))


def _is_truncated(raster: RasterFile, path: Path) -> bool:
    """GDAL may read the missing end of a raw file as zeros."""
    header = _HEADER_BYTES.get(raster.driver)
    node = sum(band.value_bytes for band in raster.bands)
    return header is not None and path.stat().st_size < header + node * raster.columns * raster.rows


def _lattice(raster: RasterFile, path: Path) -> tuple[float, float, float, float]:
    """The south-west node and the steps; the latitude step is negative if rows run south."""
    if raster.columns * raster.rows * len(raster.bands) > MAX_NODES:
        raise GridFileError(
            "{path} has more than {limit} values. Clip it to your area first.",
            path=str(path),
            limit=MAX_NODES,
        )
    left, lon_step, skew_x, top, skew_y, lat_step = raster.transform or (0,) * 6
    latitudes = (top + lat_step / 2, top + lat_step * (raster.rows - 0.5))
    regular = lon_step > 0 and lat_step and not (skew_x or skew_y)
    on_earth = max(map(abs, latitudes)) < 90.001 and abs(left) < 361
    if not (raster.in_degrees and regular and on_earth):
        raise GridFileError(
            "{path} is not laid out in degrees of longitude from Greenwich and latitude. "
            "Warp it to the geographic CRS of its frame first.",
            path=str(path),
        )
    return left + lon_step / 2, min(latitudes), lon_step, lat_step


def _read_band(band: Band, driver: str) -> Array:
    values = band.read()
    no_data = _GTX_NO_DATA if driver == "GTX" else band.no_data
    missing = ~np.isfinite(values)
    if no_data is not None:
        missing |= np.isclose(values, no_data, rtol=1e-7, atol=0)
    return np.where(missing, np.nan, values * band.scale + band.offset)
