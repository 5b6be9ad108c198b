"""Geodesics and scale factors, on arrays and on layers."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import processing
from pyproj import Geod, Proj
from qgis.core import (
    QgsApplication,
    QgsDistanceArea,
    QgsFeature,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)

from meridienne.core.ellipsoid import WGS84
from meridienne.core.frames import coordinate_system
from meridienne.core.geodesics import inverse

from . import Line, Works

MILLION = 1_000_000
SEGMENT_M = 50_000


def _anywhere(count: int) -> Any:
    """Seeded pairs of positions, spread evenly over the globe: rows of lon1, lat1, lon2, lat2."""
    pairs = np.random.default_rng(1).uniform(-1, 1, (4, count))
    pairs[::2] *= 180
    pairs[1::2] = np.degrees(np.arcsin(pairs[1::2]))
    return pairs


def _inverses() -> Works:
    pairs = _anywhere(MILLION)
    return partial(inverse, WGS84, *pairs), partial(Geod(ellps="WGS84").inv, *pairs)


def _scale_factors() -> Works:
    lon, lat = np.random.default_rng(1).uniform((-4, 42), (8, 51), (MILLION, 2)).T.copy()
    lambert = coordinate_system("EPSG:2154").conformal_projection()
    return partial(lambert.factors, lon, lat), partial(Proj("EPSG:2154").get_factors, lon, lat)


def _routes(count: int) -> QgsVectorLayer:
    layer = QgsVectorLayer("LineString?crs=EPSG:4326&field=id:integer", "", "memory")
    pairs = _anywhere(2 * count)
    features = []
    for index, ends in enumerate(pairs.T[inverse(WGS84, *pairs).distance > 5e6][:count].tolist()):
        features.append(QgsFeature())
        features[-1].setAttributes([index])
        features[-1].setGeometry(QgsGeometry(QgsLineString(ends[::2], ends[1::2])))
    layer.dataProvider().addFeatures(features)
    return layer


def _densifications(on_disk: bool) -> Works:
    source: Any = _routes(2000)
    folder = tempfile.mkdtemp(dir=QgsApplication.qgisSettingsDirPath())
    output = str(Path(folder, "out.gpkg")) if on_disk else "memory:"
    if on_disk:
        saving = {"INPUT": source, "OUTPUT": str(Path(folder, "in.gpkg"))}
        source = processing.run("native:savefeatures", saving)["OUTPUT"]

    def loop() -> object:
        layer = QgsVectorLayer(source) if on_disk else source
        earth, context = QgsDistanceArea(), QgsProcessingContext()
        earth.setSourceCrs(layer.crs(), context.transformContext())
        earth.setEllipsoid("EPSG:7030")
        sink, _ = QgsProcessingUtils.createFeatureSink(
            output, context, layer.fields(), QgsWkbTypes.Type.MultiLineString, layer.crs()
        )
        for feature in layer.getFeatures():
            start, end = feature.geometry().asPolyline()
            parts = earth.geodesicLine(start, end, SEGMENT_M, True)
            feature.setGeometry(QgsGeometry.fromMultiPolylineXY(parts))
            sink.addFeature(feature)
        return context

    options = {"INPUT": source, "MAX_SEGMENT": SEGMENT_M, "OUTPUT": output}
    return partial(processing.run, "meridienne:densify", options), loop


def _coast(count: int) -> tuple[QgsVectorLayer, QgsGeometry]:
    """A seeded, rough line of about 1,000 km from end to end."""
    steps = np.random.default_rng(1).normal((10 / count, 0), 100 / count, (count, 2))
    lon, lat = (steps.cumsum(axis=0) + np.array([-4, 46])).T
    layer, feature = QgsVectorLayer("LineString?crs=EPSG:4326", "", "memory"), QgsFeature()
    feature.setGeometry(QgsGeometry(QgsLineString(lon.tolist(), lat.tolist())))
    layer.dataProvider().addFeature(feature)
    return layer, feature.geometry()


def _nearest() -> Works:
    coast, line = _coast(100_000)
    ships, features = QgsVectorLayer("Point?crs=EPSG:4326", "", "memory"), []
    for lon, lat in np.random.default_rng(2).uniform((-5, 43), (7, 49), (100_000, 2)).tolist():
        features.append(QgsFeature())
        features[-1].setGeometry(QgsGeometry(QgsPoint(lon, lat)))
    ships.dataProvider().addFeatures(features)

    def in_the_plane() -> object:
        return [line.nearestPoint(feature.geometry()) for feature in features[::100]]

    options = {"INPUT": ships, "TARGET": coast, "OUTPUT": "memory:"}
    return partial(processing.run, "meridienne:geodesicnearest", options), in_the_plane


LINES = [
    Line(
        "`geodesicnearest`, 100,000 points against a coast of 100,000 vertices",
        "QgsGeometry.nearestPoint in the plane, on 1 % of the points",
        _nearest,
    ),
    Line("core, 1 million inverse geodesics", "pyproj's Geod.inv", _inverses),
    Line("core, 1 million Lambert-93 scale factors", "pyproj's get_factors", _scale_factors),
    *(
        Line(
            f"`densify`, 2,000 intercontinental lines at 50 km, {place}",
            "a loop on QgsDistanceArea.geodesicLine",
            partial(_densifications, on_disk),
        )
        for on_disk, place in ((False, "memory"), (True, "GeoPackage"))
    ),
]
