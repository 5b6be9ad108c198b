import re

import reference
from headless import ROOT


def test_the_reference_is_up_to_date():
    """``scripts/reference`` writes it again."""
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page()


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    reached = {}
    for page in [*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md")]:
        links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
        reached[page.name] = {(page.parent / link).resolve() for link in links}
    assert [path for paths in reached.values() for path in paths if not path.exists()] == []
    assert set(ROOT.glob("docs/*.md")) <= reached["README.md"]
