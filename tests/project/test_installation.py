"""The ways in which users get the plugin, each followed by the main job."""

import configparser
import json
import os
import re
import subprocess
import sys
import zipfile

import processing
import pytest
from headless import ROOT
from plugin_repository import refusals
from pyproj import Transformer
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterFeatureSource,
    QgsVectorLayer,
)

from meridienne.core.grids import GridStore
from meridienne.core.grids.catalogue import DOWNLOAD_URL
from support.desktop import Profile, call, repository
from support.grid_probe import readings
from support.grids import surface, users_grids, write_geoid
from support.layers import column, farthest, points, saved, vertices
from support.reference import G, P, shared

GRID_FOLDERS = ("grids", "grids-overseas", "grids-ign-text")
CONTACTS = (
    "--email=root@localhost",
    "--repository=http://localhost/m%C3%A9ridienne",
    "--tracker=http://localhost/issues",
)


@pytest.fixture(scope="module")
def origin(tmp_path_factory):
    return repository(tmp_path_factory.mktemp("git") / "origin")


def _through_qgis_process(profile, algorithm, source, *options):
    output = str(profile.home / f"{algorithm}.gpkg")
    log = profile.process(
        "run", f"meridienne:{algorithm}", f"--INPUT={source}", f"--OUTPUT={output}", *options
    )
    return QgsVectorLayer(output), log


def test_the_zip_does_the_main_job_offline_in_a_clean_profile(tmp_path, overseas_grids):
    script = ROOT / "scripts" / "package"
    grids = [f"--grids={shared(name)}" for name in GRID_FOLDERS]
    call(script, *grids, "--output", tmp_path, *CONTACTS)
    (path,) = tmp_path.glob("*.zip")
    profile = Profile(tmp_path / "home")
    with zipfile.ZipFile(path) as archive:
        archive.extractall(profile.plugins)
        names = archive.namelist()
    plugin = profile.plugins / "meridienne"
    assert path.stat().st_size < 25e6
    assert list(refusals(path)) == []
    assert [n for n in names if "/." in n or "/tests/" in n] == ["meridienne/.bandit"]
    assert "Licence Ouverte" in (plugin / "grids" / "CREDITS.txt").read_text(encoding="utf-8")
    metadata = configparser.ConfigParser()
    metadata.read(plugin / "metadata.txt", encoding="utf-8")
    general = metadata["general"]
    assert general["homepage"] == general["repository"] == "http://localhost/m%C3%A9ridienne"
    assert general["changelog"].startswith(general["version"])
    assert f"## {general['version']}\n" in (plugin / "CHANGELOG.md").read_text(encoding="utf-8")

    source = saved(points("EPSG:27572", [P]), tmp_path / "ntf.gpkg")
    moved, log = _through_qgis_process(profile, "reproject", source, "--TARGET_CRS=EPSG:2154")
    assert farthest(vertices(moved), G) < 1e-3
    assert "fr_ign_gr3df97a.tif" in log
    source = saved(points("EPSG:2154", [(700000, 6600000, 100)]), tmp_path / "gnss.gpkg")
    levelled, _ = _through_qgis_process(profile, "convertheights", source)
    assert vertices(levelled, "z")[0, 0] == pytest.approx(51.847, abs=5e-4)  # PROJ, on RAF20.


def test_the_packager_says_why_the_repository_would_refuse_a_zip(tmp_path):
    options = ["--no-grids", "--no-libraries", "--tracker=soon", "--email=me", "--output", tmp_path]
    done = subprocess.run([ROOT / "scripts" / "package", *options], capture_output=True, text=True)
    assert [line.strip() for line in done.stderr.splitlines()[-5:]] == [
        "This zip installs in QGIS, but the plugin repository would REFUSE it:",
        "--email is not an address: me",
        "It has no repository: give --repository.",
        "--tracker is not a URL: soon",
        "It has no homepage: give --homepage.",
    ]
    (path,) = tmp_path.glob("*.zip")
    with zipfile.ZipFile(path, "a") as archive:
        assert "meridienne/.bandit" not in archive.namelist()
        archive.writestr("meridienne/plugin.pyc", bytes(25_000_000))
    size, name, *_ = refusals(path)
    assert "the limit is 25 MB" in size
    assert "plugin.pyc is not allowed" in name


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


