"""How the plugin and its algorithms present themselves to Processing. It imports no geodesy."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm
from qgis.PyQt.QtGui import QIcon

PROVIDER_ID = "meridienne"
ROOT = Path(__file__).resolve().parents[1]
ICON = str(ROOT / "icon.svg")
#: The custom property of the layers that the algorithms load.
RESULT_PROPERTY = "meridienne/result"


class AlgorithmBase(QgsProcessingAlgorithm):
    """What an algorithm and its stand-in in the toolbox have in common."""

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(ROOT / "algorithms" / self.groupId() / "icon.svg")

    def flags(self) -> Any:
        # Title case would turn dV into DV.
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagDisplayNameIsLiteral

    def helpUrl(self) -> str:
        from .presentation.manual import page_url

        return page_url(f"reference/{self.name()}")
