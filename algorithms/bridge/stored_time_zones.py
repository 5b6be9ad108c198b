"""Older QGIS drops the zone of a time that it reads from a file, and Qt 6 moves a time that the
computer's own clock skips. GDAL still has both."""

from __future__ import annotations

from datetime import datetime
from typing import Any
from weakref import WeakKeyDictionary

from qgis.core import QgsProviderRegistry
from qgis.PyQt.QtCore import QDateTime

from .batch import Batch
from .compat import KEEPS_TIME_ZONES
from .run import Run

# GDAL's flag is 100 for UTC, plus one for each quarter of an hour. Under 2, there is no zone.
_UTC_FLAG, _FIRST_ZONE_FLAG, _QUARTER_HOUR_S = 100, 2, 900

_TABLES: WeakKeyDictionary[Run, dict[str, Any]] = WeakKeyDictionary()


def with_stored_zones(run: Run, source: str, batch: Batch, field: str) -> list[Any]:
    """A field's values, in which each ``QDateTime`` has the zone that its file gives it."""
    values = batch.values(field)
    if not any(map(_doubtful, values)):
        return values
    tables = _TABLES.setdefault(run, {})
    if source not in tables:
        tables[source] = _open(run.map_layer(source))
        run.closing.callback(tables.clear)
    _, table = tables[source]
    index = -1 if table is None else table.GetLayerDefn().GetFieldIndex(field)
    if index < 0:
        return values
    return [_zoned(value, table, f.id(), index) for value, f in zip(values, batch.features)]


def _doubtful(value: Any) -> bool:
    return isinstance(value, QDateTime) and (
        not KEEPS_TIME_ZONES or value.addSecs(-3600).offsetFromUtc() < value.offsetFromUtc()
    )


def _open(layer: Any) -> tuple[Any, Any]:
    """The dataset, which must outlive its table, and the table."""
    if layer is None or layer.providerType() != "ogr":
        return None, None
    from osgeo import gdal

    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    path = "".join(parts.get(key) or "" for key in ("vsiPrefix", "path", "vsiSuffix"))
    try:
        dataset = gdal.OpenEx(path, gdal.OF_VECTOR, open_options=parts.get("openOptions") or [])
    except RuntimeError:
        return None, None
    return dataset, dataset and dataset.GetLayer(
        parts.get("layerName") or parts.get("layerId") or 0
    )


def _zoned(value: Any, table: Any, identifier: int, index: int) -> Any:
    """A value that has been edited, or added, and not yet saved is left as it is."""
    stored = table.GetFeature(identifier) if _doubtful(value) and identifier >= 0 else None
    if stored is None or not stored.IsFieldSetAndNotNull(index):
        return value
    *clock, _, flag = stored.GetFieldAsDateTime(index)
    day, time = value.date(), value.time()
    skipped = [*day.getDate(), time.hour() - 1, time.minute()]
    if (
        flag < _FIRST_ZONE_FLAG
        and clock == skipped
        and value.addSecs(-3600).time() != time.addSecs(-3600)
    ):
        return datetime.combine(day.toPyDate(), time.addSecs(-3600).toPyTime())
    if flag < _FIRST_ZONE_FLAG or clock != [*day.getDate(), time.hour(), time.minute()]:
        return value
    zoned = QDateTime(value)
    zoned.setOffsetFromUtc((flag - _UTC_FLAG) * _QUARTER_HOUR_S)
    return zoned
