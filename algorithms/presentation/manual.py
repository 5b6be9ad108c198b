"""The manual as web pages, written to the profile's cache when one is first asked for.

A page ``name.md`` is in English, and ``name.fr.md`` is its French twin. The pages are written again
when one of them changes; pictures and sample files stay in the plugin's folder.
"""

from __future__ import annotations

import json
import os
import re
import shutil
from contextlib import suppress
from html import escape
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from qgis.core import QgsApplication, QgsProcessingUtils
from qgis.PyQt.QtCore import QUrl, qVersion

from ..bridge.translation import language, tr
from ..identity import ROOT
from . import markdown_html

_PAGE = """\
<!DOCTYPE html>
<html lang="{language}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="{icon}">
<link rel="stylesheet" href="{style}">
</head>
<body>
<nav><a class="home" href="{home}"><img src="{icon}" alt="">Méridienne</a>{links}</nav>
<main>
{body}
</main>
</body>
</html>
"""


def page_url(name: str = "index") -> str:
    """The file URL of a page of ``docs``, such as ``guides/migration``, in the language of QGIS."""
    source = _translated(ROOT / "docs" / f"{name}.md")
    if not source.is_file():
        source = _translated(ROOT / "docs" / "index.md")
    cache = os.path.join(QgsApplication.qgisSettingsDirPath(), "cache")
    page = _written(source, cache) or _written(source, QgsProcessingUtils.tempFolder()) or source
    return _url(page)


def _url(path: Path) -> str:
    return bytes(QUrl.fromLocalFile(str(path)).toEncoded()).decode("ascii")


def _translated(source: Path) -> Path:
    twin = source.with_name(f"{source.stem}.{language()}.md")
    return twin if twin.is_file() else source


def _html(source: Path) -> Path:
    """Where a page goes, from the top of the rendered manual."""
    return source.relative_to(ROOT).with_suffix(".html")


def _written(source: Path, parent: str) -> Path | None:
    """The page, with all the others up to date around it; None if they cannot be written."""
    folder = Path(parent, f"meridienne-manual-{language()}")
    with suppress(OSError):
        sources = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])
        statuses = [
            path.stat() for path in (*sources, Path(__file__), Path(markdown_html.__file__))
        ]
        dates = [(status.st_size, status.st_mtime_ns) for status in statuses]
        stamp = json.dumps([str(ROOT), qVersion(), dates]).encode()
        page, stored = folder / _html(source), folder / "stamp.json"
        if not (page.is_file() and stored.is_file() and stored.read_bytes() == stamp):
            shutil.rmtree(folder, ignore_errors=True)
            for path in sources:
                (folder / _html(path)).parent.mkdir(parents=True, exist_ok=True)
                (folder / _html(path)).write_text(_render(path), encoding="utf-8")
            stored.write_bytes(stamp)
        return page if page.is_file() else None
    return None


def _render(source: Path) -> str:
    markdown = source.read_text(encoding="utf-8-sig", errors="replace")
    code = Path(source.stem).suffix[1:] or "en"
    # A page that exists only in English sends its reader back to the pages in their language.
    only_english = code == "en" and _translated(source) == source

    def link_to(target: Path) -> str:
        return quote(Path(os.path.relpath(target.with_suffix(".html"), source.parent)).as_posix())

    def address(link: str) -> str:
        parts = urlsplit(link)
        if parts.scheme or not parts.path:
            return link
        target = Path(os.path.normpath(source.parent / unquote(parts.path)))
        if target.suffix != ".md":
            return _url(target)
        if parts.fragment:
            return f"{link_to(target)}#{parts.fragment}"
        return link_to(_translated(target) if only_english else target)

    if markdown_html.can_render():
        body = markdown_html.to_html(markdown, address)
    else:
        notice = tr("This QGIS has too old a Qt to lay the page out. Here is its plain text.")
        body = (
            f'<p class="notice">{escape(notice)}</p>\n<pre class="plain">{escape(markdown)}</pre>'
        )
    if only_english and language() == "fr":
        notice = tr("This page is in English only. The guides and the reference are translated.")
        body = f'<p class="notice" lang="fr">{escape(notice)}</p>\n{body}'
    home, reference = (
        link_to(_translated(ROOT / "docs" / n)) for n in ("index.md", "reference.md")
    )
    links = {home: tr("Contents"), reference: tr("Algorithms")}
    title = re.search(r"^# (.+)", markdown, re.MULTILINE)
    return _PAGE.format(
        language=code,
        title=escape(title[1].replace("\\", "") if title else source.stem),
        icon=_url(ROOT / "icon.svg"),
        style=_url(ROOT / "docs" / "manual.css"),
        home=home,
        links="".join(f'<a href="{link}">{escape(text)}</a>' for link, text in links.items()),
        body=body,
    )
