"""Where grids are looked for. A file is checked and read once, then shared between threads."""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain
from pathlib import Path

import numpy as np

from ..errors import GridFileError, MissingGridError
from ..numerics.arrays import Array
from .catalogue import FILES, SPLINED, TEXT_FILES, GridFile
from .for_proj import copy_needed
from .grid import Grid
from .loader import read_grid
from .spline import refined
from .text_format import SUFFIXES

ENVIRONMENT_VARIABLE = "MERIDIENNE_GRIDS"
BUNDLED_FOLDER = Path(__file__).resolve().parents[2] / "grids"


@dataclass(frozen=True)
class GridStore:
    """Folders, searched in order. ``copies`` is where to write the grids that PROJ cannot read."""

    folders: tuple[Path, ...]
    copies: Path | None = None

    @classmethod
    def default(cls, chosen: Iterable[Path] = (), profile: Iterable[Path] = ()) -> GridStore:
        """``MERIDIENNE_GRIDS``, ``chosen``, the plugin's ``grids``, ``profile``, then PROJ's."""
        profile = list(profile)
        folders = [*_listed(ENVIRONMENT_VARIABLE), *chosen, BUNDLED_FOLDER, *profile]
        copies = profile[0] / "meridienne" if profile else None
        return cls(tuple(dict.fromkeys([*folders, *_proj_folders()])), copies)

    def find(self, key: str) -> Path | None:
        """The first sound copy of a grid of the catalogue, such as ``"RAF20"``: GeoTIFF, then text.

        A copy that is not the published grid is passed over; if there is no other, it is an error.
        """
        file = FILES.get(key)
        geotiffs = [(path, file) for path in self._named(file.name)] if file else []
        found = _first_sound(chain(geotiffs, self._texts(key)))
        if found is None and file and file.legacy_name:
            return next(iter(self._named(file.legacy_name)), None)
        return found

    def load(self, key: str, name: str = "") -> Grid:
        """Read a grid of the catalogue. ``name`` is what messages will call it."""
        path = self.find(key)
        if path is None:
            raise self.missing(key)
        return _prepared(_read(path, _stamp(path)), name or key, self.copies, key in SPLINED)

    def classes(self, key: str, lon: Array, lat: Array) -> Array:
        """IGN's precision classes, which only the text form holds; NaN if a grid has none."""
        if key not in TEXT_FILES:
            return np.full(lon.shape, np.nan)
        path = _first_sound(self._texts(key))
        if path is None:
            raise self._missing_text(key)
        return _read(path, _stamp(path)).classes_at(lon, lat)

    def missing(self, key: str) -> MissingGridError:
        """The error for a grid that is in none of the folders, with how to install it."""
        if key not in FILES:
            return self._missing_text(key)
        return MissingGridError(
            "The grid {file} was not found. Run the algorithm “Install grids” "
            "(meridienne:installgrids), or set MERIDIENNE_GRIDS to a folder that holds it. "
            "Folders searched: {folders}.",
            file=FILES[key].name,
            folders=tuple(map(str, self.folders)),
        )

    def _missing_text(self, key: str) -> MissingGridError:
        return MissingGridError(
            "The grid {file} was not found. It comes with IGN's free software Circé "
            "(geodesie.ign.fr, or github.com/IGNF/circe), and not from PROJ's server. Give Circé's "
            "data folder to the algorithm “Install grids” (meridienne:installgrids). Folders "
            "searched: {folders}.",
            file=TEXT_FILES[key].name,
            folders=tuple(map(str, self.folders)),
        )

    def _named(self, name: str) -> list[Path]:
        paths = (os.path.join(folder, name) for folder in self.folders)
        return [Path(path).absolute() for path in paths if os.path.isfile(path)]

    def _texts(self, key: str) -> Iterator[tuple[Path, GridFile]]:
        for folder in self.folders if key in TEXT_FILES else ():
            with suppress(OSError):
                names = {name.lower(): name for name in os.listdir(folder)}
                for suffix in SUFFIXES:
                    if name := names.get(Path(TEXT_FILES[key].name).stem.lower() + suffix):
                        yield (folder / name).absolute(), TEXT_FILES[key]


def _first_sound(copies: Iterable[tuple[Path, GridFile]]) -> Path | None:
    unsound = []
    for path, file in copies:
        if is_published(path, file):
            return path
        unsound.append(path)
    if unsound:
        raise GridFileError(
            "{path} is not the published grid: it is damaged or was altered. "
            "Run the algorithm “Install grids” to get a sound copy.",
            path=str(unsound[0]),
        )
    return None


def is_published(path: Path, file: GridFile) -> bool:
    """Whether a readable file has the published checksum or, if it is text, the same numbers."""
    try:
        if file.name.endswith(SUFFIXES):
            return _read(path, _stamp(path)).fingerprint == file.sha256
        return _sha256(path, _stamp(path)) == file.sha256
    except (OSError, GridFileError):
        return False


def _stamp(path: Path) -> tuple[int, ...]:
    """Changes when the file does, and so keys the caches."""
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@lru_cache(maxsize=256)
def _sha256(path: Path, stamp: tuple[int, ...]) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        while chunk := stream.read(1 << 20):
            digest.update(chunk)
    return digest.hexdigest()


@lru_cache(maxsize=64)
def _read(path: Path, stamp: tuple[int, ...]) -> Grid:
    return read_grid(path)


@lru_cache(maxsize=64)
def _prepared(grid: Grid, name: str, copies: Path | None, splined: bool) -> Grid:
    grid = refined(grid) if splined else grid
    folder = copies or Path(os.path.expanduser("~/.cache/meridienne"))
    return replace(grid, name=name, proj_copy=copy_needed(grid, folder))


def _listed(variable: str) -> list[Path]:
    entries = (entry.strip().strip('"') for entry in os.environ.get(variable, "").split(os.pathsep))
    return [Path(entry).expanduser() for entry in entries if entry]


def _proj_folders() -> list[Path]:
    stated = _listed("PROJ_DATA") or _listed("PROJ_LIB")
    return stated or [Path(sys.base_prefix, "share", "proj"), Path("/usr/share/proj")]
