"""Méridienne: geodesy as it is practised in France, for QGIS."""

from __future__ import annotations

import sys
from typing import Any

# To reload or upgrade a plugin, QGIS forgets only the modules that it saw imported by name.
# The others would keep classes of the previous load.
for _stale in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_stale]


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. The import waits until here, so that ``core`` needs no QGIS."""
    from .plugin import Plugin

    return Plugin(iface)
