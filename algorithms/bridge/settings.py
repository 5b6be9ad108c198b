"""What the user has chosen once and for all, and the grid folders that follow from it."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsProjUtils, QgsSettings

from ...core.grids import GridStore

GRID_FOLDER_KEY = "meridienne/grid_folder"


def chosen_grid_folder() -> Path | None:
    folder = QgsSettings().value(GRID_FOLDER_KEY, "", type=str)
    return Path(folder) if folder else None


def profile_grid_folder() -> Path:
    """QGIS's own PROJ searches it too."""
    return Path(QgsApplication.qgisSettingsDirPath(), "proj")


def grid_store() -> GridStore:
    chosen = chosen_grid_folder()
    of_proj = [Path(folder) for folder in QgsProjUtils.searchPaths() if folder]
    return GridStore.default([chosen] if chosen else [], [profile_grid_folder(), *of_proj])
