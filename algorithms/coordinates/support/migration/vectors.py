"""Vector files: shapefiles, in their own bytes, and other formats, written anew by GDAL."""

from __future__ import annotations

import re
import shutil
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from .....core.errors import InputError
from .....core.heights.marks import read_side_file
from .....core.io import mapinfo
from .....core.io.columns import quoted
from .....core.io.formats import MARK_SUFFIX, format_named
from .....core.io.mending import restore_name
from .....core.io.shapefile import is_cut_short, move_shapes
from .....core.io.wkb import Vertices
from .....core.messages import Message
from .....core.numerics.arrays import Array
from ....bridge.gdal_access import open_dataset
from ....bridge.heights.kinds import Evidence
from ....bridge.heights.marks import mark_file
from ....bridge.outputs.read_back import Written, check_file, wkb_of
from ....bridge.systems.crs import full_wkt, spellings_of
from .job import Job, Move, own_crs
from .outcome import Table

_SAMPLED_FEATURES, _SAMPLED_VERTICES, _BATCH_FEATURES = 100, 200, 500
_HAS_COORDINATES = re.compile(r'"coordinates"\s*:[\s\[]*[^\s\[\]]')  # In GeoJSON.
_MAPINFO = "MapInfo File"


def opened(path: Path | str, update: bool = False, **options: Any) -> Any:
    dataset = open_dataset(str(path), update, **options)
    if dataset is None:
        raise InputError("It cannot be read: it is damaged, or one of its files is missing.")
    return dataset


def sample_of(layer: Any) -> tuple[Array, Array]:
    """Some x and y of a GDAL table's first features."""
    layer.ResetReading()
    vertices = Vertices([wkb_of(f) for f in islice(layer, _SAMPLED_FEATURES)])
    step = vertices.x.size // _SAMPLED_VERTICES + 1
    return vertices.x[::step], vertices.y[::step]


def plan_table(job: Job, table: Table, layer: Any, marks: Any) -> Move | None:
    """None for a table that has no geometry, or is in the target CRS."""
    from osgeo import ogr

    kind = layer.GetGeomType()
    if kind == ogr.wkbNone:
        return None
    has_z = ogr.GT_HasZ(kind)
    if kind == ogr.wkbUnknown:
        layer.ResetReading()
        has_z = any((shape := f.GetGeometryRef()) is not None and shape.Is3D() for f in layer)
    crs, sample = own_crs(layer), cache(partial(sample_of, layer))
    is_geojson = job.path.suffix.lower().endswith("json")
    if is_geojson and crs.isGeographic() and (np.abs(sample()[0]) > 360).any():
        crs = QgsCoordinateReferenceSystem()  # GDAL says WGS 84 of any that names no CRS.
    move = job.plan(table, Evidence(crs, marks), bool(has_z), sample)
    if move and job.dry and has_z:  # The sample has no heights.
        layer.ResetReading()
        first = list(islice(layer, _SAMPLED_FEATURES))
        move.geometries(list(map(wkb_of, first)), [feature.GetFID() for feature in first])
    return move


def convert_shapefile(job: Job) -> None:
    """The .dbf is copied, so no text, encoding or field can change."""
    shp, shx = job.dataset.path, job.dataset.side_file(".shx")
    if shx is None:  # GDAL may be set to make one, beside the original.
        raise InputError("Its .shx is missing. Use QGIS's tool for repairing shapefiles.")
    if is_cut_short(shp):
        raise InputError("The shapefile is cut short: its last features are incomplete or lost.")
    dataset = opened(shp)
    layer = dataset.GetLayer(0)
    table = job.table(count=layer.GetFeatureCount())
    move = plan_table(job, table, layer, read_side_file(shp))
    if not job.dataset.side_file(".dbf"):
        job.warn(Message("Its .dbf is missing, so it has no attributes."))
    if move is None or job.dry:
        return
    for share in move_shapes(shp, shx, job.folder, move):
        job.progress(share)
    job.write_prj()

    def expected(row: int) -> bytes:
        layer.SetNextByIndex(row)
        return move.geometries([wkb_of(layer.GetNextFeature())], [row])[0]

    if dbf := job.dataset.side_file(".dbf"):
        shutil.copyfile(dbf, job.folder / dbf.name)
    written = Written(shp.name, job.target, z=True)
    written.note_rows(layer.GetFeatureCount(), lambda _: None, expected)
    check_file(written, job.path)
    table.count_out = written.count
    job.drop(".qpj", ".qix", ".sbn", ".sbx", MARK_SUFFIX)
    if job.dataset.side_file(".qix") or job.dataset.side_file(".sbn"):
        opened(job.path, update=True).ExecuteSQL(f"CREATE SPATIAL INDEX ON {quoted(shp.stem)}")
    mark_file(job.path, "", move.marks)


