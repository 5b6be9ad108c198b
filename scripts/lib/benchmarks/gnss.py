"""Positions and a baseline from simulated RINEX files of GPS and Galileo, reading included."""

from __future__ import annotations

import sys
import tempfile
from functools import partial
from importlib import import_module
from pathlib import Path

import processing
from headless import ROOT
from qgis.core import QgsApplication

from . import Line, Works


def _work(algorithm: str, step: int) -> Works:
    sys.path.append(str(ROOT / "tests"))
    folder = Path(tempfile.mkdtemp(dir=QgsApplication.qgisSettingsDirPath()))
    files = import_module("support.gnss_files").session(folder, epochs=3600 // step, step=step)
    if algorithm == "pointposition":
        files = {"OBSERVATIONS": files["ROVER"], "NAVIGATION": files["NAVIGATION"]}
    return [partial(processing.run, f"meridienne:{algorithm}", files | {"OUTPUT": "memory:"})]


LINES = [
    Line("Code positions, one hour at 30 s", "", partial(_work, "pointposition", 30)),
    Line("Code positions, one hour at 1 s", "", partial(_work, "pointposition", 1)),
    Line("Static baseline, one hour at 30 s", "", partial(_work, "baseline", 30)),
]
