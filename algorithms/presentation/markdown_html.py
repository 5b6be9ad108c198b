"""Markdown to plain HTML, through Qt's parser.

Qt's own ``toHtml`` fixes every font and margin, and loses code and the headings' anchors. So the
parsed document is written out here, with nothing but the tags that a style sheet needs.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from html import escape
from itertools import groupby
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QTextCursor, QTextDocument, QTextFormat, QTextListFormat

_Property = QTextFormat.Property


def can_render() -> bool:
    """Qt reads Markdown from version 5.14, unless it was built without."""
    return hasattr(QTextDocument, "setMarkdown")


def anchor(heading: str) -> str:
    """As GitHub makes it, so that the same links work there."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def to_html(markdown: str, address: Callable[[str], str]) -> str:
    """A page's body. ``address`` gives where each link and picture is to point."""
    document, feature = QTextDocument(), QTextDocument.MarkdownFeature
    document.setUndoRedoEnabled(False)
    text = re.sub(r"^ *<!--.*?-->", "", markdown, flags=re.DOTALL | re.MULTILINE)
    flags = getattr(QTextDocument, "MarkdownFeatures", feature)  # Qt 5 has a type for their sums.
    document.setMarkdown(text, flags(feature.MarkdownDialectGitHub | feature.MarkdownNoHTML))
    return "\n".join(_Writer(address).body(document))


def _blocks(document: Any) -> Iterator[Any]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def _container(block: Any) -> tuple[Any, str | None]:
    """The table that holds a block, and its language if it is a line of code."""
    table, form = QTextCursor(block).currentTable(), block.blockFormat()
    is_code = table is None and form.hasProperty(_Property.BlockCodeLanguage)
    return table, form.stringProperty(_Property.BlockCodeLanguage) if is_code else None


class _Writer:
    def __init__(self, address: Callable[[str], str]) -> None:
        self._address = address
        self._lists: list[tuple[Any, str]] = []
        self._anchors: list[str] = []

    def body(self, document: Any) -> Iterator[str]:
        for (table, language), group in groupby(_blocks(document), _container):
            blocks = list(group)
            if table is not None:
                yield from self._close_lists(0)
                yield from self._table(table)
            elif language is not None:
                yield from self._close_lists(blocks[0].blockFormat().indent())
                code = "\n".join(block.text() for block in blocks).rstrip("\n")
                yield f"<pre><code>{escape(code, quote=False)}</code></pre>"
            else:
                for block in blocks:
                    yield from self._block(block)
        yield from self._close_lists(0)

    def _close_lists(self, depth: int) -> Iterator[str]:
        while len(self._lists) > depth:
            yield f"</li></{self._lists.pop()[1]}>"

    def _block(self, block: Any) -> Iterator[str]:
        form, text = block.blockFormat(), self._inline(block)
        if form.hasProperty(_Property.BlockTrailingHorizontalRulerWidth):
            yield from (*self._close_lists(0), "<hr>")
        elif level := form.headingLevel():
            name = anchor(block.text())
            earlier = self._anchors.count(name)
            self._anchors.append(name)
            name += f"-{earlier}" if earlier else ""
            yield from (*self._close_lists(0), f'<h{level} id="{name}">{text}</h{level}>')
        elif (items := block.textList()) is not None:
            yield from (*self._item(items), f"<p>{text}</p>")
        elif text:
            yield from self._close_lists(form.indent())
            quoted = form.hasProperty(_Property.BlockQuoteLevel)
            yield f"<blockquote>{text}</blockquote>" if quoted else f"<p>{text}</p>"

    def _item(self, items: Any) -> Iterator[str]:
        depth = items.format().indent()
        yield from self._close_lists(depth)
        if self._lists and self._lists[-1][0] is items:
            yield "</li><li>"
            return
        yield from self._close_lists(depth - 1)
        tag = "ol" if items.format().style() == QTextListFormat.Style.ListDecimal else "ul"
        self._lists.append((items, tag))
        yield f"<{tag}><li>"

    def _table(self, table: Any) -> Iterator[str]:
        # After a block of code, Qt puts an empty line before the first cell's text.
        rows = [
            [table.cellAt(row, n).lastCursorPosition().block() for n in range(table.columns())]
            for row in range(table.rows())
        ]
        # It does not align the titles, so the last row speaks for all.
        rights = [cell.blockFormat().alignment() & Qt.AlignmentFlag.AlignRight for cell in rows[-1]]
        yield '<div class="table"><table>'
        for index, row in enumerate(rows):
            tag, cells = "td" if index else "th", []
            for cell, right in zip(row, rights):
                text = self._inline(cell, plain=not index).replace("\\|", "|")
                cells.append(f"<{tag}{' class=right' if right else ''}>{text}</{tag}>")
            yield f"<tr>{''.join(cells)}</tr>"
        yield "</table></div>"

    def _inline(self, block: Any, plain: bool = False) -> str:
        """``plain`` drops the bold that Qt itself gives to titles."""
        plain = plain or bool(block.blockFormat().headingLevel())
        parts, cursor = [], block.begin()
        while not cursor.atEnd():
            fragment = cursor.fragment()
            form = fragment.charFormat()
            parts.append((form.anchorHref(), self._span(fragment.text(), form, plain)))
            cursor += 1
        html = ""
        for link, spans in groupby(parts, lambda part: part[0]):
            text = "".join(span for _, span in spans)
            html += f'<a href="{escape(self._address(link))}">{text}</a>' if link else text
        return html

    def _span(self, text: str, form: Any, plain: bool) -> str:
        if form.isImageFormat():
            source = escape(self._address(form.toImageFormat().name()))
            return (
                f'<img src="{source}" alt="{escape(form.stringProperty(_Property.ImageAltText))}">'
            )
        html = escape(text, quote=False).replace("\u2028", "<br>")
        if form.hasProperty(_Property.FontFixedPitch):
            html = f"<code>{html}</code>"
        if form.fontItalic() or (form.fontUnderline() and not form.anchorHref()):
            html = f"<em>{html}</em>"
        return f"<strong>{html}</strong>" if form.font().bold() and not plain else html
