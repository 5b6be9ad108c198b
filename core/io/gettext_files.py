"""Reading translations from gettext's .po files."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path

_STRINGS = r'((?:"(?:[^"\\\n]|\\.)*"\s*)+)'
_ENTRY = re.compile(rf"^(#, fuzzy.*\n)?msgid {_STRINGS}msgstr {_STRINGS}", re.MULTILINE)


def read_entries(path: Path) -> Iterator[tuple[str, str]]:
    """English and translated text of each entry. A fuzzy entry counts as untranslated."""
    for fuzzy, english, translated in _ENTRY.findall(path.read_text(encoding="utf-8-sig")):
        if text := _joined(english):
            yield text, "" if fuzzy else _joined(translated)


def _joined(lines: str) -> str:
    return "".join(json.loads(line) for line in lines.split("\n") if line.strip())
