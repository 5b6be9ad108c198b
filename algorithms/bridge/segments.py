"""The straight segments of a batch of lines or polygons."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...core.errors import PointError
from ...core.geodesics.paths import ranks
from ...core.io import wkb
from .batch import Batch
from .layer import Layer


def segment_type(layer: Layer) -> Any:
    """A line, with the Z and M of a layer."""
    return QgsWkbTypes.zmType(QgsWkbTypes.Type.LineString, layer.has_z, layer.has_m)


def refuse_arcs(batch: Batch) -> None:
    on_arc = batch.vertices.spread(batch.vertices.runs.code % 1000 == wkb.CIRCULAR_STRING)
    if on_arc.any():
        with batch.errors_by_feature():
            raise PointError("It has circular arcs. Run “Segmentize” on it first.", on_arc)


class Segments:
    """``start`` and ``end`` index the batch's vertices; ``rank`` counts from 1 in each feature."""

    def __init__(self, batch: Batch) -> None:
        self._vertices = vertices = batch.vertices
        refuse_arcs(batch)
        self.start = vertices.segment_starts()
        self.end = self.start + 1
        self.owner = vertices.owner[self.start]
        counts = np.bincount(self.owner, minlength=len(batch))
        if not counts.all():
            raise PointError("It has no segment. Give it at least two vertices.", counts == 0)
        self.rank = ranks(counts) + 1

    def geometries(self, layer: Layer) -> list[bytes]:
        """Each segment as a line of ``segment_type(layer)``."""
        z, m = layer.has_z, layer.has_m
        vertices = self._vertices
        rows = np.column_stack([vertices.x, vertices.y, *[vertices.z] * z, *[vertices.m] * m])
        code = wkb.type_code(wkb.LINE_STRING, z, m)
        return wkb.encode_segments(rows[self.start], rows[self.end], code)
