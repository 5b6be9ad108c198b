"""An HTML page in one file, with no script and no link. Every text is escaped on the way in."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from .page_style import style_sheets
from .svg import Figure

# On A4, a table this narrow is set in two columns once it has this many rows.
_HALF_PAGE_CHARACTERS, _CELL_PADDING, _LONG_TABLE = 66, 2, 10
_LONG_TEXT = 24  # Characters. A shorter text never wraps.


class Column(NamedTuple):
    """``form`` is a format such as ``".3f"`` for numbers, and empty for text. A long text
    may run over several lines if the column ``wraps``."""

    title: str
    form: str = ""
    wraps: bool = True


class Surround(NamedTuple):
    """What stands around the body of a page, in the reader's ``language``.

    The ``heading`` is names and values, and the ``footer`` is printed on every sheet. The
    ``warnings`` follow the verdict, and the ``ending`` closes the page: each is a title and its
    paragraphs.
    """

    language: str
    heading: Sequence[tuple[str, str]]
    footer: str
    warnings: tuple[str, Sequence[str]]
    ending: tuple[str, Sequence[str]]


class Page:
    """``number`` writes a value of a table in the form of its column."""

    def __init__(self, title: str, number: Callable[[Any, str], str] = format) -> None:
        self.title, self._number = title, number
        self._verdict: list[str] = []
        self._body: list[str] = []
        self._said: set[str] = set()

    def verdict(self, text: str, alert: bool = False) -> None:
        """A sentence of the conclusion, which opens the page. The first one stands out."""
        self._said.add(text)
        self._verdict.append(_element("p", text, "alert" * alert))

    def heading(self, text: str) -> None:
        """Start a section."""
        self._body.append(_element("h2", text))

    def subheading(self, text: str) -> None:
        """Start a part of a section."""
        self._body.append(_element("h3", text))

    def paragraph(self, text: str, alert: bool = False) -> None:
        """Some text, highlighted if it is an ``alert``."""
        self._said.add(text)
        self._body.append(_element("p", text, "alert" * alert))

    def code(self, text: str) -> None:
        """Text for a program to read."""
        self._body.append(_element("p", text, "code"))

    def facts(self, pairs: Iterable[tuple[str, str]]) -> None:
        """Names and their values."""
        self._body.append(_facts(pairs, "facts"))

    def table(
        self, columns: Sequence[Column], rows: Iterable[Sequence[Any]], alerts: Iterable[int] = ()
    ) -> None:
        """``alerts`` are the indices of rows to highlight."""
        marked = set(alerts)
        texts = [
            [self._number(v, c.form) if c.form else str(v) for c, v in zip(columns, row)]
            for row in rows
        ]
        widths = [max(map(len, cells)) for cells in zip(*texts)] or [0] * len(columns)
        head = "".join(_element("th", c.title, "number" * bool(c.form)) for c in columns)
        self._body.append(f'<div class="{_layout(columns, widths, len(texts))}">')
        self._body.append(f"<table><thead><tr>{head}</tr></thead>")
        for index, row in enumerate(texts):
            cells = "".join(map(_cell, columns, row))
            self._body.append(
                ('<tr class="alert">' if index in marked else "<tr>") + f"{cells}</tr>"
            )
        self._body.append("</table></div>")

    def figure(self, svg: Figure) -> None:
        """A drawing, held in the page itself."""
        self._body.append(f"<figure>{svg}</figure>")

    def text(self, surround: Surround) -> str:
        """The whole page. A warning that it already holds is not repeated."""
        title, warnings = surround.warnings
        parts = [
            f'<!DOCTYPE html>\n<html lang="{surround.language}"><head><meta charset="utf-8">',
            _element("title", self.title) + style_sheets(surround.footer) + "</head><body>",
            _element("h1", self.title),
            _facts(surround.heading, "facts heading"),
            *('<div class="verdict">', *self._verdict, "</div>"),
            *_section(title, [text for text in warnings if text not in self._said], "alert"),
            *self._body,
            *_section(*surround.ending),
            "</body></html>\n",
        ]
        return "\n".join(parts)


def _cell(column: Column, text: str) -> str:
    if column.form:
        return _element("td", text, "number")
    return _element("td", text, "long" * (column.wraps and len(text) > _LONG_TEXT))


def _layout(columns: Sequence[Column], widths: Sequence[int], rows: int) -> str:
    """How a table is printed: whole on one sheet, in two halves side by side, or running on."""
    if rows < _LONG_TABLE:
        return "whole"
    titles = (max(map(len, column.title.split()), default=0) for column in columns)
    width = sum(max(pair) + _CELL_PADDING for pair in zip(widths, titles))
    return "halves" if width <= _HALF_PAGE_CHARACTERS else "running"


def _section(title: str, paragraphs: Sequence[str], style: str = "") -> list[str]:
    if not paragraphs:
        return []
    return [_element("h2", title), *(_element("p", text, style) for text in paragraphs)]


def _facts(pairs: Iterable[tuple[str, str]], style: str) -> str:
    rows = (f"<tr>{_element('th', name)}{_element('td', value)}</tr>" for name, value in pairs)
    return "\n".join([f'<table class="{style}">', *rows, "</table>"])


def _element(tag: str, text: str, style: str = "") -> str:
    attribute = f' class="{style}"' if style else ""
    return f"<{tag}{attribute}>{html.escape(text)}</{tag}>"
