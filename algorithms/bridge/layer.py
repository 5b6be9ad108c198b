"""An input layer: its CRS, its fields, and its features in batches."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice, takewhile
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsProviderRegistry,
    QgsWkbTypes,
)

from ...core.datums import ALTITUDES, Frame, VerticalFrame
from ...core.errors import CrsError, InputError
from ...core.frames import CoordinateSystem, Transformation
from ...core.frames.planning import geoid_frame
from ...core.heights.marks import Z
from ...core.io.shapefile import is_cut_short
from ...core.messages import Message, Parameter
from ...core.numerics.arrays import Array
from ...core.text.numbers import parse_number
from .batch import Batch
from .compat import is_null
from .gdal_access import source_parts
from .heights.kinds import Heights, heights_in, heights_of
from .layer_facts import facts_of
from .run import Run
from .systems.local import require_crs, system_or_none
from .systems.planning import plan_and_log, recognise_and_log

# A batch ends once it has reached either. Larger ones fall out of the processor's cache.
BATCH_FEATURES = 1000
BATCH_BYTES = 1_000_000  # Of WKB: about 60,000 vertices.

_READ_AT_ONCE = 50
_SAMPLED_FEATURES = 100
_COMPARED_FEATURES = 10


class Layer:
    def __init__(self, run: Run, name: str = "INPUT", crs_parameter: str = "SOURCE_CRS") -> None:
        self.run = run
        self._crs_parameter = crs_parameter
        self.source = run.read("Source", name)
        if self.source is None:
            raise InputError("The layer given as {name} cannot be opened.", name=Parameter(name))
        self._selected_only = getattr(run.raw(name), "selectedFeaturesOnly", False)
        self.fields = self.source.fields()
        self._name, self._layer = name, run.map_layer(name)
        facts = facts_of(self._layer, self.source.sourceCrs())
        self._evidence, self.driver = facts.evidence, facts.driver
        #: The CRS is invalid if it has none.
        self.own_crs, self.marks = facts.evidence.crs, facts.evidence.marks
        path = source_parts(self._layer).get("path") if self.driver == "ESRI Shapefile" else ""
        self._is_cut = bool(path) and is_cut_short(Path(path or ""))
        if self._is_cut:
            run.warn(
                Message("The shapefile is cut short: its last features are incomplete or lost.")
            )
        if facts.unread_tables and isinstance(run.raw(name), str):
            run.warn(
                Message(
                    "Only the layer “{layer}” of this file is read, not: {others}. To choose one, "
                    "add |layername= and its name to the path. To reproject them all, use “Migrate "
                    "an archive” (migrate).",
                    layer=facts.table,
                    others=facts.unread_tables[:10],
                )
            )
        types = self._types(self._layer)
        #: Unknown if the layer mixes types.
        self.wkb_type = types[0] if len(types) == 1 else QgsWkbTypes.Type.Unknown
        self.has_z = any(map(QgsWkbTypes.hasZ, types))
        self.has_m = any(map(QgsWkbTypes.hasM, types))
        if len(set(map(QgsWkbTypes.coordDimensions, types))) > 1:
            run.warn(
                Message("Only some features have Z or M. QGIS may give the others a value of 0.")
            )

    def _types(self, layer: Any) -> list[Any]:
        """QGIS gives a file of mixed geometries the type of its first, which would lose Z."""
        if layer is None or layer.providerType() != "ogr":
            return [self.source.wkbType()]
        tables = (
            QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(layer.source())
        )
        if all(table.wkbType() != QgsWkbTypes.Type.Unknown for table in tables):
            return [self.source.wkbType()]
        types = set()
        for feature in self.features():
            self.run.check_cancelled()
            if feature.hasGeometry():
                types.add(feature.geometry().wkbType())
        return list(types) or [self.source.wkbType()]

    def type_for(self, output: str) -> Any:
        """The type of an output that keeps the geometries.

        QGIS's mixed type drops Z and M in a file, and holds nothing in a temporary layer.
        """
        if self.wkb_type != QgsWkbTypes.Type.Unknown:
            return self.wkb_type
        if self.run.destination(output) and not (self.has_z or self.has_m):
            return self.wkb_type
        return QgsWkbTypes.zmType(self.source.wkbType(), self.has_z, self.has_m)

    @cached_property
    def stated_crs(self) -> QgsCoordinateReferenceSystem:
        """The CRS that the user says it is in, or else its own. It may be invalid."""
        crs = self.run.crs(self._crs_parameter)
        return self.own_crs if crs is None else crs

    @cached_property
    def crs(self) -> QgsCoordinateReferenceSystem:
        """``stated_crs``, for those who cannot do without one."""
        return require_crs(self.stated_crs, self._crs_parameter)

    @cached_property
    def system(self) -> CoordinateSystem:
        return recognise_and_log(self.run, Message("Source CRS"), self.crs)

    def heights(self, field: str = Z) -> Heights:
        """What a field holds, or else Z, for an algorithm that computes with them."""
        return heights_of(self.run, self._evidence, field, self.run.crs(self._crs_parameter))

    @cached_property
    def z(self) -> Heights:
        """What Z is, for an algorithm that carries it along."""
        return heights_in(self._evidence, Z, self.run.crs(self._crs_parameter))

    @cached_property
    def z_system(self) -> CoordinateSystem:
        """``system``, with the frame of Z if there is a Z and its frame is known."""
        if self.system.geocentric:
            return self.system
        vertical: VerticalFrame | None = self.z.as_stored if self.has_z else None
        if vertical:
            self.z.tell(self.run)
            self.z.warn_if_overruled(self.run)
        return replace(self.system, heights=None if self.z.vertical == ALTITUDES else vertical)

    def require_metres(self) -> None:
        """For those who take Z as a coordinate, and would mix two units."""
        if self.has_z and self.z.scale != 1:
            raise self.z.contradiction(None, self.z.vertical or ALTITUDES)

    def key_field(self, name: str) -> str:
        """The field ``name`` if it can be a primary key that keeps the order; empty otherwise."""
        index = self.fields.lookupField(name)
        if index < 0:
            return ""
        is_own_key = self.driver == "GPKG" and self._layer.primaryKeyAttributes() == [index]
        if not is_own_key or self._layer.isModified():
            last = -1
            for feature in self.features():
                self.run.check_cancelled()
                if type(value := feature.attribute(index)) is not int or value <= last:
                    return ""
                last = value
        return self.fields.at(index).name()

    def coordinate_fields(self, axes: str) -> tuple[str, ...]:
        """The fields that repeat the geometry on any of ``axes``, judging by the first features."""
        if not axes or not self._layer or not len(self.fields):
            return ()
        first = islice(self.features(), _COMPARED_FEATURES)
        located = [feature for feature in first if not feature.geometry().isEmpty()]
        rounding = 1e-5 if self.stated_crs.isGeographic() else 0.01
        return tuple(
            name
            for index, name in enumerate(self.fields.names())
            if located and all(_repeats(f, index, axes, rounding) for f in located)
        )

    def locator(self, target: Frame | CoordinateSystem) -> Transformation:
        """From the layer's x and y to degrees from Greenwich, in a frame or in a system's area."""
        if self.system.geocentric:
            raise CrsError("The layer is geocentric. Reproject it to a geographic CRS first.")
        if isinstance(target, Frame):
            geographic = CoordinateSystem.geographic(target)
        else:
            geographic = CoordinateSystem(target.label, target.frame, area=target.area)
        return plan_and_log(self.run, self.system.horizontal, geographic, self.sample)

    def geoid_locator(self) -> Transformation:
        """``locator``, to the frame in which geoids are looked up."""
        return self.locator(geoid_frame(self.system.frame))

    def field(self, parameter: str) -> str:
        """The field that a parameter names, as the layer spells it; empty if it is unset."""
        name = self.run.text(parameter)
        return self.require_field(name) if name else ""

    def require_field(self, name: str) -> str:
        index = self.fields.lookupField(name)
        if index < 0:
            raise InputError(
                "The layer has no field “{field}”. Its fields are: {fields}.",
                field=name,
                fields=tuple(self.fields.names()),
            )
        return self.fields.at(index).name()

    def whole_file(self) -> Any:
        """The map layer, if what is read of it is all that its file holds; None otherwise."""
        layer, given = self._layer, self.run.raw(self._name)
        limited = getattr(given, "featureLimit", -1) >= 0 or getattr(given, "filterExpression", "")
        if not self.driver or self._selected_only or limited or layer.isModified():
            return None
        options = layer.source().split("|")[1:]
        is_plain = all(option.startswith(("layername=", "layerid=")) for option in options)
        return layer if is_plain and not (layer.subsetString() or self._is_cut) else None

    def features(self, request: Any = None) -> Any:
        """All of them: a geometry that GEOS finds invalid still has good coordinates."""
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        request = request or QgsFeatureRequest()
        if self._selected_only:  # QGIS gives a selection in no order.
            request.addOrderBy("$id")
        return self.source.getFeatures(request, unchecked)

    def batches(self) -> Iterator[Batch]:
        """The next batch reuses the features of this one, which is cheaper than making new ones."""
        read = self.features().nextFeature
        pool: list[Any] = []
        geometries: list[bytes] = []
        size, step = 0, 1
        while True:
            start = len(geometries)
            pool += (QgsFeature() for _ in range(start + step - len(pool)))
            features = list(takewhile(read, pool[start : start + step]))
            new = _wkb_of(features)
            geometries += new
            size += (added := sum(map(len, new)))
            if len(features) < step:
                break
            if size >= BATCH_BYTES or len(geometries) >= BATCH_FEATURES:
                del pool[len(geometries) :]  # Spare ones would keep their geometries alive.
                yield Batch(pool[:], geometries).within(lambda: self.system)
                geometries, size = [], 0
            # Several at a time, as long as they are small.
            step = max(1, min(2 * step, _READ_AT_ONCE, step * BATCH_BYTES // (8 * added + 1)))
        if geometries:
            yield Batch(pool[: len(geometries)], geometries).within(lambda: self.system)

    def whole(self, limit: int) -> Batch:
        """Every feature at once, for fits and adjustments. More than ``limit`` are refused."""
        features = []
        if self.source.featureCount() <= limit:
            features = list(islice(self.features(), limit + 1))
        if max(self.source.featureCount(), len(features)) > limit:
            raise InputError(
                "The layer “{name}” has more than {limit} features, which is the most that this "
                "algorithm takes. Split it.",
                name=self.source.sourceName(),
                limit=limit,
            )
        return Batch(features, _wkb_of(features)).within(lambda: system_or_none(self.stated_crs))

    def sample(self) -> tuple[Array, Array]:
        """Points that show where the layer lies: its first features, and across its extent."""
        first = islice(self.features(), _SAMPLED_FEATURES)
        centres = [f.geometry().boundingBox().center() for f in first if f.hasGeometry()]
        if not centres:
            return np.empty(0), np.empty(0)
        extent = self.source.sourceExtent()
        x = np.linspace(extent.xMinimum(), extent.xMaximum(), 3).repeat(3)
        y = np.tile(np.linspace(extent.yMinimum(), extent.yMaximum(), 3), 3)
        return np.append(x, [c.x() for c in centres]), np.append(y, [c.y() for c in centres])


def _repeats(feature: Any, index: int, axes: str, rounding: float) -> bool:
    value, geometry = feature.attribute(index), feature.geometry()
    if is_null(value) or not isinstance(value, (str, int, float)):
        return False
    if isinstance(value, str) and "(" in value:
        return QgsGeometry.fromWkt(value).asWkt(3) == geometry.asWkt(3)
    number, vertex = parse_number(str(value)), geometry.vertexAt(0)
    is_point = geometry.constGet().nCoordinates() == 1
    own = (getattr(vertex, axis)() for axis in axes)
    return is_point and number != 0 and any(abs(number - other) <= rounding for other in own)


def _wkb_of(features: list[Any]) -> list[bytes]:
    """With no loop in Python, whose cost would rival that of the calls."""
    return list(map(bytes, map(QgsGeometry.asWkb, map(QgsFeature.geometry, features))))
