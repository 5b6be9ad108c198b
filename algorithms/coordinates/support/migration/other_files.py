"""Files that are copied as they are. Those that hold coordinates are pointed out."""

from __future__ import annotations

import zipfile
from contextlib import suppress
from pathlib import Path

from .....core.errors import InputError
from .....core.io.mapinfo import header_of
from .....core.messages import Message
from .job import Job
from .outcome import Status

_UNCONVERTED: tuple[str, ...] = (
    ".dwg",
    ".dgn",
    ".mdb",
    ".gxt",
    ".thf",
    ".e00",
    ".e57",
    ".wor",
    ".mxd",
    ".aprx",
)
_UNCONVERTED += (".grd", ".nc", ".sdat", ".flt", ".mbtiles")
_MARKERS = ("gdb", "hdr.adf")  # One file of each folder that is a dataset.
_PACKED = (".shp", ".tab", ".mif", ".gpkg", ".geojson", ".gml", ".tif", ".dxf", ".las", ".laz")


def examine(job: Job) -> None:
    path = job.dataset.path
    suffix = path.suffix.lower()
    if suffix == ".vrt":
        raise InputError("A VRT holds the old place and CRS of its files. Build it again.")
    if suffix == ".dwg":
        advice = Message("Save it as DXF, and migrate that.")
    elif suffix == ".zip" and _holds_data(path):
        advice = Message("Unzip it, and migrate its files.")
    elif (
        suffix in _UNCONVERTED
        or path.name.lower() in _MARKERS
        or (suffix in (".sqlite", ".db") and "geometry_columns" in header_of(path))
        or (suffix == ".tab" and header_of(path).startswith("!table"))
    ):
        advice = Message("Convert it with the program that made it, or with “Reproject”.")
    else:
        return
    job.outcome.status = Status.UNCHANGED
    job.warn(Message("This format is not converted: it keeps its old CRS. {advice}", advice=advice))


def _holds_data(path: Path) -> bool:
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return any(name.lower().endswith(_PACKED) for name in archive.namelist())
    return False
