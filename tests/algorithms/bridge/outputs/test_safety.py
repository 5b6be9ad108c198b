"""No input is destroyed, and a run that fails leaves what was there."""

import os

import numpy as np
import processing
import pytest
from headless import ROOT
from osgeo import gdal
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)

from meridienne.algorithms.bridge.layer import BATCH_FEATURES
from meridienne.algorithms.bridge.outputs import loading
from support.layers import (
    Log,
    appending_to,
    column,
    farthest,
    points,
    refusal,
    run,
    saved,
    vertices,
)
from support.rasters import write_raster
from support.reference import G, P

pytestmark = pytest.mark.usefixtures("ign_grids")


def _contents(folder):
    return {path.name: path.is_dir() or path.read_bytes() for path in folder.iterdir()}


def _cancelling():
    log = Log()
    log.progressChanged.connect(lambda _: log.cancel())
    return log


@pytest.mark.parametrize("name", ["x.gpkg", "x.shp", "x.tab", "x.csv", "x.gpkg|layername=x"])
def test_a_run_that_fails_or_is_cancelled_leaves_the_old_output(name, tmp_path):
    output = str(tmp_path / name)
    run("reproject", INPUT=points("EPSG:27572", [P], n=[1]), OUTPUT=output)
    before, many = _contents(tmp_path), [P] * (2 * BATCH_FEATURES)
    assert "not kept" in refusal(
        "reproject", INPUT=points("EPSG:27572", [*many, (0, 0)]), OUTPUT=output
    )
    message = refusal(
        "reproject", feedback=_cancelling(), INPUT=points("EPSG:27572", many), OUTPUT=output
    )
    assert message == "Cancelled. The output is incomplete, and was not kept."
    assert _contents(tmp_path) == before


def test_a_cancelled_computation_says_so_once():
    log = Log()
    log.pushInfo = lambda text: "RAF20" in text and log.cancel()
    source = points("EPSG:27572", [(*P, 0), (*P, float("nan"))])
    message = refusal("convertheights", feedback=log, INPUT=source, REJECTED="memory:")
    assert message.count("incomplete") == 1


def test_a_new_output_removes_the_side_files_of_the_old_one_but_not_its_style(tmp_path):
    run(
        "convertheights",
        INPUT=points("EPSG:27572", [(*P, 0)], n=[1]),
        OUTPUT=str(tmp_path / "x.shp"),
    )
    for name in ("x.qix", "x.qml"):
        (tmp_path / name).write_text("old")
    run("reproject", INPUT=points("EPSG:27572", [P], n=[1]), OUTPUT=str(tmp_path / "x.shp"))
    assert sorted(_contents(tmp_path)) == ["x.cpg", "x.dbf", "x.prj", "x.qml", "x.shp", "x.shx"]


def test_a_file_that_is_open_in_qgis_is_replaced_cleanly(tmp_path):
    output = str(tmp_path / "x.gpkg")
    old = QgsVectorLayer(
        run("reproject", INPUT=points("EPSG:27572", [P], n=[1]), OUTPUT=output)["OUTPUT"]
    )
    assert column(old, "n") == [1]
    run("reproject", INPUT=points("EPSG:27572", [P, P], n=[2, 3]), OUTPUT=output)
    assert column(QgsVectorLayer(output), "n") == [2, 3]


def _locking(monkeypatch, name):
    """As Windows does for a file that another program has open."""
    replace = os.replace

    def locked(source, target):
        if os.fspath(source) == os.fspath(name):
            raise PermissionError(13, "The file is in use")
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)


@pytest.mark.parametrize("locked", ["out.tif", "out.tif.ovr"])
def test_a_raster_that_cannot_be_replaced_keeps_its_side_files(locked, tmp_path, monkeypatch):
    source = write_raster(
        tmp_path / "in.tif", np.ones((4, 4)), "EPSG:27572", (P[0], 1, 0, P[1], 0, -1)
    )
    for name in ("out.tif", "out.tif.ovr", "out.tif.aux.xml"):
        (tmp_path / name).write_text(name)
    _locking(monkeypatch, tmp_path / locked)
    assert "in use" in refusal("reprojectraster", INPUT=source, OUTPUT=str(tmp_path / "out.tif"))
    assert {k: v for k, v in _contents(tmp_path).items() if not k.startswith("in.")} == {
        name: name.encode() for name in ("out.tif", "out.tif.ovr", "out.tif.aux.xml")
    }


