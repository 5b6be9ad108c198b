"""The draft of a layer, for each kind of destination. See ``drafts`` for the protocol."""

from __future__ import annotations

import secrets
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsMemoryProviderUtils,
    QgsProcessingException,
    QgsRemappingProxyFeatureSink,
    QgsVectorLayer,
    QgsVectorLayerExporter,
    QgsWkbTypes,
)

from ....core.datums import ALTITUDES, ELLIPSOIDAL
from ....core.errors import CrsError
from ....core.frames.height_step import kind_of_height
from ....core.heights.marks import Marks, Z
from ....core.io.formats import FileOptions, Format
from ....core.io.places import OutputAddress
from ....core.messages import Message, Parameter
from ...presentation.layers import describe_fields
from ..gdal_access import crs_of_table, open_dataset, quiet, translate_vectors
from ..heights.kinds import heights_in
from ..heights.marks import mark_file, mark_layer, postgis_comment
from ..layer_facts import facts_of
from ..run import Run
from ..systems.comparing import same_horizontal_crs
from ..systems.crs import full_wkt, spellings_of
from . import postgis, read_back
from .adapting import Adapter
from .drafts import Draft, StagedFile
from .fields import Field, extended
from .file_writer import FileWriter, Schema
from .loading import load_on_completion

_RENUMBER = QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
_MILLIMETRE_DEGREES = 1e-8


class MemoryDraft(Draft):
    """A temporary layer, which replaces nothing."""

    reversible = True

    def __init__(self, run: Run, name: str, schema: Schema, marks: Marks) -> None:
        super().__init__(run, name)
        self._marks = marks
        self._sink, run.results[name] = _processing_sink(run, name, schema)
        self._layer = run.context.temporaryLayerStore().mapLayer(run.results[name])
        describe_fields(schema.fields, self._layer)
        # QGIS has made it from the CRS's code alone, without the epoch; and it ignores a new CRS
        # that it finds equal.
        self._layer.setCrs(QgsCoordinateReferenceSystem())
        self._layer.setCrs(schema.crs)

    def add(self, features: list[Any]) -> None:
        _add(self._sink, features)

    def finish(self) -> None:
        mark_layer(self._layer, self._marks)

    def discard(self) -> None:
        self._sink = None


