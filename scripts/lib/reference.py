"""Writes ``docs/reference.md`` from the algorithms and expression functions themselves."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from headless import ROOT, leave, start_qgis

PAGE = ROOT / "docs" / "reference.md"

_KINDS = {
    "source": "vector layer",
    "sink": "output layer",
    "enum": "choice",
    "string": "text",
    "boolean": "yes or no",
    "crs": "CRS",
    "fileDestination": "output file",
    "rasterDestination": "output raster",
}


def algorithms() -> list[Any]:
    """By group, then by id."""
    start_qgis(gui=True)
    from qgis.core import QgsApplication

    found = QgsApplication.processingRegistry().providerById("meridienne").algorithms()
    return sorted(
        (stand_in.create() for stand_in in found),
        key=lambda algorithm: (algorithm.group(), algorithm.name()),
    )


def page() -> str:
    groups = [(name, list(group)) for name, group in groupby(algorithms(), lambda a: a.group())]
    lines = [
        "# Reference",
        "",
        "Generated from the code by `scripts/reference`. Ids take the prefix `meridienne:`, and "
        "every",
        "algorithm also gives `OPERATION`, the account of what it did.",
        "",
        "| Group | Algorithms |",
        "| --- | --- |",
    ]
    for name, group in groups:
        lines.append(f"| {name} | {', '.join(f'[{a.name()}](#{a.name()})' for a in group)} |")
    listed: dict[tuple[str, ...], str] = {}
    for name, group in groups:
        lines += ["", f"## {name}"]
        for algorithm in group:
            lines += _algorithm(algorithm, listed)
    return "\n".join([*lines, *_functions(), ""])


def _plain(text: str) -> str:
    for mark in "\\|*<_":
        text = text.replace(mark, f"\\{mark}")
    return text


def _algorithm(algorithm: Any, listed: dict[tuple[str, ...], str]) -> Iterator[str]:
    summary, *paragraphs = map(_plain, algorithm.paragraphs())
    yield from ("", f"### {algorithm.name()}", "", f"**{algorithm.displayName()}.** {summary}")
    for paragraph in paragraphs:
        yield from ("", paragraph)
    yield from ("", "| Parameter | Kind | Meaning |", "| --- | --- | --- |")
    for parameter in algorithm.parameterDefinitions():
        meaning = _plain(f"{parameter.description()}. {parameter.help()}")
        if parameter.type() == "enum":
            meaning += " " + _options(tuple(parameter.options()), algorithm.name(), listed)
        yield f"| `{parameter.name()}` | {_kind(parameter)} | {meaning} |"
    told = {"OPERATION", *(parameter.name() for parameter in algorithm.parameterDefinitions())}
    outputs = [output for output in algorithm.outputDefinitions() if output.name() not in told]
    if outputs:
        named = (f"`{output.name()}`: {_plain(output.description())}." for output in outputs)
        yield from ("", f"Other outputs. {' '.join(named)}")


def _kind(parameter: Any) -> str:
    kind, default = _KINDS.get(parameter.type(), parameter.type()), parameter.defaultValue()
    if default is not None:
        return (
            f"{kind}, default `{default:g}`"
            if type(default) is float
            else f"{kind}, default `{default}`"
        )
    return f"{kind}, optional" if parameter.flags() & parameter.Flag.FlagOptional else kind


def _options(options: tuple[str, ...], name: str, listed: dict[tuple[str, ...], str]) -> str:
    """A long list is given once."""
    first = listed.setdefault(options, name) if len(options) > 12 else name
    if first != name:
        return f"Options as in [{first}](#{first})."
    return "; ".join(f"`{index}` {_plain(option)}" for index, option in enumerate(options)) + "."


def _functions() -> Iterator[str]:
    from meridienne.ui.expressions.catalogue import functions

    yield from ("", "## Expression functions")
    for function in functions():
        names = (
            a.name if a.default is None else f"{a.name}:={a.default!r}" for a in function.arguments
        )
        yield from ("", f"### {function.name}", "", _plain(function.help), "", "```text")
        yield from (f"{function.name}({', '.join(names)})", "", function.example)
        yield from (f"→ {function.result}", "```")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
    leave()
