"""Styles for outputs, to give to ``when_loaded``. Legends are translated by the caller."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from qgis.core import (
    QgsColorRampShader,
    QgsPalLayerSettings,
    QgsRasterShader,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ....core.io import svg
from .loading import Style

# These stay apart for colour-blind readers.
BLUE, ORANGE, RED, GREEN, GREY = "#2166ac", "#e69f00", "#b2182b", "#009e73", "#8c8c8c"
INK = svg.INK
DIVERGING = (BLUE, "#92c5de", "#f7f7f7", "#f4a582", RED)


class Rule(NamedTuple):
    """``size`` is a marker's size or a line's width in millimetres; 0 keeps QGIS's."""

    label: str
    colour: str
    condition: str = ""
    size: float = 0.0


def by_rules(*rules: Rule) -> Style:
    """One legend entry a rule. A condition is an expression of ours, never the user's text."""

    def apply_style(layer: Any) -> None:
        root = QgsRuleBasedRenderer.Rule(None)
        for rule in rules:
            symbol = _symbol(layer, rule)
            root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, rule.condition, rule.label))
        layer.setRenderer(QgsRuleBasedRenderer(root))

    return apply_style


def _symbol(layer: Any, rule: Rule) -> Any:
    kinds, kind = QgsWkbTypes.GeometryType, layer.geometryType()
    symbol, colour = QgsSymbol.defaultSymbol(kind), QColor(rule.colour)
    if kind == kinds.PolygonGeometry:  # See-through, with a solid outline.
        symbol.symbolLayer(0).setStrokeColor(QColor(colour))
        symbol.symbolLayer(0).setStrokeWidth(rule.size or 0.3)
        colour.setAlpha(60)
    elif rule.size:
        (symbol.setWidth if kind == kinds.LineGeometry else symbol.setSize)(rule.size)
    symbol.setColor(colour)
    return symbol


def labelled(expression: str) -> Style:
    """Labels with a white halo, along lines or beside points."""

    def apply_style(layer: Any) -> None:
        text = QgsTextFormat()
        text.setSize(9)
        text.buffer().setEnabled(True)
        settings = QgsPalLayerSettings()
        settings.fieldName, settings.isExpression, settings.dist = expression, True, 1
        if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
            settings.placement = QgsPalLayerSettings.Placement.Line
        settings.setFormat(text)
        layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
        layer.setLabelsEnabled(True)

    return apply_style


def colour_ramp(stops: Sequence[tuple[float, str, str]], suffix: str = "") -> Style:
    """For a raster's first band, from (value, colour, label) in rising order."""

    def apply_style(layer: Any) -> None:
        low, high = stops[0][0], stops[-1][0]
        ramp = QgsColorRampShader(low, high)
        ramp.setColorRampItemList(
            [QgsColorRampShader.ColorRampItem(v, QColor(c), label) for v, c, label in stops]
        )
        ramp.setSourceColorRamp(ramp.createColorRamp())
        ramp.legendSettings().setSuffix(suffix)
        shader = QgsRasterShader(low, high)
        shader.setRasterShaderFunction(ramp)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        layer.setRenderer(renderer)

    return apply_style
