"""Results in the real desktop, in French. Pictures of them are left in pytest's folder."""

import json
from pathlib import Path

from headless import ROOT
from qgis.core import QgsCoordinateReferenceSystem, QgsProject

from meridienne.algorithms.identity import RESULT_PROPERTY
from meridienne.ui.epoch_banner import sole_cause
from support.cases import CASES
from support.desktop import Profile
from support.layers import points


def test_gnss_results_load_with_no_red_banner_and_whole_headers(tmp_path):
    profile = Profile(tmp_path)
    (profile.plugins / "meridienne").symlink_to(ROOT)
    jobs = {}
    for name in ("pointposition", "baseline"):
        (tmp_path / name).mkdir()
        jobs[name] = CASES[name](tmp_path / name) | {"TARGET_CRS": ""}
    (tmp_path / "jobs.json").write_text(json.dumps(jobs, default=str))
    printed = profile.desktop(Path(__file__).with_name("results_visit.py"), "fr")
    seen = json.loads(printed.splitlines()[-1])
    ((level, text),) = seen["pointposition"]["banners"]
    assert (level, "époque 2024" in text) == (0, True)  # A note of ours.
    assert seen["baseline"]["banners"] == []
    assert [cut for job in seen.values() for cut in job["cut headers"].values()] == [[]] * 3


def test_the_banner_stays_for_anothers_layer_or_a_map_at_another_epoch():
    def dated(epoch):
        crs = QgsCoordinateReferenceSystem("EPSG:7912")
        crs.setCoordinateEpoch(epoch)
        return crs

    project, layer = QgsProject(), points("", [(3, 46.5)])
    layer.setCrs(dated(2024.3))
    project.addMapLayer(layer)
    assert sole_cause(project) is None
    layer.setCustomProperty(RESULT_PROPERTY, True)
    assert sole_cause(project) is layer
    project.setCrs(dated(2010))
    assert sole_cause(project) is None
