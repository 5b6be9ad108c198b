"""The buffers of a batch: core lays the tiles, and GEOS unites them on the output's map."""

from __future__ import annotations

import math

import numpy as np
from qgis.core import QgsGeometry

from ....core.errors import InputError, PointError
from ....core.geodesics import buffers
from ....core.geodesics.legs import Legs, outline_legs, seam_legs
from ....core.geodesics.seams import find_seams
from ....core.geodesics.tracing import require_few_vertices
from ....core.numerics.arrays import Array
from ....core.numerics.progress import checkpoint
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.systems.canvas import metres_per_unit
from .drawing import chosen_canvas, only_polygons, polygons_on
from .outlines import Outlines

_SLIVER = 1e-3  # Of the tolerance.
_UNITED_AT_ONCE = 16
_TILE_STEPS_AT_ONCE = 100_000


class Buffering:
    """``tolerance`` is a fraction of the distance."""

    def __init__(self, layer: Layer, tolerance: float) -> None:
        self._layer, self._tolerance = layer, tolerance
        self.canvas, self._locate = chosen_canvas(layer)
        self._unit = metres_per_unit(layer.crs, layer.system)

    def buffers(self, batch: Batch, distance: Array) -> list[QgsGeometry]:
        """One a feature; null where a negative distance leaves nothing."""
        buffers.require_distances(distance)
        found = [QgsGeometry()] * len(batch)
        # Distances that differ by less than a factor of two share one fineness of drawing.
        octave = np.floor(np.log2(np.abs(distance)))
        for value in np.unique(octave):
            alike = np.flatnonzero(octave == value)
            with batch.errors_by_feature(alike):
                for index, one in zip(alike, self._alike(batch.only(alike), distance[alike])):
                    found[index] = one
        return found

    def _alike(self, batch: Batch, distance: Array) -> list[QgsGeometry]:
        ellipsoid, width = self.canvas.ellipsoid, np.abs(distance)
        allowed = self._tolerance * float(width.min())
        outlines = Outlines(batch, allowed / 10 / self._unit, points=True)
        hollow = (distance < 0) & (np.bincount(outlines.feature, outlines.closed) == 0)
        if hollow.any():
            raise PointError("It has no inside, so its distance cannot be negative.", hollow)
        routes = outlines.routes(self._layer, self._locate, ellipsoid)
        seams = find_seams(routes, outlines.feature, self._layer.system.central_meridian)
        legs = outline_legs(routes, outlines.feature, seams)
        with batch.errors_by_feature(legs.shape):
            counts = buffers.rough_vertices(ellipsoid, legs, width[legs.shape], self._tolerance)
            require_few_vertices(counts, legs.shape)
        metres = buffers.DRAWING_SHARE * allowed
        # On another map, the two sides of a seam may not quite meet.
        insides = self._tiled(batch, seam_legs(routes, outlines.feature, seams), width / 8, metres)
        if outlines.closed.any():
            rings, exterior, feature = outlines.rings(routes)
            polygons = polygons_on(self.canvas, batch, rings, exterior, feature, metres)
            for index, polygon in zip(feature[np.unique(exterior)], polygons):
                insides[index].append(polygon)
        # Chords that cross leave pinholes, narrower than the tolerance.
        pinhole = math.pi * (allowed / 2 / self.canvas.metres_per_unit) ** 2
        results = []
        for inside, tiles, signed in zip(
            insides, self._tiled(batch, legs, width, metres), distance
        ):
            if signed > 0:
                results.append(_filled(united(tiles + inside), pinhole))
            else:
                whole = _filled(united(inside), pinhole)
                band = _filled(united(tiles), pinhole)
                left = only_polygons(whole.difference(band)) if tiles else whole
                results.append(
                    _without_slivers(left, _SLIVER * allowed / self.canvas.metres_per_unit)
                )
        return results

    def _tiled(
        self, batch: Batch, legs: Legs, width: Array, metres: float
    ) -> list[list[QgsGeometry]]:
        """For each feature, polygons that together cover what is within ``width`` of its legs."""
        ellipsoid, tolerance = self.canvas.ellipsoid, self._tolerance
        legs = legs.split(ellipsoid, buffers.longest_leg(ellipsoid, width[legs.shape], tolerance))
        found: list[list[QgsGeometry]] = [[] for _ in width]
        count = max(_TILE_STEPS_AT_ONCE // buffers.circle_steps(tolerance), 1)
        for start in range(0, legs.shape.size, count):
            some = legs.only(slice(start, start + count))
            rings = buffers.tiles(ellipsoid, some, width[some.shape], tolerance)
            own = np.arange(some.shape.size)
            polygons = polygons_on(self.canvas, batch, rings, own, some.shape, metres)
            features, first = np.unique(some.shape, return_index=True)
            for feature, low, high in zip(features, first, [*first[1:], own.size]):
                found[feature].append(united(polygons[low:high]))
        return found


def united(polygons: list[QgsGeometry]) -> QgsGeometry:
    """Their union, a few neighbours in the list at a time, so that it can be cancelled."""
    polygons = [polygon for polygon in polygons if not polygon.isNull()]
    while len(polygons) > 1:
        starts = range(0, len(polygons), _UNITED_AT_ONCE)
        polygons = [_union(polygons[start : start + _UNITED_AT_ONCE]) for start in starts]
    return only_polygons(polygons[0]) if polygons else QgsGeometry()


def _union(polygons: list[QgsGeometry]) -> QgsGeometry:
    checkpoint()
    union = QgsGeometry.unaryUnion(polygons)
    if union.isNull():
        raise InputError(
            "GEOS could not unite the parts of a buffer: {cause}. Try another tolerance.",
            cause=union.lastError(),
        )
    return union


def _filled(polygon: QgsGeometry, pinhole: float) -> QgsGeometry:
    return polygon if polygon.isNull() else only_polygons(polygon.removeInteriorRings(pinhole))


def _without_slivers(polygon: QgsGeometry, width: float) -> QgsGeometry:
    """Rounding leaves hairs along the map's edge, where two cuts do not quite meet."""
    parts = [] if polygon.isNull() else polygon.asGeometryCollection()
    kept = [part for part in parts if 2 * part.area() > width * part.length()]
    return only_polygons(QgsGeometry.collectGeometry(kept)) if kept else QgsGeometry()
