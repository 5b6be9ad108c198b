"""Importing a long list of points."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import processing
from qgis.core import QgsApplication

from meridienne.core.text import AngleFormat, format_angle

from . import Line, Works

_LINES = 1_000_000


def _imports(in_dms: bool) -> Works:
    random = np.random.default_rng(1)
    if in_dms:
        crs, rows = "EPSG:4171", random.uniform((-4, 43, 0), (7, 50, 2000), (_LINES, 3)).tolist()
        dms = partial(format_angle, form=AngleFormat.DMS)
        cells = ((dms(x, hemispheres="EO"), dms(y, hemispheres="NS"), z) for x, y, z in rows)
    else:
        crs, rows = (
            "EPSG:2154",
            random.uniform((2e5, 62e5, 0), (1e6, 7e6, 2e3), (_LINES, 3)).tolist(),
        )
        cells = ((f"{x:.3f}", f"{y:.3f}", z) for x, y, z in rows)
    text = "".join(f"{i:07};{x};{y};{z:.3f};borne\n" for i, (x, y, z) in enumerate(cells))
    path = Path(tempfile.mkdtemp(dir=QgsApplication.qgisSettingsDirPath()), "points.csv")
    path.write_text("Nom;X;Y;Z;Code\n" + text.replace(".", ","), encoding="cp1252")
    given = {"INPUT": str(path), "CRS": crs, "OUTPUT": "memory:"}
    return (partial(processing.run, "meridienne:importpoints", given),)


LINES = [
    Line(f"`importpoints`, 1,000,000 lines in {what}, memory", "", partial(_imports, in_dms))
    for what, in_dms in (("Lambert-93", False), ("D°M′S″", True))
]
