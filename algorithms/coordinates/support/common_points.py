"""Reading the points that are known in two systems, from two layers or tables, or from one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.errors import InputError, PointError
from ....core.fitting.checking import CommonPoints
from ....core.fitting.spaces import Spaces
from ....core.frames import CoordinateSystem
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ....core.text.coordinate_columns import CoordinateColumns
from ....core.text.height_column import is_no_data
from ....core.text.numbers import parse_number
from ....core.text.titles import read_title
from ...bridge import parameters, tables
from ...bridge.batch import Batch
from ...bridge.run import Run
from ...bridge.systems.local import system_or_none
from ...bridge.tables import Table
from ...bridge.translation import tr
from . import point_columns
from .point_columns import has_geometry

MAX_FEATURES = 200_000

_NAMES_SHOWN = 10
_NAME = "name nom matricule point pt point+commun|common numero no num id station repere borne"
_SIGMA = "sigma sd std stdev emq ecart+type standard+deviation precision"


def declare_common_points() -> Iterator[Any]:
    """With POINTS beside TABLE, QGIS would offer no table in the dialog."""
    yield parameters.layer(
        "INPUT",
        tr("Points in the source system"),
        tr(
            "A layer, or a table whose columns are found by their titles. With no CRS, they are "
            "in a local system."
        ),
        parameters.TABLE,
    )
    yield parameters.field(
        "NAME_FIELD",
        tr("Field of names"),
        tr("Points with the same name are paired. By default, a field such as “name” or “nom”."),
        optional=True,
    )
    yield parameters.layer(
        "TARGET",
        tr("Points in the target system"),
        tr("Leave it empty if the target coordinates are fields of the first layer."),
        parameters.TABLE,
        optional=True,
    )
    yield parameters.field(
        "TARGET_NAME_FIELD",
        tr("Field of names in the target layer"),
        tr("By default, the same as in the first layer."),
        "TARGET",
        optional=True,
    )
    yield parameters.text(
        "EXCLUDE",
        tr("Points to leave out"),
        tr("Their names, separated by commas or semicolons. They serve as check points."),
        optional=True,
    )
    yield from map(parameters.advanced, _rarer())


def _rarer() -> Iterator[Any]:
    instead = tr("In the first layer, instead of a target layer, in the unit of the target CRS.")
    yield parameters.field("X_FIELD", tr("Field of the target X"), instead, optional=True)
    yield parameters.field("Y_FIELD", tr("Field of the target Y"), instead, optional=True)
    yield parameters.field("Z_FIELD", tr("Field of the target Z"), instead, optional=True)
    yield parameters.field(
        "SIGMA_FIELD",
        tr("Field of standard deviations (m)"),
        tr("In the first layer: one value for all the coordinates of a point, to weight it."),
        optional=True,
    )
    yield parameters.source_crs()
    yield parameters.crs(
        "TARGET_CRS",
        tr("Target CRS, if not the target layer's"),
        tr("The CRS that the target coordinates are really in."),
        optional=True,
    )
    in_table = tr("For a table whose titles do not tell, in the unit of its CRS.")
    for axis in "XYZ":
        label = tr("Field of the source {axis}", axis=axis)
        yield parameters.field(f"SOURCE_{axis}_FIELD", label, in_table, optional=True)
    for axis in "XYZ":
        label = tr("Field of {axis} in the target table", axis=axis)
        yield parameters.field(f"TARGET_{axis}_FIELD", label, in_table, "TARGET", optional=True)


class Pairing:
    """``batch`` holds the first layer's features that have a match, in the order of ``points``."""

    def __init__(self, run: Run, spatial: bool) -> None:
        self._run, layer = run, Table(run)
        self.layer, self.source_crs = layer, layer.stated_crs
        #: Where the source coordinates are read; None if it is in the geometry.
        self.source_columns: CoordinateColumns | None = None
        other = None if run.raw("TARGET") is None else Table(run, "TARGET", "TARGET_CRS")
        crs = run.crs("TARGET_CRS") if other is None else other.stated_crs
        self.target_crs = QgsCoordinateReferenceSystem() if crs is None else crs
        systems = self._systems = system_or_none(self.source_crs), system_or_none(self.target_crs)
        if other and any(layer.field(f"{axis}_FIELD") for axis in "XYZ"):
            raise InputError(
                "Give the target coordinates either as a layer (TARGET) or as fields (X_FIELD, "
                "Y_FIELD)."
            )
        # Beside picked fields, a layer's points have always gone by “name”, or else by their ids.
        by_id = has_geometry(layer) and layer.field("X_FIELD") and "name" not in _lowered(layer)
        name_field = layer.find("" if by_id else _NAME, "NAME_FIELD", text=True)
        name_field = name_field or point_columns.name_by_place(layer)
        sigma_field = layer.find("" if has_geometry(layer) else _SIGMA, "SIGMA_FIELD")
        self.weighted = bool(sigma_field)
        self.batch = self._every_row = _rows_in_order(layer)
        if other:
            names, source, target = self._matched(layer, name_field, other)
        else:
            names, source, target = self._from_fields(layer, name_field)
        with self.batch.naming_feature():
            tables.require_filled(self.batch, *filter(None, [sigma_field]))
            sigma = tables.numbers(self.batch, sigma_field) if sigma_field else np.ones(len(names))
        _tell(layer, Message("Common points"), self.batch)
        self.spaces = Spaces.between(*systems, spatial, run.flag("CHECK_AREA"))
        if spatial:
            layer.require_metres()
            if other:
                other.require_metres()
            self._settle_heights(source, target)
        self.points = CommonPoints(names, source, target, sigma, self._used(names))

    def every_source_point(self) -> tuple[Batch, Array]:
        """The rows of the first layer and their coordinates, with those that have no match."""
        rows = self._every_row
        return rows, _positions(self.layer, rows, self._systems[0], self.source_columns)

    def _matched(
        self, layer: Table, name_field: str, other: Table
    ) -> tuple[list[str], Array, Array]:
        same = _lowered(other).get(name_field.lower(), "")
        spelling = "".join(read_title(same).words)
        other_field = other.find(f"{spelling} {_NAME}", "TARGET_NAME_FIELD", text=True)
        other_field = other_field or point_columns.name_by_place(other) or same
        if not (name_field and other_field):
            raise InputError("Say which fields name the points (NAME_FIELD, TARGET_NAME_FIELD).")
        known = _rows_in_order(other)
        ours, theirs = _rows(self.batch, name_field), _rows(known, other_field)
        if _is_numeric(known, other_field):
            theirs = _spelt_like(theirs, ours)
        elif _is_numeric(self.batch, name_field):
            ours = _spelt_like(ours, theirs)
        names = [name for name in ours if name and name in theirs]
        if not names:
            raise InputError(
                "The layers have no name in common. One starts with {ours}; the other with "
                "{theirs}.",
                ours=tuple(ours)[:3],
                theirs=tuple(theirs)[:3],
            )
        for name in names:
            if len(ours[name]) + len(theirs[name]) > 2:
                raise InputError(
                    "“{name}” is a duplicate: several points of one layer have this name. Rename "
                    "or remove one.",
                    name=name,
                )
        alone = [
            name or "NULL"
            for name in {**ours, **theirs}
            if not (name and name in ours and name in theirs)
        ]
        if alone:
            self._run.warn(
                Message(
                    "Names with no match, left aside: {count} ({names}).",
                    count=len(alone),
                    names=(*alone[:_NAMES_SHOWN], *["…"] * (len(alone) > _NAMES_SHOWN)),
                )
            )
        self.batch = self.batch.only(np.array([ours[name][0] for name in names]))
        known = known.only(np.array([theirs[name][0] for name in names]))
        source_system, target_system = self._systems
        self.source_columns = _columns(layer, self.batch, "SOURCE_", source_system)
        source = _positions(layer, self.batch, source_system, self.source_columns)
        columns = _columns(other, known, "TARGET_", target_system)
        target = _positions(other, known, target_system, columns)
        _tell(other, Message("Target points"), known)
        return names, source, target

    def _from_fields(self, layer: Table, name_field: str) -> tuple[list[str], Array, Array]:
        batch, (source_system, target_system) = self.batch, self._systems
        if not len(batch):
            raise InputError("The layer has no common point.")
        ours, theirs = point_columns.picked(layer, "SOURCE_"), point_columns.picked(layer, "")
        if not (ours or theirs or has_geometry(layer)):
            found = point_columns.titled(layer, batch, "SOURCE_", "")
            ours, theirs = point_columns.in_order(layer, batch, found, self._systems)
        self.source_columns = _columns(layer, batch, "SOURCE_", source_system, ours)
        source = _positions(layer, batch, source_system, self.source_columns)
        theirs = _columns(layer, batch, "", target_system, theirs)
        target = _positions(layer, batch, target_system, theirs)
        given = tables.texts(batch, name_field)
        return [name or str(f.id()) for name, f in zip(given, batch.features)], source, target

    def _used(self, names: list[str]) -> Array:
        excluded = {name.strip() for name in re.split("[,;]", self._run.text("EXCLUDE"))} - {""}
        if unknown := excluded - set(names):
            raise InputError(
                "There is no common point “{name}” to leave out. Check its name.", name=min(unknown)
            )
        return np.array([name not in excluded for name in names])

    def _settle_heights(self, source: Array, target: Array) -> None:
        """Between two frames, points with no heights are taken on their ellipsoids."""
        run, spaces = self._run, self.spaces
        heights = np.concatenate([source[:, 2], target[:, 2]])
        if (marks := heights[is_no_data(heights)]).size:
            run.warn(
                Message(
                    "Z = {value:g} is taken as a true height, but often stands for none. If so, "
                    "remove those points, or choose a plane model.",
                    value=float(marks[0]),
                )
            )
        flat = [bool(np.isnan(points[:, 2]).all()) for points in (source, target)]
        if any(flat) and not spaces.needs_z:
            source[:, 2] = target[:, 2] = 0
            run.warn(
                Message(
                    "Heights are missing, so they are taken as 0 in both systems. The parameters "
                    "hold for horizontal positions only."
                )
            )
        elif any(flat):
            raise InputError("A spatial fit needs Z in both systems. Choose a plane model.")
        else:
            run.warn(*spaces.cautions())


