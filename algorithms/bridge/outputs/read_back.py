"""Opening an output again, to check its count, its CRS and a sample of its coordinates."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsFeatureRequest, QgsGeometry

from ....core.errors import InputError
from ....core.io.sql_dump import dumped_geometries, from_ewkb
from ....core.io.wkb import box_of
from ....core.messages import Message
from ..gdal_access import crs_of_table, open_dataset, quiet
from ..systems.comparing import same_horizontal_crs
from ..systems.crs import full_wkt

_SAMPLED = 16  # At least, and fewer than twice as many.
_TOLERANCE_M = 0.0002
_METRES_PER_DEGREE = 111_000


class WrittenFeature(NamedTuple):
    """A feature as it was written: its rank from 0, its key if it has one, and its geometry."""

    rank: int
    key: int | None
    wkb: bytes

    @property
    def geometry(self) -> Any:
        geometry = QgsGeometry()
        geometry.fromWkb(self.wkb)
        return geometry


class Written:
    """What an output must hold. ``z`` says whether the format keeps Z."""

    def __init__(self, name: str, crs: Any, z: bool) -> None:
        self.name, self.crs, self.z = name, crs, z
        self.count = 0
        #: Features that have a geometry; None where they are not counted.
        self.located: int | None = None
        self.samples: list[WrittenFeature] = []
        self.tolerance = _TOLERANCE_M / (_METRES_PER_DEGREE if crs.isGeographic() else 1)
        self._next, self._step = 0, 1

    def note(self, features: list[Any], key: int = -1) -> None:
        """Count features, and keep a few that are spread over all. ``key`` is a field's index."""
        self.note_rows(
            len(features),
            lambda row: features[row].attribute(key) if key >= 0 else None,
            lambda row: bytes(features[row].geometry().asWkb()),
        )
        if self.located is not None:
            self.located += sum(not feature.geometry().isEmpty() for feature in features)

    def note_rows(self, count: int, key: Callable[[int], Any], wkb: Callable[[int], bytes]) -> None:
        while (row := self._next - self.count) < count:
            self.samples.append(WrittenFeature(self._next, key(row), wkb(row)))
            if len(self.samples) == 2 * _SAMPLED:
                self.samples = self.samples[::2]
                self._step *= 2
            self._next = self.samples[-1].rank + self._step
        self.count += count

    def require_count(self, count: int, expected: int | None = None) -> None:
        expected = self.count if expected is None else expected
        if count != expected:
            found = Message("{count} features, not {expected}", count=count, expected=expected)
            raise self.mismatch(found)

    def require_crs(self, wkt: str) -> None:
        if self.crs.isValid() and not same_horizontal_crs(full_wkt(self.crs), wkt):
            raise self.mismatch(Message("another CRS, or none"))

    def require_geometry(self, sample: WrittenFeature, found: Sequence[bytes]) -> None:
        """One of the geometries ``found`` must span the same box as the sample."""
        if sample.wkb in found:
            return
        box = box_of(sample.wkb, self.z)
        limits = np.tile([self.tolerance, self.tolerance, _TOLERANCE_M], 2)
        if np.isnan(box[0]) or any(
            (np.isnan(box) | (np.abs(box_of(wkb, self.z) - box) <= limits)).all() for wkb in found
        ):
            return
        raise self.mismatch(Message("other coordinates for feature {rank}", rank=sample.rank + 1))

    def mismatch(self, found: Message) -> InputError:
        return InputError(
            "Read back, the output {name} is not what was computed: it has {found}. It was not "
            "kept. Choose a format that holds anything, such as GeoPackage.",
            name=self.name,
            found=found,
        )


def check_file(written: Written, path: Path, table_name: str = "", by_key: bool = False) -> None:
    """For a format with geometries. ``by_key`` is for one that finds a feature by its key."""
    with quiet(GPX_ELE_AS_25D="YES"):
        dataset = open_dataset(str(path))
        table = _table(written, dataset, table_name)
        if table is None:
            return
        if any(not sample.geometry.isEmpty() for sample in written.samples):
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
        if not sample.geometry.isEmpty():
            near = sample.geometry.boundingBox().buffered(written.tolerance)
            features = layer.getFeatures(QgsFeatureRequest(near).setNoAttributes())
            written.require_geometry(sample, [bytes(f.geometry().asWkb()) for f in features])
