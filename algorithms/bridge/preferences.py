"""What the user has chosen once and for all. It is read at start-up, so it imports no geodesy."""

from __future__ import annotations

from typing import Generic, TypeVar

from qgis.core import QgsSettings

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

    def set(self, value: T) -> None:
        QgsSettings().setValue(self.key, value)


GRID_FOLDER = Setting("meridienne/grid_folder", "")
ANGLE_UNIT = Setting("meridienne/angle_unit", 0)
WARN_OF_MISPLACED_LAYERS = Setting("meridienne/warn_of_misplaced_layers", True)
