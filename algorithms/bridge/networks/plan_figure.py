"""The plan of a network, as SVG: sights, points and ellipses, with a scale and a legend."""

from __future__ import annotations

import html

import numpy as np

from ....core.arrays import Array
from ..outputs.styles import BLUE
from ..translation import tr
from .grading import grading
from .outcome import ADJUSTED, Outcome, round_down

_WIDTH, _HEIGHT, _MARGIN, _FOOT = 900, 620, 50, 70
_MOST_LABELS = 150
_INK = "#1c2430"


def plan_figure(outcome: Outcome) -> str:
    """Empty if some observed point has no position."""
    used = outcome.network.observed().any(axis=1)
    plan = outcome.layout.plan
    reach = np.nan_to_num(outcome.major[used, None]) * outcome.magnification
    low, high = (plan[used] - reach).min(axis=0), (plan[used] + reach).max(axis=0)
    if not (high - low).max() > 0:
        return ""
    scale = 1 / ((high - low) / [_WIDTH - 2 * _MARGIN, _HEIGHT - 2 * _MARGIN]).max()
    height = (high - low)[1] * scale + 2 * _MARGIN
    page = (plan - (low + high) / 2) * [scale, -scale] + [_WIDTH / 2, height / 2]
    parts = [
        f'<svg viewBox="0 0 {_WIDTH} {height + _FOOT:.0f}" width="{_WIDTH}" '
        f'height="{height + _FOOT:.0f}" font-size="12" fill="{_INK}">',
        *_sights(outcome, page, height),
    ]
    for point in np.flatnonzero(used).tolist():
        parts.append(_point(outcome, point, page[point], scale, used.sum() <= _MOST_LABELS))
    ground = round_down(150 / scale)
    caption = tr("{length:g} m on the ground", length=ground)
    if (outcome.major > 0).any():
        caption += " · " + tr(
            "{length:g} mm on the ellipses", length=1000 * ground / outcome.magnification
        )
    parts += [
        f'<path d="M{_MARGIN} {height + 35:.0f}v6h{ground * scale:.1f}v-6" '
        f'fill="none" stroke="{_INK}"/>',
        _text(_MARGIN + ground * scale + 10, height + 43, caption),
        f'<path d="M{_WIDTH - 20} 22l6 22l-6 -6l-6 6z"/>',
        _text(_WIDTH - 24, 16, "N"),
        "</svg>",
    ]
    return "".join(parts)


def _sights(outcome: Outcome, page: Array, height: float) -> list[str]:
    (rules, grades), parts = grading(outcome), []
    for grade, rule in enumerate(rules):
        rows = outcome.rows[grades == grade]
        pairs = {
            *rows[["start", "end"]].tolist(),
            *rows[rows["back"] >= 0][["start", "back"]].tolist(),
        }
        lines = "".join(
            "M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*page[one], *page[other])
            for one, other in sorted({tuple(sorted(pair)) for pair in pairs})
        )
        left = _MARGIN + 210 * grade
        parts += [
            f'<path d="{lines}M{left} {height + 12:.0f}h24" fill="none" stroke="{rule.colour}" '
            f'stroke-width="{3 * rule.size:.2f}"/>',
            _text(left + 30, height + 16, rule.label),
        ]
    return parts


def _point(outcome: Outcome, point: int, place: Array, scale: float, named: bool) -> str:
    (x, y), size = place, outcome.magnification * scale
    held = outcome.statuses[point] is not ADJUSTED
    svg = (
        f'<path d="M{x:.1f} {y - 7:.1f}l6 11h-12z"/>'
        if held
        else f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2"/>'
    )
    if outcome.major[point] > 0:
        svg += (
            f'<ellipse rx="{outcome.minor[point] * size:.2f}" '
            f'ry="{outcome.major[point] * size:.2f}" '
            f'transform="translate({x:.1f} {y:.1f}) rotate({outcome.bearing[point]:.1f})" '
            f'fill="{BLUE}" fill-opacity=".15" stroke="{_INK}"/>'
        )
    return svg + (_text(x + 7, y - 6, outcome.network.names[point]) if named else "")


def _text(x: float, y: float, text: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}">{html.escape(text)}</text>'
