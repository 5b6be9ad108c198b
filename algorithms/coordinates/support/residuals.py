"""The residuals of a fit as arrows: a styled layer, and a figure for the report."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import (
    QgsWkbTypes,
)

from ....core.fitting.checking import CheckedFit
from ....core.io.arrow_figure import arrow_figure
from ....core.io.svg import Figure
from ....core.io.wkb import encode_points
from ...bridge.outputs import styles
from ...bridge.outputs.arrows import with_arrows
from ...bridge.outputs.fields import Field
from ...bridge.outputs.loading import when_loaded
from ...bridge.outputs.sink import Sink
from ...bridge.run import Run
from ...bridge.translation import tr
from ...presentation.layers import spell_out

_COLOURS = {"fitted": styles.BLUE, "suspect": styles.RED, "check": styles.ORANGE}


def statuses(checked: CheckedFit) -> list[str]:
    return [
        "suspect" if index in checked.suspects else "fitted" if used else "check"
        for index, used in enumerate(checked.points.used)
    ]


def status_names() -> dict[str, str]:
    return {"fitted": tr("Fitted"), "suspect": tr("Suspect"), "check": tr("Check point")}


def write_residuals(run: Run, checked: CheckedFit, crs: Any) -> None:
    east, north, *up = checked.residuals.T
    left_east, left_north, *left_up = checked.leave_one_out.T
    columns = {
        Field("name", tr("Point name"), str): checked.points.names,
        Field("status", tr("Status"), str): statuses(checked),
        Field("res_e", tr("Residual, east (m)")): east,
        Field("res_n", tr("Residual, north (m)")): north,
        **{Field("res_up", tr("Residual, up (m)")): values for values in up},
        Field("residual", tr("Length of the residual (m)")): checked.lengths,
        Field("loo_e", tr("Left out, east (m)")): left_east,
        Field("loo_n", tr("Left out, north (m)")): left_north,
        **{Field("loo_up", tr("Left out, up (m)")): values for values in left_up},
        Field("loo", tr("Length when left out (m)")): checked.left_out_lengths,
    }
    output = Sink(run, "OUTPUT", QgsWkbTypes.Type.Point, crs, list(columns))
    output.write(None, list(columns.values()), encode_points(*checked.places.T))
    when_loaded(run, "OUTPUT", partial(spell_out, "status", status_names()))
    rules = [
        styles.Rule(name, _COLOURS[status], f"\"status\" = '{status}'", 2)
        for status, name in status_names().items()
    ]
    when_loaded(run, "OUTPUT", with_arrows(rules, "res_e", "res_n", checked.residuals[:, :2]))
    when_loaded(run, "OUTPUT", styles.labelled('"name"'))


def residual_figure(checked: CheckedFit) -> Figure:
    states = statuses(checked)
    return arrow_figure(
        tr("Residuals"),
        checked.plan,
        checked.residuals[:, :2],
        checked.points.names,
        [_COLOURS[status] for status in states],
        [status != "fitted" for status in states],
    )
