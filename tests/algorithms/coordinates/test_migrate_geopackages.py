"""A GeoPackage keeps all but its coordinates. Places are Circé's."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis.core import QgsRasterLayer, QgsRectangle, QgsVectorLayer

from meridienne.core.io import geopackage
from support.archives import POINT, G, migrated, vector
from support.layers import farthest, refusal, run, vertices
from support.rasters import write_raster

pytestmark = pytest.mark.usefixtures("ign_grids")

ARC = "CIRCULARSTRING(599900 2200000,599920 2200060,600100 2200000)"
SCHEMA = """
CREATE TABLE owners (id INTEGER PRIMARY KEY, name TEXT UNIQUE NOT NULL DEFAULT 'x');
INSERT INTO owners VALUES (7, 'Œuvre');
ALTER TABLE "l'îlot" ADD owner INTEGER DEFAULT 7 REFERENCES owners CHECK (owner > 0);
ALTER TABLE "l'îlot" ADD seen DATETIME DEFAULT '2001-02-03T04:05:06+02:00';
CREATE INDEX by_owner ON "l'îlot" (owner);
CREATE TRIGGER edited AFTER UPDATE ON "l'îlot" BEGIN UPDATE owners SET name = 'edited'; END;
DELETE FROM "l'îlot" WHERE key = 1;
CREATE VIEW named AS SELECT key, shape FROM "l'îlot";
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
    VALUES ('owners', 'attributes', 'Owners', 0), ('named', 'features', 'named', 27572);
INSERT INTO gpkg_geometry_columns VALUES ('named', 'shape', 'POINT', 27572, 0, 0);
"""
MOVED = ("rtree_", "gpkg_contents", "gpkg_geometry_columns", "gpkg_spatial_ref_sys")


def _everything(path):
    """Definitions and rows, without what holds or depends on coordinates."""
    with closing(sqlite3.connect(path)) as database:
        objects = database.execute("SELECT name, type, sql FROM sqlite_master").fetchall()
        rows = {
            name: sorted(
                repr([cell for cell in row if not isinstance(cell, bytes)])
                for row in database.execute(f'SELECT * FROM "{name}"')
            )
            for name, kind, _ in objects
            if kind != "index" and kind != "trigger" and not name.startswith(MOVED)
        }
    return sorted(objects), rows


def test_keys_constraints_triggers_domains_metadata_and_styles_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(geopackage, "_BATCH_ROWS", 2)
    path, names = tmp_path / "old/a.gpkg", ["FID=key", "GEOMETRY_NAME=shape"]
    vector(path, [POINT, POINT, None, "POINT EMPTY", POINT], table="l'îlot", options=names)
    vector(path, [ARC], table="arcs")
    vector(path, [f"POINT({G[0]} {G[1]})"], "EPSG:2154", table="done")
    dataset = gdal.OpenEx(str(path), gdal.OF_UPDATE)
    dataset.AddFieldDomain(ogr.CreateCodedFieldDomain("kinds", "", ogr.OFTString, 0, {"a": "A"}))
    dataset.GetLayer(0).SetMetadataItem("AUTHOR", "the office")
    dataset = None
    QgsVectorLayer(f"{path}|layername=arcs").saveStyleToDatabase("mine", "", True, "")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(SCHEMA)
    results, new = migrated(path, tmp_path / "new"), tmp_path / "new/a.gpkg"
    assert results["warnings"] == []
    assert _everything(new) == _everything(path)
    assert {"layer_styles", "gpkg_metadata", "owners"} <= _everything(new)[1].keys()
    for name in ("l'îlot", "named"):
        layer = QgsVectorLayer(f"{new}|layername={name}")
        assert layer.crs().authid() == "EPSG:2154"
        found = [f.geometry().asPoint() for f in layer.getFeatures() if not f.geometry().isEmpty()]
        assert farthest([list(point) for point in found], [G, G]) < 0.001
        assert farthest(list(layer.extent().center()), G) < 1
    arcs = QgsVectorLayer(f"{new}|layername=arcs")
    top = QgsRectangle(G[0] - 5, G[1] + 95, G[0] + 5, G[1] + 105)  # Far from its three vertices.
    assert len(list(arcs.getFeatures(top))) == 1
    assert "a.gpkg › owners" in results["text"]


def test_a_table_with_no_crs_is_left_and_named_until_the_source_crs_is_given(tmp_path):
    path, new = vector(tmp_path / "old/a.gpkg", table="known"), tmp_path / "new"
    vector(path, crs="", table="unknown")
    assert "unknown is left as it is" in migrated(path, new)["warnings"][0]
    assert migrated(path, new, SOURCE_CRS="EPSG:27572")["warnings"] == []
    for name in ("known", "unknown"):
        assert farthest(vertices(QgsVectorLayer(f"{new}/a.gpkg|layername={name}")), G) < 0.001


def test_changes_that_wait_in_the_journal_of_an_open_file_are_migrated(tmp_path):
    path = vector(tmp_path / "old/a.gpkg", options=["SPATIAL_INDEX=NO"])
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("UPDATE a SET name = 'pending'")
        migrated(path, tmp_path / "new", DRY_RUN=True)
        migrated(path, tmp_path / "new")
    assert [found.name for found in (tmp_path / "new").glob("a*")] == ["a.gpkg"]
    assert next(QgsVectorLayer(str(tmp_path / "new/a.gpkg")).getFeatures())["name"] == "pending"


def test_rasters_and_vectors_in_one_file_both_move(tmp_path):
    path, place = vector(tmp_path / "old/a.gpkg"), (599990, 1, 0, 2200010, 0, -1)
    for name, kind in (("scan", np.uint8), ("dem", np.float32)):
        tif = write_raster(tmp_path / "a.tif", np.full((20, 20), 9, kind), "EPSG:27572", place)
        options = ["APPEND_SUBDATASET=YES", f"RASTER_TABLE={name}"]
        gdal.Translate(str(path), tif, creationOptions=options)
    assert migrated(path, tmp_path / "new")["warnings"] == []
    for name in ("scan", "dem"):
        raster = QgsRasterLayer(f"GPKG:{tmp_path}/new/a.gpkg:{name}")
        assert farthest(list(raster.extent().center()), G) < 1  # A pixel.
        assert raster.dataProvider().sample(raster.extent().center(), 1) == (9, True)
    assert farthest(vertices(QgsVectorLayer(str(tmp_path / "new/a.gpkg"))), G) < 0.001


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_altitudes_are_still_known_as_such(suffix, tmp_path):
    source = vector(tmp_path / "h.gpkg", ["POINT Z(600000 2200000 100)"])
    (tmp_path / "old").mkdir()
    run("convertheights", INPUT=str(source), OUTPUT=str(tmp_path / f"old/a{suffix}"))
    migrated(tmp_path / "old", tmp_path / "new")
    assert "converted already" in refusal("convertheights", INPUT=str(tmp_path / f"new/a{suffix}"))
