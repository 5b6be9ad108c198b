"""Keeps ``i18n/fr`` in step with the code: one gettext file a source folder.

A translatable string is the first argument, a literal, of ``tr``, ``Message`` or one of the
plugin's errors. A string used in several folders is kept in the first file that has it.
"""

from __future__ import annotations

import ast
import builtins
import json
import re
import sys
from pathlib import Path

from headless import ROOT, import_checkout

FRENCH = ROOT / "i18n" / "fr"

_HEADER = 'msgid ""\nmsgstr ""\n"Language: fr\\n"\n"Content-Type: text/plain; charset=UTF-8\\n"\n'
_LINE = re.compile(r".{1,90}(?: |$)|.{90}", re.DOTALL)


def strings_in(path: Path) -> list[str]:
    found = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.args:
            name, first = node.func.id, node.args[0]
            ours = name in ("tr", "Message") or (
                name.endswith("Error") and not hasattr(builtins, name)
            )
            if ours and isinstance(first, ast.Constant) and isinstance(first.value, str):
                found.append((node.lineno, first.value))
    # A template that is all placeholders has nothing to translate.
    return [text for _, text in sorted(found) if not re.fullmatch(r"\{\w+\}", text)]


def source_strings() -> dict[str, list[str]]:
    """By folder, as in ``core.frames``."""
    by_folder: dict[str, list[str]] = {}
    for top in ("core", "algorithms", "ui"):
        for path in sorted((ROOT / top).rglob("*.py")):
            folder = ".".join(path.parent.relative_to(ROOT).parts[:2])
            by_folder.setdefault(folder, []).extend(strings_in(path))
    return by_folder


def translated() -> dict[str, dict[str, str]]:
    """The entries of each file, by folder."""
    import_checkout()
    from meridienne.core.io.gettext_files import read_entries

    return {path.stem: dict(read_entries(path)) for path in sorted(FRENCH.glob("*.po"))}


def write(folder: str, entries: dict[str, str]) -> None:
    path = FRENCH / f"{folder}.po"
    if not entries:
        path.unlink(missing_ok=True)
        return
    blocks = [f"msgid {_quoted(key)}\nmsgstr {_quoted(value)}\n" for key, value in entries.items()]
    path.write_text("\n".join([_HEADER, *blocks]), encoding="utf-8")


def _quoted(text: str) -> str:
    lines = [json.dumps(line, ensure_ascii=False) for line in _LINE.findall(text)]
    return lines[0] if len(lines) == 1 else "\n".join(['""', *lines])


def update(only: list[str]) -> dict[str, dict[str, str]]:
    """Rewrite the files of some folders, or of all, and give their entries."""
    strings, files = source_strings(), translated()
    known = {key: value for entries in files.values() for key, value in entries.items() if value}
    home: dict[str, str] = {}
    for folder, entries in files.items():
        for text in entries.keys() & set(strings.get(folder, ())):
            home.setdefault(text, folder)
    updated = {}
    for folder in only or sorted({*strings, *files}):
        own = [text for text in strings.get(folder, ()) if home.setdefault(text, folder) == folder]
        updated[folder] = {text: known.get(text, "") for text in own}
        write(folder, updated[folder])
    return updated


if __name__ == "__main__":
    for name, content in update(sys.argv[1:]).items():
        if missing := sum(not value for value in content.values()):
            print(f"i18n/fr/{name}.po: {missing} to translate")
