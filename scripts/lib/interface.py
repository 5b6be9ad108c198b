"""What programs and models may rely on, one fact a line. Run at a release, it records them.

A fact that ends with ``|`` is a list, which a later release may lengthen. An argument that ends
with ``=`` is optional.
"""

from __future__ import annotations

import inspect
import pkgutil
import re
import sys
import tempfile
from collections.abc import Iterator
from enum import Enum
from importlib import import_module
from pathlib import Path
from typing import Any

from headless import ROOT, leave
from reference import algorithms

RELEASED = ROOT / "tests" / "project" / "released_interface.txt"

# The manual tells users to import these, although they are in no ``__all__``.
_IN_THE_MANUAL = {
    "core.errors": (
        *("CrsError", "GridFileError", "InputError", "MeridienneError", "MissingGridError"),
        *("OutsideAreaError", "OutsideGridError", "PointError"),
    ),
    "algorithms.bridge.settings": ("grid_store",),
}
_TYPES = {1: "boolean", 2: "integer", 4: "integer", 6: "real", 10: "text", 16: "time"}
_SETTING = re.compile(r'Setting\("(meridienne/[^"]+)", (.*)\)')


def facts() -> Iterator[str]:
    """All but the fields of outputs, which take runs to find."""
    yield from _parameter_facts()
    from meridienne import core
    from meridienne.ui.expressions.catalogue import functions

    for function in functions():
        yield f"{function.name} arguments {' | '.join(a.name for a in function.arguments)} |"
    modules = (m.name for m in pkgutil.walk_packages(core.__path__, "meridienne.core."))
    public = {
        m.removeprefix("meridienne."): getattr(import_module(m), "__all__", ()) for m in modules
    }
    for module, names in (public | _IN_THE_MANUAL).items():
        for name in names:
            yield f"{module} {name}"
            yield from _python_facts(
                f"{module}.{name}", getattr(import_module(f"meridienne.{module}"), name)
            )
    for path in sorted([*(ROOT / "algorithms").rglob("*.py"), *(ROOT / "ui").rglob("*.py")]):
        for key, default in _SETTING.findall(path.read_text(encoding="utf-8")):
            yield f"{key} setting = {default}"


def _parameter_facts() -> Iterator[str]:
    for algorithm in algorithms():
        for parameter in algorithm.parameterDefinitions():
            name = f"{algorithm.name()} {parameter.name()}"
            default = parameter.defaultValue()
            yield f"{name} {parameter.type()}" + ("" if default is None else f" = {default}")
            if parameter.type() == "enum":
                yield f"{name} options {' | '.join(parameter.options())} |"
        outputs = (output.name() for output in algorithm.outputDefinitions())
        yield from (
            f"{algorithm.name()} {n} output"
            for n in outputs
            if not algorithm.parameterDefinition(n)
        )


def _python_facts(name: str, value: Any) -> Iterator[str]:
    """The arguments of a function; those of a class, with its members and theirs."""
    is_class = inspect.isclass(value)
    if inspect.isfunction(value) or (is_class and not issubclass(value, Enum)):
        yield _arguments(name, value)
    for owner in value.__mro__ if is_class else ():
        for member in vars(owner) if owner.__module__.startswith("meridienne") else ():
            if not member.startswith("_"):
                yield f"{name} member {member}"
                if inspect.isfunction(method := getattr(value, member)) or inspect.ismethod(method):
                    yield _arguments(f"{name}.{member}", method)


def _arguments(name: str, function: Any) -> str:
    arguments = inspect.signature(function).parameters.values()
    words = (f" {a.name}{'=' * (a.default is not a.empty)} |" for a in arguments)
    return f"{name} arguments |{''.join(words)}"


def field_facts(name: str, variant: str = "") -> list[str]:
    """The fields of each output of an algorithm's test case; none if the run is refused.

    ``variant`` changes one parameter, as in ``DIRECTION=1``.
    """
    sys.path.append(str(ROOT / "tests"))
    import processing
    from qgis.core import QgsProcessingException, QgsProcessingFeedback

    algorithm = next(a for a in algorithms() if a.name() == name)
    definitions = algorithm.parameterDefinitions()
    sinks = {d.name(): "memory:" for d in definitions if d.type() == "sink"}
    files = {
        d.name(): "TEMPORARY_OUTPUT"
        for d in definitions
        if d.isDestination() and d.createByDefault()
    }
    key, _, value = variant.partition("=")
    with tempfile.TemporaryDirectory() as folder:
        given = files | import_module("support.cases").CASES[name](Path(folder))
        given |= {key: int(value) if value.isdigit() else value} if variant else {}
        # An output that needs other parameters is asked for alone.
        for wanted in (sinks, *({sink: "memory:"} for sink in sinks)):
            try:
                results = processing.run(
                    f"meridienne:{name}", given | wanted, feedback=QgsProcessingFeedback()
                )
            except QgsProcessingException:
                continue
            return [
                f"{name} {sink} field {field.name()} {_TYPES[int(field.type())]}"
                for sink in sinks
                if hasattr(results.get(sink), "fields")
                for field in results[sink].fields()
            ]
    return []


def all_field_facts() -> Iterator[str]:
    """Those of each case, then those that only another option brings, with that option."""
    sys.path.append(str(ROOT / "tests"))
    cases = import_module("support.cases")
    for algorithm in (a for a in algorithms() if a.name() in cases.CASES):
        variants, seen = ["", *cases.VARIANTS.get(algorithm.name(), ())], set()
        for parameter in algorithm.parameterDefinitions():
            count = {"boolean": 2, "enum": 8}.get(parameter.type(), 0)
            count = min(count, len(parameter.options())) if parameter.type() == "enum" else count
            variants += [
                f"{parameter.name()}={n}" for n in range(count) if n != parameter.defaultValue()
            ]
        for variant in variants:
            new = [fact for fact in field_facts(algorithm.name(), variant) if fact not in seen]
            seen.update(new)
            yield from (fact + f" with {variant}" * bool(variant) for fact in new)


if __name__ == "__main__":
    lines = dict.fromkeys([*facts(), *all_field_facts()])
    RELEASED.write_text("".join(f"{fact}\n" for fact in lines), encoding="utf-8")
    leave()
