"""What a vector layer's file says that QGIS does not pass on."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsCoordinateReferenceSystem

from ...core.heights.marks import Z
from .gdal_access import crs_of_table, ogr_table, source_parts
from .heights.kinds import Evidence
from .heights.marks import marks_of
from .systems.crs import with_heights_of_file, without_heights
from .systems.local import is_undefined


class LayerFacts(NamedTuple):
    """``driver`` is GDAL's name for the format. ``table`` is the one that is read, and
    ``unread_tables`` those that QGIS passed over because the source names none."""

    evidence: Evidence
    driver: str = ""
    table: str = ""
    unread_tables: tuple[str, ...] = ()


def facts_of(layer: Any, crs: QgsCoordinateReferenceSystem) -> LayerFacts:
    """``crs`` is the one that QGIS gives the layer, which may be None."""
    if is_undefined(crs):
        crs = QgsCoordinateReferenceSystem()
    with ogr_table(layer) as (dataset, table):
        marks = marks_of(layer, dataset, table)
        if table is None:
            return LayerFacts(Evidence(crs, marks))
        driver = dataset.GetDriver().ShortName
        if driver.startswith("GeoJSON") and Z in marks:
            crs = without_heights(crs)  # GDAL says that any GeoJSON in degrees has ellipsoidal Z.
        elif crs == layer.dataProvider().crs():  # The user has not assigned another.
            crs = with_heights_of_file(crs, crs_of_table(table))
        unread = _unread_tables(layer, dataset, table)
        return LayerFacts(Evidence(crs, marks), driver, table.GetName(), unread)


def _unread_tables(layer: Any, dataset: Any, table: Any) -> tuple[str, ...]:
    parts = source_parts(layer)
    if parts.get("layerName") or "layerid=" in layer.source():
        return ()
    return tuple(
        other.GetName()
        for other in map(dataset.GetLayer, range(dataset.GetLayerCount()))
        if other.GetName() != table.GetName()
        and other.GetLayerDefn().GetGeomFieldCount()
        and other.GetFeatureCount()
    )
