"""The real QGIS desktop, under Xvfb. Pictures of the dialogs are left in pytest's folder."""

import json
from pathlib import Path

import pytest
from headless import ROOT

from meridienne.algorithms.provider import algorithm_classes
from support.desktop import Profile


@pytest.mark.parametrize(
    ("language", "title"), [("en", "Draw a geodesic"), ("fr", "Tracer une géodésique")]
)
def test_every_dialog_opens_from_the_menu_and_the_plugin_reloads(language, title, tmp_path):
    profile = Profile(tmp_path)
    (profile.plugins / "meridienne").symlink_to(ROOT)
    printed = profile.desktop(Path(__file__).with_name("open_dialogs.py"), language)
    seen = json.loads(printed.splitlines()[-1])
    ids = {algorithm.ID for algorithm in algorithm_classes()}
    assert set(seen["titles"]) == ids
    assert title in seen["titles"]["drawgeodesic"]
    assert seen["loaded"] == seen["reloaded"] == {"menus": 1, "algorithms": len(ids)}
    assert seen["unloaded"] == {"menus": 0, "algorithms": 0}