class FileDraft(StagedFile):
    """A whole file, or one table of a GeoPackage or an SQLite file whose others are kept."""

    def __init__(
        self, run: Run, name: str, destination: OutputAddress, adapter: Adapter, marks: Marks
    ) -> None:
        form, schema = adapter.format, adapter.schema
        if form.driver == "ESRI Shapefile" and schema.wkb_type == QgsWkbTypes.Type.NoGeometry:
            destination = destination._replace(
                address=str(Path(destination.address).with_suffix(".dbf"))
            )
        self._writer: FileWriter | None = None
        super().__init__(run, name, Path(destination.address))
        self._destination, self._adapter, self._marks = destination, adapter, marks
        self.reversible = not destination.table
        options = FileOptions(self.staging.scratch, _encoding(run, name, form), *destination[2:4])
        if schema.wkb_type != QgsWkbTypes.Type.NoGeometry and schema.crs.isValid():
            schema = schema._replace(crs=self._crs_that_survives(form, schema.crs))
        self._writer = FileWriter(self.path, form, schema, options)
        self._written = read_back.Written(name, schema.crs, form.z)
        if form.driver not in ("GPKG", "ESRI Shapefile") and not form.is_table:
            self._written.located = 0
        self._key = schema.fields.indexOf(schema.key) if not schema.renumber else -1
        run.results[name] = destination.identifier

    def _crs_that_survives(self, form: Format, crs: Any) -> Any:
        """The first spelling of ``crs`` that is read back from a trial file of one point."""
        if form.driver == "GPKG":
            return crs
        if crs.coordinateEpoch() > 0:
            self.run.warn(
                Message(
                    "This format does not keep the epoch of the coordinates, {epoch:.3f}. A "
                    "GeoPackage does.",
                    epoch=crs.coordinateEpoch(),
                )
            )
        return _held_spelling(crs, partial(self._survives, form), form.name, self.name)

    def _survives(self, form: Format, crs: Any) -> bool:
        if form.driver == "PGDUMP":
            return crs.authid().startswith("EPSG:")
        folder = Path(tempfile.mkdtemp(dir=self.staging.scratch))
        path, point = folder / self.path.name, QgsFeature()
        point.setGeometry(QgsGeometry.fromWkt("Point(2 47)"))
        fields = extended(QgsFields(), [Field("trial", "", int)])  # MapInfo needs one.
        point.setAttributes([1])
        schema = Schema(fields, QgsWkbTypes.Type.Point, crs)
        writer = FileWriter(path, form, schema, FileOptions(folder))
        writer.add([point])
        writer.close()
        with quiet():
            dataset = open_dataset(str(path))
            found = crs_of_table(dataset.GetLayer(0)) if dataset else ""
        return same_horizontal_crs(full_wkt(crs), found)

    def add(self, features: list[Any]) -> None:
        if self._writer:
            rows = read_back.readable(self._adapter.filled_rows(features), self._adapter.format)
            self._written.note(rows, self._key)
            self._writer.add(features)

    def hand_over(self) -> tuple[Path, Path, read_back.Written] | None:
        """For another writer: the empty GeoPackage, a work folder, and where to note its rows."""
        if not (self._writer and self._adapter.format.driver == "GPKG" and self._adapter.is_idle):
            return None
        self._writer.abandon()
        return self.path, self.staging.scratch, self._written

    def finish(self) -> None:
        if self._writer:
            self._writer.guarded = self._adapter.values.guarded
            self._writer.close()
            self._tell_rounding(self._writer.step)
        self._check(self.path)
        if Z in self._marks:  # Z has become a column too.
            names = self._adapter.schema.fields.names()
            if "z" in self._adapter.axes:
                self._marks[names[len(names) - len(self._adapter.axes) + 2]] = self._marks[Z]
            if self._adapter.gpx_table:
                self._marks["ele"] = self._marks[Z]
        if self.reversible:
            mark_file(self.path, "", self._marks)

    def _tell_rounding(self, step: float) -> None:
        self._written.tolerance = max(self._written.tolerance, step)
        millimetres = step / _MILLIMETRE_DEGREES if self._written.crs.isGeographic() else step * 1e3
        if step and self._written.located:
            (self.run.warn if millimetres > 1.5 else self.run.say)(
                Message(
                    "A MapInfo table rounds coordinates, here to {mm:.1f} mm. A GeoPackage keeps "
                    "them.",
                    mm=millimetres,
                )
            )

    def _check(self, path: Path) -> None:
        form, written = self._adapter.format, self._written
        if form.is_table:
            read_back.check_table(written, path, self._adapter.axes)
        elif form.driver == "PGDUMP":
            read_back.check_dump(written, path)
        else:
            table = self._destination.table if form.driver == "GPKG" else self._adapter.gpx_table
            read_back.check_file(written, path, table, by_key=form.driver == "GPKG")

    def commit(self) -> None:
        if self.reversible or not self.target.exists():
            if not self.reversible:
                mark_file(self.path, self._destination.table, self._marks)
            super().commit()
        else:  # In one transaction, so that a failure leaves the old table.
            names = [
                "-nln",
                self._destination.table,
                *["-lco", "LAUNDER=NO"] * (self._adapter.format.driver == "SQLite"),
            ]
            options = ["-overwrite", "-ds_transaction", "-gt", "unlimited", *names]
            translate_vectors(str(self.path), str(self.target), options)
            mark_file(self.target, self._destination.table, self._marks)
        load_on_completion(self.run, self.name)

    def discard(self) -> None:
        if self._writer:
            self._writer.abandon()
        super().discard()


class PostgisDraft(Draft):
    """A table of another name in the same schema, which then takes the name that is asked for."""

    def __init__(
        self, run: Run, name: str, destination: OutputAddress, adapter: Adapter, marks: Marks
    ) -> None:
        schema, self._casts = adapter.schema, adapter.values.casts
        self._final, self._marks = QgsDataSourceUri(destination.address), marks
        self._final.setSchema(postgis.schema_of(self._final))
        self._uri, self._exporter = QgsDataSourceUri(self._final), None
        spatial = schema.wkb_type != QgsWkbTypes.Type.NoGeometry
        self._uri.setDataSource(
            self._final.schema(),
            f"meridienne_{secrets.token_hex(4)}",
            (self._final.geometryColumn() or "geom") * spatial,
            "",
            "" if schema.renumber else self._final.keyColumn(),
        )
        super().__init__(run, name)
        crs = schema.crs
        if spatial and crs.isValid():
            crs = _held_spelling(crs, self._is_registered, "PostGIS", name)
        self._exporter = QgsVectorLayerExporter(
            self._uri.uri(False), "postgres", schema.fields, schema.wkb_type, crs, False
        )
        if self._exporter.errorCode():
            raise OSError(self._exporter.errorMessage())
        self._written = read_back.Written(name, crs, z=True)
        run.results[name] = destination.identifier

    def _is_registered(self, crs: Any) -> bool:
        """Whether the database has a CRS under the number that QGIS gives it."""
        query = "SELECT auth_name || ':' || auth_srid FROM spatial_ref_sys WHERE srid = %d"
        return postgis.execute(self._final, query % crs.postgisSrid()) == [[crs.authid()]]

    def add(self, features: list[Any]) -> None:
        self._written.note(features)
        _add(self._exporter, features)

    def finish(self) -> None:
        if self._exporter and not self._exporter.flushBuffer():
            raise OSError(self._exporter.errorMessage())
        self._exporter = None
        postgis.complete(self._uri, self._casts)
        read_back.check_layer(self._written, QgsVectorLayer(self._uri.uri(False), "", "postgres"))
        if comment := postgis_comment(self._marks):
            table = postgis.relation(self._uri)
            postgis.execute(self._uri, f"COMMENT ON TABLE {table} IS {postgis.literal(comment)}")

    def commit(self) -> None:
        postgis.swap(self._uri, self._final)
        load_on_completion(self.run, self.name)

    def discard(self) -> None:
        self._exporter = None
        with suppress(OSError):
            postgis.execute(self._uri, f"DROP TABLE IF EXISTS {postgis.relation(self._uri)}")