def _lowered(table: Table) -> dict[str, str]:
    return {name.lower(): name for name in table.fields.names()}


def _rows_in_order(table: Table) -> Batch:
    whole = table.whole(MAX_FEATURES)  # QGIS reads a selection in any order.
    table.run.check_cancelled()
    batch = whole.only(np.argsort([feature.id() for feature in whole.features]))
    if has_geometry(table) or not len(batch) or not len(table.fields):
        return batch
    return tables.without_blank_rows(batch, *table.fields.names())


def _columns(
    table: Table,
    batch: Batch,
    prefix: str,
    system: CoordinateSystem | None,
    columns: CoordinateColumns | None = None,
) -> CoordinateColumns | None:
    """Those picked, None for the geometry, or those that the titles tell. The prefix of the fields
    that hold the target in the first layer is empty."""
    columns = columns or point_columns.picked(table, prefix)
    if columns is None and prefix and has_geometry(table):
        return None
    columns = columns or point_columns.titled(table, batch, prefix)[0]
    if not table.field(f"{prefix}X_FIELD"):
        point_columns.require_crs_of_angles(columns, system)
    return columns._replace(z=table.field(f"{prefix}Z_FIELD") or columns.z)


def _positions(
    table: Table, batch: Batch, system: CoordinateSystem | None, columns: CoordinateColumns | None
) -> Array:
    if columns is None:
        return _coordinates(batch)
    return point_columns.coordinates(table, batch, columns, system)


