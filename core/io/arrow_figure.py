"""A plan of points that each have a small vector, such as a residual, drawn as an arrow."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..numerics.arrays import Array
from ..numerics.rounding import round_up
from .svg import INK, Figure, on_page

_WIDTH, _HEIGHT, _BORDER, _ARROW = 760, 400, 84, 20  # Pixels.
_MAX_LABELS = 60


def reference_length(vectors: Array) -> float:
    """A round length in metres, at least a quarter of the longest vector and a millimetre."""
    return round_up(float(np.fmax.reduce(np.hypot(*vectors.T) / 4, initial=0.001)))


def arrow_figure(
    title: str,
    plan: Array,
    vectors: Array,
    names: Sequence[str],
    colours: Sequence[str],
    notable: Sequence[bool],
) -> Figure:
    """``plan`` and ``vectors`` are rows of east and north, in metres. Of many points, only the
    ``notable`` ones are named."""
    figure, length = Figure(_WIDTH, _HEIGHT, title), reference_length(vectors)
    places, _ = on_page(plan, _WIDTH, _HEIGHT, _BORDER)
    arrows = vectors * [_ARROW / length, -_ARROW / length]
    figure.add("rect", width=_WIDTH, height=_HEIGHT, fill="none", stroke="#c9d6e6")
    for (x, y), (dx, dy), name, colour, named in zip(places, arrows, names, colours, notable):
        _draw_arrow(figure, x, y, dx, dy, colour)
        if len(places) <= _MAX_LABELS or named:
            figure.text(x, y + (13 if dy < 0 else -12), name[:30], anchor="middle")
    _draw_arrow(figure, 16, _HEIGHT - 16, _ARROW, 0, INK)
    figure.text(24 + _ARROW, _HEIGHT - 16, f"{1000 * length:.0f} mm")
    return figure


def _draw_arrow(figure: Figure, x: float, y: float, dx: float, dy: float, colour: str) -> None:
    figure.dot(x, y, 3, colour)
    if (length := math.hypot(dx, dy)) > 3:
        turn = f"translate({x:.1f} {y:.1f}) rotate({math.degrees(math.atan2(dy, dx)):.1f})"
        outline = f"M0 0H{length:.1f}m-6 -3l6 3l-6 3"
        figure.add("path", d=outline, fill="none", stroke=colour, stroke_width=1.5, transform=turn)
