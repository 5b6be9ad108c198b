"""The base of the algorithms that read their tables through ``Table``."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import QgsVectorLayer

from .algorithm import Algorithm


class TableAlgorithm(Algorithm):
    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """QGIS refuses the path of a table that it cannot open, such as one in UTF-16."""
        sources = (d.name() for d in self.parameterDefinitions() if d.type() == "source")
        stand_ins = {
            name: QgsVectorLayer("None", "", "memory")
            for name in sources
            if isinstance(parameters.get(name), str) and os.path.isfile(parameters[name])
        }
        return super().checkParameterValues({**parameters, **stand_ins}, context)
