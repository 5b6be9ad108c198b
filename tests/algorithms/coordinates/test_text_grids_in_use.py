"""IGN's text grids, from Circé's folder to results and precision classes."""

import numpy as np
import pytest

from support.grids import write_geoid
from support.layers import Log, column, farthest, points, refusal, run, vertices
from support.reference import G, P, shared
from support.text_grids import publish, text_grid


def test_text_grids_give_the_results_of_the_geotiffs(monkeypatch):
    places = np.random.default_rng(5).uniform((-4, 43, 0), (8, 51, 900), (200, 3))
    source, found = points("EPSG:4965", places), []
    for folder in ("grids", "grids-ign-text"):
        monkeypatch.setenv("MERIDIENNE_GRIDS", str(shared(folder)))
        results = run("reproject", INPUT=source, TARGET_CRS="EPSG:7421")
        found.append(vertices(results["OUTPUT"], "xyz"))
    assert "gr3df97a.tac" in results["OPERATION"]
    assert farthest(*found) < 3e-5  # The GeoTIFFs are in single precision.
    own = run("convertheights", INPUT=source, GRID=str(shared("grids-ign-text/RAF20.tac")))
    assert vertices(own["OUTPUT"], "z").ravel() == pytest.approx(found[1][:, 2], abs=1e-9)


def test_classes_are_those_that_ign_prints_beside_the_nodes(ign_grids, monkeypatch):
    folder = shared("grids-ign-text")
    monkeypatch.setenv("MERIDIENNE_GRIDS", f"{ign_grids}:{folder}")
    lines = (folder / "gr3df97a.txt").read_text().splitlines()[4:]
    nodes = np.array([line.split()[1:7] for line in lines], dtype=float)[180:17000:97]
    nodes = nodes[(nodes[:, 1] > 41) & (nodes[:, 1] < 52)]
    job = {"TARGET_CRS": "EPSG:27572", "PRECISION": True}
    there = run("reproject", INPUT=points("EPSG:4171", nodes[:, :2] + 0.04), **job)["OUTPUT"]
    bounds = {1: 0.05, 2: 0.1, 3: 0.2, 4: 0.5, 99: None}  # The file's own legend.
    assert column(there, "xy_class") == nodes[:, 5].tolist()
    assert column(there, "xy_prec") == [bounds[code] for code in nodes[:, 5]]
    back = run("reproject", INPUT=there, **job | {"TARGET_CRS": "EPSG:2154"})["OUTPUT"]
    assert column(back, "xy_class_2") == nodes[:, 5].tolist()


def test_reproject_rates_position_and_height_apart(monkeypatch, tmp_path):
    publish(monkeypatch, tmp_path, "gr3df97a", text_grid(lambda lon, lat: (-168, -60, 320)))
    publish(monkeypatch, tmp_path, "RAF20", text_grid(west=-2))
    source = points("EPSG:4965", [(1.9, 45, 100)])
    output = run("reproject", INPUT=source, TARGET_CRS="EPSG:7421", PRECISION=True)["OUTPUT"]
    assert output.fields().names() == ["xy_class", "xy_prec", "z_class", "z_prec"]
    assert next(output.getFeatures()).attributes() == [8, 0.01, 8, 0.01]


def test_classes_need_the_text_grid_and_stay_empty_where_there_are_none(tmp_path):
    job = {"INPUT": points("EPSG:27572", [(*P, 0)]), "TARGET_CRS": "EPSG:2154", "PRECISION": True}
    assert "Circé's data folder" in refusal("reproject", **job)
    for name, field, options in [
        ("reproject", "xy_class", {"METHOD": 2}),
        ("convertheights", "z_class", {"GRID": write_geoid(tmp_path / "g.tif")}),
    ]:
        log = Log()
        assert column(run(name, feedback=log, **job, **options)["OUTPUT"], field) == [None]
        assert "no precision classes" in log.warnings[-1]


def test_circe_folder_installs_every_text_grid(grid_folder):
    results = run("installgrids", SOURCE=str(shared("grids-ign-text")))
    assert results["INSTALLED"] == 9
    assert "RAF20" not in results["OPERATION"]  # It is not missed, although it is no GeoTIFF.
    moved = run("reproject", INPUT=points("EPSG:27572", [P]), TARGET_CRS="EPSG:2154")
    assert farthest(vertices(moved["OUTPUT"]), G) < 1e-3
    marks = points("EPSG:4171", [(3.077871428, 46.650854401, 543.002)])
    altitudes = vertices(run("convertaltitudes", INPUT=marks)["OUTPUT"], "z")
    assert altitudes[0] == pytest.approx([543.20907], abs=1e-5)  # Circé.


def test_a_text_grid_is_installed_whatever_its_line_endings_but_not_if_altered(
    monkeypatch, tmp_path, grid_folder
):
    path = publish(monkeypatch, tmp_path / "Circé", "fr_2019z", text_grid())
    monkeypatch.delenv("MERIDIENNE_GRIDS")
    path.write_text(text_grid().replace("45.0000", "45.0010"), "utf-8")
    assert "published numbers" in refusal("installgrids", SOURCE=str(tmp_path))
    assert list(grid_folder.iterdir()) == []
    path.write_bytes(text_grid().replace("\n", "\r\n").encode("cp1252"))
    results = run("installgrids", SOURCE=str(tmp_path))
    assert (grid_folder / path.name).read_bytes() == path.read_bytes()
    assert "fr_2019m.tac" in results["OPERATION"]
