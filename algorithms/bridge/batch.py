"""Some features of a layer, seen as arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from qgis.core import QgsGeometry

from ...core.errors import InputError, PointError
from ...core.frames import CoordinateSystem
from ...core.geodesics.unrolling import whole_centroid, wide_geometries
from ...core.io.wkb import Vertices
from ...core.messages import Message
from ...core.numerics.arrays import Array
from ...core.text.numbers import parse_number
from ...core.text.titles import Quantity, stated_unit
from .compat import is_null


class Batch:
    """The mask of a ``PointError`` raised over a batch has one item for each feature."""

    #: Gives the system of the geometries, in which centroids heed the edge of the map.
    system: Callable[[], CoordinateSystem | None] | None = None

    def __init__(self, features: list[Any], geometries: list[Any]) -> None:
        self.features = features
        self.geometries = geometries

    def __len__(self) -> int:
        return len(self.features)

    def only(self, indices: Array) -> Batch:
        kept = indices.tolist()
        part = Batch([self.features[i] for i in kept], [self.geometries[i] for i in kept])
        return part.within(self.system)

    def within(self, system: Callable[[], CoordinateSystem | None] | None) -> Batch:
        self.system = system
        return self

    @cached_property
    def vertices(self) -> Vertices:
        return Vertices(self.geometries)

    @cached_property
    def points(self) -> tuple[Array, Array, Array]:
        """One x, y and z a feature: its point, or else its centroid and its vertices' mean Z."""
        vertices = self.vertices
        if not vertices.counts.all():
            raise PointError("It has no geometry. Give it one, or remove it.", vertices.counts == 0)
        first = np.cumsum(vertices.counts) - vertices.counts
        x, y = vertices.x[first], vertices.y[first]
        for index in np.flatnonzero(vertices.counts > 1).tolist():
            x[index], y[index] = _centroid(self.geometries[index])
        if self.system and vertices.x.size > len(self) and (system := self.system()):
            for index in wide_geometries(vertices, system).tolist():
                x[index], y[index] = whole_centroid(self.geometries[index], system, _centroid)
        return x, y, np.add.reduceat(vertices.z, first) / vertices.counts

    def values(self, field: str) -> list[Any]:
        """A field's values, with None for NULL."""
        values = (feature.attribute(field) for feature in self.features)
        return [None if is_null(value) else value for value in values]

    def numbers(self, field: str) -> Array:
        """A field's values as numbers, even if stored as text. Anything else is refused."""
        values = self.values(field)
        numbers = np.array([_number(value) for value in values], dtype=float)
        bad = ~np.isfinite(numbers)
        if bad.any():
            raise PointError(
                "The field “{field}” holds “{value}”, which is not a number. Correct it.",
                bad,
                field=field,
                value=np.array(["NULL" if v is None else str(v) for v in values], dtype=object),
            )
        return numbers

    def heights(self, field: str) -> Array:
        """A field, in metres if its title states a unit; or, with no field, each feature's Z."""
        unit = stated_unit(field, Quantity.LENGTH, strict=False)
        return self.numbers(field) * (unit.size if unit else 1) if field else self.points[2]

    @contextmanager
    def errors_by_feature(self, owner: Array | None = None) -> Iterator[None]:
        """Turn an error about vertices, or about items of ``owner``, into one about features."""
        try:
            yield
        except PointError as error:
            owner = self.vertices.owner if owner is None else owner
            items = np.flatnonzero(np.broadcast_to(error.mask, owner.shape))
            features, first = np.unique(owner[items], return_index=True)
            mask, reasons = np.zeros(len(self), dtype=bool), np.empty(len(self), dtype=object)
            mask[features] = True
            reasons[features] = [error.message_at(item) for item in items[first].tolist()]
            raise PointError("{reason}", mask, reason=reasons) from error

    @contextmanager
    def naming_feature(self) -> Iterator[None]:
        """Where no feature can be set aside: stop at a ``PointError``, and name its feature."""
        try:
            yield
        except PointError as error:
            feature = name_of(self.features[int(np.argmax(error.mask))])
            raise InputError("{name}: {cause}", name=feature, cause=error.message) from error


def _centroid(wkb: bytes) -> tuple[float, float]:
    geometry = QgsGeometry()
    geometry.fromWkb(wkb)
    centroid = geometry.centroid()
    return (math.nan, math.nan) if centroid.isEmpty() else tuple(centroid.asPoint())


def _number(value: Any) -> float:
    if isinstance(value, str):
        return parse_number(value)
    return value if isinstance(value, (int, float)) and not isinstance(value, bool) else math.nan


def name_of(feature: Any) -> Message:
    """A feature's id and, to help find it, its first text."""
    for value in feature.attributes():
        if isinstance(value, str) and value.strip():
            return Message("Feature {id} (“{text}”)", id=feature.id(), text=value[:60])
    return Message("Feature {id}", id=feature.id())
