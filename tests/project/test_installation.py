"""The ways in which users get the plugin, each followed by the main job."""

import json
import sys
import zipfile

import processing
import pytest
from headless import ROOT
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterFeatureSource,
    QgsVectorLayer,
)

from support.desktop import Profile, call, repository
from support.grids import surface, write_geoid
from support.layers import column, farthest, points, saved, vertices
from support.reference import G, P


@pytest.fixture(scope="module")
def origin(tmp_path_factory):
    return repository(tmp_path_factory.mktemp("git") / "origin")


def _through_qgis_process(profile, algorithm, source, *options):
    output = str(profile.home / f"{algorithm}.gpkg")
    log = profile.process(
        "run", f"meridienne:{algorithm}", f"--INPUT={source}", f"--OUTPUT={output}", *options
    )
    return QgsVectorLayer(output), log


def test_the_zip_does_the_main_job_offline_in_a_clean_profile(tmp_path, ign_grids):
    script = ROOT / "scripts" / "package"
    call(script, "--grids", ign_grids, "--output", tmp_path, "--tracker", "given by the caller")
    (path,) = tmp_path.glob("*.zip")
    profile = Profile(tmp_path / "home")
    with zipfile.ZipFile(path) as archive:
        archive.extractall(profile.plugins)
        names = archive.namelist()
    plugin = profile.plugins / "meridienne"
    assert path.stat().st_size < 25e6
    assert [n for n in names if "__pycache__" in n or "/." in n or "/tests/" in n] == []
    assert (plugin / "LICENSE").exists()
    assert "Licence Ouverte" in (plugin / "grids" / "CREDITS.txt").read_text(encoding="utf-8")
    assert "given by the caller" in (plugin / "metadata.txt").read_text(encoding="utf-8")

    source = saved(points("EPSG:27572", [P]), tmp_path / "ntf.gpkg")
    moved, log = _through_qgis_process(profile, "reproject", source, "--TARGET_CRS=EPSG:2154")
    assert farthest(vertices(moved), G) < 1e-3
    assert "fr_ign_gr3df97a.tif" in log
    source = saved(points("EPSG:2154", [(700000, 6600000, 100)]), tmp_path / "gnss.gpkg")
    levelled, _ = _through_qgis_process(profile, "convertheights", source)
    assert vertices(levelled, "z")[0, 0] == pytest.approx(51.847, abs=5e-4)  # PROJ, on RAF20.


def test_a_git_clone_runs_from_the_plugins_folder_under_any_name(tmp_path, origin):
    profile = Profile(tmp_path / "home", "qgis-meridienne")
    call("git", "clone", "-q", origin, profile.plugins / "qgis-meridienne")
    source = saved(points("EPSG:27572", [P]), tmp_path / "ntf.gpkg")
    assert (
        farthest(
            vertices(
                _through_qgis_process(profile, "reproject", source, "--TARGET_CRS=EPSG:2154")[0]
            ),
            G,
        )
        < 0.004
    )


@pytest.mark.parametrize("scheme", ["", "git+file://"], ids=["checkout", "git URL"])
def test_after_pip_install_core_works_without_qgis(scheme, tmp_path, origin):
    options = ("--no-build-isolation", "--no-deps", "--no-index", "--target", tmp_path)
    call(sys.executable, "-m", "pip", "install", *options, f"{scheme}{origin}")
    program = (
        "import json, sys\n"
        "from meridienne.core.frames import coordinate_system as c, transformation\n"
        f"x, y, _ = transformation(c('EPSG:27572'), c('EPSG:2154'))(*{P})\n"
        "print(json.dumps([x, y, [m for m in sys.modules if m.startswith(('qgis', 'PyQt'))]]))"
    )
    x, y, imported = json.loads(call(sys.executable, "-c", program, cwd=tmp_path))
    assert farthest((x, y), G) < 0.004
    assert imported == []


def test_a_saved_model_chains_the_algorithms(tmp_path):
    sources = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("chain")
    model.addModelParameter(
        QgsProcessingParameterFeatureSource("IN"), QgsProcessingModelParameter("IN")
    )
    previous = sources.fromModelParameter("IN")
    for name, fixed in (
        ("reproject", {"TARGET_CRS": "EPSG:2154"}),
        ("scalefactor", {}),
        ("convertheights", {"GRID": write_geoid(tmp_path / "geoid.tif")}),
    ):
        child = QgsProcessingModelChildAlgorithm(f"meridienne:{name}")
        child.setChildId(name)
        child.addParameterSources("INPUT", [previous])
        for key, value in fixed.items():
            child.addParameterSources(key, [sources.fromStaticValue(value)])
        if name == "convertheights":
            output = QgsProcessingModelOutput("result")
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"result": output})
        model.addChildAlgorithm(child)
        previous = sources.fromChildOutput(name, "OUTPUT")
    model.updateDestinationParameters()
    reloaded = QgsProcessingModelAlgorithm()
    assert model.toFile(str(tmp_path / "chain.model3"))
    assert reloaded.fromFile(str(tmp_path / "chain.model3"))

    result = reloaded.destinationParameterDefinitions()[0].name()
    output = processing.run(
        reloaded, {"IN": points("EPSG:4171", [(3, 46.5, 1000)]), result: "memory:"}
    )[result]
    assert farthest(vertices(output, "xyz"), (700000, 6600000, 1000 - surface(3, 46.5))) < 1e-6
    assert column(output, "combined") == pytest.approx([0.9988945], abs=5e-8)


def test_the_demo_runs_without_ign_grids_and_says_so(tmp_path, origin):
    printed = call(sys.executable, origin / "scripts" / "lib" / "demo.py", tmp_path)
    assert all(text in printed for text in ("NTv2", "picks EGM96", "Ajaccio", "dV"))
    assert QgsVectorLayer(f"{tmp_path}/demo.gpkg|layername=places").featureCount() == 10
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")
