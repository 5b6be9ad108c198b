"""Common points whose coordinates are columns: which columns, and in what unit."""

from __future__ import annotations

from contextlib import suppress
from itertools import islice

import numpy as np
from qgis.core import QgsWkbTypes

from ....core.errors import CrsError, InputError
from ....core.frames import CoordinateSystem
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ....core.text.coordinate_columns import CoordinateColumns, coordinate_columns
from ....core.text.notation import Notation
from ....core.text.tables import is_untitled
from ....core.text.titles import read_title
from ...bridge import tables
from ...bridge.batch import Batch
from ...bridge.tables import Table

_ROWS_SEEN = 50
_ROUNDING = (0.001, 1e-8)  # Of lengths, and of angles.


def has_geometry(table: Table) -> bool:
    return bool(table.wkb_type != QgsWkbTypes.Type.NoGeometry)


def picked(table: Table, prefix: str) -> CoordinateColumns | None:
    """The columns of the parameters ``<prefix>X_FIELD`` and so on, if x and y are given."""
    x, y, z = (table.field(f"{prefix}{axis}_FIELD") for axis in "XYZ")
    if bool(x) != bool(y):
        raise InputError(
            "Pick both “{x}” and “{y}”, or neither.",
            x=table.label(f"{prefix}X_FIELD"),
            y=table.label(f"{prefix}Y_FIELD"),
        )
    return CoordinateColumns(x, y, z) if x else None


def name_by_place(table: Table) -> str:
    """The first column of a table with no titles, if it is a name before X, Y and perhaps Z."""
    titles = table.fields.names()
    if has_geometry(table) or len(titles) not in (3, 4) or not all(map(is_untitled, titles)):
        return ""
    first = Batch(list(islice(table.features(), _ROWS_SEEN)), [])
    whole = [all(map(str.isdigit, tables.texts(first, title))) for title in titles[:2]]
    is_name = not tables.holds_numbers(first, titles[0]) or whole == [True, False]
    if not (is_name and all(tables.holds_numbers(first, title) for title in titles[1:])):
        return ""
    return table.columns.take(titles[0])


def titled(table: Table, batch: Batch, *prefixes: str) -> list[CoordinateColumns]:
    """One set for each prefix of parameters, from the titles. Two are the source and the target."""
    found = coordinate_columns(table.columns.free())
    if name_by_place(table):
        x, y, z = [*table.fields.names()[1:], ""][:3]
        found = [CoordinateColumns(x, y, z)]
    if has_geometry(table):
        found = [columns for columns in found if not _repeats_geometry(batch, columns)]
    if len(found) != len(prefixes):
        raise InputError(
            "The titles of “{layer}” do not tell where the coordinates are (pairs found: {count}; "
            "needed: {needed}). Pick “{label}” and the next ones among: {fields}. Give the target "
            "coordinates either as a layer (TARGET) or as fields.",
            layer=table.source.sourceName(),
            count=len(found),
            needed=len(prefixes),
            label=table.label(f"{prefixes[-1]}X_FIELD"),
            fields=tuple(table.fields.names()) or Message("none"),
        )
    found.sort(key=lambda columns: columns.side)
    return found


def _repeats_geometry(batch: Batch, columns: CoordinateColumns) -> bool:
    with suppress(InputError), batch.naming_feature():
        values = [batch.numbers(columns.x), batch.numbers(columns.y)]
        gaps = np.abs(np.subtract(values, batch.points[:2]))
        return bool(np.all(gaps <= _ROUNDING[columns.are_angles]))
    return False


def require_crs_of_angles(columns: CoordinateColumns, system: CoordinateSystem | None) -> None:
    if columns.are_angles and not Notation(system).geographic:
        raise CrsError(
            "“{x}” and “{y}” are a longitude and a latitude. Give their CRS in the advanced "
            "parameters.",
            x=columns.x,
            y=columns.y,
        )


def in_order(
    table: Table,
    batch: Batch,
    found: list[CoordinateColumns],
    systems: tuple[CoordinateSystem | None, CoordinateSystem | None],
) -> list[CoordinateColumns]:
    """Source, then target: by their titles, or else by the CRS that each fits."""
    if found[0].side != found[1].side:
        return found
    fitting = [
        order
        for order in (found, found[::-1])
        if all(_fits(batch, columns, system) for columns, system in zip(order, systems))
    ]
    if len(fitting) == 1:
        return fitting[0]
    table.run.warn(
        Message(
            "Nothing tells the source from the target: the fit goes from “{source}” to "
            "“{target}”. For the other way, pick the columns in the advanced parameters.",
            source=found[0].x,
            target=found[1].x,
        )
    )
    return found


def _fits(batch: Batch, columns: CoordinateColumns, system: CoordinateSystem | None) -> bool:
    with suppress(InputError, CrsError), batch.naming_feature():
        require_crs_of_angles(columns, system)
        return 2 * Notation(system).fits(*_values(batch, columns, system).T).sum() > len(batch)
    return False


def coordinates(
    table: Table, batch: Batch, columns: CoordinateColumns, system: CoordinateSystem | None
) -> Array:
    """One row of x, y and z a point, in the unit of ``system``. Z is NaN where there is none."""
    for title in columns[:3]:
        table.columns.take(str(title))
    if system and Notation(system).geographic:
        unit = read_title(columns.x).unit or tables.angle_unit_of(system)
        table.run.say(
            Message(
                "Angles of “{field}”: in {unit}, by {who}, unless a cell has its own marks.",
                field=columns.x,
                unit=unit.symbol,
                who=Message("its title") if read_title(columns.x).unit else Message("its CRS"),
            )
        )
    with batch.naming_feature():
        return _values(batch, columns, system)


def _values(batch: Batch, columns: CoordinateColumns, system: CoordinateSystem | None) -> Array:
    tables.require_filled(batch, columns.x, columns.y)
    plane = tables.positions(batch, (columns.x, columns.y), system)
    return np.column_stack([plane, tables.numbers(batch, columns.z)])
