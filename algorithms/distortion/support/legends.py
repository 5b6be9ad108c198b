"""Colours for distortion: blue where the map shrinks, red where it stretches."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ....core.numerics.arrays import Array
from ....core.numerics.rounding import round_up
from ...bridge.outputs.loading import Style
from ...bridge.outputs.report import number
from ...bridge.outputs.styles import BLUE, DIVERGING, GREEN, RED, Rule, by_rules, colour_ramp
from ...bridge.translation import tr

_SHRINKING = ("#4393c3", BLUE, "#053061")
_STRETCHING = ("#f4a000", "#e8601c", RED)


def alteration_ramp(lowest: float, highest: float) -> Style:
    """White is zero. A side's colour is at its fullest only if that side is not much the weaker."""
    step = round_up(max(highest - lowest, 0.1) / 40)
    low, high = math.floor(lowest / step) * step, math.floor(highest / step + 1) * step
    colours: tuple[str, ...]
    if low >= 0:
        values, colours = np.linspace(low, high, 3), ("#fddbc7", *DIVERGING[3:])
    elif high <= 0:
        values, colours = np.linspace(low, high, 3), (*DIVERGING[:2], "#d1e5f0")
    else:
        low, high = min(low, -high / 4), max(high, -low / 4)
        values, colours = np.array([low, low / 2, 0, high / 2, high]), DIVERGING
    stops = [
        (v, colour, f"{number(v, '+.10g' if v else '.0f')} mm/km")
        for v, colour in zip(values.tolist(), colours)
    ]

    def apply_style(layer: Any) -> None:
        colour_ramp(stops)(layer)
        # A continuous legend shows only its two ends, and not where zero is.
        ramp = layer.renderer().shader().rasterShaderFunction()
        ramp.legendSettings().setUseContinuousLegend(False)

    return apply_style


def indicatrix_classes(area_scale: Array, angle: Array, symbol: str) -> Style:
    """By area, or by angle for a projection that nearly keeps areas."""
    percent = 100 * (area_scale - 1)
    if angle.max() > 10 * np.abs(percent).max() + 1e-4:
        rules = [
            Rule(
                tr("Angles change by {low:g} to {high:g} {unit}", low=low, high=high, unit=symbol),
                colour,
                f'"ang_dist" >= {low!r} AND "ang_dist" < {high!r}',
            )
            for low, high, colour in _classes(angle, _STRETCHING)
        ]
        return by_rules(*rules)
    size = '100 * ("area_scale" - 1)'
    smaller = [
        Rule(
            tr("Areas {low:g} to {high:g} % too small", low=low, high=high),
            colour,
            f"-{size} >= {max(low, 1e-4)!r} AND -{size} < {high!r}",
        )
        for low, high, colour in _classes(-percent[percent <= -1e-4], _SHRINKING)
    ]
    true = [Rule(tr("True areas"), GREEN, f"abs({size}) < 1e-4")] * bool(
        (np.abs(percent) < 1e-4).any()
    )
    larger = [
        Rule(
            tr("Areas {low:g} to {high:g} % too large", low=low, high=high),
            colour,
            f"{size} >= {max(low, 1e-4)!r} AND {size} < {high!r}",
        )
        for low, high, colour in _classes(percent[percent >= 1e-4], _STRETCHING)
    ]
    return by_rules(*smaller[::-1], *true, *larger)


def _classes(values: Array, colours: tuple[str, ...]) -> list[tuple[float, float, str]]:
    """Round bounds that share out values of zero or more about evenly."""
    if not values.size:
        return []
    tops = np.quantile(values, np.linspace(0, 1, len(colours) + 1)[1:])
    highs = sorted({round_up(max(top * 1.000001, 1e-4)) for top in tops.tolist()})
    return list(zip([0.0, *highs], highs, colours))
