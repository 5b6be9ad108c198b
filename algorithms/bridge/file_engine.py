"""From a whole file to a GeoPackage in Arrow batches, with no call from Python for each feature."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsWkbTypes

from ...core.io.arrow import RecordBatch, spans_of
from ...core.io.columns import quoted
from ...core.io.formats import same_encoding
from ...core.io.geopackage import statement
from ...core.io.wkb import Packed
from ...core.numerics.arrays import Array
from .batch import Batch
from .gdal_access import checked, little_endian, ogr_table, open_dataset, quiet
from .layer import Layer
from .outputs.fields import Field
from .outputs.sink import Sink

BATCH_FEATURES, BATCH_BYTES = 20_000, 2_000_000
# A cache in MB, for the spatial index; and no reading ahead, which opens the file again.
_TUNING = {"OGR_SQLITE_CACHE": "32", "OGR_GPKG_NUM_THREADS": "1"}
_PLAIN_TYPES = ("Integer", "Integer64", "Real", "String", "Date", "Binary")

#: Given a batch and the features to compute: those that could be, and their ``Result``.
Step = Callable[[Batch, Array], tuple[Array, Any]]


class _FileBatch(Batch):
    """QGIS reads its features only if they are asked for, to name them or to reject them."""

    def __init__(self, layer: Layer, ids: Array, geometries: Any) -> None:
        self._layer, self.ids, self.geometries = layer, ids, geometries

    def __len__(self) -> int:
        return len(self.ids)

    def only(self, indices: Array) -> Batch:
        return _FileBatch(self._layer, self.ids[indices], Packed.of(self.geometries).only(indices))

    @cached_property
    def features(self) -> list[Any]:  # type: ignore[override]
        ids = self.ids.tolist()
        found = {f.id(): f for f in self._layer.features(QgsFeatureRequest().setFilterFids(ids))}
        return [found[one] for one in ids]


def copy_file(layer: Layer, output: Sink, added: Sequence[Field], step: Step) -> bool:
    """Write ``output``, and say so. Nothing is done unless the result would be that of QGIS."""
    from osgeo import ogr

    able = hasattr(ogr.Layer, "WriteArrowBatch") and all(f.kind in (float, int) for f in added)
    if not able or (whole := layer.whole_file()) is None:
        return False
    encoding = whole.dataProvider().encoding()
    with quiet(SHAPE_ENCODING=encoding), ogr_table(whole) as (dataset, table):
        is_plain = table is not None and _reads_alike(layer, table, encoding)
        if not (draft := is_plain and _has_true_dates(dataset, table) and output.hand_over()):
            return False
        path, scratch, written = draft
        with output.writing(), checked(**_TUNING), _recreated(path, scratch) as target:
            sink, size = target.GetLayer(0), Path(dataset.GetDescription()).stat().st_size
            names, key = output.fields.names(), sink.GetFIDColumn()
            geometry, total = sink.GetGeometryColumn(), table.GetFeatureCount()
            options = [f"FID={key}", f"GEOMETRY_NAME={geometry}"]
            target.StartTransaction()
            done = 0
            for arrow, records in _records(table, BATCH_BYTES * total // size):
                moved, left = _computed(layer, records, step, names[len(layer.fields) :], added)
                shown = {**dict(zip(names, names)), "": geometry}
                for start, stop in spans_of(left):
                    with records.showing(shown, start, stop):
                        if sink.WriteArrowBatch(*arrow, options):
                            raise OSError
                rows = np.flatnonzero(left)
                keys = records.integers(key)[rows].tolist() if key in names else [None] * len(rows)
                written.note_rows(len(rows), keys.__getitem__, moved.__getitem__)
                done += len(records)
                layer.run.progress(done / total)
            if done != total:  # A file's own count may be stale, or include deleted rows.
                written.require_count(done, sum(1 for _ in layer.features()))
            if target.CommitTransaction():
                raise OSError
    return True


def _reads_alike(layer: Layer, table: Any, encoding: str) -> bool:
    """Arrow would change times, lists, floats and coded values; GDAL knows nothing of joins."""
    from osgeo import ogr

    names = [table.GetFIDColumn()] * (layer.driver == "GPKG") + [f.name for f in table.schema]
    known = layer.driver in ("GPKG", "FlatGeobuf")
    if layer.driver == "ESRI Shapefile":
        said = table.GetMetadata("SHAPEFILE")
        known = same_encoding(
            said.get("ENCODING_FROM_CPG", said.get("ENCODING_FROM_LDID")), encoding
        )
    return (
        known
        and table.GetFeatureCount() > 0
        and layer.wkb_type not in (QgsWkbTypes.Type.Unknown, QgsWkbTypes.Type.NoGeometry)
        and names == layer.fields.names()
        and not {"OGC_FID", "wkb_geometry"} & set(names)  # Arrow's names for the unnamed.
        and all(f.GetTypeName() in _PLAIN_TYPES and not f.GetDomainName() for f in table.schema)
        and all(f.GetSubType() != ogr.OFSTFloat32 for f in table.schema)
    )


def _has_true_dates(dataset: Any, table: Any) -> bool:
    """Arrow would make up a date for a value that is not one: 1970-01-01, or the next day."""
    dates = [quoted(field.name) for field in table.schema if field.GetTypeName() == "Date"]
    if not dates:
        return True
    wrong = " OR ".join(f"{name} IS NOT date({name}, '+0 days')" for name in dates)
    asking = statement("SELECT count(*) FROM {} WHERE ", table.GetName()) + wrong
    with dataset.ExecuteSQL(asking, dialect="SQLITE") or nullcontext() as rows:
        return rows is not None and rows.GetNextFeature().GetField(0) == 0


def _recreated(path: Path, scratch: Path) -> Any:
    """The empty table that QGIS made, made anew: GDAL indexes a new one far faster."""
    with open_dataset(str(path.replace(scratch / "empty.gpkg"))) as empty:
        model, target = empty.GetLayer(0), empty.GetDriver().Create(str(path), 0, 0, 0, 0)
        if target is None:
            raise OSError
        options = [f"FID={model.GetFIDColumn()}", f"GEOMETRY_NAME={model.GetGeometryColumn()}"]
        table = target.CreateLayer(
            model.GetName(), model.GetSpatialRef(), model.GetGeomType(), options
        )
        table.CreateFields(model.schema)
    return target


def _records(table: Any, size: int) -> Iterator[tuple[tuple[Any, Any], RecordBatch]]:
    table.ResetReading()
    stream = table.GetArrowStream([f"MAX_FEATURES_IN_BATCH={min(max(size, 1), BATCH_FEATURES)}"])
    schema = stream.GetSchema()
    while (array := stream.GetNextRecordBatch()) is not None:
        yield (schema, array), RecordBatch(schema._getPtr(), array._getPtr())


def _computed(
    layer: Layer, records: RecordBatch, step: Step, names: list[str], added: Sequence[Field]
) -> tuple[Packed, Array]:
    """Give the records their results. Also those that are not rejected: geometries, and mask."""
    geometries = little_endian(records.blobs(records.names[-1]))
    if QgsWkbTypes.isMultiType(layer.wkb_type):  # As QGIS does, for shapefiles above all.
        geometries = geometries.as_multiparts()
    batch = _FileBatch(layer, records.integers(records.names[0]), geometries)
    left = batch.vertices.counts == 0
    kept, result = step(batch, np.flatnonzero(~left))
    left[kept] = True
    geometries = geometries.replaced(kept, Packed.of(result.geometries or ()))
    records.set_geometries("", geometries)
    records.mend_texts()
    for name, field, column in zip(names, added, result.columns or [()] * len(added)):
        records.set_values(name, kept, column, field.kind)
    return geometries if left.all() else geometries.only(np.flatnonzero(left)), left
