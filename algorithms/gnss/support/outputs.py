"""Fields, long tables and time animation, for the outputs of GNSS algorithms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsWkbTypes
from qgis.PyQt.QtCore import QDateTime

from ....core.ellipsoid import Geodetic
from ....core.gnss import utc_of
from ....core.gnss.sky import Dop
from ....core.io.wkb import encode_points
from ....core.numerics.arrays import Array
from ...bridge.outputs.fields import Field
from ...bridge.outputs.sink import Sink
from ...bridge.run import Run
from ...bridge.times import qt_times
from ...bridge.translation import tr

_ROWS = 4096


def time_field() -> Field:
    return Field("time", tr("Time (UTC)"), QDateTime)


def satellite_field() -> Field:
    return Field("satellite", tr("Satellite"), str)


def direction_fields() -> list[Field]:
    return [Field("azimuth", tr("Azimuth (°)")), Field("elevation", tr("Elevation (°)"))]


def deviation_fields() -> list[Field]:
    return [
        Field("sd_east", tr("Standard deviation, east (m)")),
        Field("sd_north", tr("Standard deviation, north (m)")),
        Field("sd_up", tr("Standard deviation, up (m)")),
    ]


def dop_fields() -> list[Field]:
    count = Field("satellites", tr("Number of satellites"), int)
    return [count, *(Field(name, name.upper()) for name in Dop._fields)]


def table_sink(run: Run, name: str, fields: Sequence[Field]) -> Sink:
    return Sink(run, name, QgsWkbTypes.Type.NoGeometry, QgsCoordinateReferenceSystem(), fields)


def point_sink(run: Run, name: str, crs: Any, fields: Sequence[Field]) -> Sink:
    return Sink(run, name, QgsWkbTypes.Type.PointZ, crs, fields)


def write_rows(run: Run, sink: Sink, columns: Sequence[Any], points: Sequence[Array] = ()) -> None:
    """A few thousand at a time. The columns of date fields are in GPS seconds."""
    dated = [field.isDateOrTime() for field in sink.fields]
    for start in range(0, len(columns[0]) if sink else 0, _ROWS):
        run.check_cancelled()
        rows = slice(start, start + _ROWS)
        values = [qt_times(utc_of(c[rows])) if d else c[rows] for c, d in zip(columns, dated)]
        sink.write(None, values, encode_points(*(a[rows] for a in points)) if points else None)


def write_points(
    run: Run, crs: Any, name: str, fields: Sequence[Field], columns: Sequence[Any], places: Geodetic
) -> None:
    """A layer of longitudes, latitudes and ellipsoidal heights."""
    write_rows(run, point_sink(run, name, crs, fields), columns, places)


def animated(layer: Any) -> None:
    """Show each feature from ``time`` to ``until`` in the temporal controller."""
    properties = layer.temporalProperties()
    properties.setMode(Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromFields)
    properties.setStartField("time")
    properties.setEndField("until")
    properties.setIsActive(True)
