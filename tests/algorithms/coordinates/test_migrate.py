"""Folders: each kind of file, what goes wrong, and the second run. Places are Circé's."""

import json
import os
import shutil
import struct
import sys

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis.core import QgsRasterLayer, QgsVectorLayer

from meridienne.algorithms.bridge.systems.crs import system_of
from meridienne.core.io import shapefile
from support.archives import POINT, G, P, migrated, tree, vector
from support.layers import Log, column, farthest, refusal, run, vertices
from support.rasters import read_raster, write_raster
from support.reference import shared

pytestmark = pytest.mark.usefixtures("ign_grids")

RING = "(600000 2200000 1,600000 2200090 2,600090 2200090 3,600000 2200000 1)"
HOLE = "(600010 2200050 1,600030 2200080 2,600010 2200080 3,600010 2200050 1)"
MIF = """Version 300
Charset "WindowsLatin1"
Delimiter ","
CoordSys Earth Projection 3, 1002, "m", 0, 46.8, 45.898918964419, 47.696014502038, 600000, 2200000 \
Bounds (0, 1500000) (2000000, 3500000)
Columns 2
  nom Char(20)
  aire Decimal(8,2)
Data
Point 600000 2200000
    Symbol (35,16711680,12)
Pline 2
600000 2200000
600100 2200100
    Pen (2,5,255)
Text
    "Mairie"
    600000 2200000 600060 2200010
    Font ("Arial",1,0,255)
Ellipse 600000 2200000 600040 2200020
    Pen (1,2,0)
    Brush (2,65280,16777215)
"""
MID = '"Église",1.50\n"Allée",2.25\n"Mairie",0\n"Étang",3\n'


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").mkdir()
    return tmp_path / "old"


@pytest.fixture
def new(tmp_path):
    return tmp_path / "new"


def _place(path):
    return vertices(QgsVectorLayer(str(path)))[0]


def test_a_sound_archive_keeps_its_tree_and_gives_no_warning(old, new):
    names = [f"relevé 1/a.b{s}" for s in (".shp", ".gpkg", ".tab", ".geojson", ".fgb")]
    names += ["c.mif", "d.gml"]
    for name in names:
        vector(old / name)
    vector(old / "done.shp", [f"POINT({G[0]} {G[1]})"], "EPSG:2154")
    (old / "empty").mkdir()
    (old / "<b>notes.txt").write_text("x")
    (old / "photo.jpg").write_bytes(b"\xff\xd8")
    results = migrated(old, new)
    assert results["warnings"] == []
    assert (results["CONVERTED"], results["COPIED"], results["NOT_CONVERTED"]) == (7, 3, 0)
    assert tree(new).keys() == tree(old).keys()
    assert (new / "empty").is_dir()
    assert all(tree(new)[n] == tree(old)[n] for n in ("done.shp", "done.prj", "photo.jpg"))
    for name in names:
        layer = QgsVectorLayer(str(new / name))
        assert farthest(vertices(layer), G) < 0.001, name
        assert column(layer, "name") == ["n0"]
    assert "GR3DF97A" in results["text"]
    assert '<td class="number">1</td>' * 3 in results["text"]
    assert "<b>" not in results["text"]


@pytest.mark.parametrize(
    "wkts",
    [
        ["POINT ZM(600000 2200000 5 6)", None, "POINT ZM(600100 2200000 7 8)"],
        ["MULTIPOINT Z(600000 2200000 1,600050 2200070 2)", None] * 2,
        ["MULTILINESTRING M((600000 2200000 1,600050 2200070 2),(601000 2200000 3,6e5 22e5 4))"],
        [f"POLYGON Z({RING},{HOLE})", None, f"POLYGON Z({RING})"] * 3,
        [f"TIN Z(({RING}))"],
    ],
)
def test_every_kind_of_shape_moves_as_with_reproject(wkts, old, new, monkeypatch):
    monkeypatch.setattr(shapefile, "_BATCH_BYTES", 300)
    source, crs = vector(old / "a.shp", wkts), {"TARGET_CRS": "EPSG:4965"}
    (old / "a.prj").unlink()
    migrated(old, new, SOURCE_CRS="EPSG:7421", **crs)
    expected = run("reproject", INPUT=str(source), SOURCE_CRS="EPSG:7421", **crs)["OUTPUT"]
    layer = QgsVectorLayer(str(new / "a.shp"))
    found = vertices(layer, "xyzm")
    np.testing.assert_allclose(found, vertices(expected, "xyzm"), rtol=0, atol=1e-9)
    box = (*found[:, :2].min(axis=0), *found[:, :2].max(axis=0))
    assert struct.unpack_from("<4d", (new / "a.shx").read_bytes(), 36) == box
    near = layer.getFeatures(layer.extent().buffered(1e-6))  # By each record's own box.
    assert len(list(near)) == len(list(filter(None, wkts)))