def test_if_one_output_cannot_be_replaced_none_is(tmp_path, monkeypatch):
    for name in ("a.gpkg", "b.gpkg"):
        (tmp_path / name).write_text(name)
    before = _contents(tmp_path)
    _locking(monkeypatch, tmp_path / "b.gpkg")
    outputs = {"OUTPUT": str(tmp_path / "a.gpkg"), "REJECTED": str(tmp_path / "b.gpkg")}
    assert "REJECTED" in refusal("reproject", INPUT=points("EPSG:27572", [P]), **outputs)
    assert _contents(tmp_path) == before


def test_a_folder_is_never_replaced(tmp_path):
    (tmp_path / "x.gpkg").mkdir()
    (tmp_path / "x.gpkg" / "notes").touch()
    assert "OUTPUT" in refusal(
        "reproject", INPUT=points("EPSG:27572", [P]), OUTPUT=str(tmp_path / "x.gpkg")
    )
    assert (tmp_path / "x.gpkg" / "notes").exists()


def _vrt(path, source, table):
    path.write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="{table}"><SrcDataSource relativeToVRT="1">'
        f"{source}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    return str(path)


def _view(path):
    dataset = gdal.OpenEx(path, gdal.OF_UPDATE)
    dataset.ExecuteSQL("CREATE VIEW seen AS SELECT * FROM x")
    dataset.ExecuteSQL(
        "INSERT INTO gpkg_contents (table_name, data_type, srs_id) "
        "VALUES ('seen', 'features', 27572)"
    )
    dataset.ExecuteSQL(
        "INSERT INTO gpkg_geometry_columns VALUES ('seen', 'geom', 'POINT', 27572, 0, 0)"
    )
    return f"{path}|layername=seen"


def _linked(path, folder):
    os.link(path, folder / "twin.gpkg")
    return str(folder / "twin.gpkg")


SPELLINGS = {
    "a VRT": lambda path, folder: _vrt(folder / "a.vrt", "x.gpkg", "x"),
    "a VRT of a VRT": lambda path, folder: _vrt(
        folder / "b.vrt", _vrt(folder / "a.vrt", "x.gpkg", "x"), "x"
    ),
    "a view": lambda path, folder: _view(path),
    "a hard link": _linked,
    "a virtual layer": lambda path, folder: QgsVectorLayer(
        f"?layer=ogr:{path}:x:UTF-8&query=SELECT * FROM x", "v", "virtual"
    ),
}


