"""Global models and Stokes's integral. EGM96 and the Auvergne set are not in the repository."""

from __future__ import annotations

import sys
import tempfile
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import processing
from headless import ROOT
from qgis.core import QgsApplication

from . import Line, Works


def _data() -> tuple[Any, Path]:
    """The tests' makers of models and rasters, and a folder for them."""
    sys.path.append(str(ROOT / "tests"))
    folder = tempfile.mkdtemp(dir=QgsApplication.qgisSettingsDirPath())
    return import_module("support.gravity"), Path(folder)


def _synthesis() -> Works:
    """Seeded coefficients cost the same as real ones."""
    makers, folder = _data()
    table = makers.normal_coefficients(360)
    table += np.tril(np.random.default_rng(1).normal(0, 1e-10, table.shape))
    (folder / "model.gfc").write_text(makers.gfc_text(table))
    job = {
        "GFC": str(folder / "model.gfc"),
        "EXTENT": "0,6,44,48 [EPSG:4326]",
        "STEP": 0.02,
        "RASTER": str(folder / "zeta.tif"),
    }
    return [partial(processing.run, "meridienne:harmonicmodel", job)]


def _auvergne() -> Works:
    makers, folder = _data()
    job = {
        "INPUT": makers.auvergne(folder, "anomaly"),
        "GFC": makers.egm96(folder),
        "OUTPUT": str(folder / "geoid.tif"),
    }
    return [partial(processing.run, "meridienne:stokesgeoid", job)]


LINES = [Line("`harmonicmodel`, degree 360 on 300 by 200 cells", "", _synthesis)]
if (ROOT.parent / "shared" / "data" / "gravity").is_dir():
    LINES.append(Line("`stokesgeoid`, Auvergne, 300 by 200 cells, EGM96", "", _auvergne))
else:
    print("Passed over: `stokesgeoid`, which needs ../shared/data/gravity.", file=sys.stderr)
