"""The layers of an adjustment: points, ellipses and observations, with their styles."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
from qgis.core import QgsExpression, QgsFeature, QgsFields, QgsWkbTypes

from .....core.adjustment.statistics import Ellipses
from .....core.io import wkb
from .....core.messages import Message
from .....core.numerics.arrays import Array
from ....bridge.outputs.fields import Field, free_name
from ....bridge.outputs.loading import when_loaded
from ....bridge.outputs.sink import Sink
from ....bridge.outputs.styles import BLUE, GREEN, GREY, RED, Rule, by_rules, labelled
from ....bridge.run import Run
from ....bridge.translation import render, tr
from .columns import ResultColumn, ellipse_columns, observation_columns, point_columns
from .grading import grading, worst_at_points
from .outcome import ADJUSTED, UNOBSERVED, Outcome

_ELLIPSE_SIDES = 72
_CHUNK = 2000
_MANY_DETAILS = 30
_DETAIL_SCALE = 1000  # Many detail points are labelled only from this scale up.


def write_points(outcome: Outcome) -> None:
    run, xyz = outcome.run, outcome.presentation.xyz
    features, inherited = [QgsFeature() for _ in xyz], QgsFields()
    columns = point_columns(outcome)
    if points := outcome.points:
        inherited = QgsFields(points.layer.fields)
        name = inherited.lookupField(points.name_field)
        inherited.remove(name)  # It comes back as "name", with those of the new points.
        for feature, source in zip(features, points.batch.features):
            values = source.attributes()
            feature.setAttributes(values[:name] + values[name + 1 :])
        columns = _without_own_code(columns, features, inherited)
    if outcome.fieldwork:  # A point that only rejected shots name is not one of the survey's.
        kept = ~outcome.fieldwork.dropped
        kept[: len(points.batch) if points else 0] = True
        features, xyz = list(compress(features, kept)), xyz[kept]
        columns = [column._replace(values=_kept(column.values, kept)) for column in columns]
    keys = [column.field.name for column in columns]
    columns = [_beside_given(run, column, inherited) for column in columns]
    placed: Any = np.isfinite(xyz[:, :2]).all(axis=1)
    solid = bool(np.isfinite(xyz[placed, 2]).all())
    kind = QgsWkbTypes.Type.PointZ if solid else QgsWkbTypes.Type.Point
    geometries = wkb.encode_points(*xyz[:, : 2 + solid].T)
    sink = _write(outcome, "POINTS", kind, columns, _only(geometries, placed), features, inherited)
    if placed.any():
        added = dict(zip(keys, sink.fields.names()[len(inherited) :]))
        new, idle = (
            f'"{added["status"]}" = {QgsExpression.quotedValue(render(status))}'
            for status in (ADJUSTED, UNOBSERVED)
        )
        label = f'"{added["name"]}"'
        rules = [
            Rule(tr("Control points"), RED, f"NOT ({new} OR {idle})", 2.4),
            Rule(tr("Adjusted points"), BLUE, new, 1.2),
            Rule(tr("Not observed"), GREY, idle, 1.2),
        ]
        if "shot_from" in added:
            detail = f'"{added["shot_from"]}" IS NOT NULL'
            rules[1:2] = (
                rules[1]._replace(condition=f"{new} AND NOT ({detail})", size=2),
                Rule(tr("Detail points"), GREEN, detail, 1),
            )
            if _is_crowded(outcome):
                label = f"if({detail} AND @map_scale > {_DETAIL_SCALE}, NULL, {label})"
        when_loaded(run, "POINTS", by_rules(*rules))
        when_loaded(run, "POINTS", labelled(label))


def _is_crowded(outcome: Outcome) -> bool:
    return bool(outcome.details.sum() > _MANY_DETAILS)


def _untick_unchecked(layer: Any) -> None:
    """Those of the detail points would hide the framework's."""
    layer.renderer().rootRule().children()[0].setActive(False)


def _kept(values: Any, mask: Array) -> Any:
    return values[mask] if isinstance(values, np.ndarray) else list(compress(values, mask))


def _without_own_code(
    columns: list[ResultColumn], features: list[Any], inherited: QgsFields
) -> list[ResultColumn]:
    """If the point layer has a text field for codes, those of the sights fill its blanks."""
    index, codes = inherited.lookupField("code"), columns[-1]
    if codes.field.name != "code" or index < 0 or inherited.at(index).isNumeric():
        return columns
    for feature, code in zip(features, codes.values):
        feature.resizeAttributes(len(inherited))
        if code and not feature.attribute(index):
            feature.setAttribute(index, code)
    return columns[:-1]


