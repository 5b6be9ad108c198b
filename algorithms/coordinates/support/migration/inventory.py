"""What an archive holds: its files, gathered into datasets, each of one kind."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from .....core.io.formats import dataset_files, format_named
from .....core.io.mapinfo import header_of
from .....core.messages import Message

#: The output's folder for what could not be converted, and its record of what is done.
ASIDE, JOURNAL = "_not_migrated", ".meridienne-migration.jsonl"


class Kind(IntEnum):
    """In the order of the work: a project needs to know what became of its layers."""

    SHAPEFILE = 0
    RASTER = 1
    VECTOR = 2
    DRAWING = 3
    CLOUD = 4
    OTHER = 5
    GEOPACKAGE = 6
    PROJECT = 7


_RASTERS = ".tif .tiff .jpg .jpeg .png .gif .bmp .jp2 .ecw .sid .asc .img .bil"
_KINDS = {
    **dict.fromkeys(_RASTERS.split(), Kind.RASTER),
    **dict.fromkeys((".tab", ".mif", ".geojson", ".json", ".gml", ".fgb"), Kind.VECTOR),
    **dict.fromkeys((".qgs", ".qgz", ".qlr"), Kind.PROJECT),
    **dict.fromkeys((".las", ".laz"), Kind.CLOUD),
    ".shp": Kind.SHAPEFILE,
    ".dxf": Kind.DRAWING,
    ".gpkg": Kind.GEOPACKAGE,
}
_DRIVERS = {".shp": "ESRI Shapefile", ".tab": "MapInfo File", ".mif": "MapInfo MIF", ".gml": "GML"}
_SIDE_FILES = {
    Kind.RASTER: (".prj", ".tab", ".hdr", ".aux", ".rrd"),
    Kind.DRAWING: (".prj",),
    Kind.CLOUD: (".prj", ".lax"),
}


class Dataset(NamedTuple):
    """``files`` are ``path`` and its side files."""

    kind: Kind
    path: Path
    files: tuple[Path, ...]

    def side_file(self, suffix: str) -> Path | None:
        """The one with this extension, in any letter case."""
        return next((path for path in self.files if path.suffix.lower() == suffix), None)


def world_suffixes(raster: Path) -> tuple[str, ...]:
    suffix = raster.suffix.lower()
    return f".{suffix[1]}{suffix[-1]}w", f"{suffix}w", ".wld"


def walk(root: Path, warn: Callable[[Message], None]) -> Iterator[Path]:
    """Every file and folder under ``root``, but for those that an earlier migration kept."""

    def unreadable(error: OSError) -> None:
        warn(Message("The folder {path} cannot be read, and is left out.", path=error.filename))

    for folder, folders, files in os.walk(root, onerror=unreadable):
        folders[:] = sorted(name for name in folders if not name.startswith(".meridienne-"))
        for path in (Path(folder, name) for name in (*folders, *sorted(files)) if name != JOURNAL):
            if path.is_file() or (path.is_dir() and not path.is_symlink()):
                yield path
            else:
                warn(Message("{path} is a link or a special file, and is left out.", path=path))


def datasets_of(files: Iterable[Path]) -> list[Dataset]:
    """Each file is in one dataset."""
    kinds, taken, found = {path: _kind(path) for path in files}, set(), []
    by_name: dict[str, list[Path]] = {}
    for path in kinds:
        by_name.setdefault(str(path).lower(), []).append(path)
    for path in sorted(kinds, key=lambda path: (kinds[path] == Kind.OTHER, kinds[path], path)):
        if path not in taken:
            names = dict.fromkeys(str(side).lower() for side in _side_files(path, kinds[path]))
            sides = [
                side
                for name in names
                for side in by_name.get(name, ())
                if kinds[side] == Kind.OTHER and side not in taken and side != path
                if len(by_name[name]) == 1 or side.name.startswith(path.stem)
            ]
            taken.update(sides)
            found.append(Dataset(kinds[path], path, (path, *sides)))
    return sorted(found)


def with_side_files(path: Path) -> list[Path]:
    """A file, and those beside it that go with it: its style and its metadata too."""
    sides = [*_side_files(path, _kind(path))]
    sides += (path.with_suffix(suffix) for suffix in (".qml", ".qmd", ".qgd", ".csvt"))
    names = {side.name.lower() for side in sides} | {f"{path.stem.lower()}_attachments.zip"}
    beside = (other for other in path.parent.iterdir() if other.name.lower() in names)
    return [path, *(other for other in beside if other.is_file() and other.name != path.name)]


def _side_files(path: Path, kind: Kind) -> Iterator[Path]:
    if kind != Kind.OTHER:
        yield from dataset_files(path, format_named(_DRIVERS.get(path.suffix.lower(), "")))
        yield from map(path.with_suffix, _SIDE_FILES.get(kind, ()))
    if kind == Kind.RASTER:
        yield from map(path.with_suffix, world_suffixes(path))
    elif kind in (Kind.SHAPEFILE, Kind.VECTOR):
        yield path.with_suffix(".qml")


def _kind(path: Path) -> Kind:
    suffix = path.suffix.lower()
    if path.name.startswith("._"):  # What macOS leaves beside each file on a share.
        return Kind.OTHER
    with suppress(OSError):
        if suffix == ".json" and '"featurecollection"' not in header_of(path):
            return Kind.OTHER
        if suffix == ".tab" and not is_native_table(path):
            return Kind.OTHER
    return _KINDS.get(suffix, Kind.OTHER)


def is_native_table(tab: Path) -> bool:
    """A .tab file may also place a raster, hold a query, or be plain text."""
    header = header_of(tab)
    return bool(re.search(r'type\s+"?(native|dbf|linked)', header)) and "isseamless" not in header
