"""``PIPELINE`` and ``GDAL_PIPELINE``, run by the programs that they are meant for."""

import itertools
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from osgeo import osr
from pyproj import Transformer
from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer

from meridienne.algorithms.bridge.systems.planning import gdal_pipeline
from meridienne.core.datums import ELLIPSOIDAL
from meridienne.core.frames import SYSTEMS, coordinate_system, transformation
from meridienne.core.grids import GridStore
from support.layers import Log, points, run, saved, vertices
from support.reference import G, P
from support.text_grids import publish, text_grid

PLACES = np.array([(-1.5, 43.5, 10), (2.35, 48.85, 100), (8.7, 44.9, 3000)])
METRES_A_DEGREE = 111_700


def _gap(system, one, other):
    angular = system.projection is None and not system.geocentric
    size = METRES_A_DEGREE * system.unit if angular else 1
    return np.linalg.norm(np.subtract(one, other) * [size, size, 1], axis=1).max()


def _given(system):
    if system.geocentric:
        return np.column_stack(system.frame.ellipsoid.to_geocentric(*PLACES.T))
    return np.column_stack([*system.encode(*PLACES.T[:2]), PLACES[:, 2]])


def _by_cct(words, rows):
    text = "".join(" ".join(map(repr, row)) + " 0\n" for row in np.asarray(rows, float).tolist())
    done = subprocess.run(
        ["cct", "-d", "12", *words], input=text, capture_output=True, text=True, check=True
    )
    return np.array([line.split()[:3] for line in done.stdout.splitlines()], dtype=float)


def _reference(crs):
    reference = osr.SpatialReference(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019))
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def _pairs(pairs):
    grids = GridStore.default()
    for source, target in pairs:
        move = transformation(replace(source, heights=ELLIPSOIDAL), target, grids=grids)
        given = _given(source)
        yield source, target, move, given, np.column_stack(move(*given.T))


def test_proj_agrees_within_0_1_mm_for_every_pair_of_the_catalogue(ign_grids):
    for source, target, move, given, found in _pairs(itertools.product(SYSTEMS, repeat=2)):
        by_proj = np.column_stack(Transformer.from_pipeline(move.pipeline).transform(*given.T))
        assert _gap(target, found, by_proj) < 1e-4, (source.code, target.code)


def test_gdal_gets_the_axes_of_every_system_in_its_own_order(ign_grids):
    for source, target, move, given, found in _pairs(zip(SYSTEMS, SYSTEMS[::-1])):
        ends = [QgsCoordinateReferenceSystem(system.code) for system in (source, target)]
        options = osr.CoordinateTransformationOptions()
        options.SetOperation(gdal_pipeline(move, *ends))
        by_gdal = osr.CoordinateTransformation(*map(_reference, ends), options)
        assert _gap(target, found, by_gdal.TransformPoints(given.tolist())) < 1e-4, source.code


@pytest.fixture(params=["relevés d'été", "Dupont, géomètre"])
def awkward_grids(request, monkeypatch, tmp_path):
    """A text grid and one that PROJ reads, in a folder whose name PROJ might split."""
    folder = tmp_path / request.param
    ntv2 = GridStore.default().find("ntf_r93")
    publish(
        monkeypatch, folder, "gr3df97a", text_grid(lambda lon, lat: (lon - 168, lat - 106, 320))
    )
    publish(monkeypatch, folder, "RAF20", text_grid())
    shutil.copy(ntv2, folder)


@pytest.mark.parametrize(
    ("source", "point", "target", "options"),
    [
        ("EPSG:27572", (*P, 100), "EPSG:4326", {"METHOD": 1}),
        ("EPSG:4807", (0, 52, 100), "EPSG:3035", {}),
        ("EPSG:9989", (2, 46, 100), "EPSG:7421", {"EPOCH": 2026.5}),
        ("EPSG:5698", (*G, 100), "EPSG:7423", {}),
    ],
)
def test_cct_and_ogr2ogr_give_our_result(source, point, target, options, awkward_grids, tmp_path):
    layer = points(source, [point])
    results = run("reproject", INPUT=layer, TARGET_CRS=target, **options)
    found = vertices(results["OUTPUT"], "xyz")
    tolerance = [1e-4 / (METRES_A_DEGREE if abs(found[0, 1]) < 90 else 1)] * 2 + [1e-4]
    assert (np.abs(_by_cct(results["PIPELINE"].split(), [point]) - found) < tolerance).all()
    output, given = str(tmp_path / "out.gpkg"), saved(layer, tmp_path / "in.gpkg")
    command = ["ogr2ogr", "-s_srs", source, "-t_srs", target, "-ct", results["GDAL_PIPELINE"]]
    subprocess.run([*command, output, given], check=True, capture_output=True)
    assert (np.abs(vertices(QgsVectorLayer(output), "xyz") - found) < tolerance).all()


def test_a_damaged_copy_for_proj_is_written_anew_and_an_unwritable_one_is_said(
    monkeypatch, tmp_path
):
    publish(
        monkeypatch, tmp_path / "text", "gr3df97a", text_grid(lambda lon, lat: (-168, -60, 320))
    )
    copies = tmp_path / "profile" / "meridienne"
    monkeypatch.setattr(
        "meridienne.algorithms.bridge.settings.profile_grid_folder", lambda: copies.parent
    )
    job = {"INPUT": points("EPSG:27572", [P]), "TARGET_CRS": "EPSG:2154"}
    run("reproject", **job)
    (copy,) = copies.iterdir()
    sound = copy.read_bytes()
    copy.write_bytes(sound[:200])
    run("reproject", **job)
    assert copy.read_bytes() == sound
    shutil.rmtree(copies)
    copies.touch()
    log = Log()
    results = run("reproject", feedback=log, **job)
    assert (results["PIPELINE"], results["OUTPUT"].featureCount()) == ("", 1)
    assert "There is no pipeline" in log.warnings[0]


def test_a_path_with_spaces_that_cannot_be_avoided_is_quoted(tmp_path):
    folder = tmp_path / "Jean Dupont"
    folder.mkdir()
    shutil.copy(GridStore.default().find("ntf_r93"), folder)
    systems = map(coordinate_system, ("EPSG:27572", "EPSG:2154"))
    move = transformation(*systems, grids=GridStore((folder,), folder / "copies"))
    assert f'+grids="{folder}/' in move.pipeline
    assert _by_cct([move.pipeline.lstrip("+")], [(*P, 0)])[0] == pytest.approx(move(*P), abs=1e-4)
