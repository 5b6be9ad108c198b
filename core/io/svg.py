"""Figures for reports, in SVG. Lengths are in pixels, and y runs down."""

from __future__ import annotations

import html
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Array

INK = "#1c2430"


class Figure:
    """What is added later is drawn over the rest. Every text is escaped."""

    def __init__(self, width: float, height: float, title: str) -> None:
        self._size, self._items = (
            (round(width), round(height)),
            [f"<title>{html.escape(title)}</title>"],
        )

    def add(self, tag: str, text: str = "", **attributes: Any) -> None:
        """Any element. An underscore in an attribute's name stands for a hyphen."""
        written = (
            '{}="{}"'.format(name.replace("_", "-"), v if isinstance(v, str) else f"{v:.2f}")
            for name, v in attributes.items()
        )
        self._items.append(f"<{tag} {' '.join(written)}>{html.escape(text)}</{tag}>")

    def text(self, x: Any, y: Any, text: str, colour: str = INK, anchor: str = "start") -> None:
        """``y`` is the middle of the letters."""
        self.add("text", text, x=x, y=y + 4, fill=colour, text_anchor=anchor)

    def dot(self, x: float, y: float, radius: float, colour: str = INK) -> None:
        """A filled circle."""
        self.add("circle", cx=x, cy=y, r=radius, fill=colour)

    def line(self, x: ArrayLike, y: ArrayLike, colour: str = INK, width: float = 1) -> None:
        """A line through some points, which breaks off at NaN."""
        self.add("path", d=path(x, y), fill="none", stroke=colour, stroke_width=width)

    def scale_bar(self, x: float, y: float, length: float, caption: str) -> None:
        """A bar that starts at (x, y), with its caption on the right."""
        self.line([x, x, x + length, x + length], [y - 6, y, y, y - 6])
        self.text(x + length + 8, y - 3, caption)

    def __str__(self) -> str:
        width, height = self._size
        size = f'viewBox="0 0 {width} {height}" width="{width}" height="{height}"'
        size += f' style="min-height: {height}px"'  # QGIS's own viewer would flatten it.
        return f'<svg {size} font-size="12" fill="{INK}" role="img">{"".join(self._items)}</svg>'


def path(x: Any, y: Any) -> str:
    """The outline through some points. It breaks off at NaN."""
    known = np.isfinite(np.add(x, y))
    moves = np.where(np.append(False, known[:-1]), "L", "M")
    return "".join(f"{m}{a:.1f} {b:.1f}" for m, a, b, k in zip(moves, x, y, known) if k)


def on_page(plan: Array, width: float, height: float, margin: float) -> tuple[Array, float]:
    """Rows of east and north, centred on a page with north up; and the pixels in one unit."""
    low, high = plan.min(axis=0), plan.max(axis=0)
    scale = float(((np.array([width, height]) - 2 * margin) / np.maximum(high - low, 1e-9)).min())
    return (plan - (low + high) / 2) * [scale, -scale] + [width / 2, height / 2], scale
