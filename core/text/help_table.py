"""A table among the paragraphs of an algorithm's help."""

from __future__ import annotations

import html
from collections.abc import Sequence


class HelpTable(str):
    """A paragraph that is a table: plain text, a row a line, for a reader that knows no better.

    >>> table = HelpTable(("Field", "Content"), ("dh", "H(to) − H(from)"))
    >>> print(table)
    Field | Content
    dh | H(to) − H(from)
    >>> table.header, table.rows
    (('Field', 'Content'), (('dh', 'H(to) − H(from)'),))
    """

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    def __new__(cls, header: Sequence[str], *rows: Sequence[str]) -> HelpTable:
        table = super().__new__(cls, "\n".join(" | ".join(row) for row in (header, *rows)))
        table.header, table.rows = tuple(header), tuple(map(tuple, rows))
        return table

    @classmethod
    def parse(cls, text: str) -> HelpTable:
        """From its plain text, which is translated as a whole."""
        return cls(*([cell.strip() for cell in line.split("|")] for line in text.split("\n")))

    def html(self) -> str:
        """The table on one line, as Processing makes a paragraph of each line of a help."""
        rows = _row(self.header, "th") + "".join(_row(row, "td") for row in self.rows)
        return f'<table border="1" cellspacing="0" cellpadding="3">{rows}</table>'


def help_html(paragraph: str) -> str:
    """A paragraph of help as HTML, whether it is a table or text."""
    if isinstance(paragraph, HelpTable):
        return paragraph.html()
    return html.escape(paragraph, quote=False)


def _row(cells: Sequence[str], tag: str) -> str:
    opening = f'<{tag} align="left" style="white-space: nowrap">'
    shown = (f"{opening}<small>{html.escape(cell, quote=False)}</small></{tag}>" for cell in cells)
    return f"<tr>{''.join(shown)}</tr>"
