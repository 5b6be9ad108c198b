"""A layer that is searched for its nearest features, and the batches that search it."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsPoint, QgsRectangle, QgsSpatialIndex

from ....core.angles import wrap_longitude
from ....core.errors import InputError
from ....core.frames import CoordinateSystem, Frame
from ....core.geodesics.leg_tree import LegTree
from ....core.geodesics.legs import Legs, outline_legs
from ....core.geodesics.nearest import LONGEST_LEG_M, Nearest, nearest_points
from ....core.geodesics.seams import find_seams
from ....core.geodesics.tracing import require_few_vertices
from ....core.messages import Parameter
from ....core.numerics.arrays import Array
from ....core.numerics.progress import checkpoint
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.systems.canvas import Canvas, metres_per_unit
from ...bridge.systems.qgis_operation import box_of, crs_from
from .drawing import polygons_on
from .outlines import ARC_SAG_M, Outlines

MAX_TARGET_LEGS = 4_000_000

_INSIDE_M = 5e-4  # Nearer than this to an outline, a point may be taken on either side.


class Shapes:
    """Features on the ellipsoid: their ``legs``, a ``seed`` on each part, and their insides."""

    def __init__(self, layer: Layer, frame: Frame, filled: bool) -> None:
        self._layer, self._locate, self._filled = layer, layer.locator(frame), filled
        self._degrees = Canvas(crs_from(frame.crs), CoordinateSystem.geographic(frame))

    def read(self, batch: Batch) -> tuple[Legs, Array, list[tuple[int, QgsGeometry]]]:
        """Short legs; rows of longitude, latitude and feature; polygons with their features."""
        layer, ellipsoid = self._layer, self._degrees.ellipsoid
        sag = ARC_SAG_M / metres_per_unit(layer.crs, layer.system)
        outlines = Outlines(batch, sag, points=True)
        routes = outlines.routes(layer, self._locate, ellipsoid)
        seams = find_seams(routes, outlines.feature, layer.system.central_meridian)
        legs = outline_legs(routes, outlines.feature, seams)
        with batch.errors_by_feature(legs.shape):
            require_few_vertices(legs.pieces(LONGEST_LEG_M), legs.shape)
        first = routes.first
        seeds = [wrap_longitude(routes.meridian[first]), routes.lat[first], outlines.feature]
        polygons = []
        if self._filled and outlines.closed.any():
            rings, exterior, feature = outlines.rings(routes)
            drawn = polygons_on(self._degrees, batch, rings, exterior, feature, _INSIDE_M)
            polygons = list(zip(feature[np.unique(exterior)].tolist(), drawn))
        return legs.split(ellipsoid, LONGEST_LEG_M), np.column_stack(seeds), polygons


class Targets:
    """All of a layer, indexed. ``names`` holds a field's text, or else the id, of each feature."""

    def __init__(self, layer: Layer, frame: Frame, field: str, filled: bool) -> None:
        self.names: list[str | None] = []
        shapes, legs, seeds, polygons = Shapes(layer, frame, filled), [], [], []
        for whole in layer.batches():
            layer.run.check_cancelled()
            batch, offset = whole.only(np.flatnonzero(whole.vertices.counts)), len(self.names)
            if not len(batch):
                continue
            try:
                with batch.naming_feature():
                    own, starts, insides = shapes.read(batch)
            except InputError as error:
                raise InputError(
                    "{name}: {cause}", name=Parameter("TARGET"), cause=error.message
                ) from error
            legs.append(own._replace(shape=own.shape + offset))
            seeds.append(starts + np.array([0, 0, offset]))
            polygons += [(feature + offset, polygon) for feature, polygon in insides]
            values = batch.values(field) if field else [f.id() for f in batch.features]
            self.names += [None if value is None else str(value) for value in values]
            if sum(part.shape.size for part in legs) > MAX_TARGET_LEGS:
                raise InputError(
                    "The target layer has more than {limit} segments. Clip it or simplify it.",
                    limit=MAX_TARGET_LEGS,
                )
        if not any(part.shape.size for part in legs):
            raise InputError("The target layer (TARGET) has no point and no outline to measure to.")
        self._tree = LegTree(frame.ellipsoid, Legs(*map(np.concatenate, zip(*legs))))
        self._seeds, self._insides = np.vstack(seeds), _Insides(polygons)

    def nearest(self, shapes: Shapes, batch: Batch) -> Nearest:
        """One that lies in a polygon of the other layer, or holds one of its parts, is at 0."""
        legs, seeds, polygons = shapes.read(batch)
        meetings = [(int(seed[2]), one, seed) for one, seed in self._insides.holding(seeds)]
        held = _Insides(polygons).holding(self._seeds)
        meetings += [(feature, int(seed[2]), seed) for feature, seed in held]
        apart = ~np.isin(legs.shape, [meeting[0] for meeting in meetings])
        found = nearest_points(self._tree, legs.only(apart), len(batch))
        for feature, target, (lon, lat, _) in sorted(meetings, key=lambda meeting: -meeting[1]):
            for column, value in zip(found, (0, lon, lat, lon, lat, target)):
                column[feature] = value
        return found


class _Insides:
    """Polygons in longitude and latitude, each with its feature."""

    def __init__(self, polygons: list[tuple[int, QgsGeometry]]) -> None:
        self._polygons = [pair for pair in polygons if not pair[1].isNull()]
        self._index = QgsSpatialIndex()
        self._engines: dict[int, Any] = {}
        self._box: Any = None
        for number, (_, polygon) in enumerate(self._polygons):
            box = polygon.boundingBox()
            self._index.addFeature(number, box)
            self._box = box if self._box is None else self._box
            self._box.combineExtentWith(box)

    def holding(self, seeds: Array) -> list[tuple[int, Array]]:
        """Each feature that holds a seed, with that seed."""
        if self._box is None:
            return []
        west, south, east, north = box_of(self._box)
        lon, lat, _ = seeds.T
        found = []
        for seed in seeds[(lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)]:
            checkpoint()
            x, y, _ = seed.tolist()
            for number in self._index.intersects(QgsRectangle(x, y, x, y)):
                if self._engine(number).intersects(QgsPoint(x, y)):
                    found.append((self._polygons[number][0], seed))
        return found

    def _engine(self, number: int) -> Any:
        if number not in self._engines:
            polygon = self._polygons[number][1]
            self._engines[number] = QgsGeometry.createGeometryEngine(polygon.constGet())
            self._engines[number].prepareGeometry()
        return self._engines[number]
