"""The line that each row of a table stands for: two positions, or a start, azimuth and length."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ....core.ellipsoid import Ellipsoid
from ....core.errors import InputError
from ....core.frames import Transformation
from ....core.geodesics.routes import Curve, Routes, routes_between, routes_from
from ....core.numerics.arrays import Array
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.systems.canvas import metres_per_unit
from ...bridge.translation import tr
from .declarations import declare_distance_unit, distance_unit
from .expressions import Expression, declare_expression


def declare_line_source() -> Iterator[Any]:
    coordinate = tr("A field or an expression, in the layer's CRS, or else in the source CRS.")
    for name, label, help_text in (
        ("START_X", tr("Start X or longitude, if not the feature's point"), coordinate),
        ("START_Y", tr("Start Y or latitude, if not the feature's point"), coordinate),
        ("END_X", tr("End X or longitude"), coordinate),
        ("END_Y", tr("End Y or latitude"), coordinate),
        (
            "AZIMUTH",
            tr("Azimuth, if there is no end"),
            tr("A number, a field or an expression: clockwise from true north, in the angle unit."),
        ),
        (
            "DISTANCE",
            tr("Distance, if there is no end"),
            tr("A number, a field or an expression."),
        ),
    ):
        yield declare_expression(name, label, help_text, optional=True)
    yield declare_distance_unit()


class LineSource:
    def __init__(self, layer: Layer) -> None:
        self._start, self._end, self._polar = (
            [Expression(layer, name) for name in names]
            for names in (("START_X", "START_Y"), ("END_X", "END_Y"), ("AZIMUTH", "DISTANCE"))
        )
        pairs = self._start, self._end, self._polar
        if any(any(pair) != all(pair) for pair in pairs) or all(self._end) == all(self._polar):
            raise InputError(
                "Give either an end (END_X and END_Y), or an azimuth and a distance (AZIMUTH and "
                "DISTANCE). For the start, give both START_X and START_Y, or neither."
            )
        self.needs_geometry, self.has_end = not all(self._start), all(self._end)
        if self.needs_geometry and layer.wkb_type == QgsWkbTypes.Type.NoGeometry:
            raise InputError("The layer has no geometry. Give the start (START_X and START_Y).")
        self._unit, self._curve = layer.run.angle_unit(), Curve(layer.run.choice("CURVE"))
        self._metres = metres_per_unit(layer.crs, layer.system)
        self._system = layer.system
        self._distance_unit = self._polar[1].length_unit(distance_unit(layer.run))
        if not self.has_end:
            self._polar[0].say_angle_unit(self._unit)

    def lines(self, batch: Batch, ellipsoid: Ellipsoid, locate: Transformation) -> Routes:
        given = batch.points[:2] if self.needs_geometry else self._coordinates(batch, self._start)
        lon, lat, _ = locate(*given)
        if self.has_end:
            end = locate(*self._coordinates(batch, self._end))
            return routes_between(ellipsoid, self._curve, lon, lat, end.x, end.y)
        azimuth, distance = self._polar[0].angles(batch, self._unit), self._polar[1].numbers(batch)
        return routes_from(
            ellipsoid, self._curve, lon, lat, azimuth, distance * self._distance_unit
        )

    def _coordinates(self, batch: Batch, pair: list[Expression]) -> list[Array]:
        if self._system.projection is not None:
            return [expression.numbers(batch) for expression in pair]
        return [
            e.coordinates(batch, axis, self._system.unit) for e, axis in zip(pair, ("lon", "lat"))
        ]

    def rough_lengths(self, batch: Batch) -> Array:
        """In metres. Nothing is refused: what cannot be read is NaN."""
        if not self.has_end:
            return self._polar[1].estimates(batch) * self._distance_unit
        start = np.full((2, len(batch)), np.nan)
        if self.needs_geometry:
            start[:, batch.vertices.owner] = batch.vertices.x, batch.vertices.y
        else:
            start[:] = [expression.estimates(batch) for expression in self._start]
        end = np.array([expression.estimates(batch) for expression in self._end])
        return np.hypot(*(end - start)) * self._metres
