"""The Help buttons, and the pages that they open."""

import json
import re
import shutil
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

import pytest
from headless import ROOT
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices

from meridienne.algorithms.presentation import manual, markdown_html
from meridienne.ui.manual import open_manual
from support.desktop import Profile

PRESS_HELP = """
import os, sys, traceback
import processing
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDialogButtonBox

class Browser(QObject):
    @pyqtSlot(QUrl)
    def open(self, url):
        os.write(1, f"{self.loaded_at_start} {url.toString()}".encode())

try:
    browser = Browser()
    browser.loaded_at_start = "meridienne.algorithms.presentation.manual" in sys.modules
    QDesktopServices.setUrlHandler("file", browser.open)
    dialog = processing.createAlgorithmDialog("meridienne:scalefactor")
    dialog.show()
    dialog.buttonBox().button(QDialogButtonBox.StandardButton.Help).click()
except Exception:
    os.write(2, traceback.format_exc().encode())
    os._exit(1)
os._exit(0)
"""


class Browser(QObject):
    def __init__(self):
        super().__init__()
        self.opened = []

    @pyqtSlot(QUrl)
    def open(self, url):
        self.opened.append(Path(url.toLocalFile()).read_text(encoding="utf-8"))


@pytest.fixture
def browser():
    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser.open)
    yield browser
    QDesktopServices.unsetUrlHandler("file")


@pytest.fixture
def docs(tmp_path, monkeypatch):
    """A small manual, in a folder whose name needs quoting."""
    folder = tmp_path / "mes données #1 100%" / "docs"
    folder.mkdir(parents=True)
    (folder / "index.md").write_text("# Home\n\n![A plan](plan.png) [Method](method.md)\n")
    (folder / "index.fr.md").write_text("# Accueil\n\n[In English](index.md)\n")
    (folder / "method.md").write_text("# Method\n\n[Back](index.md)\n")
    (folder / "plan.png").touch()
    monkeypatch.setattr(manual, "ROOT", folder.parent)
    return folder


def _path(url):
    return Path(QUrl(url).toLocalFile())


def _text(url):
    return _path(url).read_text(encoding="utf-8")


def _stand_ins():
    return QgsApplication.processingRegistry().providerById("meridienne").algorithms()


def _html(markdown):
    return markdown_html.to_html(markdown, str).replace("\n<", "<")


def test_the_button_of_the_real_dialog_opens_its_page_in_french(tmp_path):
    profile = Profile(tmp_path)
    (profile.plugins / "meridienne").symlink_to(ROOT)
    (tmp_path / "press.py").write_text(PRESS_HELP)
    at_start, url = profile.desktop(tmp_path / "press.py", "fr").splitlines()[-1].split(" ", 1)
    assert at_start == "False"
    assert _path(url).is_relative_to(tmp_path / "profiles")
    assert '<html lang="fr">' in _text(url)
    assert "<td><code>lin_mm_km</code></td><td>Altération linéaire</td><td>mm/km</td>" in _text(url)
    said = json.loads(profile.process("help", "meridienne:scalefactor", "--json"))
    assert "lin_mm_km" in _text(said["algorithm_details"]["help_url"])


def test_each_algorithm_and_its_stand_in_have_a_page_of_their_own():
    for stand_in in _stand_ins():
        assert stand_in.helpUrl() == stand_in.create().helpUrl()
        assert "#" not in stand_in.helpUrl()
        assert f"<code>{stand_in.id()}</code>" in _text(stand_in.helpUrl())


def test_the_menu_opens_the_home_page(browser, request):
    open_manual()
    request.getfixturevalue("french")
    open_manual()
    titles = [re.search(r"<h1.*>(.+)</h1>", page)[1] for page in browser.opened]
    assert titles == ["Méridienne manual", "Manuel de Méridienne"]


def test_every_rendered_link_picture_and_anchor_holds(french):
    top, broken = _path(manual.page_url()).parent, []
    for page in top.rglob("*.html"):
        for link in re.findall(r'(?:href|src)="(?!https?:)([^"]*)"', page.read_text("utf-8")):
            url = urljoin(page.as_uri(), unescape(link))
            name = unquote(urlsplit(url).fragment)
            if not _path(url).exists() or (name and f'id="{name}"' not in _text(url)):
                broken.append((page.name, link))
    assert len(list(top.rglob("*.html"))) == len(list((ROOT / "docs").rglob("*.md")))
    assert broken == []


