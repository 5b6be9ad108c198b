"""The models in ``examples``, and the console page of the manual."""

import doctest

import processing
import pytest
from headless import ROOT
from qgis.core import QgsProcessingModelAlgorithm

from support.layers import column, farthest, layer, points, vertices
from support.reference import P


@pytest.fixture(params=["examples", "tests/project/released"])
def models(request):
    """Today's models, and those that the release stored."""
    return ROOT / request.param


def _run(path, **inputs):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path.with_suffix(".model3")))
    assert model.validate() == (True, [])
    outputs = {d.description(): d.name() for d in model.destinationParameterDefinitions()}
    results = processing.run(model, inputs | dict.fromkeys(outputs.values(), "memory:"))
    return {label: results[key] for label, key in outputs.items()}


def test_a_gnss_survey_gets_lambert93_altitudes_and_factors(models, ign_grids):
    """PROJ gives N = 48.153 m there, and 1000 m on the ground are 998.8945 m."""
    output = _run(models / "gnss_survey", survey=points("EPSG:4965", [(3, 46.5, 1000)]))["Points"]
    assert farthest(vertices(output, "xyz"), (700000, 6600000, 951.847)) < 5e-4
    assert column(output, "combined") == pytest.approx([0.9988945], abs=5e-8)


def test_an_archive_finds_its_cc_zone_and_sets_rejects_aside(models):
    archive = points(None, [P, (600000, 200000)], name=["sound", "in zone II"])
    results = _run(models / "ntf_archive", archive=archive, crs="EPSG:27572")
    assert results["CC"].crs().authid() == "EPSG:3947"
    assert farthest(vertices(results["CC"]), (1649355.436, 6177976.454)) < 0.004  # Circé.
    assert column(results["Rejects"], "name") == ["in zone II"]


def test_a_parcel_side_comes_back_to_its_length_on_the_ground(models, ign_grids):
    side = layer("EPSG:2154", ["LineString(699500.55275 6600000, 700499.44725 6600000)"])
    output = _run(models / "parcel_sides", parcels=side, altitude=951.847)["Sides"]
    assert column(output, "s_ground") == pytest.approx([1000], abs=1e-4)
    assert column(output, "bearing") == pytest.approx([100], rel=1e-6)


def test_the_console_page_prints_what_it_shows(ign_grids):
    page = (ROOT / "docs" / "console.md").read_text(encoding="utf-8").replace("\n```\n", "\n\n")
    test = doctest.DocTestParser().get_doctest(page, {}, "console.md", None, 0)
    result = doctest.DocTestRunner().run(test)
    assert result.attempted > 10
    assert result.failed == 0