def test_a_shapefile_keeps_its_encoding_its_style_and_its_names(old, new):
    vector(old / "a.shp", options=["SPATIAL_INDEX=YES", "ENCODING=CP1252"])
    (old / "a.dbf").write_bytes((old / "a.dbf").read_bytes().replace(b"n0", b"\xe9\x9c"))
    (old / "a.qml").write_text("<qgis/>")
    (old / "a.qpj").write_text((old / "a.prj").read_text())
    vector(old / "B.shp")
    for path in list(old.glob("B.*")):
        path.rename(path.with_name(path.name.upper()))
    assert migrated(old, new)["warnings"] == []
    assert tree(new).keys() == tree(old).keys() - {"a.qpj"}
    assert all(tree(new)[name] == tree(old)[name] for name in ("a.dbf", "a.cpg", "a.qml"))
    layer = QgsVectorLayer(str(new / "a.shp"))
    assert (layer.crs().authid(), column(layer, "name")) == ("EPSG:2154", ["éœ"])
    assert len(list(layer.getFeatures(layer.extent().buffered(1)))) == 1
    assert farthest(_place(new / "B.SHP"), G) < 0.001


def test_real_layers_move_as_with_reproject(new):
    folder = shared("vectors/layers")
    results = migrated(folder, new)
    for name in ("landcover2000.shp", "massifs_alpes.shp", "massifs_corse.shp"):
        expected = run("reproject", INPUT=str(folder / name))["OUTPUT"]
        assert farthest(vertices(QgsVectorLayer(str(new / name))), vertices(expected)) < 1e-6
    assert (new / "_not_migrated/IGN_ADMINISTRATIVE_LIMIT.shp").exists()
    assert "Clarke 1880 IGN" in results["warnings"][1]
    assert migrated(folder, new, SOURCE_CRS="EPSG:27572")["CONVERTED"] == 5
    assert any("Appellation_origine.zip" in w and "Unzip" in w for w in results["warnings"])


@pytest.mark.parametrize("suffix", [".mif", ".tab"])
def test_mapinfo_keeps_styles_and_accents_and_says_what_is_lost(suffix, old, new, tmp_path):
    folder = old if suffix == ".mif" else tmp_path
    (folder / "a.mif").write_text(MIF, "cp1252")
    (folder / "a.mid").write_text(MID, "cp1252")
    if suffix == ".tab":
        options = ["ENCODING=CP1252", "BOUNDS=0,1500000,2000000,3500000"]
        gdal.VectorTranslate(
            str(old / "a.tab"), str(folder / "a.mif"), layerCreationOptions=options
        )
    said = " ".join(migrated(old, new)["warnings"])
    before, after = (ogr.Open(str(side / f"a{suffix}")) for side in (old, new))
    features = list(after.GetLayer(0))
    assert [f["nom"] for f in features] == ["Église", "Allée", "Mairie", "Étang"]
    assert [f["aire"] for f in features] == [1.5, 2.25, 0, 3]
    assert "Église".encode("cp1252") in b"".join(tree(new).values())
    assert farthest(features[0].GetGeometryRef().GetPoint_2D(), G) < 0.002
    styles = [[f.GetStyleString() for f in side] for side in (before.GetLayer(0), features)]
    assert styles[0][:2] == styles[1][:2]
    assert 't:"Mairie"' in styles[1][2]
    assert ("Ellipse (1)" in said) == (suffix == ".mif")  # GDAL writes none in the .tab.


