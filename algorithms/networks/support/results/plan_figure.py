"""The plan of a network, as SVG: sights, points and ellipses, with a scale and a legend."""

from __future__ import annotations

import numpy as np

from .....core.numerics.arrays import Array
from .....core.numerics.rounding import round_down
from ....bridge.outputs.styles import BLUE, GREY, INK
from ....bridge.outputs.svg import Figure, on_page, path
from ....bridge.translation import tr
from .grading import grading
from .outcome import ADJUSTED, Outcome

_WIDTH, _HEIGHT, _MARGIN, _FOOT = 860, 400, 30, 52
_MOST_LABELS = 150


def plan_figure(outcome: Outcome) -> Figure | None:
    """None if some observed point has no position."""
    used, plan = outcome.network.observed().any(axis=1), outcome.presentation.plan
    reach = np.nan_to_num(outcome.major * ~outcome.details)[used, None] * outcome.magnification
    corners = np.array([(plan[used] - reach).min(axis=0), (plan[used] + reach).max(axis=0)])
    if not np.ptp(corners, axis=0).max() > 0:
        return None
    (bottom, top), scale = on_page(corners, _WIDTH, _HEIGHT, _MARGIN)
    height = bottom[1] - top[1] + 2 * _MARGIN
    page = (plan - corners[0]) * [scale, -scale] + [bottom[0], height - _MARGIN]
    figure = Figure(_WIDTH, height + _FOOT, tr("Plan of the network"))
    _draw_details(figure, page[outcome.details])
    used &= ~outcome.details
    _draw_sights(figure, outcome, page, height)
    for point in np.flatnonzero(used).tolist():
        _draw_point(figure, outcome, point, page[point], scale)
        if used.sum() <= _MOST_LABELS:
            figure.text(page[point, 0] + 7, page[point, 1] - 10, outcome.network.names[point])
    ground = round_down(150 / scale)
    caption = tr("{length:g} m on the ground", length=ground)
    if (outcome.major[used] > 0).any():
        length = 1000 * ground / outcome.magnification
        caption += " · " + tr("{length:g} mm on the ellipses", length=length)
    figure.scale_bar(_MARGIN, height + 41, ground * scale, caption)
    figure.add("path", d=f"M{_WIDTH - 20} 22l6 22l-6 -6l-6 6z")
    figure.text(_WIDTH - 24, 12, "N")
    return figure


def _draw_details(figure: Figure, places: Array) -> None:
    """Bare dots, and one for all those that share a pixel."""
    if len(places):
        dots = "".join(f"M{x} {y}h0.5" for x, y in np.unique(places.round().astype(int), axis=0))
        figure.add("path", d=dots, stroke=GREY, stroke_width=2, stroke_linecap="round")


def _draw_sights(figure: Figure, outcome: Outcome, page: Array, height: float) -> None:
    rules, grades = grading(outcome)
    grades = np.where(outcome.details[outcome.rows["end"]], -1, grades)
    for grade, rule in enumerate(rules):
        rows, left = outcome.rows[grades == grade], _MARGIN + 200 * grade
        pairs = {
            *rows[["start", "end"]].tolist(),
            *rows[rows["back"] >= 0][["start", "back"]].tolist(),
        }
        lines = [page[list(pair)] for pair in sorted({tuple(sorted(pair)) for pair in pairs})]
        lines.append(np.array([[left, height + 12], [left + 24, height + 12]]))  # The legend.
        outline = "".join(path(*line.T) for line in lines)
        figure.add("path", d=outline, fill="none", stroke=rule.colour, stroke_width=3 * rule.size)
        figure.text(left + 30, height + 12, rule.label)


def _draw_point(figure: Figure, outcome: Outcome, point: int, place: Array, scale: float) -> None:
    (x, y), size = place, outcome.magnification * scale
    if outcome.statuses[point] is ADJUSTED:
        figure.dot(x, y, 2)
    else:
        figure.add("path", d=f"M{x:.1f} {y - 7:.1f}l6 11h-12z")
    if outcome.major[point] > 0:
        axes = {"rx": outcome.minor[point] * size, "ry": outcome.major[point] * size}
        turn = f"translate({x:.1f} {y:.1f}) rotate({outcome.bearing[point]:.1f})"
        figure.add("ellipse", **axes, transform=turn, fill=BLUE, fill_opacity=0.15, stroke=INK)
