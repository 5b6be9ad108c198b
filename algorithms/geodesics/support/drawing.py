"""From routes on the ellipsoid to lines and polygons on a map, over its edge and its poles."""

from __future__ import annotations

import math

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ....core.errors import CrsError, PointError
from ....core.frames import Transformation
from ....core.geodesics.areas import held_poles
from ....core.geodesics.paths import Paths
from ....core.geodesics.refining import Tolerance
from ....core.geodesics.routes import Routes
from ....core.geodesics.stitching import stitch
from ....core.geodesics.tracing import trace
from ....core.io import wkb
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.systems.canvas import Canvas
from ...bridge.systems.planning import recognise_and_log


def chosen_canvas(layer: Layer) -> tuple[Canvas, Transformation]:
    """``TARGET_CRS`` or else the layer's, and the way from the layer to positions in its frame."""
    run, system, crs = layer.run, layer.system, layer.run.crs("TARGET_CRS")
    if crs is not None:
        system = recognise_and_log(run, Message("Target CRS"), crs)
        if layer.has_z and system.heights not in (None, layer.z.as_stored):
            raise CrsError(
                "Z is not converted here, so the output CRS cannot state other heights than the "
                "layer's. Choose a CRS with no heights, or reproject the layer first."
            )
    locate = layer.locator(system.frame)
    canvas = Canvas(layer.crs if crs is None else crs, system)
    run.say(Message("Computed on the ellipsoid {name}.", name=canvas.ellipsoid.name))
    return canvas, locate


def drawn_on(canvas: Canvas, batch: Batch, paths: Paths, feature: Array, closed: Array) -> Array:
    """The rows of paths in the CRS. Each path has its ``feature``, and may be ``closed``."""
    rows = paths.rows.copy()
    with batch.errors_by_feature(np.repeat(feature, paths.sizes)):
        rows[:, 0], rows[:, 1] = canvas.project(rows[:, 0], rows[:, 1])
    rows[paths.last[closed], :2] = rows[paths.first[closed], :2]
    return rows


def tolerance_on(canvas: Canvas, metres: float) -> Tolerance:
    return Tolerance(metres, canvas.plane if canvas.system.projection else None)


def require_poles_shown(canvas: Canvas, north: Array, south: Array) -> None:
    """On a map with no edge, a polygon that holds the far pole would come out inside out."""
    if canvas.centre is not None or not (north | south).any():
        return
    x, y = canvas.plane(np.array([[0.0], [90.0]]), np.array([89.999, -89.999]))
    shown = np.hypot(x[1] - x[0], y[1] - y[0]) < 1e4
    hidden = (north & ~shown[0]) | (south & ~shown[1])
    if hidden.any():
        raise PointError(
            "It holds a pole that this map cannot show. Choose another CRS (TARGET_CRS).", hidden
        )


def polygons_on(
    canvas: Canvas, batch: Batch, rings: Routes, exterior: Array, feature: Array, metres: float
) -> list[QgsGeometry]:
    """A valid geometry for each outer ring, with its holes, within ``metres`` of its geodesics.

    Each ring has its ``feature`` in the batch, and the index of its ``exterior`` ring.
    """
    with batch.errors_by_feature(feature):
        poles = held_poles(rings, exterior)
        require_poles_shown(canvas, poles > 0, poles < 0)
        parts = trace(rings, math.inf, canvas.centre, tolerance_on(canvas, metres), feature)
    paths, is_hole = stitch(parts, rings.closed, exterior, poles < 0, canvas.centre)
    rows = drawn_on(canvas, batch, paths, feature[paths.owner], rings.closed[paths.owner])
    outer, polygon = np.unique(exterior[paths.owner], return_inverse=True)
    codes = np.full(outer.size, wkb.POLYGON)
    return list(map(_valid, wkb.encode_multiparts(rows, paths.sizes, polygon, codes, is_hole)))


def _valid(data: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(data)
    return geometry if geometry.isGeosValid() else only_polygons(geometry.makeValid())


def only_polygons(geometry: QgsGeometry) -> QgsGeometry:
    """As a multipolygon, without the lines and points that GEOS leaves where areas collapse."""
    polygons = QgsWkbTypes.GeometryType.PolygonGeometry
    geometry.convertGeometryCollectionToSubclass(polygons)
    if geometry.type() != polygons or geometry.isEmpty():
        return QgsGeometry()
    geometry.convertToMultiType()
    return geometry