def convert_vector(job: Job) -> None:
    """MapInfo, GeoJSON, GML and FlatGeobuf."""
    for path in job.dataset.files:  # GDAL writes beside some files that it only reads.
        shutil.copyfile(path, job.scratch / path.name)
    source = opened(job.scratch / job.path.name, options=["NATIVE_DATA=YES"])
    layers, marks = list(map(source.GetLayer, range(source.GetLayerCount()))), {}
    if len(layers) == 1:
        marks = read_side_file(job.dataset.path)
    tables = [job.table(one.GetName() * (len(layers) > 1), one.GetFeatureCount()) for one in layers]
    if any(layer.GetLayerDefn().GetGeomFieldCount() > 1 for layer in layers):
        raise InputError("Its features have several geometries each, which is not supported.")
    is_mapinfo = source.GetDriver().ShortName == _MAPINFO
    if is_mapinfo and not (job.dataset.side_file(".map") or job.dataset.side_file(".mif")):
        return
    moves = [plan_table(job, table, layer, marks) for table, layer in zip(tables, layers)]
    if not any(moves) or job.dry:
        return
    for table, written, name in _write(job, source, list(zip(tables, layers, moves))):
        check_file(written, job.path, name * (len(layers) > 1))
        table.count_out = written.count
    job.drop(".ind", ".gfs", MARK_SUFFIX)
    if is_mapinfo:
        _tell_mapinfo_losses(job, layers[0])
    elif job.path.suffix.lower() == ".gml" and not job.dataset.side_file(".xsd"):
        job.warn(Message("It is written as simple GML: its own application schema is not kept."))
    if len(layers) == 1 and moves[0]:
        mark_file(job.path, "", moves[0].marks)


def _write(job: Job, source: Any, work: list[tuple[Table, Any, Move | None]]) -> list[Any]:
    """The file is closed on return. It gives what each table must hold."""
    from osgeo import ogr

    driver = source.GetDriver().ShortName
    target, checks = ogr.GetDriverByName(driver).CreateDataSource(str(job.path)), []
    if target is None:
        raise OSError
    for table, layer, move in work:
        written = Written(job.path.name, job.target, format_named(driver).z)
        written.located = 0
        options = _layer_options(job, driver, layer, move, written)
        crs = None if layer.GetGeomType() == ogr.wkbNone else reference_of(job.target, by_code=True)
        copy = target.CreateLayer(layer.GetName(), crs, layer.GetGeomType(), options)
        if copy is None or any(map(copy.CreateField, layer.schema)):
            raise OSError
        _copy_features(job, layer, copy, move, written)
        written.require_count(written.count, table.count_in)
        checks.append((table, written, layer.GetName()))
    copy = target = None
    for name in (path.name for path in job.dataset.files):
        restore_name(job.folder / name)
    return checks


def reference_of(crs: Any, by_code: bool = False) -> Any:
    """GDAL's object for a CRS, with x first. ``by_code`` is for formats that need EPSG's code."""
    from osgeo import osr

    if by_code:
        crs = next((s for s in spellings_of(crs) if s.authid().startswith("EPSG:")), crs)
    reference = osr.SpatialReference(full_wkt(crs))
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    if crs.coordinateEpoch() > 0 and hasattr(reference, "SetCoordinateEpoch"):
        reference.SetCoordinateEpoch(crs.coordinateEpoch())
    return reference


