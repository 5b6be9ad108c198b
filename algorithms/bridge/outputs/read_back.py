"""Opening an output again, to check its count, its CRS and a sample of its coordinates."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsGeometry

from ....core.io.expected import Expected, WrittenFeature
from ....core.io.formats import Format
from ....core.io.sql_dump import dumped_geometries, from_ewkb
from ....core.messages import Message
from ..gdal_access import crs_of_table, open_dataset, quiet
from ..systems.comparing import same_horizontal_crs
from ..systems.crs import full_wkt


class Written(Expected):
    """What an output in ``crs`` must hold."""

    def __init__(self, name: str, crs: Any, z: bool) -> None:
        super().__init__(name, crs.isGeographic(), z)
        self.crs = crs

    def note(self, features: list[Any], key: int = -1) -> None:
        """Count features, and keep a few that are spread over all. ``key`` is a field's index."""
        self.note_rows(
            len(features),
            lambda row: features[row].attribute(key) if key >= 0 else None,
            lambda row: bytes(features[row].geometry().asWkb()),
        )
        if self.located is not None:
            self.located += sum(not feature.geometry().isEmpty() for feature in features)

    def require_crs(self, wkt: str) -> None:
        if self.crs.isValid() and not same_horizontal_crs(full_wkt(self.crs), wkt):
            raise self.mismatch(Message("another CRS, or none"))


def readable(features: list[Any], form: Format) -> list[Any]:
    """A GDAL built without libkml writes a placemark that has no geometry, but does not read it."""
    from osgeo import gdal

    if form.driver == "KML" and gdal.GetDriverByName("LIBKML") is None:
        return [feature for feature in features if not feature.geometry().isEmpty()]
    return features


def _geometry_of(sample: WrittenFeature) -> Any:
    geometry = QgsGeometry()
    geometry.fromWkb(sample.wkb)
    return geometry


def check_file(written: Written, path: Path, table_name: str = "", by_key: bool = False) -> None:
    """For a format with geometries. ``by_key`` is for one that finds a feature by its key."""
    with quiet(GPX_ELE_AS_25D="YES"):
        dataset = open_dataset(str(path))
        table = _table(written, dataset, table_name)
        if table is None:
            return
        if any(not _geometry_of(sample).isEmpty() for sample in written.samples):
            written.require_crs(crs_of_table(table))
        if written.located is None:
            written.require_count(table.GetFeatureCount())
            found = [_picked(table, sample, by_key) for sample in written.samples]
        else:
            found = _scanned(written, table)
        for sample, wkb in zip(written.samples, found):
            written.require_geometry(sample, [wkb])


def _table(written: Written, dataset: Any, name: str) -> Any:
    """None for an empty output, which some formats cannot open."""
    if not written.count:
        return None
    table = None
    if dataset is not None and dataset.GetLayerCount():
        table = dataset.GetLayerByName(name) if name else dataset.GetLayer(0)
    if table is None:
        raise written.mismatch(Message("nothing that can be read"))
    return table


def _picked(table: Any, sample: WrittenFeature, by_key: bool) -> bytes:
    if by_key:
        return wkb_of(table.GetFeature(sample.rank + 1 if sample.key is None else sample.key))
    table.SetNextByIndex(sample.rank)
    return wkb_of(table.GetNextFeature())


def _scanned(written: Written, table: Any) -> list[bytes]:
    """Read every feature: some writers leave out a geometry that they cannot write."""
    ranks, found, count, located = {sample.rank for sample in written.samples}, [], 0, 0
    for count, feature in enumerate(table, 1):
        geometry = feature.GetGeometryRef()
        located += geometry is not None and not geometry.IsEmpty()
        if count - 1 in ranks:
            found.append(wkb_of(feature))
    written.require_count(count)
    if located != written.located:
        raise written.mismatch(Message("features that have lost their geometry"))
    return found


def wkb_of(feature: Any) -> bytes:
    from osgeo import ogr

    geometry = None if feature is None else feature.GetGeometryRef()
    return b"" if geometry is None else bytes(geometry.ExportToIsoWkb(ogr.wkbNDR))


def check_table(written: Written, path: Path, axes: str) -> None:
    """For a format with no geometry, whose last columns are ``axes``, or WKT if that is "w"."""
    with quiet(OGR_XLSX_HEADERS="FORCE", OGR_ODS_HEADERS="FORCE"):
        dataset = open_dataset(str(path))
        table = _table(written, dataset, "")
        samples, count = {sample.rank: sample for sample in written.samples}, 0
        for cells in _filled_rows(table) if table is not None else ():
            if axes and count in samples:
                written.require_geometry(samples[count], [_geometry(cells[-len(axes) :], axes)])
            count += 1
        written.require_count(count)


def _filled_rows(table: Any) -> Iterator[list[str]]:
    columns = range(table.GetLayerDefn().GetFieldCount())
    rows = ([feature.GetFieldAsString(index) for index in columns] for feature in table)
    return (row for row in rows if any(row))


def _geometry(cells: list[str], axes: str) -> bytes:
    numbers = " ".join(cell or "nan" for cell, axis in zip(cells, axes) if axis != "m")
    wkt = cells[0] if axes == "w" else f"Point{'Z' * ('z' in axes)}({numbers})"
    return bytes(QgsGeometry.fromWkt(wkt).asWkb())


def check_dump(written: Written, path: Path) -> None:
    """For an SQL dump, which no driver reads."""
    samples, count = {sample.rank: sample for sample in written.samples}, 0
    for count, text in enumerate(dumped_geometries(path), 1):
        if text and count - 1 in samples:
            code, wkb = from_ewkb(text)
            if written.crs.isValid() and code != written.crs.postgisSrid():
                raise written.mismatch(Message("another CRS, or none"))
            if wkb:
                written.require_geometry(samples[count - 1], [wkb])
    written.require_count(count)


def check_layer(written: Written, layer: Any) -> None:
    """For a table of a database, whose rows have no order: each sample is looked for by place."""
    written.require_count(layer.featureCount() if layer.isValid() else 0)
    for sample in written.samples:
        if not (geometry := _geometry_of(sample)).isEmpty():
            near = geometry.boundingBox().buffered(written.tolerance)
            features = layer.getFeatures(QgsFeatureRequest(near).setNoAttributes())
            written.require_geometry(sample, [bytes(f.geometry().asWkb()) for f in features])
