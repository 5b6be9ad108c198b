"""The lines and rings of a batch, whatever the types of its geometries."""

from __future__ import annotations

import math

import numpy as np
from qgis.core import QgsAbstractGeometry, QgsGeometry

from ....core.angles import wrap_longitude
from ....core.ellipsoid import Ellipsoid
from ....core.errors import PointError
from ....core.frames import Transformation
from ....core.geodesics.measures import wide_rings
from ....core.geodesics.paths import lasts
from ....core.geodesics.routes import Curve, Routes, routes_through
from ....core.io import wkb
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ....core.projections.edges import has_edge
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.segments import refuse_arcs

ARC_SAG_M = 1e-5

_PLAIN = range(wkb.POINT, wkb.MULTI_POLYGON + 1)
_WIDEST_BOX = 90  # Degrees: a box that is wider across 180° more likely goes the other way.
_FINEST_SAG = 1e-9  # Of a geometry's size: 50,000 vertices for a whole circle.


class Outlines:
    """Paths of ``sizes`` vertices. Each has its ``feature``, its type ``code``, and the index of
    the ``exterior`` ring of its polygon, or its own. Rings are ``closed``, even if given open.

    Arcs are refused, unless there is a ``sag``: how far chords may stray from them, in map units.
    Points are refused too, unless ``points`` lets them pass as lines of no length.
    """

    def __init__(self, batch: Batch, sag: float | None = None, points: bool = False) -> None:
        if sag is None:
            refuse_arcs(batch)
        self._batch, vertices = batch, batch.vertices
        curved = [int.from_bytes(g[1:3], "little") % 1000 not in _PLAIN for g in batch.geometries]
        if any(curved):
            pairs = zip(batch.geometries, curved)
            vertices = wkb.Vertices([_straight(g, sag or 1) if bent else g for g, bent in pairs])
        _, sizes, code, ring = (column[vertices.runs.size > 0] for column in vertices.runs)
        last = lasts(sizes)
        first = last + 1 - sizes
        self.feature, kind = vertices.owner[first], code % 1000
        with batch.errors_by_feature(self.feature):
            if not points and (kind == wkb.POINT).any():
                raise PointError("It holds a point. Give lines or polygons.", kind == wkb.POINT)
        bare = np.bincount(self.feature, minlength=len(batch)) == 0
        if bare.any():
            raise PointError("It has no segment. Give it at least two vertices.", bare)
        self.closed = kind > wkb.LINE_STRING
        self.code = np.where(self.closed, code - kind + wkb.POLYGON, code)
        outer = (ring == 0) | (np.diff(self.feature, prepend=-1) > 0)
        self.exterior = np.maximum.accumulate(np.where(outer, np.arange(ring.size), 0))
        apart = (vertices.x[first] != vertices.x[last]) | (vertices.y[first] != vertices.y[last])
        short = (sizes == 1) | (self.closed & apart)
        self.sizes = sizes + short
        self._vertices = vertices
        self._index = np.insert(np.arange(sizes.sum()), last[short] + 1, first[short])
        self.x, self.y = vertices.x[self._index], vertices.y[self._index]
        #: The feature of each vertex.
        self.owner = vertices.owner[self._index]

    def z_and_m(self) -> tuple[Array, Array]:
        return self._vertices.z[self._index], self._vertices.m[self._index]

    def routes(
        self,
        layer: Layer,
        locate: Transformation,
        ellipsoid: Ellipsoid,
        curve: Curve = Curve.GEODESIC,
    ) -> Routes:
        """On the ellipsoid. A ring that could go either way round the Earth is refused."""
        with self._batch.errors_by_feature(self.owner):
            lon, lat, _ = locate(self.x, self.y)
            routes = routes_through(ellipsoid, curve, lon, lat, self.sizes, self.closed)
        if self.closed.any():
            with self._batch.errors_by_feature(self.feature):
                self._require_one_reading(layer, routes, lon)
        return routes

    def _require_one_reading(self, layer: Layer, routes: Routes, lon: Array) -> None:
        projection = layer.system.projection
        if projection is None:
            width = wide_rings(routes, self.x * layer.system.unit)[1]
            doubtful = (width >= _WIDEST_BOX) | (width < 1e-9)
        else:
            doubtful, width = wide_rings(routes, wrap_longitude(lon - projection.lon0))
            doubtful[doubtful] = has_edge(projection, routes.lat[routes.first][doubtful])
            width = width * np.nan
        if doubtful.any():
            raise PointError(
                "A side spans more than half the map, so the polygon could go either way round "
                "the Earth. For a wide box or a belt, add vertices along its long sides. For a "
                "shape across the edge of the map, add vertices near that edge, in degrees.",
                doubtful,
            )
        if (width > 0).any():
            layer.run.warn(
                Message(
                    "A box whose sides span more than 180° is read the short way, across the "
                    "edge of the map. If it goes the long way, add vertices along its parallels."
                )
            )

    def rings(self, routes: Routes) -> tuple[Routes, Array, Array]:
        """The closed routes alone, the index of each one's exterior among them, and its feature."""
        renumbered = np.cumsum(self.closed) - 1
        exterior = renumbered[self.exterior[self.closed]]
        return routes.only(self.closed), exterior, self.feature[self.closed]

    def restore(self, rows: Array, slack: float) -> None:
        """In rows of x, y and place, restore the given vertices that moved less than ``slack``."""
        whole = np.flatnonzero(rows[:, 2] == np.floor(rows[:, 2]))
        vertex = rows[whole, 2].astype(np.intp)
        given = np.column_stack([self.x[vertex], self.y[vertex]])
        near = np.abs(rows[whole, :2] - given).max(axis=1) < slack
        rows[whole[near], :2] = given[near]

    def feature_codes(self) -> Array:
        """The type of each feature's parts. A feature with parts of several types is refused."""
        codes = self.code[np.searchsorted(self.feature, np.arange(len(self._batch)))]
        other = self.code != codes[self.feature]
        if other.any():
            with self._batch.errors_by_feature(self.feature):
                raise PointError("It mixes types of geometry. Split it into single parts.", other)
        return codes


def plane_lengths(batch: Batch) -> Array:
    """Of each feature, in map units, with no check."""
    vertices = batch.vertices
    start = vertices.segment_starts()
    lengths = np.hypot(np.diff(vertices.x)[start], np.diff(vertices.y)[start])
    return np.bincount(vertices.owner[start], lengths, len(batch))


def _straight(data: bytes, sag: float) -> bytes:
    geometry = QgsGeometry()
    geometry.fromWkb(data)
    box = geometry.boundingBox()
    size = math.hypot(box.width(), box.height())
    rule = QgsAbstractGeometry.SegmentationToleranceType.MaximumDifference
    tolerance = max(sag, _FINEST_SAG * size) if math.isfinite(size) else math.inf
    return geometry.constGet().segmentize(tolerance, rule).asWkb().data()
