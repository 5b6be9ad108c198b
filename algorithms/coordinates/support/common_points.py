"""Reading the points that are known in two systems, from two layers or from one and its fields."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.errors import InputError, PointError
from ....core.fitting.checking import CommonPoints
from ....core.fitting.spaces import Spaces
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ...bridge import parameters
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.run import Run
from ...bridge.systems.local import system_or_none
from ...bridge.translation import tr

MAX_FEATURES = 200_000

_NAMES_SHOWN = 10


def declare_common_points() -> Iterator[Any]:
    yield parameters.layer(
        "INPUT",
        tr("Points in the source system"),
        tr("With no CRS, they are in a local system."),
        parameters.POINTS,
    )
    yield parameters.field(
        "NAME_FIELD",
        tr("Field of names"),
        tr("Points with the same name are paired. By default, the field “name”."),
        optional=True,
    )
    yield parameters.layer(
        "TARGET",
        tr("Points in the target system"),
        tr("Leave it empty if the target coordinates are fields of the first layer."),
        parameters.POINTS,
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


class Pairing:
    """``batch`` holds the first layer's features that have a match, in the order of ``points``."""

    def __init__(self, run: Run, spatial: bool) -> None:
        self._run, layer = run, Layer(run)
        self.source_crs = layer.stated_crs
        whole = layer.whole(MAX_FEATURES)  # QGIS reads a selection in any order.
        self.batch = whole.only(np.argsort([feature.id() for feature in whole.features]))
        run.check_cancelled()
        name_field = layer.field("NAME_FIELD") or _field_like(layer, "name")
        columns = [layer.field(f"{axis}_FIELD") for axis in "XYZ"]
        by_layer = run.raw("TARGET") is not None
        if any(columns) if by_layer else not all(columns[:2]):
            raise InputError(
                "Give the target coordinates either as a layer (TARGET) or as fields (X_FIELD, "
                "Y_FIELD)."
            )
        if by_layer:
            names, target = self._matched(name_field)
        else:
            names, target = self._from_fields(name_field, columns)
        sigma_field = layer.field("SIGMA_FIELD")
        self.weighted = bool(sigma_field)
        source = _coordinates(self.batch)
        with self.batch.naming_feature():
            sigma = self.batch.numbers(sigma_field) if sigma_field else np.ones(len(names))
        systems = system_or_none(self.source_crs), system_or_none(self.target_crs)
        self.spaces = Spaces.between(*systems, spatial, run.flag("CHECK_AREA"))
        if spatial:
            layer.require_metres()
            if by_layer:
                self._target_layer.require_metres()
            self._settle_heights(source, target)
        self.points = CommonPoints(names, source, target, sigma, self._used(names))

    def _matched(self, name_field: str) -> tuple[list[str], Array]:
        layer = self._target_layer = Layer(self._run, "TARGET", "TARGET_CRS")
        self.target_crs = layer.stated_crs
        other_field = layer.field("TARGET_NAME_FIELD") or _field_like(layer, name_field, "name")
        if not (name_field and other_field):
            raise InputError("Say which fields name the points (NAME_FIELD, TARGET_NAME_FIELD).")
        other = layer.whole(MAX_FEATURES)
        self._run.check_cancelled()
        ours, theirs = _rows(self.batch, name_field), _rows(other, other_field)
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
        return names, _coordinates(other.only(np.array([theirs[name][0] for name in names])))

    def _from_fields(self, name_field: str, columns: list[str]) -> tuple[list[str], Array]:
        crs, batch = self._run.crs("TARGET_CRS"), self.batch
        self.target_crs = QgsCoordinateReferenceSystem() if crs is None else crs
        if not len(batch):
            raise InputError("The layer has no common point.")
        given = batch.values(name_field) if name_field else [None] * len(batch)
        names = [_name(name) or str(feature.id()) for name, feature in zip(given, batch.features)]
        with batch.naming_feature():
            axes = [batch.numbers(c) if c else np.full(len(batch), np.nan) for c in columns]
        return names, np.column_stack(axes)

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


def _field_like(layer: Layer, *names: str) -> str:
    found = (layer.fields.lookupField(name) for name in names if name)
    return next((layer.fields.at(index).name() for index in found if index >= 0), "")


def _name(value: Any) -> str:
    """12, 12.0 and "12" are one name."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip()


def _rows(batch: Batch, field: str) -> dict[str, list[int]]:
    rows: dict[str, list[int]] = {}
    for index, value in enumerate(batch.values(field)):
        rows.setdefault(_name(value), []).append(index)
    return rows


def _coordinates(batch: Batch) -> Array:
    with batch.naming_feature():
        if (several := batch.vertices.counts > 1).any():
            raise PointError("It is not a single point. Split it, or remove it.", several)
        return np.column_stack(batch.points)