@pytest.mark.parametrize("table", ["{}", "ogr:dbname='{}' table=\"X\" (geom)"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_file_behind_the_input_is_not_overwritten(spelling, table, tmp_path):
    path = saved(points("EPSG:27572", [P]), tmp_path / "x.gpkg")
    source = SPELLINGS[spelling](path, tmp_path)
    assert "overwrite" in refusal("reproject", INPUT=source, OUTPUT=table.format(path))
    assert farthest(vertices(QgsVectorLayer(path)), P) == 0


def test_a_raster_behind_a_vrt_and_a_list_under_a_side_files_name_are_not_overwritten(tmp_path):
    tile = write_raster(
        tmp_path / "in.tif", np.ones((4, 4)), "EPSG:27572", (P[0], 1, 0, P[1], 0, -1)
    )
    gdal.BuildVRT(str(tmp_path / "all.vrt"), [tile]).FlushCache()
    assert "overwrite" in refusal("reprojectraster", INPUT=str(tmp_path / "all.vrt"), OUTPUT=tile)
    (tmp_path / "list.dat").write_text("A 600000 2200000\n")
    given = {"INPUT": str(tmp_path / "list.dat"), "CRS": "EPSG:27572"}
    assert "overwrite" in refusal("importpoints", **given, OUTPUT=str(tmp_path / "list.tab"))


def test_a_table_is_replaced_beside_the_others_of_its_file(tmp_path):
    path = saved(points("EPSG:27572", [P], n=[1]), tmp_path / "x.gpkg")
    for values in ([5], [6, 7]):
        source = points("EPSG:27572", [P] * len(values), fid=["a"] * len(values), n=values)
        run("reproject", INPUT=source, OUTPUT=f"ogr:dbname='{path}' table=\"moved\" (shape)")
    moved = QgsVectorLayer(f"{path}|layername=moved")
    assert (column(moved, "n"), column(moved, "fid")) == ([6, 7], ["a", "a"])
    assert farthest(vertices(moved), [G, G]) < 0.001
    assert column(QgsVectorLayer(f"{path}|layername=x"), "n") == [1]


def test_features_are_appended_by_our_own_operation_and_only_if_all_is_well(tmp_path):
    path = saved(points("EPSG:2154", [G], n=[1]), tmp_path / "x.gpkg")
    output, bad = appending_to(path), points("EPSG:27572", [P] * 1500 + [(0, 0)], n=[9] * 1501)
    assert "do not fit" in refusal("reproject", INPUT=bad, OUTPUT=output)
    assert "overwrite" in refusal("reproject", INPUT=path, OUTPUT=output)
    run("reproject", INPUT=points("EPSG:27572", [P], n=[2]), TARGET_CRS="EPSG:27572", OUTPUT=output)
    assert column(QgsVectorLayer(path), "n") == [1, 2]
    assert farthest(vertices(QgsVectorLayer(path)), [G, G]) < 0.001


def test_a_cancelled_run_leaves_nothing_waiting_to_be_styled(tmp_path):
    waiting, project = len(loading._WAITING), QgsProject.instance()
    for target in ("memory:", str(tmp_path / "x.gpkg")):
        given = {
            "INPUT": points("EPSG:2154", [G]),
            "OUTPUT": QgsProcessingOutputLayerDefinition(target, project),
        }
        with pytest.raises(QgsProcessingException, match="Cancelled"):
            processing.run(
                "meridienne:scalefactor",
                given,
                feedback=_cancelling(),
                context=QgsProcessingContext(),
            )
    assert len(loading._WAITING) == waiting


def test_the_target_crs_may_be_left_to_its_default():
    assert (
        farthest(vertices(run("reproject", INPUT=points("EPSG:27572", [P]))["OUTPUT"]), G) < 0.001
    )


def test_long_column_titles_raise_no_warning(tmp_path):
    (tmp_path / "list.csv").write_text(
        "nom;X;Y;Commentaire terrain;Commentaire bureau\nA;600000;2200000;bon;vu\n"
    )
    log = Log()
    result = run("importpoints", log, INPUT=str(tmp_path / "list.csv"), CRS="EPSG:27572")["OUTPUT"]
    assert log.warnings == []
    assert [field.alias() for field in result.fields()][1:] == [
        "Commentaire terrain",
        "Commentaire bureau",
    ]


def test_the_last_step_of_a_model_does_not_overwrite_the_models_input(tmp_path):
    path = saved(points("EPSG:4965", [(3, 46.5, 100)]), tmp_path / "x.gpkg")
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(ROOT / "examples" / "gnss_survey.model3"))
    (output,) = model.destinationParameterDefinitions()
    for given in (path, QgsVectorLayer(path)):
        with pytest.raises(QgsProcessingException):
            processing.run(model, {"survey": given, output.name(): path}, feedback=Log())
    assert farthest(vertices(QgsVectorLayer(path)), (3, 46.5)) == 0
    processing.run(model, {"survey": path, output.name(): str(tmp_path / "y.gpkg")})


def test_a_shapefile_does_not_take_the_prj_of_a_csv_input(tmp_path):
    (tmp_path / "k.csv").write_text('WKT,n\n"POINT(600000 2200000)",1\n')
    given = {"INPUT": str(tmp_path / "k.csv"), "SOURCE_CRS": "EPSG:27572"}
    assert "k.prj" in refusal("reproject", **given, OUTPUT=str(tmp_path / "k.shp"))


def test_an_append_that_the_table_refuses_adds_no_row(tmp_path):
    path = saved(points("EPSG:2154", [G], n=[1]), tmp_path / "x.gpkg")
    gdal.OpenEx(path, gdal.OF_UPDATE).ExecuteSQL("CREATE UNIQUE INDEX once ON x (n)")
    source = points("EPSG:27572", [P] * 3, n=[2, 1, 3])
    assert "cannot be written" in refusal("reproject", INPUT=source, OUTPUT=appending_to(path))
    assert column(QgsVectorLayer(path), "n") == [1]


def test_heights_are_not_appended_to_altitudes(tmp_path):
    source, path = points("EPSG:4965", [(3, 46.5, 100)], n=[1]), str(tmp_path / "x.gpkg")
    run("reproject", INPUT=source, TARGET_CRS="EPSG:5698", OUTPUT=path)
    assert "holds altitudes" in refusal("reproject", INPUT=source, OUTPUT=appending_to(path))
    run("reproject", INPUT=source, TARGET_CRS="EPSG:5698", OUTPUT=appending_to(path))
    assert vertices(QgsVectorLayer(path), "z").ravel() == pytest.approx([51.847] * 2, abs=5e-4)
