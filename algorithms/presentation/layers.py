"""Makes an output layer readable: aliases, digits, column widths and labels. No value changes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsFeatureRequest,
    QgsFields,
    QgsValueMapFieldFormatter,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QFontMetrics

from ...core.io.columns import Field
from ...core.io.readable import naming_fields, useful_decimals
from ..bridge.compat import field_kind
from ..bridge.outputs.styles import labelled

MAX_LABELLED = 5000  # Beyond, labels hide the points and slow the map.

_COMPUTED = "MeridienneComputed"  # A key of ours in a widget's settings.
_SAMPLED_ROWS = 100
_HEADER_MARGIN, _CELL_MARGIN, _NARROWEST, _WIDEST_CELL = 30, 20, 60, 480  # Pixels.


def with_digits(run: Any, fields: QgsFields, added: Mapping[str, Field], crs: Any) -> QgsFields:
    """``fields``, whose ``added`` numbers have the widget that shows their useful digits."""
    if run.raw("DECIMALS") is not None:  # They are rounded as the user asked.
        return fields
    if run.algorithm.name().startswith("import"):  # Open to correction: a form would round them.
        return fields
    result, others = QgsFields(), [field.name for field in added.values()]
    for field in fields:
        if (own := added.get(field.name())) and own.kind is float:
            decimals = useful_decimals(own.name, own.alias, others, crs.isGeographic())
            if decimals is not None:
                _show_decimals(field, decimals)
        result.append(field)
    return result


def _show_decimals(field: Any, decimals: int) -> None:
    settings = {"Style": "SpinBox", _COMPUTED: True, "Precision": decimals}
    field.setEditorWidgetSetup(QgsEditorWidgetSetup("Range", settings))


def describe_fields(fields: QgsFields, layer: Any) -> None:
    """Give a layer the aliases and the digits of ``fields``, which most formats do not store."""
    form = layer.editFormConfig()
    for field in fields:
        index, setup = layer.fields().lookupField(field.name()), field.editorWidgetSetup()
        if index < 0:
            continue
        if field.alias():
            layer.setFieldAlias(index, field.alias())
        if setup.type() == "Range" and field_kind(layer.fields()[index]) == "number":
            layer.setEditorWidgetSetup(index, setup)
            # A form would save the rounded number whenever another field is edited.
            form.setReadOnly(index, bool(setup.config().get(_COMPUTED)))
    layer.setEditFormConfig(form)


def present(fields: QgsFields, name_field: str, layer: Any) -> None:
    """For a layer that is loaded. ``name_field`` is the one that the user chose, if any."""
    describe_fields(fields, layer)
    _fit_columns(layer)
    is_points = layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    if is_points and not layer.labelsEnabled() and (field := _label_field(layer, name_field)):
        labelled(QgsExpression.quotedColumnRef(field))(layer)


def present_last(added: Sequence[Field], layer: Any) -> None:
    """For a layer that one of QGIS's algorithms wrote, and which should end with ``added``."""
    names = [field.name for field in added]
    if layer.fields().names()[-len(names) :] == names:  # Else the user's own have those names.
        fields = QgsFields()
        for own in added:
            field = layer.fields().field(own.name)
            field.setAlias(own.alias)
            if (decimals := useful_decimals(own.name, own.alias)) is not None:
                _show_decimals(field, decimals)
            fields.append(field)
        describe_fields(fields, layer)
    _fit_columns(layer)


def spell_out(field: str, words: Mapping[Any, str], layer: Any) -> None:
    """Show the codes that a field stores, None among them, as words in the language of QGIS."""
    if (index := layer.fields().lookupField(field)) >= 0:
        null = QgsValueMapFieldFormatter.NULL_VALUE
        pairs = [{word: code or null} for code, word in words.items()]
        layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("ValueMap", {"map": pairs}))
        _fit_columns(layer)


def _label_field(layer: Any, chosen: str) -> str:
    """Points along a line all have the line's name, which labels none of them."""
    count, fields = layer.featureCount(), layer.fields()
    if not 0 < count <= MAX_LABELLED:
        return ""
    for name in filter(None, [chosen, *naming_fields(fields.names())]):
        if (index := fields.lookupField(name)) >= 0:
            values = [value for value in layer.uniqueValues(index) if value or value == 0]
            if 3 * len(values) >= count:
                return name
    return ""


def _fit_columns(layer: Any) -> None:
    font = QgsApplication.font()
    font.setBold(True)  # As the header of a selected column is.
    width = QFontMetrics(font).horizontalAdvance
    request = QgsFeatureRequest().setLimit(_SAMPLED_ROWS)
    request.setFlags(QgsFeatureRequest.Flag.NoGeometry)
    rows = [feature.attributes() for feature in layer.getFeatures(request)]
    table = layer.attributeTableConfig()
    columns = table.columns()
    for column in columns:
        if (index := layer.fields().indexOf(column.name)) >= 0:
            setup = layer.editorWidgetSetup(index)
            shown = QgsApplication.fieldFormatterRegistry().fieldFormatter(setup.type())
            texts = {
                shown.representValue(layer, index, setup.config(), None, r[index]) for r in rows
            }
            cells = max((width(text[:200]) for text in texts), default=0) + _CELL_MARGIN
            header = width(layer.attributeDisplayName(index)) + _HEADER_MARGIN
            column.width = max(_NARROWEST, header, min(cells, _WIDEST_CELL))
    table.setColumns(columns)
    layer.setAttributeTableConfig(table)
