"""A field book as layers, under titles that the adjustments read back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsUnitTypes, QgsWkbTypes

from ....core.angles import AngleUnit
from ....core.errors import CrsError
from ....core.fieldbooks import FieldBook, StaffSide
from ....core.fieldbooks.levelling import book_rows
from ....core.io import wkb
from ....core.messages import Message
from ...bridge.outputs.fields import Field, angle_field
from ...bridge.outputs.loading import when_loaded
from ...bridge.outputs.sink import Sink
from ...bridge.outputs.styles import labelled
from ...bridge.run import Run
from ...bridge.translation import tr

_CHUNK = 2000
_DECIMALS = 9  # Beyond any instrument, and enough to hide the rounding of unit conversions.

Columns = dict[Field, Sequence[Any]]


def points_crs(run: Run) -> Any:
    """The CRS of the recorded points, which are in metres; an invalid one for a local grid."""
    crs = run.crs("CRS")
    if crs is None:
        return QgsCoordinateReferenceSystem()
    if crs.mapUnits() != QgsUnitTypes.DistanceUnit.DistanceMeters:
        raise CrsError(
            "Recorded points are read in metres, and {crs} is not in metres. Choose a projection "
            "for “CRS of the recorded points”, or none.",
            crs=crs.authid() or crs.description(),
        )
    return crs


def write_observations(run: Run, book: FieldBook) -> None:
    parts = [_sight_columns(book)] if book.sights or not book.readings else []
    parts += [_reading_columns(book)] if book.readings else []
    fields = list(dict.fromkeys(field for part in parts for field in part))
    sink = Sink(run, "OUTPUT", QgsWkbTypes.Type.NoGeometry, QgsCoordinateReferenceSystem(), fields)
    for part in parts:
        blank = [None] * len(next(iter(part.values())))
        _write(run, sink, [part.get(field, blank) for field in fields])


def write_points(run: Run, book: FieldBook, crs: Any) -> None:
    if not run.wants("POINTS"):
        if not (book.sights or book.readings):
            run.warn(Message("This file holds only points. Ask for “Recorded points” to get them."))
        return
    points = book.points
    x, y, z = (_numbers(points, axis) for axis in "xyz")
    placed = np.isfinite(x + y)
    solid = bool(placed.any() and np.isfinite(z[placed]).all())
    if not solid and np.isfinite(z[placed]).any():
        run.say(Message("Some points have no height, so heights are only in the field “z”."))
    columns: Columns = {
        Field("name", tr("Name"), str): [point.name for point in points],
        Field("x", "X (m)"): x,
        Field("y", "Y (m)"): y,
        Field("z", "Z (m)"): z,
        **_codes_and_lines(points),
    }
    encoded = wkb.encode_points(*(x, y, z)[: 2 + solid])
    geometries = [geometry if keep else b"" for geometry, keep in zip(encoded, placed)]
    kind = QgsWkbTypes.Type.PointZ if solid else QgsWkbTypes.Type.Point
    _write(run, Sink(run, "POINTS", kind, crs, list(columns)), list(columns.values()), geometries)
    when_loaded(run, "POINTS", labelled('"name"'))


def _write(
    run: Run, sink: Sink, columns: list[Sequence[Any]], geometries: list[bytes] | None = None
) -> None:
    for start in range(0, len(columns[0]), _CHUNK):
        run.progress(start / len(columns[0]))
        chunk = slice(start, start + _CHUNK)
        sink.write(None, [column[chunk] for column in columns], geometries and geometries[chunk])


def _numbers(records: Sequence[Any], name: str, unit: float = 1.0) -> Any:
    values = np.array([getattr(record, name) for record in records], dtype=float)
    return np.round(values / unit, _DECIMALS)


def _codes_and_lines(records: Sequence[Any]) -> Columns:
    return {
        Field("code", tr("Code"), str): [record.code or None for record in records],
        Field("line", tr("Line of the file"), int): [record.line for record in records],
    }


def _sight_columns(book: FieldBook) -> Columns:
    sights, unit = book.sights, book.angle_unit or AngleUnit.DEGREES
    suffix = "gr" if unit is AngleUnit.GRADS else "deg"  # In the name: a CSV file has no alias.

    def angles(name: str, label: str, attribute: str) -> Columns:
        field = angle_field(f"{name}_{suffix}", label, unit)
        return {field: _numbers(sights, attribute, unit.degrees)}

    return {
        Field("setup", tr("Set-up"), int): [sight.setup for sight in sights],
        Field("from", tr("From"), str): [sight.station for sight in sights],
        Field("to", tr("To"), str): [sight.target for sight in sights],
        **angles("hz", tr("Horizontal reading"), "direction"),
        **angles("v", tr("Zenith angle"), "zenith"),
        Field("slope", tr("Slope distance (m)")): _numbers(sights, "slope_distance"),
        Field("hi", tr("Instrument height (m)")): _numbers(sights, "instrument_height"),
        Field("ht", tr("Target height (m)")): _numbers(sights, "target_height"),
        **angles("gis", tr("Bearing"), "bearing"),
        Field("horizontal", tr("Horizontal distance (m)")): _numbers(sights, "horizontal_distance"),
        Field("dn", tr("Height difference (m)")): _numbers(sights, "height_difference"),
        **_codes_and_lines(sights),
    }


def _reading_columns(book: FieldBook) -> Columns:
    rows = book_rows(book.readings)
    readings = [mean for mean, _ in rows]
    values = _numbers(readings, "reading")

    def on(side: StaffSide) -> Any:
        return np.where([reading.side is side for reading in readings], values, np.nan)

    return {
        Field("num", tr("Set-up"), int): [reading.setup for reading in readings],
        Field("point", tr("Point"), str): [reading.point for reading in readings],
        Field("backsight", tr("Backsight (m)")): on(StaffSide.BACKSIGHT),
        Field("foresight", tr("Foresight (m)")): on(StaffSide.FORESIGHT),
        Field("inter", tr("Intermediate sight (m)")): on(StaffSide.INTERMEDIATE),
        Field("distance_m", tr("Distance to the staff (m)")): _numbers(readings, "distance"),
        Field("note", tr("Readings averaged (m)"), str): [
            " / ".join(f"{value:.5f}" for value in raw) if len(raw) > 1 else None for _, raw in rows
        ],
        **_codes_and_lines(readings),
    }
