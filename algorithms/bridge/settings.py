"""The user's settings. They are read at start-up, so the geodesy is imported only on demand."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

from qgis.core import QgsApplication, QgsProjUtils, QgsSettings

from .translation import language

if TYPE_CHECKING:
    from ...core.angles import AngleUnit
    from ...core.grids import GridStore

T = TypeVar("T", str, int, float, bool)


class Setting(Generic[T]):
    """One value of the user's profile. Keys and meanings are kept from release to release."""

    def __init__(self, key: str, default: T) -> None:
        self.key = key
        self.default: T = default

    def get(self) -> T:
        try:
            return QgsSettings().value(self.key, self.default, type=type(self.default))
        except TypeError:  # Edited by hand.
            return self.default

    def is_set(self) -> bool:
        return bool(QgsSettings().contains(self.key))

    def set(self, value: T) -> None:
        QgsSettings().setValue(self.key, value)


GRID_FOLDER = Setting("meridienne/grid_folder", "")
ANGLE_UNIT = Setting("meridienne/angle_unit", 0)
WARN_OF_MISPLACED_LAYERS = Setting("meridienne/warn_of_misplaced_layers", True)
GRIDS_OFFERED = Setting("meridienne/grids_offered_to_qgis", False)


def preferred_angle_unit() -> AngleUnit:
    """For panels and dialogs, never scripts or models. Until one is chosen, grads in French."""
    from ...core.angles import AngleUnit

    in_grads = ANGLE_UNIT.get() == AngleUnit.GRADS if ANGLE_UNIT.is_set() else language() == "fr"
    return AngleUnit.GRADS if in_grads else AngleUnit.DEGREES


def chosen_grid_folder() -> Path | None:
    folder = GRID_FOLDER.get()
    return Path(folder) if folder else None


def profile_grid_folder() -> Path:
    """QGIS's own PROJ searches it too."""
    return Path(QgsApplication.qgisSettingsDirPath(), "proj")


def proj_folders() -> list[Path]:
    """Where QGIS's own PROJ looks for grids."""
    return [profile_grid_folder(), *_search_paths()]


@cache
def _search_paths() -> tuple[Path, ...]:
    """Asked once: PROJ answers from one buffer, which another thread may be writing again."""
    return tuple(map(Path, filter(None, QgsProjUtils.searchPaths())))


def grid_store(folder: str | None = None) -> GridStore:
    """The search path, with ``folder`` in place of the chosen one if it is given."""
    from ...core.grids import GridStore

    chosen = GRID_FOLDER.get() if folder is None else folder
    return GridStore.default([Path(chosen)] if chosen else [], proj_folders())
