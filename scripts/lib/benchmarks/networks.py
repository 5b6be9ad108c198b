"""Adjustment of a large network in Lambert-93, with every statistic, layer and the report."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import processing
from qgis.core import QgsApplication, QgsFeature, QgsGeometry, QgsPoint, QgsVectorLayer

from . import Line, Works

_ORIGIN = np.array([700_000, 6_600_000, 200])  # Where the scale of Lambert-93 hardly changes.
_GROUND_TO_GRID = 0.99902


def survey(count: int, observations: int, solid: bool) -> dict[str, Any]:
    """Seeded stations about 100 m apart that sight their nearest neighbours. One in fifty is
    known, and the others have no approximate coordinates."""
    random, side = np.random.default_rng(1), int(np.ceil(count**0.5))
    cells = np.column_stack([*np.divmod(np.arange(count), side), np.zeros(count)])
    xyz = 100 * cells + random.uniform(-30, 30, (count, 3)) * [1, 1, 0.1]
    points = QgsVectorLayer("PointZ?crs=EPSG:2154&field=name:string", "", "memory")
    fields = "&".join(f"field={name}:string" for name in ("from", "to", "type"))
    table = QgsVectorLayer(f"None?{fields}&field=value:double", "", "memory")
    rows = []
    for start in range(count):
        sights = (xyz - xyz[start]) / [_GROUND_TO_GRID, _GROUND_TO_GRID, 1]
        level, own = np.hypot(sights[:, 0], sights[:, 1]), []
        for end in np.argsort(level)[1:9].tolist():
            east, north, up = sights[end]
            own.append((end, "direction", np.degrees(np.arctan2(east, north)) % 360))
            if solid:
                own.append((end, "slope", np.hypot(level[end], up)))
                own.append((end, "zenith", np.degrees(np.arctan2(level[end], up))))
            else:
                own.append((end, "horizontal", level[end]))
        for end, kind, value in own[: observations // count]:
            rows.append(QgsFeature())
            rows[-1].setAttributes(
                [str(start), str(end), kind, float(value + random.normal(0, 1e-3))]
            )
    table.dataProvider().addFeatures(rows)
    for index in range(0, count, 50):
        feature = QgsFeature()
        feature.setAttributes([str(index)])
        feature.setGeometry(QgsGeometry(QgsPoint(*(xyz[index] + _ORIGIN).tolist())))
        points.dataProvider().addFeature(feature)
    return {"INPUT": points, "OBSERVATIONS": table, "HEIGHT_KIND": 0}


def _adjustment(count: int, observations: int, solid: bool) -> Works:
    folder = tempfile.mkdtemp(dir=QgsApplication.qgisSettingsDirPath())
    outputs = dict.fromkeys(("POINTS", "ELLIPSES", "RESIDUALS"), "memory:")
    outputs["REPORT"] = str(Path(folder, "report.html"))
    parameters = survey(count, observations, solid) | outputs
    return [partial(processing.run, "meridienne:adjustnetwork", parameters)]


def field_book(stations: int, sights: int) -> tuple[str, Any]:
    """A seeded job in GSI-16, and its control: a traverse on two faces between two pairs of known
    points, with coded detail points around each station."""
    random = np.random.default_rng(2)
    path = np.arange(stations + 2)[:, None] * [120.0, 0, 0]
    path += random.uniform(-40, 40, path.shape) * [1, 1, 0.1]
    lines, number = [], 0

    def word(index: str, value: Any) -> str:
        return f"{index:.<6}+{value:0>16}"

    for station in range(1, stations + 1):
        lines.append(" ".join([word("41", 21), word("42", f"S{station}"), word("43", 1500)]))
        shots = [(f"S{s}", path[s], face) for face in (0, 1) for s in (station - 1, station + 1)]
        for offset in random.uniform(-60, 60, (sights // stations - 4, 3)) * [1, 1, 0.02]:
            shots.append((str(number := number + 1), path[station] + offset, 0))
        for name, place, face in shots:
            east, north, up = (place - path[station]) / [_GROUND_TO_GRID, _GROUND_TO_GRID, 1]
            level, noise = np.hypot(east, north), random.normal(0, 1e-3, 3)
            hz, v = np.arctan2([east, level], [north, up]) * 200 / np.pi + noise[:2]
            v += level * 0.87 / 2 / 6.38e6 * 200 / np.pi  # Curvature and refraction.
            words = {
                "11": name,
                "21.322": round((hz + 200 * face + station) % 400 * 1e5),
                "22.322": round((400 - v if face else v) * 1e5),
                "31..00": round((np.hypot(level, up) + 2 * noise[2]) * 1e3),
                "87..10": 1500,
                "71": "TN",
            }
            lines.append(" ".join(word(*item) for item in words.items()))
    control = QgsVectorLayer("PointZ?crs=EPSG:2154&field=name:string", "", "memory")
    for index in (0, 1, stations, stations + 1):
        feature = QgsFeature()
        feature.setAttributes([f"S{index}"])
        feature.setGeometry(QgsGeometry(QgsPoint(*(path[index] + _ORIGIN).tolist())))
        control.dataProvider().addFeature(feature)
    return "".join(f"*{line}\n" for line in lines), control


def _from_field_book() -> Works:
    folder = Path(tempfile.mkdtemp(dir=QgsApplication.qgisSettingsDirPath()))
    text, control = field_book(100, 20_000)
    (folder / "job.gsi").write_text(text)
    parameters = dict.fromkeys(("POINTS", "ELLIPSES", "RESIDUALS", "TRAVERSES"), "memory:") | {
        "INPUT": control,
        "FIELD_BOOK": str(folder / "job.gsi"),
        "REPORT": str(folder / "report.html"),
    }
    return [partial(processing.run, "meridienne:adjustnetwork", parameters)]


LINES = [
    Line(
        f"`adjustnetwork`, 1,000 points and 10,000 observations in {'3D' if solid else '2D'}",
        "",
        partial(_adjustment, 1_000, 10_000, solid),
    )
    for solid in (False, True)
] + [Line("`adjustnetwork`, a GSI book of 20,000 sights from 100 stations", "", _from_field_book)]
