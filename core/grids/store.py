"""Where grids are looked for. A file is checked and read once, then shared between threads."""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from ..errors import GridFileError, MissingGridError
from .catalogue import FILES, GridFile
from .grid import Grid
from .loader import read_grid

ENVIRONMENT_VARIABLE = "MERIDIENNE_GRIDS"
BUNDLED_FOLDER = Path(__file__).resolve().parents[2] / "grids"


@dataclass(frozen=True)
class GridStore:
    """Folders, searched in order."""

    folders: tuple[Path, ...]

    @classmethod
    def default(cls, chosen: Iterable[Path] = (), profile: Iterable[Path] = ()) -> GridStore:
        """``MERIDIENNE_GRIDS``, ``chosen``, the plugin's ``grids``, ``profile``, then PROJ's."""
        folders = [*_listed(ENVIRONMENT_VARIABLE), *chosen, BUNDLED_FOLDER, *profile]
        return cls(tuple(dict.fromkeys([*folders, *_proj_folders()])))

    def find(self, key: str) -> Path | None:
        """The first sound copy of a grid of the catalogue, such as ``"RAF20"``.

        A copy that is not the published file is passed over; if there is no other, it is an error.
        """
        file = FILES[key]
        copies = self._copies(file.name)
        for path in copies:
            if is_published(path, file):
                return path
        if copies:
            raise GridFileError(
                "{path} is not the published grid: it is damaged or was altered. "
                "Run the algorithm “Install grids” to get a sound copy.",
                path=str(copies[0]),
            )
        return next(iter(self._copies(file.legacy_name)), None) if file.legacy_name else None

    def load(self, key: str, name: str = "") -> Grid:
        """Read a grid of the catalogue. ``name`` is what messages will call it."""
        path = self.find(key)
        if path is None:
            raise self.missing(key)
        return _read(path, _stamp(path), name or key)

    def missing(self, key: str) -> MissingGridError:
        return MissingGridError(
            "The grid {file} was not found. Run the algorithm “Install grids” "
            "(meridienne:installgrids), or set MERIDIENNE_GRIDS to a folder that holds it. "
            "Folders searched: {folders}.",
            file=FILES[key].name,
            folders=tuple(map(str, self.folders)),
        )

    def _copies(self, name: str) -> list[Path]:
        return [folder / name for folder in self.folders if os.path.isfile(folder / name)]


def is_published(path: Path, file: GridFile) -> bool:
    """Whether a readable file has the published checksum."""
    try:
        return _sha256(path, _stamp(path)) == file.sha256
    except OSError:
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
def _read(path: Path, stamp: tuple[int, ...], name: str) -> Grid:
    return read_grid(path, name)


def _listed(variable: str) -> list[Path]:
    entries = (entry.strip().strip('"') for entry in os.environ.get(variable, "").split(os.pathsep))
    return [Path(entry).expanduser() for entry in entries if entry]


def _proj_folders() -> list[Path]:
    stated = _listed("PROJ_DATA") or _listed("PROJ_LIB")
    return stated or [Path(sys.base_prefix, "share", "proj"), Path("/usr/share/proj")]
