"""XML as a tree of plain elements. No entity is ever declared, and nothing outside is read."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..text import TextFile

MAX_BYTES = 20_000_000

_MAX_ELEMENTS = 150_000
_MAX_DEPTH = 16
_CHUNK = 1 << 18
_DECLARED = r"""\s*<\?xml[^>]*encoding\s*=\s*["'](?![Uu][Tt][Ff])([\w.-]+)"""
_EXTERNAL_DTD = r"""(<!DOCTYPE\s+[\w:-]+)(\s+(?:SYSTEM|PUBLIC)(?:\s+(?:"[^"<]*"|'[^'<]*')){1,2})"""


class Element(NamedTuple):
    """``tag`` has no namespace prefix, and attributes are trimmed."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list[Element]
    text: list[str]


def read_xml(path: str | Path, tick: Callable[[], None] = lambda: None) -> Element:
    """The root element."""
    from xml.parsers import expat

    text = _decoded(path)
    body = text.lstrip()
    skipped = text[: len(text) - len(body)].count("\n")
    parser, stack, count = expat.ParserCreate("utf-8"), [Element("", {}, 0, [], [])], 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if count > _MAX_ELEMENTS or len(stack) > _MAX_DEPTH:
            raise InputError(
                "The file has over {count} elements, or nests them too deep. Split the network.",
                count=_MAX_ELEMENTS,
            )
        trimmed = {name: value.strip() for name, value in attributes.items()}
        line = parser.CurrentLineNumber + skipped
        stack[-1].children.append(Element(tag.rpartition(":")[2], trimmed, line, [], []))
        stack.append(stack[-1].children[-1])

    def refuse(*_: Any) -> Any:
        raise InputError(
            "Line {line}: XML entities and declarations are never read, for safety. Write out "
            "what they stand for.",
            line=parser.CurrentLineNumber + skipped,
        )

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: stack.pop()
    parser.CharacterDataHandler = lambda part: stack[-1].text.append(part)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = parser.AttlistDeclHandler = refuse
    parser.ExternalEntityRefHandler = parser.NotStandaloneHandler = refuse
    parser.buffer_text = True
    # Old files name a DTD. If expat saw that, it would drop unknown entities without a word.
    encoded = re.sub(_EXTERNAL_DTD, lambda m: m[1] + "\n" * m[2].count("\n"), body).encode()
    try:
        for offset in range(0, len(encoded), _CHUNK):
            tick()
            parser.Parse(encoded[offset : offset + _CHUNK], False)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise InputError(
            "Line {line}: this is not well-formed XML ({cause}). Correct it, or choose another "
            "file.",
            line=error.lineno + skipped,
            cause=expat.ErrorString(error.code),
        ) from error
    return stack[0].children[0]


def _decoded(path: str | Path) -> str:
    file = TextFile(path, max_bytes=MAX_BYTES)
    is_wide = file.encoding != "UTF-8"  # Asked before reading, which may guess a code page.
    declared = re.match(_DECLARED, next(iter(file), ""))
    if declared and not is_wide:
        file = TextFile(path, declared[1].lower().replace("cp-", "cp"), MAX_BYTES)
    return "\n".join(file)
