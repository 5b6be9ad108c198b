"""The file-to-file engine gives what the path through QGIS's features gives.

Before GDAL 3.8 the engine stands aside, and these tests check that it does.
"""

import os
import re
import sqlite3
from contextlib import closing
from itertools import zip_longest

import pytest
from osgeo import ogr, osr
from qgis.core import (
    QgsField,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

from meridienne.algorithms.bridge import file_engine, streaming
from meridienne.algorithms.bridge.compat import field_type
from meridienne.algorithms.bridge.gdal_access import quiet
from support.layers import Log, farthest, refusal, run, vertices
from support.reference import shared

HAS_ENGINE = hasattr(ogr.Layer, "WriteArrowBatch")
FAR = "POINT Z(9000000 2200000 1)"
POINTS = [f"POINT Z({600000 + 10 * i} 2200000 {100 + i})" for i in range(11)]
RING = "(600000 2200000 1,600000 2200090 2,600090 2200090 3,600000 2200000 1)"
HOLE = "(600010 2200050 1,600030 2200080 2,600010 2200080 3,600010 2200050 1)"
SHAPES = {
    "points": (ogr.wkbPoint25D, [*POINTS[:5], None, None, None, None, "POINT Z EMPTY", *POINTS]),
    "polygons": (ogr.wkbPolygon25D, [f"POLYGON Z({RING})", None, f"POLYGON Z({RING},{HOLE})"] * 3),
    "arcs": (
        ogr.wkbCircularStringZM,
        ["CIRCULARSTRING ZM(600000 2200000 1 7,600010 2200010 2 8,600020 2200000 3 9)"] * 5,
    ),
}
VALUES = {
    ("nom é", ogr.OFTString): ["Église", None, "=1", "l'île"],
    ("n", ogr.OFTInteger): [1, -2, None],
    ("big", ogr.OFTInteger64): [2**40, None],
    ("x", ogr.OFTReal): [0.25, None, -1e9],
    ("day", ogr.OFTDate): ["1889-03-31", "2026-02-28", None],
}


def _file(path, kind, wkts, options=(), values=VALUES):
    driver = {".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".fgb": "FlatGeobuf"}[path.suffix]
    dataset, crs = ogr.GetDriverByName(driver).CreateDataSource(str(path)), osr.SpatialReference()
    crs.ImportFromEPSG(27572)
    options = [*options, *["ENCODING=CP1252"] * (path.suffix == ".shp")]
    if driver == "FlatGeobuf":  # It would turn dates into times.
        values = {field: column for field, column in values.items() if field[1] != ogr.OFTDate}
    with quiet(SHAPE_ENCODING="CP1252"):  # QGIS turns GDAL's recoding off.
        table = dataset.CreateLayer("in", crs, kind, options)
    table.CreateFields([ogr.FieldDefn(*field) for field in values])
    for row, wkt in enumerate(wkts):
        feature = ogr.Feature(table.GetLayerDefn())
        feature.SetFID(3 * row + 2 if driver == "GPKG" else -1)
        feature.SetGeometry(wkt and ogr.CreateGeometryFromWkt(wkt))
        for index, column in enumerate(values.values()):
            feature.SetField(index, column[row % len(column)])
        table.CreateFeature(feature)
    return str(path)


def _dump(path):
    """Every definition and row of a GeoPackage, but for its dates and its index's tree."""
    with closing(sqlite3.connect(path)) as database:
        names = database.execute("SELECT name, sql FROM sqlite_master WHERE type='table'")
        return [
            (name, re.sub(r"[\d-]{10}T[\d:.]{12}Z", "", repr(row)))
            for name, sql in sorted(names)
            if not name.endswith(("_node", "_parent", "_rowid"))
            for row in (sql, *sorted(database.execute(f'SELECT * FROM "{name}"'), key=repr))
        ]


@pytest.fixture
def both_paths(monkeypatch, tmp_path, ign_grids):
    """Run with the engine and without it; give the results, and whether it took the job."""
    monkeypatch.setattr(file_engine, "BATCH_FEATURES", 4)

    def compare(name, outputs=("OUTPUT",), **parameters):
        used, found = [], []

        def engine(*arguments):
            used.append(file_engine.copy_file(*arguments))
            return used[0]

        for folder, copy in (("engine", engine), ("features", lambda *_: False)):
            monkeypatch.setattr(streaming, "copy_file", copy)
            (tmp_path / folder).mkdir()
            paths = {key: str(tmp_path / folder / f"{key}.gpkg") for key in outputs}
            results = run(name, **parameters, **paths)
            dumps = (row for path in paths.values() for row in _dump(path))
            found.append([results["OPERATION"], *dumps])
        assert [(ours, theirs) for ours, theirs in zip_longest(*found) if ours != theirs] == []
        return results, used[0]

    return compare


@pytest.mark.parametrize("name", ["reproject", "convertheights"])
@pytest.mark.parametrize(
    ("shape", "suffix"),
    [*((s, ".gpkg") for s in SHAPES), ("points", ".shp"), ("polygons", ".shp"), ("arcs", ".fgb")],
)
def test_both_paths_write_the_same_file(name, shape, suffix, both_paths, tmp_path):
    source = _file(tmp_path / f"in{suffix}", *SHAPES[shape])
    assert both_paths(name, INPUT=source)[1] == HAS_ENGINE


@pytest.mark.parametrize(("name", "key"), [("reproject", "fid"), ("convertheights", "id")])
def test_rejected_features_and_added_fields_are_the_same(
    name, key, both_paths, tmp_path, monkeypatch
):
    folders = (str(shared(folder)) for folder in ("grids", "grids-ign-text"))
    monkeypatch.setenv("MERIDIENNE_GRIDS", os.pathsep.join(folders))
    wkts = [FAR, *POINTS[:2], FAR, FAR, FAR, FAR, FAR, None, POINTS[2], FAR, *POINTS]
    source = _file(tmp_path / "in.gpkg", ogr.wkbPoint25D, wkts, [f"FID={key}"])
    options = {"ADD_FIELDS": True} if name == "convertheights" else {"PRECISION": True}
    results, used = both_paths(name, ("OUTPUT", "REJECTED"), INPUT=source, **options)
    assert (results["REJECTED_COUNT"], used) == (7, HAS_ENGINE)


def test_a_compound_crs_and_its_mark_are_the_same(both_paths, tmp_path):
    source = _file(tmp_path / "in.gpkg", *SHAPES["points"])
    _, used = both_paths("reproject", INPUT=source, SOURCE_CRS="EPSG:7421", TARGET_CRS="EPSG:4965")
    assert used == HAS_ENGINE


def test_a_feature_with_no_geometry_gets_none(tmp_path):
    source = _file(tmp_path / "in.gpkg", *SHAPES["polygons"])
    output = run("reproject", INPUT=source, OUTPUT=str(tmp_path / "out.gpkg"))["OUTPUT"]
    assert [f.hasGeometry() for f in QgsVectorLayer(output).getFeatures()] == [
        True,
        False,
        True,
    ] * 3


def test_big_endian_geometries_give_circes_result(tmp_path, ign_grids):
    source = _file(tmp_path / "in.gpkg", ogr.wkbPoint25D, POINTS[:1], ["SPATIAL_INDEX=NO"])
    wkb = bytes(ogr.CreateGeometryFromWkt(POINTS[0]).ExportToIsoWkb(ogr.wkbXDR))
    with closing(sqlite3.connect(source)) as database, database:
        database.execute('UPDATE "in" SET geom = ?', [b"GP\0\0" + (27572).to_bytes(4, "big") + wkb])
    output = run("reproject", INPUT=source, OUTPUT=str(tmp_path / "out.gpkg"))["OUTPUT"]
    assert farthest(vertices(QgsVectorLayer(output)), [649398.872, 6633524.191]) < 0.001


def _edited(layer):
    layer.startEditing()
    layer.deleteFeature(2)


def _selected(layer):
    layer.selectByIds([5, 8])
    return QgsProcessingFeatureSourceDefinition(layer.id(), True)


@pytest.mark.parametrize(
    "alter",
    [
        _edited,
        _selected,
        lambda layer: layer.setSubsetString("n = 1") and None,
        lambda layer: layer.addExpressionField("1", QgsField("one", field_type(int))) and None,
        lambda layer: QgsProcessingFeatureSourceDefinition(layer.id(), False, 3),
    ],
)
def test_what_is_not_the_whole_unedited_file_is_read_by_qgis(alter, both_paths, tmp_path):
    layer = QgsVectorLayer(_file(tmp_path / "in.gpkg", *SHAPES["points"]))
    QgsProject.instance().addMapLayer(layer)
    try:
        assert not both_paths("reproject", INPUT=alter(layer) or layer)[1]
    finally:
        layer.rollBack()
        QgsProject.instance().removeMapLayer(layer)


def test_times_keep_their_zones_by_the_other_path(both_paths, tmp_path):
    times = {("seen", ogr.OFTDateTime): ["2026-07-02T12:00:00+02:00", "2026-07-02T12:00:00"]}
    source = _file(tmp_path / "in.gpkg", *SHAPES["points"], values=times)
    assert not both_paths("reproject", INPUT=source)[1]


class _CancelsOnceStarted(Log):
    def setProgress(self, percent):
        self.cancel()


@pytest.mark.parametrize(
    ("wkts", "feedback", "words"),
    [([*POINTS, FAR], Log, "Feature 35 (“l'île”)"), (POINTS, _CancelsOnceStarted, "Cancelled")],
)
def test_a_run_that_stops_leaves_the_old_output(wkts, feedback, words, tmp_path, monkeypatch):
    monkeypatch.setattr(file_engine, "BATCH_FEATURES", 4)
    source, output = _file(tmp_path / "in.gpkg", ogr.wkbPoint25D, wkts), tmp_path / "out.gpkg"
    output.write_text("old")
    assert words in refusal("reproject", INPUT=source, OUTPUT=str(output), feedback=feedback())
    assert output.read_text() == "old"
    assert not list(tmp_path.glob(".meridienne*"))


def test_floats_of_32_bits_keep_their_decimals(both_paths, tmp_path):
    source = _file(tmp_path / "in.gpkg", ogr.wkbPoint25D, POINTS, ["SPATIAL_INDEX=NO"])
    with closing(sqlite3.connect(source)) as database:
        database.executescript('ALTER TABLE "in" ADD f FLOAT; UPDATE "in" SET f = 0.1')
    both_paths("reproject", INPUT=source)


@pytest.mark.parametrize(
    ("suffix", "true", "false"),
    [
        (".gpkg", b"2026-02-28", b"28/02/2026"),
        (".gpkg", b"2026-02-28", b"2026-02-30"),
        (".shp", b"20260228", b"20260230"),
        (".shp", b"20260228", b"20260000"),
        (".shp", b"glise", b"gl\xc3se"),
        (".gpkg", b"glise", b"glis\xc3"),
    ],
)
def test_no_date_is_made_up_and_text_stays_utf8(suffix, true, false, both_paths, tmp_path):
    values = {(name.split()[0], kind): column for (name, kind), column in VALUES.items()}
    source = _file(tmp_path / f"in{suffix}", ogr.wkbPoint25D, POINTS, values=values)
    holder = tmp_path / ("in.dbf" if suffix == ".shp" else "in.gpkg")
    assert true in holder.read_bytes()
    holder.write_bytes(holder.read_bytes().replace(true, false))
    if is_text := true == b"glise":
        (tmp_path / "in.cpg").write_text("UTF-8")
    assert both_paths("reproject", INPUT=source)[1] == (is_text and HAS_ENGINE)


@pytest.mark.parametrize("name", ["in.shp", "in.dbf"])
def test_a_shapefile_that_is_cut_short_is_warned_of(name, both_paths, tmp_path):
    source, log = _file(tmp_path / "in.shp", ogr.wkbPoint25D, POINTS), Log()
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-50])
    assert not both_paths("reproject", INPUT=source, feedback=log)[1]
    assert "cut short" in log.warnings[0]


def test_a_stale_count_of_features_stops_nothing(both_paths, tmp_path):
    source = _file(tmp_path / "in.gpkg", ogr.wkbPoint25D, POINTS)
    with closing(sqlite3.connect(source)) as database, database:
        database.execute("UPDATE gpkg_ogr_contents SET feature_count = 2")
    assert both_paths("reproject", INPUT=source)[1] == HAS_ENGINE
