"""Naming grids in a PROJ pipeline. One that PROJ cannot open where it lies is copied for it."""

from __future__ import annotations

import shutil
from contextlib import suppress
from pathlib import Path

from ..errors import GridFileError
from ..io.staging import Staging
from .grid import Grid
from .loader import read_grid, write_geotiff
from .text_format import is_text_grid


def copy_needed(grid: Grid, folder: Path) -> str:
    """Where in ``folder`` PROJ's copy goes; empty if it needs none.

    PROJ splits a path at commas, and a shell at spaces.
    """
    path = Path(grid.path)
    if _is_legible(grid) and (" " not in grid.path or " " in str(folder)):
        return ""
    suffix = ".tif" if _needs_writing(grid) else path.suffix
    return str(folder / f"{path.stem}-{grid.fingerprint[:8]}{suffix}")


def proj_grids(*grids: Grid, or_zero: bool = False) -> str:
    """PROJ's ``+grids`` parameter, with full paths: PROJ does not search where we do.

    With ``or_zero``, points outside them all get no shift, rather than an error.
    """
    paths = ",".join([*map(_path_for_proj, grids), *["null"] * or_zero])
    plain = paths and not any(mark in paths for mark in ' \t"')
    return f"+grids={paths}" if plain else '+grids="{}"'.format(paths.replace('"', '""'))


def _needs_writing(grid: Grid) -> bool:
    return grid.derived or is_text_grid(Path(grid.path))


def _is_legible(grid: Grid) -> bool:
    return not _needs_writing(grid) and "," not in grid.path


def _path_for_proj(grid: Grid) -> str:
    try:
        return _copied(grid) if grid.proj_copy else grid.path
    except GridFileError:
        if _is_legible(grid):
            return grid.path
        raise


def _copied(grid: Grid) -> str:
    copy = Path(grid.proj_copy)
    with suppress(GridFileError):
        if read_grid(copy).fingerprint == grid.fingerprint:
            return str(copy)
    try:
        if "," in grid.proj_copy:
            raise OSError(grid.proj_copy)
        copy.parent.mkdir(parents=True, exist_ok=True)
        with Staging(copy.parent) as staging:
            draft = staging.folder / copy.name
            if _needs_writing(grid):
                write_geotiff(grid, draft)
            else:
                shutil.copyfile(grid.path, draft)
            staging.commit()
    except (OSError, RuntimeError) as error:
        raise GridFileError(
            "PROJ cannot read {path}, and a copy for it cannot be kept in {folder}. That folder "
            "must be writable, with no comma in its path.",
            path=grid.path,
            folder=str(copy.parent),
        ) from error
    return str(copy)
