"""The style of points that each have a small vector, such as a residual."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsArrowSymbolLayer, QgsLineSymbol, QgsUnitTypes, QgsVectorFieldSymbolLayer
from qgis.PyQt.QtGui import QColor

from ....core.io.arrow_figure import reference_length
from ....core.numerics.arrays import Array
from ..translation import tr
from .loading import Style
from .styles import Rule, by_rules


def with_arrows(rules: Sequence[Rule], east: str, north: str, vectors: Array) -> Style:
    """``east`` and ``north`` are the fields of ``vectors``, in metres. Arrows keep their size."""
    length = reference_length(vectors)
    rules = [
        rule._replace(
            label=tr("{status} (1 cm of arrow = {mm:g} mm)", status=rule.label, mm=1000 * length)
        )
        for rule in rules
    ]

    def apply_style(layer: Any) -> None:
        by_rules(*rules)(layer)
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
            vector.setXAttribute(east)
            vector.setYAttribute(north)
            vector.setDistanceUnit(QgsUnitTypes.RenderUnit.RenderMillimeters)
            vector.setScale(10 / length)
            vector.setSubSymbol(line)
            drawn.symbol().insertSymbolLayer(0, vector)

    return apply_style