def _beside_given(run: Run, column: ResultColumn, inherited: QgsFields) -> ResultColumn:
    """Points often come with fields x, y and z, so the suffix of ours is worth no warning."""
    name = column.field.name
    if name not in ("x", "y", "z") or inherited.lookupField(name) < 0:
        return column
    final = free_name(name, inherited.names())
    run.say(
        Message(
            "The field “{name}” is as it was given. The adjusted value is in “{final}”.",
            name=name,
            final=final,
        )
    )
    return column._replace(field=column.field._replace(name=final))


def write_ellipses(outcome: Outcome) -> None:
    if not outcome.run.wants("ELLIPSES"):
        return
    points = np.flatnonzero(outcome.major > 0)
    axes = outcome.magnification * np.array([outcome.major[points], outcome.minor[points]])
    east, north = Ellipses(axes[0], axes[1], outcome.bearing[points]).outlines(_ELLIPSE_SIDES)
    rings = outcome.presentation.shifted(points.repeat(east.shape[1]), east.ravel(), north.ravel())
    geometries = [wkb.encode_polygon([ring]) for ring in rings.reshape(*east.shape, rings.shape[1])]
    columns = [
        ResultColumn(Field("name", tr("Name"), str), np.array(outcome.network.names, dtype=object)),
        *ellipse_columns(outcome),
        ResultColumn(
            Field("magnified", tr("Magnification")),
            np.full(len(outcome.major), outcome.magnification),
        ),
    ]
    rules = [Rule(tr("Error ellipses"), BLUE)]
    if not outcome.simulated:
        columns.append(
            ResultColumn(Field("w", tr("Largest normalised residual")), worst_at_points(outcome))
        )
        rules = [rule._replace(size=0.3) for rule in grading(outcome).rules]
    columns = [column._replace(values=column.values[points]) for column in columns]
    kind = QgsWkbTypes.Type.PolygonZ if rings.shape[1] == 3 else QgsWkbTypes.Type.Polygon
    _write(outcome, "ELLIPSES", kind, columns, geometries)
    when_loaded(outcome.run, "ELLIPSES", by_rules(*rules))
    if _is_crowded(outcome):
        when_loaded(outcome.run, "ELLIPSES", _untick_unchecked)
    suffix = f" (×{outcome.magnification:.0f})"
    when_loaded(outcome.run, "ELLIPSES", lambda layer: layer.setName(layer.name() + suffix))


def write_observations(outcome: Outcome) -> None:
    if not outcome.run.wants("RESIDUALS"):
        return
    start, end = (outcome.presentation.xyz[outcome.rows[end], :2] for end in ("start", "end"))
    drawn = np.isfinite(start + end).all(axis=1) & (start != end).any(axis=1)
    geometries = _only(wkb.encode_segments(start, end, wkb.LINE_STRING), drawn)
    _write(
        outcome, "RESIDUALS", QgsWkbTypes.Type.LineString, observation_columns(outcome), geometries
    )
    if drawn.any():
        when_loaded(outcome.run, "RESIDUALS", by_rules(*grading(outcome).rules))
        when_loaded(outcome.run, "RESIDUALS", _worst_on_top)
        if _is_crowded(outcome):
            when_loaded(outcome.run, "RESIDUALS", _untick_unchecked)


def _worst_on_top(layer: Any) -> None:
    """Several observations lie along each sight."""
    for level, rule in enumerate(layer.renderer().rootRule().children()):
        rule.symbol().symbolLayer(0).setRenderingPass(level)


def _only(geometries: list[bytes], kept: Array) -> list[bytes] | None:
    return (
        [g if keep else b"" for g, keep in zip(geometries, kept.tolist())] if kept.any() else None
    )


def _write(
    outcome: Outcome,
    name: str,
    kind: Any,
    columns: Sequence[ResultColumn],
    geometries: list[bytes] | None,
    features: list[Any] | None = None,
    inherited: QgsFields | None = None,
) -> Sink:
    kind = QgsWkbTypes.Type.NoGeometry if geometries is None else kind
    fields = [column.field for column in columns]
    sink = Sink(outcome.run, name, kind, outcome.presentation.crs, fields, inherited=inherited)
    if outcome.points:
        sink.mark(outcome.points.layer.heights(outcome.points.height_field).vertical)
    for first in range(0, len(columns[0].values), _CHUNK):
        outcome.run.check_cancelled()
        part = slice(first, first + _CHUNK)
        values = [column.values[part] for column in columns]
        sink.write(features and features[part], values, geometries and geometries[part])
    return sink
