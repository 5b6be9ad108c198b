"""The residuals of a fit as arrows: a styled layer, and a figure for the report."""

from __future__ import annotations

import html
import math
from collections.abc import Iterator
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

from ....core.fitting.survey import Survey
from ..outputs import styles
from ..outputs.fields import Field
from ..outputs.loading import when_loaded
from ..outputs.sink import Sink
from ..run import Run
from ..translation import tr
from ..wkb import encode_points

_COLOURS = {"fitted": styles.BLUE, "suspect": styles.RED, "check": styles.ORANGE}
_WIDTH, _HEIGHT, _BORDER, _ARROW = 760, 520, 110, 26  # Of the figure, in pixels.
_MAX_LABELS = 60


def statuses(survey: Survey) -> list[str]:
    return [
        "suspect" if index in survey.suspects else "fitted" if used else "check"
        for index, used in enumerate(survey.points.used)
    ]


def status_names() -> dict[str, str]:
    return {"fitted": tr("Fitted"), "suspect": tr("Suspect"), "check": tr("Check point")}


def _round_length(survey: Survey) -> float:
    """1, 2 or 5 times a power of ten, at least a quarter of the longest horizontal residual."""
    least = max(float(np.hypot(*survey.residuals[:, :2].T).max()) / 4, 0.001)
    power = 10.0 ** math.floor(math.log10(least))
    return next(n * power for n in (1, 2, 5, 10) if n * power >= least)


def write_residuals(run: Run, survey: Survey, crs: Any) -> None:
    east, north, *up = survey.residuals.T
    left_east, left_north, *left_up = survey.leave_one_out.T
    columns = {
        Field("name", tr("Point name"), str): survey.points.names,
        Field("status", tr("Status"), str): statuses(survey),
        Field("res_e", tr("Residual, east (m)")): east,
        Field("res_n", tr("Residual, north (m)")): north,
        **{Field("res_up", tr("Residual, up (m)")): values for values in up},
        Field("residual", tr("Length of the residual (m)")): survey.lengths,
        Field("loo_e", tr("Left out, east (m)")): left_east,
        Field("loo_n", tr("Left out, north (m)")): left_north,
        **{Field("loo_up", tr("Left out, up (m)")): values for values in left_up},
        Field("loo", tr("Length when left out (m)")): survey.left_out_lengths,
    }
    output = Sink(run, "OUTPUT", QgsWkbTypes.Type.Point, crs, list(columns))
    output.write(None, list(columns.values()), encode_points(*survey.places.T))
    when_loaded(run, "OUTPUT", _arrows(_round_length(survey)))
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

    def dress(layer: Any) -> None:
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

    return dress


def figure(survey: Survey) -> str:
    """SVG, north up."""
    low, high = survey.plan.min(axis=0), survey.plan.max(axis=0)
    room = np.array([_WIDTH, _HEIGHT]) - 2 * _BORDER
    scale = (room / np.maximum(high - low, 1e-9)).min()
    at = (survey.plan - (low + high) / 2) * [scale, -scale] + [_WIDTH / 2, _HEIGHT / 2]
    length = _round_length(survey)
    arrows = survey.residuals[:, :2] * [_ARROW / length, -_ARROW / length]
    parts = [f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="none" stroke="#c9d6e6"/>']
    for (x, y), (dx, dy), name, status in zip(at, arrows, survey.points.names, statuses(survey)):
        parts += _arrow(x, y, dx, dy, _COLOURS[status])
        if len(at) <= _MAX_LABELS or status != "fitted":
            parts.append(_label(x, y + (17 if dy < 0 else -8), name[:30], "middle"))
    parts += _arrow(16, _HEIGHT - 16, _ARROW, 0, "#1c2430")
    parts.append(_label(24 + _ARROW, _HEIGHT - 12, tr("{mm:g} mm", mm=1000 * length), "start"))
    size = f'width="{_WIDTH}" height="{_HEIGHT}" viewBox="0 0 {_WIDTH} {_HEIGHT}"'
    return f'<svg {size} font-size="12">{"".join(parts)}</svg>'


def _arrow(x: float, y: float, dx: float, dy: float, colour: str) -> Iterator[str]:
    yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{colour}"/>'
    length, turn = math.hypot(dx, dy), math.degrees(math.atan2(dy, dx))
    if length > 3:
        yield (
            f'<path d="M0 0H{length:.1f}m-6 -3l6 3l-6 3" fill="none" stroke="{colour}" '
            f'stroke-width="1.5" transform="translate({x:.1f} {y:.1f}) rotate({turn:.1f})"/>'
        )


def _label(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{html.escape(text)}</text>'