class HeldDraft(Draft):
    """Features held in memory, for a layer that they are appended to or for any other provider."""

    def __init__(self, run: Run, name: str, schema: Schema, existing: Any, marks: Marks) -> None:
        super().__init__(run, name)
        self._schema, self._existing, self._marks = schema, existing, marks
        self._held = QgsMemoryProviderUtils.createMemoryLayer(name, *schema[:3])
        run.results[name] = run.destination(name) or existing.id()

    def add(self, features: list[Any]) -> None:
        _add(self._held.dataProvider(), features)

    def finish(self) -> None:
        if self._existing is None:
            return
        theirs = heights_in(facts_of(self._existing, self._existing.crs()).evidence)
        ours = self._marks.get(Z)
        if theirs.vertical and QgsWkbTypes.hasZ(self._schema.wkb_type) and ours != theirs.as_stored:
            message = Message(
                "The layer that {name} is appended to holds {kind}, and the new features {other}.",
                name=Parameter(self.name),
                kind=kind_of_height(theirs.as_stored),
                other=kind_of_height(ours),
            )
            if ours and (
                ALTITUDES not in (ours, theirs.vertical) or ELLIPSOIDAL in (ours, theirs.vertical)
            ):
                raise CrsError("{cause} Convert them first.", cause=message)
            self.run.warn(message)

    def commit(self) -> None:
        features, existing = list(self._held.getFeatures()), self._existing
        if existing is None:
            sink, self.run.results[self.name] = _processing_sink(self.run, self.name, self._schema)
        else:
            remapping, sink = self.run.raw(self.name).remappingDefinition(), existing.dataProvider()
            remapping.setSourceCrs(existing.crs())  # We have moved them there ourselves.
            remapping.setDestinationCrs(existing.crs())
            remapping.setDestinationFields(existing.fields())
            remapping.setDestinationWkbType(existing.wkbType())
            proxy = QgsRemappingProxyFeatureSink(remapping, sink)
            context = QgsExpressionContext(self.run.context.expressionContext())
            context.setFields(self._held.fields())
            proxy.setExpressionContext(context)
            features = [new for feature in features for new in proxy.remapFeature(feature)]
        _add(sink, features, QgsFeatureSink.Flag.RollBackOnErrors)
        if not sink.flushBuffer():
            raise OSError(sink.lastError())


def _held_spelling(crs: Any, is_held: Callable[[Any], bool], form: str, name: str) -> Any:
    if (spelling := next(filter(is_held, spellings_of(crs)), None)) is None:
        raise CrsError(
            "The format {format} cannot hold the CRS {crs}: the output {name} would be read at "
            "another place. Choose a GeoPackage, or another CRS.",
            format=form,
            crs=crs.description() or crs.toProj(),
            name=Parameter(name),
        )
    return spelling


def _processing_sink(run: Run, name: str, schema: Schema) -> tuple[Any, str]:
    bare = QgsFields()
    for field in schema.fields:  # QGIS would warn of each alias, which would bury our warnings.
        field.setAlias("")
        bare.append(field)
    schema = schema._replace(fields=bare)
    try:
        sink, identifier = run.algorithm.parameterAsSink(
            run.parameters, name, run.context, *schema[:3], *[_RENUMBER] * schema.renumber
        )
    except QgsProcessingException as error:
        raise OSError(str(error)) from error
    if sink is None:
        raise OSError(name)
    return sink, identifier


def _add(sink: Any, features: list[Any], flag: Any = QgsFeatureSink.Flag.FastInsert) -> None:
    added = sink.addFeatures(features, flag)
    if not (added[0] if isinstance(added, tuple) else added):  # A provider gives the features too.
        raise OSError(sink.lastError())


def _encoding(run: Run, name: str, form: Format) -> str:
    """The one chosen in the dialog, for the formats that have a choice. "System" may lose text."""
    chosen = getattr(run.raw(name), "createOptions", {}).get("fileEncoding") or "System"
    has_choice = form.driver in ("ESRI Shapefile", "CSV", "MapInfo File", "MapInfo MIF")
    return chosen if has_choice and chosen.lower() != "system" else "UTF-8"