def test_geojson_keeps_its_ids_and_its_own_members(old, new):
    feature = {"type": "Feature", "id": "x7", "note": 1, "properties": {"a": {"b": [1]}}}
    feature["geometry"] = {"type": "Point", "coordinates": P}
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::27572"}}
    whole = {"type": "FeatureCollection", "crs": crs, "licence": "open", "features": [feature]}
    (old / "a.json").write_text(json.dumps(whole))
    migrated(old, new)
    found = json.loads((new / "a.json").read_text())
    assert farthest(found["features"][0].pop("geometry")["coordinates"], G) < 0.001
    assert found["features"][0] == {k: v for k, v in feature.items() if k != "geometry"}
    assert (found["licence"], found["crs"]["properties"]["name"][-4:]) == ("open", "2154")


def test_geojson_in_metres_has_no_crs_and_an_unreadable_geometry_is_not_dropped(old, new):
    for name, place in (("bare", P), ("texts", list(map(str, P)))):
        shapes = [{"type": "Point", "coordinates": xy} for xy in (P, place)]
        features = [{"type": "Feature", "properties": {}, "geometry": one} for one in shapes]
        whole = {"type": "FeatureCollection", "features": features}
        (old / f"{name}.geojson").write_text(json.dumps(whole))
    migrated(old, new, SOURCE_CRS="EPSG:27572")
    assert tree(new / "_not_migrated").keys() == {"texts.geojson"}
    assert farthest(_place(new / "bare.geojson"), G) < 0.001


@pytest.mark.parametrize(
    "suffix", [".tif", ".png", ".jpg", ".asc", ".img", ".jp2", ".bil", ".gpkg"]
)
def test_a_raster_keeps_its_format_and_its_mark_lands_on_circes_point(suffix, old, new, tmp_path):
    values = np.full((41, 41), 20, np.uint8)
    values[18:23, 18:23] = 250
    first = write_raster(
        tmp_path / "a.tif", values, "EPSG:27572", (599979.5, 1, 0, 2200020.5, 0, -1)
    )
    world = {".tif": ["TFW=YES"], ".png": ["WORLDFILE=YES"], ".jpg": ["WORLDFILE=YES"]}
    made = gdal.Translate(str(old / f"a{suffix}"), first, creationOptions=world.get(suffix, []))
    driver, made = made.GetDriver().ShortName, None
    assert migrated(old, new)["warnings"] == []
    path = str(new / f"a{suffix}")
    assert gdal.Open(path).GetDriver().ShortName == driver
    assert system_of(QgsRasterLayer(path).crs()).code == "EPSG:2154"
    if suffix in world:  # Then the world file alone places it.
        assert tree(old).keys() - tree(new).keys() <= {f"a{suffix}.aux.xml"}
        (new / f"a{suffix}.aux.xml").unlink(missing_ok=True)
    x, y, found = read_raster(path)
    assert farthest([x[found > 135].mean(), y[found > 135].mean()], G) < 0.71  # Half a pixel.


def test_a_file_with_no_crs_is_set_aside_with_a_guess_then_takes_the_source_crs(old, new):
    vector(old / "sub/none.shp", crs="")
    vector(old / "zone3.shp", ["POINT(600000 3200000)"], "EPSG:27573")
    results = migrated(old, new)
    assert "Best guess: NTF / Lambert II étendu" in results["warnings"][0]
    assert tree(new / "_not_migrated/sub") == tree(old / "sub")
    assert not tree(new / "sub")
    results = migrated(old, new, SOURCE_CRS="EPSG:27572")
    assert (results["warnings"], results["text"].count("by an earlier run")) == ([], 1)
    assert farthest(_place(new / "sub/none.shp"), G) < 0.001
    assert not (new / "_not_migrated").exists()
    expected = vertices(run("reproject", INPUT=str(old / "zone3.shp"))["OUTPUT"])
    assert farthest(_place(new / "zone3.shp"), expected) < 1e-6


def test_bad_files_stop_no_other_and_are_never_half_written(old, new):
    vector(old / "good.shp")
    vector(old / "far.shp", [POINT, "POINT(9000000 2200000)"])
    vector(old / "far.gpkg", [POINT, "POINT(9000000 2200000)"])
    cut = vector(old / "cut.shp", [POINT] * 9)
    cut.write_bytes(cut.read_bytes()[:-20])
    for suffix in (".shp", ".gpkg", ".tif", ".qgz", ".qgs", ".dxf", ".laz", ".mif", ".vrt"):
        (old / f"junk{suffix}").write_bytes(b"PK junk")
    (old / "plan.dwg").write_bytes(b"AC1032")
    results = migrated(old, new)
    kept = {name for name in tree(old) if name.startswith(("good", "plan"))}
    assert tree(new / "_not_migrated") == {n: b for n, b in tree(old).items() if n not in kept}
    assert {name for name in tree(new) if "/" not in name} == kept
    assert (results["CONVERTED"], results["NOT_CONVERTED"]) == (1, 13)
    assert "need your attention: 13" in results["warnings"][-1]
    assert "far: Feature 2" in results["text"]


