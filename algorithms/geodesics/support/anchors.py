"""The Z and M of points, handed on to what is drawn from them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsWkbTypes

from ....core.io import wkb
from ....core.numerics.arrays import Array
from ...bridge.batch import Batch


class Anchors(NamedTuple):
    """Whether the output geometries carry the Z and the M of their source points."""

    has_z: bool
    has_m: bool

    def layer_type(self, kind: Any) -> Any:
        return QgsWkbTypes.zmType(kind, self.has_z, self.has_m)

    def values(self, batch: Batch) -> Array:
        """A row of Z and M for each feature."""
        if not any(self):
            return np.zeros((len(batch), 2))
        vertices = batch.vertices
        m = np.bincount(vertices.owner, vertices.m) / vertices.counts
        return np.column_stack([batch.points[2], m])

    def codes(self, kind: int, count: int) -> Array:
        return np.full(count, wkb.type_code(kind, *self))

    def points(self, x: Array, y: Array, values: Array) -> list[bytes]:
        return wkb.encode_points(x, y, *values.T[list(self)], has_m=self.has_m)
