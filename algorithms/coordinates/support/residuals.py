"""The residuals of a fit as arrows: a styled layer, and a figure for the report."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.core import (
    QgsArrowSymbolLayer,
    QgsLineSymbol,
    QgsUnitTypes,
    QgsVectorFieldSymbolLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ....core.fitting.checking import CheckedFit
from ....core.io.wkb import encode_points
from ....core.numerics.rounding import round_up
from ...bridge.outputs import styles
from ...bridge.outputs.fields import Field
from ...bridge.outputs.loading import when_loaded
from ...bridge.outputs.sink import Sink
from ...bridge.outputs.svg import Figure, on_page
from ...bridge.run import Run
from ...bridge.translation import tr

_COLOURS = {"fitted": styles.BLUE, "suspect": styles.RED, "check": styles.ORANGE}
_WIDTH, _HEIGHT, _BORDER, _ARROW = 760, 520, 110, 26  # Of the figure, in pixels.
_MAX_LABELS = 60


def statuses(checked: CheckedFit) -> list[str]:
    return [
        "suspect" if index in checked.suspects else "fitted" if used else "check"
        for index, used in enumerate(checked.points.used)
    ]


def status_names() -> dict[str, str]:
    return {"fitted": tr("Fitted"), "suspect": tr("Suspect"), "check": tr("Check point")}


def _round_length(checked: CheckedFit) -> float:
    """1, 2 or 5 times a power of ten, at least a quarter of the longest horizontal residual."""
    least = max(float(np.hypot(*checked.residuals[:, :2].T).max()) / 4, 0.001)
    return round_up(least)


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
    when_loaded(run, "OUTPUT", _arrows(_round_length(checked)))
    when_loaded(run, "OUTPUT", styles.labelled('"name"'))


def _arrows(length: float) -> Any:
    """Arrows keep their size on the screen: 1 cm for ``length``."""
    rules = [
        styles.Rule(
            tr("{status} (1 cm of arrow = {mm:g} mm)", status=name, mm=1000 * length),
            _COLOURS[status],
            f"\"status\" = '{status}'",
            2,
        )
        for status, name in status_names().items()
    ]

    def apply_style(layer: Any) -> None:
        styles.by_rules(*rules)(layer)
        for rule, drawn in zip(rules, layer.renderer().rootRule().children()):
            arrow = QgsArrowSymbolLayer()
            arrow.setArrowStartWidth(0.4)
            arrow.setArrowWidth(0.4)
            arrow.setHeadLength(2)
            arrow.setHeadThickness(0.9)
            arrow.setColor(QColor(rule.colour))
            arrow.subSymbol().symbolLayer(0).setStrokeColor(QColor(0, 0, 0, 0))
            line = QgsLineSymbol()
            line.changeSymbolLayer(0, arrow)
            vector = QgsVectorFieldSymbolLayer()
            vector.setXAttribute("res_e")
            vector.setYAttribute("res_n")
            vector.setDistanceUnit(QgsUnitTypes.RenderUnit.RenderMillimeters)
            vector.setScale(10 / length)
            vector.setSubSymbol(line)
            drawn.symbol().insertSymbolLayer(0, vector)

    return apply_style


def residual_figure(checked: CheckedFit) -> Figure:
    figure, length = Figure(_WIDTH, _HEIGHT, tr("Residuals")), _round_length(checked)
    places, _ = on_page(checked.plan, _WIDTH, _HEIGHT, _BORDER)
    arrows = checked.residuals[:, :2] * [_ARROW / length, -_ARROW / length]
    figure.add("rect", width=_WIDTH, height=_HEIGHT, fill="none", stroke="#c9d6e6")
    for (x, y), (dx, dy), name, status in zip(
        places, arrows, checked.points.names, statuses(checked)
    ):
        _draw_arrow(figure, x, y, dx, dy, _COLOURS[status])
        if len(places) <= _MAX_LABELS or status != "fitted":
            figure.text(x, y + (13 if dy < 0 else -12), name[:30], anchor="middle")
    _draw_arrow(figure, 16, _HEIGHT - 16, _ARROW, 0, styles.INK)
    figure.text(24 + _ARROW, _HEIGHT - 16, tr("{mm:g} mm", mm=1000 * length))
    return figure


def _draw_arrow(figure: Figure, x: float, y: float, dx: float, dy: float, colour: str) -> None:
    figure.dot(x, y, 3, colour)
    if (length := math.hypot(dx, dy)) > 3:
        turn = f"translate({x:.1f} {y:.1f}) rotate({math.degrees(math.atan2(dy, dx)):.1f})"
        outline = f"M0 0H{length:.1f}m-6 -3l6 3l-6 3"
        figure.add("path", d=outline, fill="none", stroke=colour, stroke_width=1.5, transform=turn)