def test_a_dry_run_lists_each_file_and_writes_only_the_report(old, new):
    vector(old / "a.shp")
    vector(old / "b.gpkg")
    vector(old / "c.shp", crs="")
    vector(old / "d.shp", [f"POINT({G[0]} {G[1]})"])
    write_raster(old / "e.tif", np.ones((4, 4), np.uint8), "EPSG:27572", (6e5, 1, 0, 22e5, 0, -1))
    lines = migrated(old, new, DRY_RUN=True)["OPERATION"].splitlines()
    said = {line[0]: line for line in lines[:5]}
    assert all("27572" in said[name] and "will be converted" in said[name] for name in "abe")
    assert all("will be set aside" in said[name] for name in "cd")
    assert not new.exists()


class _CancelsAtSecondFile(Log):
    def pushInfo(self, text):
        if text.startswith("b.shp"):
            self.cancel()


def test_a_second_run_resumes_and_takes_up_what_has_changed(old, new):
    for name in "abcd":
        vector(old / f"{name}.shp")
    given = {"INPUT": str(old), "OUTPUT": str(new), "feedback": _CancelsAtSecondFile()}
    assert "run again to resume" in refusal("migrate", **given)
    assert {name[0] for name in tree(new)} == {"a", "b"}
    first = (new / "a.shp").stat().st_ino
    vector(old / "b.shp", [POINT, POINT])
    assert migrated(old, new)["CONVERTED"] == 4
    assert (new / "a.shp").stat().st_ino == first
    assert QgsVectorLayer(str(new / "b.shp")).featureCount() == 2
    (new / "c.dbf").unlink()
    assert migrated(old, new)["text"].count("by an earlier run") == 3
    migrated(old, new, TARGET_CRS="EPSG:3947")
    assert QgsVectorLayer(str(new / "a.shp")).crs().authid() == "EPSG:3947"


def test_a_name_in_a_legacy_encoding_and_a_killed_runs_draft_stop_nothing(old, new):
    vector(old / "a.shp")
    (old / os.fsdecode(b"relev\xe9.txt")).write_text("x")
    (old / os.fsdecode(b"relev\xe9.geojson")).write_text("x")
    migrated(old, new)
    (new / ".meridienne-0123abcd/new").mkdir(parents=True)
    assert migrated(old, new)["COPIED"] == 1


def test_work_that_is_in_the_output_is_never_replaced(old, new):
    for folder in (old, new):
        folder.mkdir(exist_ok=True)
        (folder / "theirs.txt").write_text(folder.name)
    (old / "edited.txt").write_text("first")
    assert migrated(old, new)["NOT_CONVERTED"] == 1
    (old / "edited.txt").write_text("second")
    (new / "edited.txt").write_text("my own work")
    assert migrated(old, new)["NOT_CONVERTED"] == 2
    assert tree(new) == {"theirs.txt": b"new", "edited.txt": b"my own work"}


def test_an_output_that_meets_the_original_is_refused(old, new, tmp_path):
    path = vector(old / "a.gpkg")
    (tmp_path / "link").symlink_to(old)
    before = tree(old)
    for output in (old, old / "inner", tmp_path, tmp_path / "link", tmp_path / "link/inner"):
        assert "overwrite" in refusal("migrate", INPUT=str(old), OUTPUT=str(output))
    assert "overwrite" in refusal("migrate", FILE=str(path), OUTPUT=str(old))
    given = {"INPUT": str(old), "OUTPUT": str(new)}
    assert "REPORT" in refusal("migrate", **given, REPORT=str(old / "r.html"))
    assert "either" in refusal("migrate", **given, FILE=str(path))
    assert "either" in refusal("migrate")
    assert tree(old) == before