def _tell(table: Table, role: Message, batch: Batch) -> None:
    """A layer has attributes of its own: only one that looks like a weight is worth a warning."""
    table.tell(role, None if has_geometry(table) else batch)
    sigma = table.columns.best(_SIGMA) if has_geometry(table) else ""
    if sigma and not table.run.wants("SIGMA_FIELD") and tables.holds_numbers(batch, sigma):
        table.run.warn(
            Message(
                "{role}: “{field}” was not read, and the points weigh the same. Weights come "
                "from “Field of standard deviations (m)”, in the first layer.",
                role=role,
                field=sigma,
            )
        )


def _is_numeric(batch: Batch, field: str) -> bool:
    return any(isinstance(value, (int, float)) for value in batch.values(field))


def _spelt_like(numbers: dict[str, list[int]], texts: Iterable[str]) -> dict[str, list[int]]:
    """A field of numbers holds 007 as 7. It gets the other's spelling, if only one fits."""
    spellings: dict[float, list[str]] = {}
    for text in texts:
        spellings.setdefault(parse_number(text), []).append(text)
    found = {name: spellings.get(parse_number(name), []) if name else [] for name in numbers}
    return {found[n][0] if len(found[n]) == 1 else n: rows for n, rows in numbers.items()}


def _rows(batch: Batch, field: str) -> dict[str, list[int]]:
    rows: dict[str, list[int]] = {}
    for index, name in enumerate(tables.texts(batch, field)):
        rows.setdefault(name, []).append(index)
    return rows


def _coordinates(batch: Batch) -> Array:
    with batch.naming_feature():
        if (several := batch.vertices.counts > 1).any():
            raise PointError("It is not a single point. Split it, or remove it.", several)
        return np.column_stack(batch.points)
