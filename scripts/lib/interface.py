"""What programs and models may rely on, one fact a line. Run at a release, it records them."""

from __future__ import annotations

import pkgutil
from collections.abc import Iterator
from importlib import import_module

from headless import ROOT, leave
from reference import algorithms

RELEASED = ROOT / "tests" / "project" / "released_interface.txt"


def facts() -> Iterator[str]:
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

    from meridienne import core
    from meridienne.ui.expressions.catalogue import functions

    for function in functions():
        yield f"{function.name} arguments {' | '.join(a.name for a in function.arguments)} |"
    for module in pkgutil.walk_packages(core.__path__, "meridienne.core."):
        public = getattr(import_module(module.name), "__all__", ())
        yield from (f"{module.name.removeprefix('meridienne.')} {name}" for name in public)


if __name__ == "__main__":
    RELEASED.write_text("".join(f"{fact}\n" for fact in facts()), encoding="utf-8")
    leave()