def _layer_options(job: Job, driver: str, layer: Any, move: Any, written: Written) -> list[str]:
    options = list(format_named(driver).layer_options)
    if driver == "GeoJSON":  # Members that GDAL does not know.
        options += (f"{k}={v}" for k, v in layer.GetMetadata("NATIVE_DATA").items())
    if driver == _MAPINFO:
        options.append(f"ENCODING={mapinfo.encoding_of(job.dataset.path)}")
    if driver == _MAPINFO and job.path.suffix.lower() == ".tab":
        layer.ResetReading()
        shapes = (feature.GetGeometryRef() for feature in layer)
        boxes = np.array([s.GetEnvelope() for s in shapes if s is not None and not s.IsEmpty()])
        extent = None
        if boxes.size:
            x, y, _ = move.operation(boxes[:, [0, 0, 1, 1]].ravel(), boxes[:, [2, 3, 2, 3]].ravel())
            extent = (x.min(), x.max(), y.min(), y.max())
        bounds, step = mapinfo.fitting_bounds(extent, job.target.isGeographic())
        options.append(bounds)
        written.tolerance = max(written.tolerance, 2 * step)  # A text is placed by its box.
        if not job.target.isGeographic() and step > 0.0015:
            job.warn(Message("This table rounds coordinates to {mm:.0f} mm.", mm=1000 * step))
    return options


def _copy_features(job: Job, layer: Any, copy: Any, move: Move | None, written: Written) -> None:
    from osgeo import ogr

    layer.ResetReading()
    definition, total = copy.GetLayerDefn(), max(layer.GetFeatureCount(), 1)
    columns = list(range(layer.GetLayerDefn().GetFieldCount()))
    layer.ResetReading()
    while features := list(islice(iter(layer.GetNextFeature, None), _BATCH_FEATURES)):
        moved = list(map(wkb_of, features))
        if move:
            moved = list(move.geometries(moved, [feature.GetFID() for feature in features]))
        counts = Vertices(moved).counts
        for feature, wkb, count in zip(features, moved, counts):
            if not count and _HAS_COORDINATES.search(feature.GetNativeData() or ""):
                raise InputError(
                    "The geometry of feature {id} cannot be read.", id=feature.GetFID()
                )
            new = ogr.Feature(definition)
            new.SetFromWithMap(feature, True, columns)
            if wkb:
                new.SetGeometryDirectly(ogr.CreateGeometryFromWkb(wkb))
            if copy.CreateFeature(new):
                raise OSError
        written.note_rows(len(moved), lambda _: None, moved.__getitem__)
        written.located = (written.located or 0) + int(np.count_nonzero(counts))
        job.progress(written.count / total)


def _tell_mapinfo_losses(job: Job, old: Any) -> None:
    """What GDAL's writer keeps depends on its version, so the two tables are compared."""
    before = mapinfo.special_objects(job.dataset.files)
    if lost := before - mapinfo.special_objects(list(job.folder.iterdir())):
        job.warn(
            Message(
                "These MapInfo objects have become plain points, lines or polygons: {objects}.",
                objects=tuple(f"{kind} ({count})" for kind, count in sorted(lost.items())),
            )
        )
    dataset = opened(job.path)
    new, restyled, changed = dataset.GetLayer(0), 0, 0
    old.ResetReading()
    columns = range(old.GetLayerDefn().GetFieldCount())
    for one, other in zip(old, new):
        restyled += _style(one) != _style(other)
        changed += any(one.GetField(i) != other.GetField(i) for i in columns)
    if restyled:
        job.warn(Message("Objects whose style is not kept exactly: {count}.", count=restyled))
    if changed:
        job.warn(Message("Objects whose attributes are not kept exactly: {count}.", count=changed))
    if job.dataset.side_file(".ind"):
        job.warn(Message("The indexes of its fields are not kept. Make them again in MapInfo."))


def _style(feature: Any) -> str:
    """Without a text's height and width, which are rounded to the table's step."""
    return re.sub(r"\b(s:[\d.]+g|w:[\d.]+),?", "", feature.GetStyleString() or "")
