"""The manual's sources: the generated reference, and the links between pages."""

import ast
import re
from functools import cache
from urllib.parse import unquote

import pytest
import reference
import reference_fields
from headless import ROOT
from reference_words import GUIDES, METHODS

from meridienne.algorithms.presentation.markdown_html import anchor
from support.reference import shared

DOCS = ROOT / "docs"
PAGES = sorted([*ROOT.glob("*.md"), *DOCS.rglob("*.md")])


def _prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


@cache
def _links(page):
    """Each target, with its anchor."""
    links = re.findall(r"(?<!\\)\]\((?!https?:)([^)# ]*)#?([^) ]*)", _prose(page))
    return [((page.parent / unquote(to)).resolve() if to else page, name) for to, name in links]


@cache
def _documented(name):
    """The units of the fields on an algorithm's page, by output and field."""
    outputs = (DOCS / "reference" / f"{name}.md").read_text(encoding="utf-8").split("\n### ")[1:-1]
    return {
        (re.search(r"`(\w+)`", text)[1], field): unit
        for text in outputs
        for field, unit in re.findall(r"^\| `(\w+)` \|[^|]*\| ([^|]*) \|", text, re.MULTILINE)
    }


def _stale():
    pages = reference.pages().items()
    return [p.name for p, text in pages if not p.exists() or p.read_text(encoding="utf-8") != text]


def test_the_reference_is_up_to_date():
    """``scripts/reference`` writes it again."""
    assert _stale() == []


def test_the_french_reference_is_up_to_date(french):
    assert _stale() == []


@pytest.mark.parametrize("algorithm", reference.algorithms(), ids=lambda a: a.name())
def test_the_page_lists_the_fields_of_the_layers_that_are_written(algorithm, monkeypatch):
    if algorithm.name() == "reproject":  # For its precision classes.
        monkeypatch.setenv("MERIDIENNE_GRIDS", str(shared("grids-ign-text")))
    name, written = algorithm.name(), set()
    sinks = [d.name() for d in algorithm.parameterDefinitions() if d.type() == "sink"]
    variants = reference_fields.VARIANTS.get(name, [reference_fields.Variant()]) if sinks else []
    for variant in variants:
        results = reference_fields.run_case(algorithm, variant)
        # The cases' own fields have no alias.
        written |= {(s, f.name()) for s in sinks for f in results[s].fields() if f.alias()}
    assert written == set(_documented(name))
    assert [field for field, unit in _documented(name).items() if not unit.strip()] == []


def test_every_field_that_the_code_names_is_in_the_reference_of_its_group():
    """Even one that no case brings: add a variant for it in ``reference_fields``."""
    known = {"bridge": {"trial"}}  # Of a file that only tries a format.
    for algorithm in reference.algorithms():
        for group in (algorithm.groupId(), "bridge"):
            known.setdefault(group, set()).update(f for _, f in _documented(algorithm.name()))
    named = {
        (group, node.args[0].value)
        for group in known
        for path in (ROOT / "algorithms" / group).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("Field", "angle_field")
        and isinstance(node.args[0], ast.Constant)
    }
    assert len(named) > 200
    assert {(group, name) for group, name in named if name not in known[group]} == set()


def test_units_are_those_of_the_conventions():
    assert _documented("reducelines")["OUTPUT", "dv"] == "° or gr"
    assert _documented("scalefactor")["OUTPUT", "lin_mm_km"] == "mm/km"
    assert _documented("adjustnetwork")["TRAVERSES", "angular"] == "″ or dmgr"
    assert _documented("baseline")["OUTPUT", "cxy"] == "m²"


def test_each_algorithm_links_to_its_method_and_to_its_guide():
    names = sorted(algorithm.name() for algorithm in reference.algorithms())
    assert sorted(" ".join(METHODS.values()).split()) == names
    assert {page.name.split(".")[0] for page in DOCS.glob("guides/*.md")} == set(GUIDES)
    for suffix in ("md", "fr.md"):
        for guide, guided in GUIDES.items():
            for name in guided.split():
                links = _links(DOCS / "reference" / f"{name}.{suffix}")
                assert (DOCS / "guides" / f"{guide}.{suffix}", "") in links


def test_links_and_anchors_lead_somewhere():
    def holds(target, name):
        if not name or not target.exists():
            return target.exists()
        return name in map(anchor, re.findall(r"^#+ (.+)", _prose(target), re.MULTILINE))

    assert [(page.name, *link) for page in PAGES for link in _links(page) if not holds(*link)] == []


@pytest.mark.parametrize("suffix", [".md", ".fr.md"])
def test_the_home_page_lists_every_page_in_its_language(suffix):
    listed = {to for name in ("index", "reference") for to, _ in _links(DOCS / f"{name}{suffix}")}
    english = [p for p in DOCS.rglob("*.md") if p.suffixes == [".md"] and p.stem != "index"]
    twins = {page: page.with_suffix(suffix) for page in english}
    assert {twin if twin.exists() else page for page, twin in twins.items()} - listed == set()
