"""One call of a function: its arguments read, its result or its error given back."""

from __future__ import annotations

import math
from typing import Any

from ...algorithms.bridge.translation import render
from ...core.errors import MeridienneError
from ...core.parameter_names import ParameterNames
from . import arguments, computations, course_computations
from .function import Definition


def evaluate(definition: Definition, values: list[Any], context: Any, parent: Any) -> Any:
    try:
        read = [
            getattr(arguments, argument.reader)(value, context)
            for argument, value in zip(definition.arguments, values)
        ]
        if any(value is None for value in read):
            return None
        name = definition.computation
        result = getattr(
            computations if hasattr(computations, name) else course_computations, name
        )(*read)
    except MeridienneError as error:
        parent.setEvalErrorString(f"{definition.name}: {render(error.message, ParameterNames())}")
        return None
    return None if isinstance(result, float) and math.isnan(result) else result
