"""Fitting features to what a format holds, and saying beforehand what it cannot."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPoint,
    QgsWkbTypes,
)

from ....core.errors import CrsError, InputError, PointError
from ....core.frames import Transformation
from ....core.io.formats import Format
from ....core.io.wkb import Vertices
from ....core.messages import Message, Parameter
from ..compat import field_type, is_null
from ..run import Run
from ..systems.comparing import same_horizontal_crs
from ..systems.crs import full_wkt, spellings_of, system_of
from ..systems.planning import plan_and_log
from .fields import free_name
from .file_writer import Schema
from .values import Values

_TYPES, _KINDS = QgsWkbTypes.Type, QgsWkbTypes.GeometryType


class Origin(NamedTuple):
    """What an output is made from, and how it differs from it.

    ``stale_fields`` hold coordinates that the geometry no longer has. ``new_z`` is whether Z is a
    result; ``elevation_field`` holds the result when Z does not.
    """

    stale_fields: tuple[str, ...] = ()
    new_z: bool = False
    elevation_field: str = ""
    is_drawing: bool = False
    is_mixed: bool = False
    to_postgis: bool = False


class Adapter:
    """Turns features of the ``given`` schema into features of ``schema``, for one output."""

    def __init__(
        self, run: Run, name: str, form: Format, given: Schema, origin: Origin, crs: Any = None
    ) -> None:
        """``crs`` is the one that the destination imposes, if it does."""
        self._run, self._name, self._origin = run, name, origin
        self.format, self.schema = form, given
        #: For a table: the last columns, among "xyzm", or "w" for WKT.
        self.axes = ""
        self.gpx_table = ""
        self._steps: list[Callable[[list[Any]], None]] = []
        self._move: Transformation | None = None
        self._rows = 0
        self._refuse_format()
        if given.wkb_type != _TYPES.NoGeometry:
            self._fit_geometries(
                QgsCoordinateReferenceSystem("EPSG:4326") if form.wgs84_only else crs
            )
        if form.driver == "GPX":
            self._fit_to_gpx()
        if form.is_table:
            self._fit_to_table()
        elif origin.stale_fields and form.driver != "GPX":
            run.say(
                Message(
                    "These fields still hold the input's coordinates: {fields}.",
                    fields=origin.stale_fields,
                )
            )
        self.values = Values(run, form, list(self.schema.fields), origin.to_postgis)
        self._set_fields(self.values.fields)
        self._steps += [self.values.apply] * bool(self.values.changes)
        self._steps += [self._count_rows] * bool(form.row_limit)

    def __call__(self, features: list[Any]) -> list[Any]:
        if self._steps:
            features = [QgsFeature(feature) for feature in features]
        for step in self._steps:
            step(features)
        return features

    @property
    def is_idle(self) -> bool:
        """Whether features are written as they come."""
        return not self._steps

    def filled_rows(self, features: list[Any]) -> list[Any]:
        """Those that can be read back: a table does not keep a row with nothing in it."""
        if not self.format.is_table:
            return features
        return [f for f in features if any(not is_null(v) and v != "" for v in f.attributes())]

    def _refuse_format(self) -> None:
        form = self.format
        if form.driver == "DXF" and self._origin.is_drawing:
            raise InputError(
                "Read as a layer, a DXF drawing loses its texts, arcs and blocks, so it is not "
                "written back as DXF. Use “Reproject a DXF drawing” (reprojectdxf)."
            )
        if form.refusal:
            raise InputError(
                "The output {name} is not written as {format}, which would lose its CRS or its "
                "fields. Write a GeoPackage, and export it from QGIS if need be.",
                name=Parameter(self._name),
                format=form.name,
            )

    def _fit_geometries(self, imposed: Any) -> None:
        form, kind, crs = self.format, self.schema.wkb_type, self.schema.crs
        if imposed is not None and imposed.isValid():
            if not crs.isValid():
                raise CrsError(
                    "The output {name} must be in {crs}, and the layer has no CRS to start from.",
                    name=Parameter(self._name),
                    crs=imposed.authid() or imposed.description(),
                )
            if not same_horizontal_crs(full_wkt(crs), full_wkt(imposed)):
                self._steps.append(lambda features: self._moved(features, crs, imposed))
            self.schema = self.schema._replace(crs=imposed)
        if not form.arcs and (QgsWkbTypes.isCurvedType(kind) or kind == _TYPES.Unknown):
            self._steps.insert(0, self._cut_arcs)
            self.schema = self.schema._replace(wkb_type=QgsWkbTypes.linearType(kind))
        if QgsWkbTypes.hasZ(kind) and not form.z and self._origin.new_z:
            raise InputError(
                "The format {format} holds no Z, which is the result here. Choose a GeoPackage.",
                format=form.name,
            )
        self._steps += [self._refuse_gaps] * (not form.gaps)
        if not form.multipoints and QgsWkbTypes.flatType(kind) == _TYPES.MultiPoint:
            raise InputError(
                "The format {format} would split the features of several points. Choose a "
                "GeoPackage.",
                format=form.name,
            )
        lost = ("Z",) * (QgsWkbTypes.hasZ(kind) and not form.z)
        if lost := lost + ("M",) * (QgsWkbTypes.hasM(kind) and not form.m):
            self._run.warn(
                Message("This format does not hold: {axes}. A GeoPackage does.", axes=lost)
            )

    def _cut_arcs(self, features: list[Any]) -> None:
        for feature in features:
            geometry = feature.geometry()
            if not geometry.isNull() and geometry.constGet().hasCurvedSegments():
                self._run.warn(
                    Message(
                        "This format cannot hold arcs, which are cut into segments. A GeoPackage "
                        "keeps them."
                    )
                )
            if QgsWkbTypes.isCurvedType(geometry.wkbType()):
                geometry.convertToStraightSegment()
                feature.setGeometry(geometry)

    def _moved(self, features: list[Any], source: Any, target: Any) -> None:
        vertices = Vertices([bytes(feature.geometry().asWkb()) for feature in features])
        if not vertices.counts.any():
            return
        if self._move is None:
            start, end = (system_of(crs).horizontal for crs in (source, target))
            if start.geocentric or end.geocentric:
                raise CrsError("The layer is geocentric. Reproject it to a geographic CRS first.")
            self._run.say(
                Message(
                    "The output {name} must be in {crs}:", name=Parameter(self._name), crs=end.label
                )
            )
            self._move = plan_and_log(self._run, start, end, lambda: (vertices.x, vertices.y))
        try:
            moved = vertices.moved(*self._move(vertices.x, vertices.y)[:2])
        except PointError as error:
            raise InputError(
                "{name}: {cause}", name=Parameter(self._name), cause=error.message
            ) from error
        for feature, wkb in zip(features, moved):
            geometry = feature.geometry()
            geometry.fromWkb(wkb)
            feature.setGeometry(geometry)

    def _fit_to_gpx(self) -> None:
        """A waypoint's height is its field ele, which the writer does not take from Z."""
        kind, fields = QgsWkbTypes.flatType(self.schema.wkb_type), self.schema.fields
        tables = {
            _TYPES.Point: "waypoints",
            _TYPES.LineString: "routes",
            _TYPES.MultiLineString: "tracks",
        }
        if kind not in tables:
            raise InputError(
                "A GPX file holds single points or lines, which the output {name} is not. Choose "
                "a GeoPackage.",
                name=Parameter(self._name),
            )
        self.gpx_table = tables[kind]
        result = fields.indexOf(self._origin.elevation_field)
        if kind != _TYPES.Point or not (result >= 0 or QgsWkbTypes.hasZ(self.schema.wkb_type)):
            return
        if fields.lookupField("ele") < 0:
            self._set_fields([*fields, QgsField("ele", field_type(float))])
        ele, size = self.schema.fields.lookupField("ele"), len(self.schema.fields)

        def set_elevation(features: list[Any]) -> None:
            for feature in features:
                feature.resizeAttributes(size)
                if not (geometry := feature.geometry()).isEmpty():
                    point = geometry.vertexAt(0)
                    z = point.z() if result < 0 else feature.attribute(result)
                    z = math.nan if is_null(z) else z
                    feature.setAttribute(ele, z if math.isfinite(z) else None)
                    feature.setGeometry(QgsGeometry(QgsPoint(point.x(), point.y(), z)))

        self._steps.append(set_elevation)
        self.schema = self.schema._replace(wkb_type=_TYPES.PointZ)

    def _fit_to_table(self) -> None:
        """The geometry becomes the last columns, whose titles give its CRS."""
        kind, fields = self.schema.wkb_type, list(self.schema.fields)
        for field in fields:
            if field.name() in self._origin.stale_fields:
                field.setName(free_name(f"{field.name()}_old", [f.name() for f in fields]))
        if QgsWkbTypes.flatType(kind) == _TYPES.Point and not self._origin.is_mixed:
            self.axes = "xy" + "z" * QgsWkbTypes.hasZ(kind) + "m" * QgsWkbTypes.hasM(kind)
        elif kind != _TYPES.NoGeometry:
            self.axes = "w"
        suffix = self._crs_in_titles() if self.axes else ""
        for axis in self.axes:
            title = free_name(
                f"{'wkt' if axis == 'w' else axis}_{suffix}", [f.name() for f in fields]
            )
            fields.append(QgsField(title, field_type(str if axis == "w" else float)))
        if self.axes:
            self._steps.append(self._add_columns)
            self._run.say(
                Message(
                    "The output {name} is a table: its coordinates are in the columns {columns}.",
                    name=Parameter(self._name),
                    columns=tuple(field.name() for field in fields[-len(self.axes) :]),
                )
            )
        if self._origin.stale_fields:
            self._run.say(Message("The columns that end in _old hold the input's coordinates."))
        self._set_fields(fields)
        self.schema = self.schema._replace(wkb_type=_TYPES.NoGeometry)

    def _crs_in_titles(self) -> str:
        crs = self.schema.crs
        if not crs.isValid():
            return "local"
        for spelling in spellings_of(crs):
            if (code := spelling.authid()).startswith(("EPSG:", "IGNF:", "ESRI:")):
                return code.removeprefix("EPSG:").replace(":", "_")
        self._run.warn(
            Message("A table cannot hold a CRS that has no code: keep a note of it with the file.")
        )
        return "custom"

    def _add_columns(self, features: list[Any]) -> None:
        for feature in features:
            geometry, cells = feature.geometry(), [None] * len(self.axes)
            if self.axes == "w" and not geometry.isNull():
                cells = [geometry.asWkt(12 if self.schema.crs.isGeographic() else 6)]
            elif not geometry.isEmpty():
                values = (getattr(geometry.vertexAt(0), axis)() for axis in self.axes)
                cells = [None if math.isnan(value) else value for value in values]
            feature.setAttributes([*feature.attributes(), *cells])

    def _refuse_gaps(self, features: list[Any]) -> None:
        if any(feature.geometry().isEmpty() for feature in features):
            raise InputError(
                "The format {format} cannot hold a feature with no geometry, and the layer has "
                "one. Choose a GeoPackage.",
                format=self.format.name,
            )

    def _count_rows(self, features: list[Any]) -> None:
        self._rows += len(features)
        if self._rows > self.format.row_limit:
            raise InputError(
                "A workbook takes at most {limit} rows. Choose a CSV file or a GeoPackage.",
                limit=self.format.row_limit,
            )

    def _set_fields(self, fields: list[Any]) -> None:
        self.schema = self.schema._replace(fields=QgsFields())
        for field in fields:
            self.schema.fields.append(field)