class PlainEnvironment:
    """A virtual environment that sees none of the system's packages, and so no QGIS or GDAL."""

    def __init__(self, folder):
        self.folder, self.program = folder, folder / "bin" / "python"
        call(sys.executable, "-m", "venv", "--without-pip", folder)

    def install(self, *requirements):
        pip = (sys.executable, "-m", "pip", "--python", self.program)
        call(*pip, "install", "--no-compile", *requirements, timeout=600)

    def python(self, *arguments):
        variables = {"MERIDIENNE_GRIDS": str(self.folder / "grids"), "HOME": str(self.folder)}
        return call(self.program, "-I", *arguments, env=variables, cwd=self.folder)


def test_the_extra_reads_grids_as_gdal_does_with_neither_qgis_nor_gdal(tmp_path, origin):
    published = [path for name in GRID_FOLDERS for path in shared(name).iterdir()]
    proj = GridStore.default()  # Debian's NTv2 and GTX files.
    files = [path for path in published if path.suffix in (".tif", ".tac", ".mnt")]
    files += [proj.find("ntf_r93"), proj.find("egm96_15"), *users_grids(tmp_path)]
    assert {path.suffix for path in files} >= {".tif", ".gsb", ".gtx", ".tac"}
    probe = ROOT / "tests" / "support" / "grid_probe.py"
    expected = json.loads(json.dumps(readings(files, tmp_path)))
    plain = PlainEnvironment(tmp_path / "plain")
    # numpy 1 was never released for Python 3.13.
    numpy = 1 if sys.version_info < (3, 13) else 2

    build = ("wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", tmp_path, origin)
    call(sys.executable, "-m", "pip", *build)
    (wheel,) = tmp_path.glob("*.whl")
    plain.install(wheel, f"numpy=={numpy}.*")
    mirror = tmp_path / "mirror"
    mirror.mkdir()
    for path in published:
        if path.suffix == ".tif":
            os.symlink(path, mirror / path.name)
    page = (ROOT / "docs" / "large-jobs.md").read_text(encoding="utf-8")
    script = re.search(r"```py\n(.*?)```", page, re.S)[1]
    assert DOWNLOAD_URL in script
    plain.python("-c", script.replace(DOWNLOAD_URL, f"{mirror.as_uri()}/"))
    refused = json.loads(plain.python(probe, tmp_path))
    assert refused["jobs"].startswith("MissingLibraryError: The grid fr_ign_gr3df97a.tif")
    assert "meridienne[grids]" in refused["jobs"]

    for requirements, major in (
        ((f"{wheel}[grids]", f"numpy=={numpy}.*"), numpy),
        ((f"meridienne[grids] @ git+file://localhost{origin}", "numpy>=2"), 2),
    ):
        plain.install(*requirements)
        found = json.loads(plain.python(probe, tmp_path, *files))
        assert (found["numpy"], found["libraries"]) == (major, ["rasterio"])
        assert found["readings"] == expected
        x, y, altitude = found["jobs"]
        assert farthest((x, y), G) < 1e-3
        assert altitude == pytest.approx(51.847, abs=5e-4)  # PROJ, on RAF20.

    # The copy that rasterio wrote for PROJ, read by PROJ. Its value is that of RAF20 above.
    pipeline = f"+proj=vgridshift +grids={tmp_path / 'RAF20.tac.tif'}"
    altitude = Transformer.from_pipeline(pipeline).transform(3, 46.5, 100)[2]
    assert altitude == pytest.approx(51.847, abs=5e-4)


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


@pytest.mark.parametrize("has_grids", [False, True], ids=["PROJ's grids", "IGN's grids"])
def test_the_demo_runs_with_or_without_ign_grids_and_says_so(has_grids, tmp_path, origin, request):
    if has_grids:
        request.getfixturevalue("ign_grids")
    printed = call(sys.executable, origin / "scripts" / "lib" / "demo.py", tmp_path)
    assert [text in printed for text in ("NTv2", "picks EGM96")] == [not has_grids] * 2
    assert all(text in printed for text in ("Ajaccio", "dV"))
    assert all((tmp_path / "archive" / name).exists() for name in ("hameau.qgs", "plans/plan.dxf"))
    parcels = QgsVectorLayer(str(tmp_path / "archive" / "cadastre" / "parcelles.shp"))
    assert parcels.crs().authid() == "EPSG:2154"
    assert QgsVectorLayer(f"{tmp_path}/demo.gpkg|layername=survey").featureCount() > 3
    assert {path.name for path in tmp_path.glob("*.html")} == {"archive.html", "survey.html"}
    assert QgsVectorLayer(f"{tmp_path}/demo.gpkg|layername=places").featureCount() == 10
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")
