"""HTML reports: one file, with no script and no link. Every text is escaped on the way in."""

from __future__ import annotations

import html
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ....core.messages import Message
from ..run import Run
from ..translation import language, render, tr
from .drafts import output_file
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


def number(value: Any, form: str) -> str:
    """With the decimal mark of the language; a dash for NaN or None."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, float) and not re.search("[1-9a-z]", format(value, form)):
        value = 0.0  # Never "-0.000".
    return render(Message(f"{{value:{form}}}", value=value))


class Report:
    def __init__(self, title: str) -> None:
        self._title = html.escape(title)
        self._body = [f"<h1>{self._title}</h1>"]

    def heading(self, text: str) -> None:
        self._body.append(_element("h2", text))

    def paragraph(self, text: str, alert: bool = False) -> None:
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
                _element("td", number(v, c.form), "number") if c.form else _element("td", str(v))
                for c, v in zip(columns, row)
            )
            self._body.append(
                ('<tr class="alert">' if index in marked else "<tr>") + f"{cells}</tr>"
            )
        self._body.append("</table>")

    def figure(self, svg: Figure) -> None:
        self._body.append(f"<figure>{svg}</figure>")

    def save(self, run: Run, name: str = "REPORT") -> None:
        """Write it if it is asked for, ending with what the run has said so far."""
        if not run.wants(name):
            return
        method = [_element("h2", tr("Method")), *(_element("p", line) for line in run.lines)]
        head = (
            f'<!DOCTYPE html>\n<html lang="{"fr" if language() == "fr" else "en"}"><head>'
            f'<meta charset="utf-8"><title>{self._title}</title>'
            f"<style>{_STYLE}</style></head><body>"
        )
        with output_file(run, name) as path:
            text = "\n".join([head, *self._body, *method, "</body></html>\n"])
            path.write_text(text, encoding="utf-8")


def _element(tag: str, text: str, style: str = "") -> str:
    attribute = f' class="{style}"' if style else ""
    return f"<{tag}{attribute}>{html.escape(text)}</{tag}>"
