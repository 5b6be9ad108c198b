"""The example project and its sample files. ``test_guides.py`` opens it in the real desktop."""

import os
import shutil
import sys
from types import SimpleNamespace

import pytest
from headless import ROOT
from qgis.core import QgsProject

from meridienne.ui import example
from support.archives import tree
from support.desktop import call
from support.reference import shared


def _opened(path):
    project = QgsProject()
    assert project.read(str(path))
    return project


def test_the_copy_holds_every_sample_and_still_opens_once_moved(tmp_path):
    path = example.copy_example(tmp_path / "100% à moi & #1")
    assert tree(path.parent) == tree(example.SAMPLES) | {path.name: path.read_bytes()}
    moved = path.parent.rename(tmp_path / "moved")
    project = _opened(moved / path.name)
    layers = {layer.name(): layer for layer in project.mapLayers().values()}
    assert {name: layer.featureCount() for name, layer in layers.items()} == {
        "Control points": 4,
        "Check survey": 10,
        "GNSS points": 6,
        "Long sights": 2,
        "Parcels": 8,
        "Towns": 6,
        "France": 1,
    }
    assert [name for name, layer in layers.items() if not layer.labelsEnabled()] == ["France"]
    assert {layer.providerType() for layer in layers.values()} == {"ogr", "delimitedtext"}
    assert project.viewSettings().defaultViewExtent().contains(layers["Parcels"].extent())


def test_the_names_are_in_the_language_of_qgis(tmp_path, french):
    path = example.copy_example(tmp_path)
    assert path == tmp_path / "Exemple Méridienne" / "Exemple Méridienne.qgz"
    assert len(_opened(path).mapLayersByName("Points d’appui")) == 1


def test_earlier_work_is_left_as_it_is(tmp_path):
    first = example.copy_example(tmp_path).parent
    (first / "survey" / "fieldbook.gsi").write_text("mine")
    before = tree(first)
    assert example.copy_example(tmp_path).parent == tmp_path / "Méridienne example 2"
    assert tree(first) == before


def test_the_copy_of_a_read_only_installation_is_writable(tmp_path, monkeypatch):
    installed = shutil.copytree(example.SAMPLES, tmp_path / "installed")
    (installed / "survey" / "control.geojson").chmod(0o444)
    monkeypatch.setattr(example, "SAMPLES", installed)
    copy = example.copy_example(tmp_path).parent
    assert (copy / "survey" / "control.geojson").stat().st_mode & 0o200


def test_nothing_is_copied_if_the_user_keeps_the_current_project(tmp_path, monkeypatch):
    monkeypatch.setattr(example, "_documents", lambda: tmp_path)
    assert example.open_example(SimpleNamespace(newProject=lambda ask: not ask)) is None
    assert list(tmp_path.iterdir()) == []


def test_a_missing_sample_is_named_and_leaves_no_folder(tmp_path, monkeypatch):
    installed = shutil.copytree(example.SAMPLES, tmp_path / "installed")
    (installed / "site" / "parcels.geojson").unlink()
    monkeypatch.setattr(example, "SAMPLES", installed)
    with pytest.raises(OSError, match="“Parcels” cannot be read"):
        example.copy_example(tmp_path)
    assert list(tmp_path.iterdir()) == [installed]


def test_the_samples_are_small_and_are_what_their_script_writes(tmp_path):
    """Apart from what each version of QGIS, GDAL or zlib writes in its own way."""
    paths = os.pathsep.join([str(ROOT / "scripts" / "lib"), str(ROOT / "tests")])
    environment = os.environ | {"PYTHONPATH": paths, "MERIDIENNE_GRIDS": str(shared("grids"))}
    call(sys.executable, "-m", "samples", str(tmp_path), env=environment)
    made, kept = tree(tmp_path), tree(example.SAMPLES)
    assert made.keys() == kept.keys()
    different = {name for name in kept if made[name] != kept[name]}
    assert different <= {"archive/hameau.qgs", "archive/cadastre/parcelles.prj", "rgp/base.zip"}
    assert sum(map(len, kept.values())) < 300_000
