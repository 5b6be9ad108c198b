"""The Processing provider. It finds the algorithms in the group folders beside it."""

from __future__ import annotations

import pkgutil
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .bridge.algorithm import ICON, Algorithm

PROVIDER_ID = "meridienne"


def algorithm_classes() -> Iterator[type[Algorithm]]:
    folder = Path(__file__).parent
    for group in pkgutil.iter_modules([str(folder)]):
        if not group.ispkg or group.name == "bridge":
            continue
        for file in pkgutil.iter_modules([str(folder / group.name)]):
            module = import_module(f".{group.name}.{file.name}", __package__)
            for value in vars(module).values():
                own = isinstance(value, type) and value.__module__ == module.__name__
                if own and issubclass(value, Algorithm) and value.ID:
                    yield value


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return PROVIDER_ID

    def name(self) -> str:
        return "Méridienne"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        for algorithm in algorithm_classes():
            self.addAlgorithm(algorithm())
