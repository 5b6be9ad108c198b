"""The angle unit and the grid folders that follow from the user's preferences."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsProjUtils

from ...core.angles import AngleUnit
from ...core.grids import GridStore
from .preferences import ANGLE_UNIT, GRID_FOLDER


def preferred_angle_unit() -> AngleUnit:
    """For panels and dialogs. Scripts and models never depend on it."""
    return AngleUnit.GRADS if ANGLE_UNIT.get() == AngleUnit.GRADS else AngleUnit.DEGREES


def chosen_grid_folder() -> Path | None:
    folder = GRID_FOLDER.get()
    return Path(folder) if folder else None


def profile_grid_folder() -> Path:
    """QGIS's own PROJ searches it too."""
    return Path(QgsApplication.qgisSettingsDirPath(), "proj")


def grid_store(folder: str | None = None) -> GridStore:
    """The search path, with ``folder`` in place of the chosen one if it is given."""
    chosen = GRID_FOLDER.get() if folder is None else folder
    of_proj = [Path(folder) for folder in QgsProjUtils.searchPaths() if folder]
    return GridStore.default([Path(chosen)] if chosen else [], [profile_grid_folder(), *of_proj])
