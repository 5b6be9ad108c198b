"""Reprojection of whole layers, from Lambert II étendu to Lambert-93."""

from __future__ import annotations

import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import processing
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
    QgsPolygon,
    QgsVectorLayer,
)

from . import Line, Works


def parcels(count: int, vertices: int) -> QgsVectorLayer:
    """Seeded round polygons, or points if they have one vertex, with two attributes."""
    kind = "Point" if vertices == 1 else "Polygon"
    layer = QgsVectorLayer(
        f"{kind}?crs=EPSG:27572&field=id:integer&field=name:string", "", "memory"
    )
    centres = np.random.default_rng(1).uniform((3e5, 19e5), (9e5, 24e5), (count, 2))
    turn = np.append(np.linspace(0, 2 * np.pi, vertices)[:-1], 0)
    features = []
    for index, (x, y) in enumerate(centres):
        ring = QgsLineString((x + 50 * np.cos(turn)).tolist(), (y + 50 * np.sin(turn)).tolist())
        feature = QgsFeature()
        feature.setAttributes([index, f"parcel {index}"])
        feature.setGeometry(QgsGeometry(QgsPoint(x, y) if vertices == 1 else QgsPolygon(ring)))
        features.append(feature)
    layer.dataProvider().addFeatures(features)
    return layer


def _reprojections(count: int, vertices: int, on_disk: bool) -> Works:
    source: Any = parcels(count, vertices)
    folder = tempfile.mkdtemp(dir=QgsApplication.qgisSettingsDirPath())
    if on_disk:
        saving = {"INPUT": source, "OUTPUT": str(Path(folder, "in.gpkg"))}
        source = processing.run("native:savefeatures", saving)["OUTPUT"]

    def run(algorithm: str) -> object:
        output = str(Path(folder, "out.gpkg")) if on_disk else "memory:"
        return processing.run(
            algorithm, {"INPUT": source, "TARGET_CRS": "EPSG:2154", "OUTPUT": output}
        )

    return partial(run, "meridienne:reproject"), partial(run, "native:reprojectlayer")


def _beside_ogr2ogr(count: int, vertices: int) -> Works:
    """Each tool writes a new GeoPackage with its spatial index; ogr2ogr takes the NTv2 grid."""
    folder = Path(tempfile.mkdtemp(dir=QgsApplication.qgisSettingsDirPath()))
    source, output = str(folder / "in.gpkg"), folder / "out.gpkg"
    processing.run("native:savefeatures", {"INPUT": parcels(count, vertices), "OUTPUT": source})

    def ours() -> None:
        output.unlink(missing_ok=True)
        given = {"INPUT": source, "TARGET_CRS": "EPSG:2154", "OUTPUT": str(output)}
        processing.run("meridienne:reproject", given)

    def peer() -> None:
        output.unlink(missing_ok=True)
        subprocess.run(["ogr2ogr", "-t_srs", "EPSG:2154", str(output), source], check=True)

    return ours, peer


LINES = [
    Line(
        f"`reproject`, {what}, {'GeoPackage' if on_disk else 'memory'}",
        "native:reprojectlayer",
        partial(_reprojections, count, vertices, on_disk),
    )
    for what, count, vertices in (
        ("2,000 polygons of 1,000 vertices", 2_000, 1_000),
        ("50,000 polygons of 20 vertices", 50_000, 20),
        ("100,000 points", 100_000, 1),
    )
    for on_disk in (False, True)
] + [
    Line(f"`reproject`, {what}, file to file", "ogr2ogr", partial(_beside_ogr2ogr, count, vertices))
    for what, count, vertices in (
        ("1,000 polygons of 1,000 vertices", 1_000, 1_000),
        ("50,000 polygons of 20 vertices", 50_000, 20),
        ("100,000 points", 100_000, 1),
    )
]
