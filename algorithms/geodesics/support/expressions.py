"""Parameters that give each feature its own value: a field, a number or a QGIS expression."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.core import QgsExpression, QgsProcessingParameterExpression, QgsProperty

from ....core.angles import AngleUnit
from ....core.errors import InputError, PointError
from ....core.messages import Parameter
from ....core.numerics.arrays import Array, where_possible
from ....core.text.angle_text import read_angle
from ....core.text.numbers import parse_number
from ....core.text.titles import Quantity, stated_unit
from ...bridge.angle_fields import angles
from ...bridge.batch import Batch
from ...bridge.compat import is_null
from ...bridge.layer import Layer
from ...bridge.parameters import described
from ...bridge.tables import degrees
from .declarations import read_in


def declare_expression(name: str, label: str, help_text: str, optional: bool = False) -> Any:
    parameter = QgsProcessingParameterExpression(name, label, None, "INPUT", optional)
    return described(parameter, help_text)


class Expression:
    """It is false if the parameter is unset."""

    def __init__(self, layer: Layer, name: str) -> None:
        run, given = layer.run, layer.run.parameters.get(name)
        given = given.asExpression() if isinstance(given, QgsProperty) else run.raw(name)
        self._name, self._text = name, "" if given is None else str(given).strip()
        self._run, self._field = run, ""
        if not self._text:
            return
        formula = self._text
        if layer.fields.lookupField(formula) >= 0:  # A bare name, which may hold spaces.
            formula = QgsExpression.quotedColumnRef(formula)
        elif math.isfinite(number := parse_number(formula)):
            formula = repr(number)
        self._expression = QgsExpression(formula)
        if self._expression.hasParserError():
            raise InputError(
                "{name} is neither a field, a number nor an expression: {cause}",
                name=Parameter(name),
                cause=self._expression.parserErrorString().strip(),
            )
        for column in self._expression.referencedColumns() - {"#!allattributes!#"}:
            layer.require_field(column)
            if self._expression.isField():
                self._field = column
        self._context = run.algorithm.createExpressionContext(
            run.parameters, run.context, layer.source
        )
        self._context.setFields(layer.fields)
        self._expression.prepare(self._context)

    def __bool__(self) -> bool:
        return bool(self._text)

    def numbers(self, batch: Batch) -> Array:
        return _Computed(self._evaluated(batch)).numbers(self._text)

    def length_unit(self, chosen: float) -> float:
        """In metres: the unit in the title of a bare field, or else the ``chosen`` one."""
        stated = stated_unit(self._field, Quantity.LENGTH, strict=False)
        if stated is None or stated.size == chosen:
            return chosen
        self._run.say(read_in(self._name, stated.symbol))
        return stated.size

    def say_angle_unit(self, chosen: AngleUnit) -> None:
        """Nothing in an azimuth tells grads from degrees, so the log does."""
        unit = stated_unit(self._field, Quantity.ANGLE, strict=False) or chosen
        self._run.say(read_in(self._name, unit.symbol))

    def angles(self, batch: Batch, unit: AngleUnit) -> Array:
        """In degrees. The unit in the title of a bare field prevails."""
        computed = _Computed(self._evaluated(batch))
        if self._field:
            return degrees(computed, self._field, unit, optional=False, strict=False)
        return angles(computed, self._text, unit)

    def coordinates(self, batch: Batch, axis: str, unit: float) -> Array:
        """Longitudes ("lon") or latitudes ("lat") in a unit of so many degrees. Text may have
        its own marks, such as 2°20'13.8"E."""
        values = self._evaluated(batch)
        swapped = np.full(len(values), False)
        for index, value in enumerate(values):
            if isinstance(value, str) and math.isnan(parse_number(value)):
                angle = read_angle(value)
                swapped[index] = angle.axis not in ("", axis)
                values[index] = value if math.isnan(angle.degrees) else angle.degrees / unit
        if swapped.any():
            raise PointError(
                "The hemisphere in {name} is that of the other axis. X is the longitude (E or W) "
                "and Y the latitude (N or S).",
                swapped,
                name=Parameter(self._name),
            )
        return _Computed(values).numbers(self._text)

    def estimates(self, batch: Batch) -> Array:
        """``numbers``, with NaN in place of any refusal."""
        return where_possible(lambda i: [self.numbers(batch.only(i))], np.arange(len(batch)))[0]

    def _evaluated(self, batch: Batch) -> list[Any]:
        values, causes = [], []
        for feature in batch.features:
            self._context.setFeature(feature)
            value = self._expression.evaluate(self._context)
            values.append(None if is_null(value) else value)
            causes.append(self._expression.evalErrorString())
        if any(causes):
            raise PointError(
                "The expression of {name} fails: {cause}.",
                [bool(cause) for cause in causes],
                name=Parameter(self._name),
                cause=np.array(causes, dtype=object),
            )
        return values


class _Computed(Batch):
    """Values that are read, and refused, as those of a field."""

    def __init__(self, values: list[Any]) -> None:
        super().__init__(values, [])

    def values(self, field: str) -> list[Any]:
        return self.features
