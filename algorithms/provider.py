"""The Processing provider. It lists stand-ins, and imports an algorithm when it is first used."""

from __future__ import annotations

from importlib import import_module
from typing import Any

import qgis.core
from qgis.core import QgsProcessingParameters, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .identity import ICON, PROVIDER_ID, AlgorithmBase
from .listing import Entry, entries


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
        for entry in entries():
            self.addAlgorithm(StandIn(entry))


class StandIn(AlgorithmBase):
    """Processing never runs the algorithm that is registered, but an instance that it creates."""

    def __init__(self, entry: Entry) -> None:
        super().__init__()
        self._entry = entry

    def createInstance(self) -> Any:
        return getattr(import_module(self._entry["module"]), self._entry["class"])()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for stored in self._entry["parameters"]:
            self.addParameter(QgsProcessingParameters.parameterFromVariantMap(stored))
        for kind, name, description in self._entry["outputs"]:
            self.addOutput(getattr(qgis.core, kind)(name, description))

    def name(self) -> str:
        return self._entry["name"]

    def displayName(self) -> str:
        return self._entry["displayName"]

    def group(self) -> str:
        return self._entry["group"]

    def groupId(self) -> str:
        return self._entry["groupId"]

    def tags(self) -> list[str]:
        return self._entry["tags"]

    def shortDescription(self) -> str:
        return self._entry["shortDescription"]

    def shortHelpString(self) -> str:
        return self._entry["shortHelpString"]
