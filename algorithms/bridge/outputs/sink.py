"""An output layer. A write that fails stops the run; the file is closed however the run ends."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingParameterDefinition,
    QgsWkbTypes,
)

from ....core.errors import InputError
from ....core.messages import Message
from ..run import Run
from .fields import Field, attribute_values, extended
from .loading import when_loaded

_OPTIONAL = QgsProcessingParameterDefinition.Flag.FlagOptional
_FORMATS_WITHOUT_CURVES = (".shp", ".geojson", ".json", ".kml", ".tab", ".mif", ".dxf")


class Sink:
    """The output of a parameter, with ``inherited`` fields and then ``added`` ones.

    It is false if the output is optional and not asked for. ``renumber`` is for outputs with
    several features for one of the input, whose primary key would repeat.
    """

    def __init__(
        self,
        run: Run,
        name: str,
        wkb_type: Any,
        crs: Any,
        added: Sequence[Field] = (),
        inherited: QgsFields | None = None,
        renumber: bool = False,
    ) -> None:
        self._run, self._name = run, name
        inherited = QgsFields() if inherited is None else inherited
        self._first_added = len(inherited)
        self.fields = extended(inherited, added)
        # QGIS warns of each alias that a format cannot store, which would bury our own warnings.
        stores_aliases = ".gpkg" in run.destination(name).lower()
        fields = self.fields if stores_aliases else _without_aliases(self.fields)
        flags = QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
        try:
            self._sink, self._id = run.algorithm.parameterAsSink(
                run.parameters, name, run.context, fields, wkb_type, crs, *[flags] * renumber
            )
        except QgsProcessingException as error:
            raise self._unwritable(str(error)) from error
        if self._sink is None:
            if run.algorithm.parameterDefinition(name).flags() & _OPTIONAL:
                return
            raise self._unwritable("")
        run.closing.callback(self._close)
        run.results[name] = self._id
        if (in_memory := run.context.temporaryLayerStore().mapLayer(self._id)) is not None:
            _set_aliases(self.fields, in_memory)
            # QGIS has made it from the CRS's code alone, without the epoch; and it ignores a new
            # CRS that it finds equal.
            in_memory.setCrs(QgsCoordinateReferenceSystem())
            in_memory.setCrs(crs)
        when_loaded(run, name, partial(_set_aliases, self.fields))
        for field, final in zip(added, self.fields.names()[self._first_added :]):
            if final != field.name:
                run.warn(
                    Message(
                        "The field name “{name}” is taken, so the new field is “{final}”.",
                        name=field.name,
                        final=final,
                    )
                )
        run.warn(*_losses(self._id.lower(), wkb_type))

    def __bool__(self) -> bool:
        return self._sink is not None

    def write(
        self,
        features: list[Any] | None,
        columns: Sequence[Any] = (),
        geometries: Sequence[bytes] | None = None,
    ) -> None:
        """Give features (new ones if None) their added values and WKB, and write them."""
        if not self:
            return
        if features is None:
            features = [QgsFeature() for _ in (columns[0] if geometries is None else geometries)]
        self.fill(features, columns, geometries)
        self.add(features)

    def fill(
        self, features: list[Any], columns: Sequence[Any], geometries: Sequence[bytes] | None
    ) -> None:
        size = len(self.fields)
        if size > self._first_added:
            for feature in features:
                feature.resizeAttributes(size)
        for index, column in enumerate(columns, self._first_added):
            for feature, value in zip(features, attribute_values(column)):
                feature.setAttribute(index, value)
        if geometries is not None:
            geometry = QgsGeometry()  # Each feature keeps its own copy.
            for feature, wkb in zip(features, geometries):
                geometry.fromWkb(wkb)
                feature.setGeometry(geometry)

    def add(self, features: list[Any]) -> None:
        if features and not self._sink.addFeatures(features, QgsFeatureSink.Flag.FastInsert):
            raise self._unwritable(self._sink.lastError())

    def _unwritable(self, cause: str) -> InputError:
        return InputError(
            "The output {name} cannot be written, and is incomplete. Choose another file, or a "
            "format that holds anything, such as GeoPackage. {cause}",
            name=self._name,
            cause=cause,
        )

    def _close(self) -> None:
        self._sink.flushBuffer()
        self._sink = None


def _losses(path: str, wkb_type: Any) -> Iterator[Message]:
    """What the chosen format will do to the geometries."""
    if QgsWkbTypes.isCurvedType(wkb_type) and path.endswith(_FORMATS_WITHOUT_CURVES):
        yield Message(
            "This format cannot hold arcs and will cut them into segments. A GeoPackage keeps them."
        )
    if path.endswith(".tab") and wkb_type != QgsWkbTypes.Type.NoGeometry:
        yield Message(
            "A MapInfo table rounds coordinates, often to the centimetre or worse. A GeoPackage "
            "keeps them."
        )
    flat = path.endswith((".tab", ".mif"))
    if flat and (QgsWkbTypes.hasZ(wkb_type) or QgsWkbTypes.hasM(wkb_type)):
        yield Message("This format holds neither Z nor M. A GeoPackage keeps them.")


def _without_aliases(fields: QgsFields) -> QgsFields:
    bare = QgsFields()
    for field in fields:
        field.setAlias("")
        bare.append(field)
    return bare


def _set_aliases(fields: QgsFields, layer: Any) -> None:
    """Most formats do not store them."""
    for field in fields:
        if field.alias() and (index := layer.fields().lookupField(field.name())) >= 0:
            layer.setFieldAlias(index, field.alias())
