"""Expression functions, all named ``mer_…``, in one group."""

from __future__ import annotations

from contextlib import ExitStack

from qgis.core import QgsExpression

from .catalogue import functions
from .function import Function


def register_functions(undo: ExitStack) -> None:
    for definition in functions():
        function = Function(definition)
        if QgsExpression.registerFunction(function):
            undo.callback(_unregister, function)


def _unregister(function: Function) -> None:
    """It takes the function, not its name, to keep it alive until now: QGIS does not own it."""
    QgsExpression.unregisterFunction(function.name())
