"""An HTML page in one file, with no script and no link. Every text is escaped on the way in."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from .svg import Figure

_STYLE = """
body { font: 15px/1.45 sans-serif; color: #1c2430; background: #fff; max-width: 62em;
  margin: 2em auto; padding: 0 1em; }
h1, h2 { color: #1f4e8c; } h2 { border-bottom: 1px solid #c9d6e6; margin-top: 1.6em; }
table { border-collapse: collapse; margin: .8em 0; font-variant-numeric: tabular-nums; }
th, td { padding: .2em .7em; border-bottom: 1px solid #dde3ea; text-align: left; }
thead th { background: #eef3f9; } .number { text-align: right; }
td.number { white-space: nowrap; }
.alert { background: #fdecea; } p.alert { padding: .5em .8em; border-left: 4px solid #b2182b; }
svg { max-width: 100%; height: auto; } tr, svg { break-inside: avoid; }
"""


class Column(NamedTuple):
    """``form`` is a format such as ``".3f"`` for numbers, and empty for text."""

    title: str
    form: str = ""


class Page:
    """``number`` writes a value of a table in the form of its column."""

    def __init__(self, title: str, number: Callable[[Any, str], str] = format) -> None:
        self._number = number
        self._title = html.escape(title)
        self._body = [f"<h1>{self._title}</h1>"]

    def heading(self, text: str) -> None:
        """Start a section."""
        self._body.append(_element("h2", text))

    def paragraph(self, text: str, alert: bool = False) -> None:
        """Some text, highlighted if it is an ``alert``."""
        self._body.append(_element("p", text, "alert" * alert))

    def facts(self, pairs: Iterable[tuple[str, str]]) -> None:
        """Names and their values."""
        rows = (f"<tr>{_element('th', name)}{_element('td', value)}</tr>" for name, value in pairs)
        self._body += ["<table>", *rows, "</table>"]

    def table(
        self, columns: Sequence[Column], rows: Iterable[Sequence[Any]], alerts: Iterable[int] = ()
    ) -> None:
        """``alerts`` are the indices of rows to highlight."""
        marked = set(alerts)
        head = "".join(_element("th", c.title, "number" * bool(c.form)) for c in columns)
        self._body.append(f"<table><thead><tr>{head}</tr></thead>")
        for index, row in enumerate(rows):
            cells = "".join(
                _element("td", self._number(v, c.form), "number")
                if c.form
                else _element("td", str(v))
                for c, v in zip(columns, row)
            )
            self._body.append(
                ('<tr class="alert">' if index in marked else "<tr>") + f"{cells}</tr>"
            )
        self._body.append("</table>")

    def figure(self, svg: Figure) -> None:
        """A drawing, held in the page itself."""
        self._body.append(f"<figure>{svg}</figure>")

    def text(self, language: str, ending: str, lines: Iterable[str]) -> str:
        """The whole page, which closes with ``lines`` under the heading ``ending``."""
        head = (
            f'<!DOCTYPE html>\n<html lang="{language}"><head><meta charset="utf-8">'
            f"<title>{self._title}</title><style>{_STYLE}</style></head><body>"
        )
        last = [_element("h2", ending), *(_element("p", line) for line in lines)]
        return "\n".join([head, *self._body, *last, "</body></html>\n"])


def _element(tag: str, text: str, style: str = "") -> str:
    attribute = f' class="{style}"' if style else ""
    return f"<{tag}{attribute}>{html.escape(text)}</{tag}>"