def test_rendering_loses_no_word_of_any_page():
    top = _path(manual.page_url()).parent
    for source in (ROOT / "docs").rglob("*.md"):
        page = (top / source.relative_to(ROOT / "docs")).with_suffix(".html").read_text("utf-8")
        shown = unescape(re.sub(r"<[^>]+>", "", page.partition("<main>")[2].replace("<td", " <td")))
        marks = r"(?s:<!--.*?-->)|!\[[^]]*\]\([^)]*\)|(?<!\\)\]\([^)]*\)|```\w*"
        written = re.sub(marks, "", source.read_text("utf-8"))
        letters = ["".join(filter(str.isalpha, text)) for text in (shown, written)]
        assert letters[0] == letters[1], source.name


def test_every_cell_of_every_table_stays_in_its_place():
    def letters(cells):
        return ["".join(filter(str.isalnum, cell)) for cell in cells]

    for source in (ROOT / "docs").rglob("*.md"):
        text = source.read_text("utf-8")
        rows = re.findall(r"^ *\|(?![ :]*---)(.*)\|$", re.sub(r"\]\([^)]*\)", "", text), re.M)
        written = [letters(re.split(r"(?<!\\)\|", row)) for row in rows]
        html = re.sub(r"<(?!/?tr|/t[dh])[^>]+>", "", _html(text))
        cells = (re.split("</t[dh]>", row)[:-1] for row in re.findall("<tr>(.*?)</tr>", html))
        assert [letters(map(unescape, row)) for row in cells] == written, source.name


@pytest.mark.parametrize(
    ("markdown", "html"),
    [
        (
            "## L’été `x`\n\n## L’été x",
            '<h2 id="lété-x">L’été <code>x</code></h2><h2 id="lété-x-1">L’été x</h2>',
        ),
        (
            "*a* **b** `<c>` 1 < 2",
            "<p><em>a</em> <strong>b</strong> <code>&lt;c&gt;</code> 1 &lt; 2</p>",
        ),
        ("[a **b**](c.md)", '<p><a href="c.md">a <strong>b</strong></a></p>'),
        ("![A plan](p.png)", '<p><img src="p.png" alt="A plan"></p>'),
        ("```\na\n\n  b\n```", "<pre><code>a\n\n  b</code></pre>"),
        (
            "1. a\n   - b\n2. c\n\n   d\n\ne",
            "<ol><li><p>a</p><ul><li><p>b</p></li></ul></li><li><p>c</p><p>d</p></li></ol><p>e</p>",
        ),
        (
            "| A | B |\n| --- | ---: |\n| | 1 \\| 2 |",
            '<div class="table"><table><tr><th>A</th><th class=right>B</th></tr>'
            "<tr><td></td><td class=right>1 | 2</td></tr></table></div>",
        ),
    ],
)
def test_markdown_is_read_as_github_does(markdown, html):
    assert _html(markdown) == html


def test_nothing_is_written_in_the_plugins_folder_and_pictures_are_found(docs):
    before = sorted(docs.parent.rglob("*"))
    picture = re.search(r'<img src="([^"]+)" alt="A plan"', _text(manual.page_url()))[1]
    assert _path(picture) == docs / "plan.png"
    assert sorted(docs.parent.rglob("*")) == before


def test_pages_are_written_again_only_when_they_change_or_are_lost(docs):
    page = _path(manual.page_url())
    page.write_text("kept")
    assert _text(manual.page_url()) == "kept"
    (docs / "index.md").write_text("# New home\n")
    assert "New home" in _text(manual.page_url())
    shutil.rmtree(page.parent)
    assert "New home" in _text(manual.page_url())


def test_a_page_in_english_only_says_so_and_leads_back_to_french(docs, french):
    method = _text(manual.page_url("method"))
    assert "anglais" in method
    assert '<a href="index.fr.html">Back</a>' in method
    assert '<a href="index.html">In English</a>' in _text(manual.page_url())


def test_a_profile_that_cannot_be_written_does_not_matter(docs, monkeypatch):
    monkeypatch.setattr(QgsApplication, "qgisSettingsDirPath", lambda: str(docs / "plan.png"))
    assert ">Home</h1>" in _text(manual.page_url())


def test_without_qts_markdown_the_page_is_its_text_and_says_why(docs, monkeypatch):
    monkeypatch.setattr(markdown_html, "can_render", lambda: False)
    page = _text(manual.page_url("method"))
    assert "too old a Qt" in page
    assert "# Method" in page
