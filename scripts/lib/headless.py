"""Real QGIS with no screen and a throwaway profile, with this checkout loaded as the plugin."""

from __future__ import annotations

import atexit
import importlib.util
import os
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

ROOT = Path(__file__).resolve().parents[2]


def import_checkout() -> ModuleType:
    """Make the checkout importable as ``meridienne``, whatever its folder is called."""
    if "meridienne" not in sys.modules:
        spec = importlib.util.spec_from_file_location("meridienne", ROOT / "__init__.py")
        if spec is None or spec.loader is None:
            raise ImportError(f"{ROOT} is not the plugin's folder")
        sys.modules["meridienne"] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    return sys.modules["meridienne"]


@cache
def start_qgis(gui: bool = False) -> tuple[Any, Any]:
    """Start QGIS and Processing in English, once. Gives the application and the plugin."""
    profile = tempfile.mkdtemp(prefix="meridienne-profile-")
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    os.environ.update(
        QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=profile, XDG_RUNTIME_DIR=profile
    )
    from qgis.core import QgsApplication
    from qgis.PyQt.QtCore import QSettings

    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, profile)
    application = QgsApplication([], gui)
    application.initQgis()
    application.setTranslation("en")
    sys.path.append(str(Path(QgsApplication.pkgDataPath(), "python", "plugins")))
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = import_checkout().classFactory(None)
    plugin.initProcessing()
    return application, plugin


def leave(status: int = 0) -> None:
    """End the process. QGIS's C++ destructors crash when Python tears it down piecemeal."""
    sys.stdout.flush()
    sys.stderr.flush()
    atexit._run_exitfuncs()
    os._exit(status)
