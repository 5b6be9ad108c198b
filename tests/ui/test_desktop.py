"""The real QGIS desktop, under Xvfb. Pictures of the interface are left in pytest's folder."""

import json
import re
from pathlib import Path

import pytest
from headless import ROOT

from meridienne.algorithms.listing import algorithm_classes
from support.desktop import Profile

GRIDS = ROOT.parent / "shared" / "data" / "grids"  # Only to fill the pictures, if it is there.


@pytest.mark.parametrize(
    ("language", "title", "easting"),
    [("en", "Draw a geodesic", "649398.872"), ("fr", "Tracer une géodésique", "649398,872")],
)
def test_the_whole_interface_works_unloads_and_reloads(language, title, easting, tmp_path):
    profile = Profile(tmp_path)
    profile.environment["MERIDIENNE_GRIDS"] = str(GRIDS)
    (profile.plugins / "meridienne").symlink_to(ROOT)
    profile.start_once(language)
    printed = profile.desktop(Path(__file__).with_name("desktop_visit.py"), language)
    seen = json.loads(printed.splitlines()[-1])
    assert seen["early"] == [
        f"meridienne.core.{name}"
        for name in ("io", "io.gettext_files", "parameter_names", "messages")
    ]  # No geodesy, and so no grid.
    ids = {algorithm.ID for algorithm in algorithm_classes()}
    assert set(seen["titles"]) == ids
    assert title in seen["titles"]["drawgeodesic"]
    assert (seen["options"], seen["copied"], seen["measured"]) == (True, easting, 6)
    jobs = ["drawgeodesic", "reproject", "scalefactor", "reducelines", "convertheights"]
    assert seen["first"] == [*jobs, "ntf_archive"]
    version = re.search("^version=(.*)", (ROOT / "metadata.txt").read_text("utf-8"), re.M)[1]
    assert all(word in seen["about"] for word in (version, "GNU", "Licence Ouverte", "EGM96"))
    assert seen["loaded"]["models"] == 3
    assert set(seen["unloaded"].values()) == {0}, seen["unloaded"]
    assert seen["loaded"] == seen["reloaded"]
    assert (seen["loaded"]["menus"], seen["loaded"]["algorithms"]) == (1, len(ids))