def _drawing_and_cloud(old):
    lines = ["0", "SECTION", "2", "ENTITIES", "0", "POINT", "8", "0", "10", P[0], "20", P[1]]
    (old / "plan.dxf").write_text("\n".join(map(str, [*lines, "0", "ENDSEC", "0", "EOF", ""])))
    shutil.copy(shared("clouds") / "test_data_77050_627755_LA93_IGN69.laz", old / "cloud.laz")


def test_drawings_and_clouds_go_through_their_own_algorithms(old, new, tmp_path):
    _drawing_and_cloud(old)
    dry = migrated(old, new, DRY_RUN=True)
    assert "Best guess" in dry["warnings"][0]
    assert (dry["COPIED"], "2154" in dry["OPERATION"].splitlines()[1]) == (1, True)
    assert migrated(old, new, SOURCE_CRS="EPSG:27572")["warnings"] == []
    assert farthest(_place(new / "plan.dxf"), G) < 0.001
    given = {"INPUT": str(old / "cloud.laz"), "TARGET_CRS": "EPSG:3944"}
    alone = run("reprojectcloud", **given, OUTPUT=str(tmp_path / "alone.laz"))
    results = migrated(old, new, SOURCE_CRS="EPSG:27572", TARGET_CRS="EPSG:3944")
    assert tree(new)["cloud.laz"] == (tmp_path / "alone.laz").read_bytes()
    assert f">{alone['COUNT']}<" in results["text"]


def test_without_their_libraries_they_are_listed_as_not_converted(old, new, monkeypatch):
    _drawing_and_cloud(old)
    vector(old / "a.shp")
    for library in ("ezdxf", "laspy"):
        monkeypatch.setitem(sys.modules, library, None)
    results = migrated(old, new, SOURCE_CRS="EPSG:27572")
    assert (results["CONVERTED"], results["NOT_CONVERTED"]) == (1, 2)
    assert "ezdxf" in results["warnings"][0]
    assert tree(new / "_not_migrated").keys() == {"plan.dxf", "cloud.laz"}


def test_coordinates_that_are_only_copied_are_pointed_out(old, new):
    located = {
        "a.csv": "nom;X;Y\na;600000,25;2200000,5\n",
        "b.txt": "1 600000.12 2200000.5 12.3\n2 600010.12 2200000.5 12.3\n",
        "c.asc": "p1,600000.12,2200000.5,12.3\n",
        "d.json": '{"type": "Point", "coordinates": [600000, 2200000]}',
        **dict.fromkeys(("e.bsq", "f.7z", "g.prj", "h.shz"), "data"),
    }
    plain = {
        "done.csv": f"nom;X;Y\na;{G[0]};{G[1]}\n",
        "owners.csv": "insee;code;tel\n75056;75001;0102030405\n",
        "notes.txt": "Devis\nDossier 600000 2200000\nà rendre\n",
        "settings.json": '{"scale": 500}',
    }
    for name, text in (located | plain).items():
        (old / name).write_text(text, "utf-8")
    warnings = migrated(old, new)["warnings"]
    assert {warning.partition(":")[0] for warning in warnings[:-1]} == set(located)
    assert tree(new) == tree(old)


def test_a_cloud_in_the_target_crs_is_kept_byte_for_byte(old, new):
    shutil.copy(shared("clouds/crop_duplicate.laz"), old / "a.copc.laz")
    (old / "a.copc.lax").write_text("index")
    results = migrated(old, new)
    assert (results["COPIED"], results["warnings"]) == (1, [])
    assert tree(new) == tree(old)


def test_a_shapefile_whose_table_is_cut_short_is_set_aside_even_in_a_dry_run(old, new):
    table = vector(old / "a.shp", [POINT] * 3).with_suffix(".dbf")
    table.write_bytes(table.read_bytes()[:-100])
    results = migrated(old, new, DRY_RUN=True)
    assert (results["NOT_CONVERTED"], "cut short" in results["warnings"][0]) == (1, True)


def test_a_lost_index_is_not_made_again_beside_the_original(tmp_path, monkeypatch):
    vector(tmp_path / "old/a.shp").with_suffix(".shx").unlink()
    monkeypatch.setenv("SHAPE_RESTORE_SHX", "YES")
    results = migrated(tmp_path / "old", tmp_path / "new")
    assert (results["CONVERTED"], results["NOT_CONVERTED"]) == (0, 1)
    assert "Its .shx is missing" in results["text"]
