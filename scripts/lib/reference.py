"""Writes the reference, in both languages, from the algorithms and functions themselves."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import reference_fields
from headless import ROOT, leave, start_qgis
from reference_words import GUIDES, KINDS, METHODS, Text, in_french

DOCS = ROOT / "docs"
FOLDER = DOCS / "reference"

_GENERATED = "<!-- Written by scripts/reference, from the code. -->"
_FUNCTIONS = Text("Expression functions", "Fonctions d'expression")
_MEANING, _IN_SCRIPTS = Text("Meaning", "Description"), Text("In scripts", "Dans un script")


def algorithms() -> list[Any]:
    """By group, then by id."""
    start_qgis(gui=True)
    from qgis.core import QgsApplication

    found = QgsApplication.processingRegistry().providerById("meridienne").algorithms()
    return sorted(
        (stand_in.create() for stand_in in found),
        key=lambda algorithm: (algorithm.group(), algorithm.name()),
    )


def pages() -> dict[Path, str]:
    """Every page of the reference, in the language of QGIS."""
    found = algorithms()
    lines = {
        DOCS / _file("reference"): _contents(found),
        FOLDER / _file("expressions"): _functions(),
        **{FOLDER / _file(algorithm.name()): _algorithm(algorithm) for algorithm in found},
    }
    return {path: "\n".join([_GENERATED, *page, ""]) for path, page in lines.items()}


def _file(name: str) -> str:
    return f"{name}.fr.md" if in_french() else f"{name}.md"


def _plain(text: str) -> str:
    return re.sub(r"[\\|*<_`~]|\](?=\()", r"\\\g<0>", text)


def _table(header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    yield ""
    for row in (header, ["---"] * len(header), *rows):
        yield f"| {' | '.join(map(str, row))} |"


def _alphabetical(text: str) -> str:
    return text.lower().translate(str.maketrans("àâçéèêîô", "aaceeeio"))


def _contents(found: list[Any]) -> Iterator[str]:
    yield from ("", f"# {Text('Algorithms', 'Algorithmes')}", "")
    yield str(Text("[En français](reference.fr.md)", "[In English](reference.md)"))
    yield ""
    yield str(
        Text(
            "Each page gives an algorithm's parameters, its outputs and their fields. In scripts, "
            "ids take the prefix `meridienne:`.",
            "Chaque page donne les paramètres d'un algorithme, ses sorties et leurs champs. Dans "
            "un script, les identifiants prennent le préfixe `meridienne:`.",
        )
    )
    ordered = sorted(
        found, key=lambda a: (_alphabetical(a.group()), _alphabetical(a.displayName()))
    )
    for name, group in groupby(ordered, lambda algorithm: algorithm.group()):
        yield from ("", f"## {name}")
        yield from _table(
            (Text("Algorithm", "Algorithme"), _MEANING, Text("Id", "Identifiant")),
            (
                (
                    f"[{_plain(a.displayName())}](reference/{_file(a.name())})",
                    _plain(next(iter(a.paragraphs()))),
                    f"`{a.name()}`",
                )
                for a in group
            ),
        )
    page = f"reference/{_file('expressions')}"
    links = (f"[`{function.name}`]({page}#{function.name})" for function in _catalogue())
    yield from ("", f"## {_FUNCTIONS}", "", ", ".join(links))


def _algorithm(algorithm: Any) -> Iterator[str]:
    from meridienne.core.text.help_table import HelpTable

    summary, *paragraphs = algorithm.paragraphs()
    yield from ("", f"# {_plain(algorithm.displayName())}", "")
    yield from (f"{algorithm.group()} · `{algorithm.id()}`", "", _plain(summary), "")
    yield from _further_reading(algorithm.name())
    for paragraph in paragraphs:
        if isinstance(paragraph, HelpTable):
            header, *rows = ([*map(_plain, row)] for row in (paragraph.header, *paragraph.rows))
            yield from _table(header, rows)
        else:
            yield from ("", _plain(paragraph))
    yield from _parameters(algorithm)
    yield from _outputs(algorithm)


def _further_reading(name: str) -> Iterator[str]:
    def link(page: str) -> str:
        title = re.search(r"^# (.+)", (DOCS / page).read_text(encoding="utf-8"), re.MULTILINE)
        return f"[{title[1] if title else page}](../{page})"

    for guide in (guide for guide, names in GUIDES.items() if name in names.split()):
        if (DOCS / "guides" / _file(guide)).exists():
            yield f"- {Text('Guide:', 'Guide :')} {link(f'guides/{_file(guide)}')}"
    for method in (method for method, names in METHODS.items() if name in names.split()):
        label = Text("Method and accuracy:", "Méthode et exactitude, en anglais :")
        yield f"- {label} {link(f'{method}.md')}"


def _parameters(algorithm: Any) -> Iterator[str]:
    inputs = [p for p in algorithm.parameterDefinitions() if not p.isDestination()]
    titles = Text("Parameters", "Paramètres"), Text("Advanced parameters", "Paramètres avancés")
    for advanced, title in enumerate(titles):
        if shown := [p for p in inputs if bool(p.flags() & p.Flag.FlagAdvanced) == advanced]:
            yield from ("", f"## {title}")
            yield from _table(
                (Text("Parameter", "Paramètre"), _MEANING, _IN_SCRIPTS),
                ((f"**{_plain(p.description())}**", _meaning(p), _in_scripts(p)) for p in shown),
            )


def _meaning(parameter: Any) -> str:
    options = parameter.options() if parameter.type() == "enum" else ()
    listed = str(Text("; ", " ; ")).join(f"`{n}`\u00a0{_plain(o)}" for n, o in enumerate(options))
    return f"{_plain(parameter.help())} {listed}{'.' * bool(listed)}".strip()


def _in_scripts(parameter: Any) -> str:
    kind = parameter.type()
    if kind == "file" and parameter.behavior() == parameter.Behavior.Folder:
        kind = "folder"
    words = [f"`{parameter.name()}`", KINDS.get(kind, kind)]
    if (default := parameter.defaultValue()) is not None:
        value = f"{default:g}" if isinstance(default, float) else default
        words.append(Text(f"default `{value}`", f"`{value}` par défaut"))
    elif parameter.flags() & parameter.Flag.FlagOptional:
        words.append(Text("optional", "en option"))
    return ", ".join(map(str, words))


def _outputs(algorithm: Any) -> Iterator[str]:
    yield from ("", f"## {Text('Outputs', 'Sorties')}")
    fields = reference_fields.outputs(algorithm)
    for output in algorithm.destinationParameterDefinitions():
        yield from ("", f"### {_plain(output.description())}", "")
        yield f"{_in_scripts(output)}. {_plain(output.help())}".strip()
        if output.name() in fields:
            yield from _fields(fields[output.name()])
    yield from ("", f"### {Text('For models and scripts', 'Pour les modèles et les scripts')}")
    others = (
        o for o in algorithm.outputDefinitions() if not algorithm.parameterDefinition(o.name())
    )
    yield from _table(
        (Text("Output", "Sortie"), _MEANING),
        ((f"`{o.name()}`", _plain(o.description())) for o in others),
    )


def _fields(output: reference_fields.Output) -> Iterator[str]:
    if output.keeps_fields:
        adds = Text("The input's fields, then:", "Les champs de l'entrée, puis :")
        alone = Text("It has the input's fields.", "Elle a les champs de l'entrée.")
        yield from ("", str(adds if output.rows else alone))
    if output.rows:
        header = Text("Field", "Champ"), _MEANING, Text("Unit or type", "Unité ou type")
        width = 3 + any(row.when for row in output.rows)
        yield from _table(
            (*header, Text("Only", "Seulement"))[:width],
            ((f"`{row.name}`", *row[1:width]) for row in output.rows),
        )


def _catalogue() -> Iterator[Any]:
    from meridienne.ui.expressions.catalogue import functions

    return functions()


def _functions() -> Iterator[str]:
    yield from ("", f"# {_FUNCTIONS}")
    for function in _catalogue():
        names = (
            a.name if a.default is None else f"{a.name}:={a.default!r}" for a in function.arguments
        )
        yield from ("", f"## {function.name}", "", _plain(function.help), "", "```text")
        yield from (f"{function.name}({', '.join(names)})", "", function.example)
        yield from (f"→ {function.result}", "```")
        arguments = ((f"`{a.name}`", _plain(a.help)) for a in function.arguments)
        yield from _table(("Argument", _MEANING), arguments)


def main() -> None:
    application, _ = start_qgis(gui=True)
    from meridienne.algorithms.bridge.translation import language

    written: dict[Path, str] = {}
    for code in ("en", "fr"):
        application.setTranslation(code)
        language.cache_clear()
        written |= pages()
    FOLDER.mkdir(exist_ok=True)
    for path in set(FOLDER.glob("*.md")) - set(written):
        path.unlink()
    for path, text in written.items():
        path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
    leave()
