"""Files that are copied as they are. Those that hold coordinates are pointed out."""

from __future__ import annotations

import re
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from .....core.errors import InputError
from .....core.identification import rank_systems, rivals
from .....core.io.mapinfo import header_of
from .....core.messages import Message
from ....bridge.systems.crs import system_of
from .job import Job
from .outcome import Status

_DRAWINGS_AND_MAPS = ".dgn .ifc .wor .mxd .aprx"
_VECTORS = ".mdb .gxt .thf .e00 .shz .jml .geojsonl .geojsons .topojson .parquet .gpq"
_RASTERS = ".grd .nc .sdat .flt .mbtiles .bsq .bip .ers .rst .dem .gtif .j2k .ntf .kap"
_CLOUDS = ".e57 .ptx .rcp .rcs .vpc"
_LEFT_OVER = ".prj .tfw .jgw .pgw .wld"  # Side files that no converted file has claimed.
_UNCONVERTED = f"{_DRAWINGS_AND_MAPS} {_VECTORS} {_RASTERS} {_CLOUDS} {_LEFT_OVER}".split()
_MARKERS = ("gdb", "hdr.adf")  # One file of each folder that is a dataset.
_CONVERTED = ".shp .tab .mif .gpkg .geojson .gml .fgb .tif .tiff .jp2 .asc .dxf .las .laz .qgs .qgz"
_PACKED = (*_CONVERTED.split(), *_UNCONVERTED, ".dwg", ".ecw", ".xyz", ".gdbtable", ".zip")
_CLOSED = (".7z", ".rar", ".tar", ".gz", ".tgz", ".bz2", ".xz")
_LISTS = (".csv", ".tsv", ".txt", ".xyz", ".pts", ".asc", ".dat", ".tab", ".wkt")
_JSON_GEOMETRY = re.compile(r'"(coordinates|spatialreference|arcs)"\s*:')
_EASTING_NORTHING = re.compile(
    r'(?<![\w.])(\d{5,7})(?:[.,]\d+)?"?[ \t;,|]+"?(\d{6,7})(?:[.,]\d+)?(?!\w)'
)


def examine(job: Job) -> None:
    path = job.dataset.path
    suffix = path.suffix.lower()
    if suffix == ".vrt":
        raise InputError("A VRT holds the old place and CRS of its files. Build it again.")
    if suffix == ".dwg":
        advice = Message("Save it as DXF, and migrate that.")
    elif suffix == ".zip" and _holds_data(path):
        advice = Message("Unzip it, and migrate its files.")
    elif suffix in _CLOSED:
        advice = Message("If it holds geographic data, unpack it and migrate its files.")
    elif (
        suffix in _UNCONVERTED
        or path.name.lower() in _MARKERS
        or (suffix in (".sqlite", ".db") and "geometry_columns" in header_of(path))
        or (suffix == ".tab" and header_of(path).startswith("!table"))
        or (suffix == ".json" and _JSON_GEOMETRY.search(header_of(path)))
    ):
        advice = Message("Convert it with the program that made it, or with “Reproject”.")
    elif suffix in _LISTS and _lists_points_to_move(job):
        advice = Message("It seems to list points: load it as a layer, and use “Reproject”.")
    else:
        return
    job.outcome.status = Status.UNCHANGED
    job.warn(Message("This format is not converted: it keeps its old CRS. {advice}", advice=advice))


def _holds_data(path: Path) -> bool:
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return any(name.lower().endswith(_PACKED) for name in archive.namelist())
    return False


def _lists_points_to_move(job: Job) -> bool:
    """Whether half of its first lines hold an easting and a northing that are not the target's.

    A list whose CRS a project holds is still drawn in its place, and the project's line says so.
    """
    if job.dataset.path in job.archive.assigned:
        return False
    lines = [line for line in header_of(job.dataset.path).splitlines() if line.strip()]
    pairs = [found.groups() for found in map(_EASTING_NORTHING.search, lines) if found]
    if not pairs or 2 * len(pairs) < len(lines):
        return False
    x, y = np.array(pairs, dtype=float).T
    fitting = {one.system.label for one in rivals(rank_systems(x, y))}
    return bool(fitting) and system_of(job.target).label not in fitting
