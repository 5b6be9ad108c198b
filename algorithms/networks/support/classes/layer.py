"""The layer of the deviations of a checked survey."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from .....core.io.wkb import encode_points
from ....bridge.outputs.arrows import with_arrows
from ....bridge.outputs.fields import Field
from ....bridge.outputs.loading import when_loaded
from ....bridge.outputs.sink import Sink
from ....bridge.outputs.styles import BLUE, GREY, ORANGE, RED, Rule, by_rules, labelled
from ....bridge.translation import tr
from ....presentation.layers import spell_out
from .checks import Axes, Checks

#: By grade; the last is for points that are not judged.
COLOURS = (BLUE, ORANGE, RED, GREY)
_CODES = ("within", "over_t", "over_max", None)


def grade_names() -> tuple[str, ...]:
    return tr("Within T"), tr("Over T"), tr("Over 1.5 T"), tr("Not judged")


def write_deviations(checks: Checks) -> None:
    run, points, grades = checks.run, checks.points, checks.grades()
    east, north, up = checks.vectors(internal=True).T
    columns = {
        Field("name", tr("Point name"), str): points.names,
        Field("status", tr("Status"), str): [_CODES[grade] for grade in grades.tolist()],
        Field("dev_e", tr("Deviation, east (m)")): checks.column(Axes.PLAN, False, 0),
        Field("dev_n", tr("Deviation, north (m)")): checks.column(Axes.PLAN, False, 1),
        Field("dev_z", tr("Deviation in height (m)")): checks.column(Axes.HEIGHT, False, 0),
        Field("dev_plan", tr("Deviation in plan (m)")): checks.column(Axes.PLAN, False),
        Field("dev_3d", tr("Deviation in 3D (m)")): np.linalg.norm(
            points.surveyed - points.checked, axis=1
        ),
        Field("int_e", tr("Internal, east (m)")): east,
        Field("int_n", tr("Internal, north (m)")): north,
        Field("int_z", tr("Internal, in height (m)")): up,
        Field("int_plan", tr("Internal, in plan (m)")): np.hypot(east, north),
        Field("int_3d", tr("Internal, in 3D (m)")): checks.column(Axes.SPACE, True),
    }
    placed: Any = np.isfinite(points.places).all(axis=1)
    kind = QgsWkbTypes.Type.Point if placed.any() else QgsWkbTypes.Type.NoGeometry
    shapes = [wkb if ok else b"" for wkb, ok in zip(encode_points(*points.places.T), placed)]
    sink = Sink(run, "OUTPUT", kind, points.crs, list(columns))
    sink.write(None, list(columns.values()), shapes if placed.any() else None)
    when_loaded(run, "OUTPUT", partial(spell_out, "status", dict(zip(_CODES, grade_names()))))
    if placed.any():
        _style(checks, np.unique(grades).tolist())


def _style(checks: Checks, grades: list[int]) -> None:
    names, judged = grade_names(), checks.judged[0]
    rules = [
        Rule(
            names[grade],
            COLOURS[grade],
            '"status" IS NULL' if grade < 0 else f"\"status\" = '{_CODES[grade]}'",
            2,
        )
        for grade in grades
    ]
    prefix = "int" if judged.internal else "dev"
    if judged.axes is Axes.HEIGHT:
        style = by_rules(*rules)
        label = f"\"name\" || coalesce(' ' || format_number(100 * \"{prefix}_z\", 1) || ' cm', '')"
    else:
        style = with_arrows(
            rules, f"{prefix}_e", f"{prefix}_n", checks.vectors(judged.internal)[:, :2]
        )
        label = '"name"'
    when_loaded(checks.run, "OUTPUT", style)
    when_loaded(checks.run, "OUTPUT", labelled(label))
