"""What every function does alike: how QGIS knows it, and its help."""

from __future__ import annotations

import html
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from qgis.core import QgsExpressionFunction

from ...algorithms.bridge.translation import tr


class Argument(NamedTuple):
    """``reader`` names a function of ``arguments``. It is optional if it has a default, which is
    never NULL: an explicit NULL must give NULL."""

    name: str
    help: str
    reader: str
    default: str | int | None = None


class Definition(NamedTuple):
    """``computation`` is a function of ``computations`` or ``course_computations``, and
    ``result`` is what ``example`` gives."""

    name: str
    help: str
    arguments: tuple[Argument, ...]
    computation: str
    example: str
    result: str


class Function(QgsExpressionFunction):
    """QGIS answers NULL for a NULL argument without calling it. It keeps no state."""

    def __init__(self, definition: Definition) -> None:
        parameters = [
            QgsExpressionFunction.Parameter(a.name, a.default is not None, a.default)
            for a in definition.arguments
        ]
        super().__init__(definition.name, parameters, "Méridienne", _help(definition))
        self._definition = definition

    def func(self, values: list[Any], context: Any, parent: Any, node: Any) -> Any:
        return _evaluator()(self._definition, values, context, parent)

    def usesGeometry(self, node: Any) -> bool:
        return False

    def referencedColumns(self, node: Any) -> list[str]:
        return []


@cache
def _evaluator() -> Callable[..., Any]:
    """The geodesy is imported at the first call, not when QGIS starts."""
    from .evaluation import evaluate

    return evaluate


def _help(definition: Definition) -> str:
    """In the markup of QGIS's own functions, whose style sheet then applies."""
    text = html.escape
    syntax = ", ".join(
        f'<span class="argument">{a.name}</span>'
        if a.default is None
        else f'[<span class="argument">{a.name}</span>={text(repr(a.default))}]'
        for a in definition.arguments
    )
    rows = "".join(
        f'<tr><td class="argument">{a.name}</td><td>{text(a.help)}</td></tr>'
        for a in definition.arguments
    )
    return (
        f'<h3>{definition.name}</h3><div class="description"><p>{text(definition.help)}</p></div>'
        f'<h4>{tr("Syntax")}</h4><div class="syntax">'
        f'<code><span class="functionname">{definition.name}</span>({syntax})</code></div>'
        f'<div class="arguments"><table>{rows}</table></div>'
        f'<h4>{tr("Example")}</h4><div class="examples"><ul><li>'
        f"<code>{text(definition.example)}</code> &rarr; <code>{text(definition.result)}</code>"
        "</li></ul></div>"
    )
