"""Projects written by QGIS, migrated, and read by QGIS again. Places are Circé's."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsAnnotationPointTextItem,
    QgsBookmark,
    QgsCoordinateReferenceSystem,
    QgsEditorWidgetSetup,
    QgsLayerDefinition,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsPalLayerSettings,
    QgsPointXY,
    QgsPrintLayout,
    QgsProject,
    QgsProperty,
    QgsRasterLayer,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsSvgMarkerSymbolLayer,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QRectF

from support.archives import G, P, migrated, tree, vector
from support.layers import farthest, vertices
from support.rasters import write_raster

pytestmark = pytest.mark.usefixtures("ign_grids")

NTF = QgsCoordinateReferenceSystem("EPSG:27572")
VIEW = QgsRectangle(P[0] - 200, P[1] - 100, P[0] + 200, P[1] + 100)


def _project(*layers):
    project = QgsProject()
    project.setCrs(NTF)
    project.addMapLayers(layers)
    return project


def _read(path):
    project = QgsProject()
    assert project.read(str(path))
    return project, {layer.name(): layer for layer in project.mapLayers().values()}


def _sheet(project, view=VIEW):
    """The map of a new layout."""
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName("A4")
    item = QgsLayoutItemMap(layout)
    item.attemptSetSceneRect(QRectF(0, 0, 200, 100))
    item.setExtent(view)
    layout.addLayoutItem(item)
    project.layoutManager().addLayout(layout)
    return item


def _saved_and_migrated(project, tmp_path):
    (tmp_path / "old").mkdir(exist_ok=True)
    assert project.write(str(tmp_path / "old/p.qgs"))
    project.clear()
    return migrated(tmp_path / "old/p.qgs", tmp_path / "new")


def _office(old):
    marks = QgsVectorLayer(str(vector(old / "data é/marks & co.shp")), "marks")
    walls = QgsVectorLayer(f"{vector(old / 'data é/a.gpkg')}|layername=a", "walls")
    walls.setSubsetString("\"name\" <> 'x'")
    (old / "data é/list.csv").write_text(f"name,x,y\nn0,{P[0]},{P[1]}\n")
    address = (old / "data é/list.csv").as_uri() + "?xField=x&yField=y&crs=EPSG:27572"
    listed = QgsVectorLayer(address, "list", "delimitedtext")
    place = (P[0] - 5, 1, 0, P[1] + 5, 0, -1)
    scan = write_raster(old / "scan.tif", np.ones((10, 10), np.uint8), "EPSG:27572", place)
    project = _project(marks, walls, listed, QgsRasterLayer(scan, "scan"))
    (old / "sign.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    marks.renderer().symbol().changeSymbolLayer(0, QgsSvgMarkerSymbolLayer(str(old / "sign.svg")))
    marks.setEditorWidgetSetup(0, QgsEditorWidgetSetup("ValueMap", {"map": {"First": "n0"}}))
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(listed)
    join.setJoinFieldName("name")
    join.setTargetFieldName("name")
    marks.addJoin(join)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(VIEW, NTF))
    bookmark = QgsBookmark()
    bookmark.setExtent(QgsReferencedRectangle(VIEW, NTF))
    project.bookmarkManager().addBookmark(bookmark)
    _sheet(project)
    (old / "jobs").mkdir()
    return project


@pytest.mark.parametrize(
    ("name", "absolute", "whole"),
    [("p.qgz", False, False), ("p.qgs", True, True), ("p.qgz", True, False)],
)
def test_a_project_opens_in_the_new_crs_on_the_new_files(name, absolute, whole, tmp_path):
    old, path = tmp_path / "old", tmp_path / "old/jobs" / name
    project = _office(old)
    project.writeEntryBool("Paths", "/Absolute", absolute)
    assert project.write(str(path))
    project.clear()
    (old / "unused.txt").touch()
    results = migrated(old if whole else path, tmp_path / "new")
    assert results["warnings"] == []
    assert ("unused.txt" in tree(tmp_path / "new")) == whole
    assert "earlier run" in migrated(old if whole else path, tmp_path / "new")["OPERATION"]
    old.rename(tmp_path / "gone")
    (tmp_path / "new").rename(tmp_path / "moved")
    project, layers = _read(tmp_path / "moved/jobs" / name)
    assert all(layer.isValid() for layer in layers.values())
    codes = {key: layer.crs().postgisSrid() for key, layer in [*layers.items(), ("", project)]}
    assert codes == {"": 2154, "marks": 2154, "walls": 2154, "scan": 2154, "list": 27572}
    marks = layers["marks"]
    assert farthest([*vertices(marks), *vertices(layers["walls"])], [G, G]) < 0.001
    assert layers["walls"].subsetString() == "\"name\" <> 'x'"
    assert next(marks.getFeatures())["list_x"] == P[0]
    assert marks.editorWidgetSetup(0).type() == "ValueMap"
    assert Path(marks.renderer().symbol().symbolLayer(0).path()).exists()
    item = project.layoutManager().layoutByName("A4").referenceMap()
    views = [
        project.viewSettings().defaultViewExtent(),
        project.bookmarkManager().bookmarks()[0].extent(),
    ]
    assert {view.crs().authid() for view in (*views, item)} == {"EPSG:2154"}
    assert farthest([list(view.center()) for view in (*views, item.extent())], [G] * 3) < 0.01
    assert item.scale() == pytest.approx(2000, abs=0.01)


def test_the_canvas_moves_and_servers_are_listed_and_left_alone(tmp_path):
    path = tmp_path / "old/p.qgs"
    _project(QgsVectorLayer(str(vector(tmp_path / "old/a.shp")), "a")).write(str(path))
    edges = "<xmin>599900</xmin><ymin>2199900</ymin><xmax>600100</xmax><ymax>2200100</ymax>"
    source = "service='office' password='secret' table=\"roads\" (geom)"
    more = (
        f'<mapcanvas name="theMapCanvas"><extent>{edges}</extent><destinationsrs/></mapcanvas>'
        f"<projectlayers><maplayer><datasource>{source}</datasource><layername>roads</layername>"
        "<provider>postgres</provider></maplayer>"
    )
    path.write_text(path.read_text().replace("<projectlayers>", more))
    results = migrated(path, tmp_path / "new")
    assert "Left alone: the layer “roads” (postgres)" in results["text"]
    assert "secret" not in results["text"]
    text = (tmp_path / "new/p.qgs").read_text()
    assert source in text
    canvas = text.partition("<mapcanvas")[2].partition("</mapcanvas>")[0]
    box = np.array(re.findall(r"<[xy]m..>(.*?)<", canvas), dtype=float).reshape(2, 2)
    assert farthest(box.mean(axis=0), G) < 0.01
    assert "<authid>EPSG:2154</authid>" in canvas


def test_what_a_project_says_of_a_crs_is_evidence(tmp_path):
    old = tmp_path / "old"
    bare = QgsVectorLayer(str(vector(old / "bare.shp", crs="")), "bare")
    wrong = QgsVectorLayer(str(vector(old / "wrong.shp", crs="EPSG:27571")), "wrong")
    outside = QgsVectorLayer(str(vector(tmp_path / "outside.shp")), "outside")
    for layer in (bare, wrong):
        layer.setCrs(NTF)
    _project(bare, wrong, outside).write(str(old / "p.qgz"))
    said = " ".join(migrated(old, tmp_path / "deeper/new")["warnings"])
    assert "but a project draws it in" in said
    assert "“outside” still reads" in said
    shutil.rmtree(old)
    _kept, layers = _read(tmp_path / "deeper/new/p.qgz")
    assert farthest(vertices(layers["bare"]), G) < 0.001
    for name in ("wrong", "outside"):
        assert (layers[name].crs(), vertices(layers[name]).tolist()) == (NTF, [list(P)])


def test_a_project_stored_in_its_geopackage_moves_with_it(tmp_path):
    path = vector(tmp_path / "old/a.gpkg")
    project = _project(QgsVectorLayer(f"{path}|layername=a", "a"))
    assert project.write(f"geopackage:{path}?projectName=p")
    project.clear()
    assert migrated(path, tmp_path / "new")["warnings"] == []
    project, layers = _read(f"geopackage:{tmp_path}/new/a.gpkg?projectName=p")
    assert project.crs().authid() == layers["a"].crs().authid() == "EPSG:2154"
    assert farthest(vertices(layers["a"]), G) < 0.001


@pytest.mark.parametrize(
    ("names", "option", "doubtful"),
    [("a", "", False), ("ab", "|layername=b", False), ("ab", "", True)],
)
def test_a_layer_that_reads_a_folder_takes_the_crs_of_its_new_files(
    names, option, doubtful, tmp_path
):
    for name in names:
        vector(tmp_path / f"old/data/{name}.shp")
    layer = QgsVectorLayer(f"{tmp_path}/old/data{option}", "folder")
    said = " ".join(_saved_and_migrated(_project(layer), tmp_path)["warnings"])
    assert "reads a folder" in said if doubtful else not said
    _kept, layers = _read(tmp_path / "new/p.qgs")
    assert layers["folder"].crs().authid() == "EPSG:2154"
    assert farthest(vertices(layers["folder"]), G) < 0.001


@pytest.mark.parametrize(
    ("subset", "expression", "warned"),
    [
        ("ST_MinX(geom) > 599000", "1", True),
        ("", "$x - 600000", True),
        ("", "x(transform($geometry, 'EPSG:27572', 'EPSG:4326'))", True),
        ("", "x(transform($geometry, @layer_crs, 'EPSG:27572'))", False),
        ("", "if(@map_scale < 100000, $x, 0)", False),
        ("fid < 600000", "round($x, 2)", False),
    ],
)
def test_filters_and_expressions_in_the_old_crs_are_warned_of(subset, expression, warned, tmp_path):
    layer = QgsVectorLayer(f"{vector(tmp_path / 'old/600000.gpkg')}", "a")
    assert layer.setSubsetString(subset)
    layer.addExpressionField(expression, layer.fields().field("name"))
    said = " ".join(_saved_and_migrated(_project(layer), tmp_path)["warnings"])
    assert "A filter or an expression of “a”" in said if warned else not said


@pytest.mark.parametrize(("crs", "warned"), [("EPSG:27572", True), ("EPSG:2154", False)])
def test_labels_placed_by_fields_are_warned_of_only_if_their_layer_moves(crs, warned, tmp_path):
    point = "POINT({} {})".format(*(P if warned else G))
    layer, labels = (
        QgsVectorLayer(str(vector(tmp_path / "old/a.shp", [point], crs)), "a"),
        QgsPalLayerSettings(),
    )
    labels.dataDefinedProperties().setProperty(
        QgsPalLayerSettings.Property.PositionX, QgsProperty.fromField("name")
    )
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    said = " ".join(_saved_and_migrated(_project(layer), tmp_path)["warnings"])
    assert "placed by fields" in said if warned else not said


@pytest.mark.parametrize(
    ("of_project", "of_grid", "expected"),
    [
        ("EPSG:27572", "EPSG:27572", ""),
        ("EPSG:27572", "EPSG:4326", "EPSG:4326"),
        ("EPSG:4171", "", "EPSG:4171"),
    ],
)
def test_a_grid_follows_its_map_unless_its_unit_would_change(
    of_project, of_grid, expected, tmp_path
):
    project = _project()
    project.setCrs(QgsCoordinateReferenceSystem(of_project))
    item = _sheet(project, VIEW if of_grid else QgsRectangle(2, 46, 4, 47))
    item.grid().setCrs(QgsCoordinateReferenceSystem(of_grid))
    assert _saved_and_migrated(project, tmp_path)["warnings"] == []
    project, _ = _read(tmp_path / "new/p.qgs")
    item = project.layoutManager().layoutByName("A4").referenceMap()
    assert (item.crs().authid(), item.grid().crs().authid()) == ("EPSG:2154", expected)


@pytest.mark.parametrize(
    ("text", "edge", "warning"),
    [
        ("Système : Lambert II étendu", "", "names a CRS (“Lambert II”)"),
        ("Cabinet Lambert", "599800", "takes its extent from fields or expressions"),
        ("Cabinet Lambert, [% @project_crs %]", "", ""),
    ],
)
def test_what_a_layout_says_of_the_old_crs_is_warned_of(text, edge, warning, tmp_path):
    project = _project()
    item = _sheet(project)
    label = QgsLayoutItemLabel(item.layout())
    label.setText(text)
    item.layout().addLayoutItem(label)
    if edge:
        key = QgsLayoutItemMap.DataDefinedProperty.MapXMin
        item.dataDefinedProperties().setProperty(key, QgsProperty.fromExpression(edge))
    said = " ".join(_saved_and_migrated(project, tmp_path)["warnings"])
    assert warning in said if warning else not said


def test_the_served_extent_moves_and_annotations_stay_in_their_place(tmp_path):
    project = _project()
    project.writeEntry("WMSExtent", "/", ["599900", "2199900", "600100", "2200100"])
    project.mainAnnotationLayer().setCrs(QgsCoordinateReferenceSystem())
    project.mainAnnotationLayer().addItem(QgsAnnotationPointTextItem("here", QgsPointXY(*P)))
    assert "Its annotations keep their CRS" in _saved_and_migrated(project, tmp_path)["text"]
    project, _ = _read(tmp_path / "new/p.qgs")
    box = np.array(project.readListEntry("WMSExtent", "/")[0], dtype=float).reshape(2, 2)
    assert farthest(box.mean(axis=0), G) < 0.01
    notes = project.mainAnnotationLayer()
    assert (notes.crs(), [item.point() for item in notes.items().values()]) == (
        NTF,
        [QgsPointXY(*P)],
    )


def test_a_layer_definition_loads_the_new_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # Loading one changes the working folder.
    project = _project(QgsVectorLayer(str(vector(tmp_path / "old/a.shp")), "a"))
    QgsLayerDefinition.exportLayerDefinition(
        str(tmp_path / "old/a.qlr"), project.layerTreeRoot().children()
    )
    project.clear()
    assert migrated(tmp_path / "old", tmp_path / "new")["warnings"] == []
    QgsLayerDefinition.loadLayerDefinition(
        str(tmp_path / "new/a.qlr"), project, project.layerTreeRoot()
    )
    (layer,) = project.mapLayers().values()
    assert layer.crs().authid() == "EPSG:2154"
    assert farthest(vertices(layer), G) < 0.001


def test_a_project_that_never_had_a_crs_opens_in_the_new_one(tmp_path):
    project = QgsProject()
    project.addMapLayer(QgsVectorLayer(str(vector(tmp_path / "old/a.shp")), "a"))
    assert _saved_and_migrated(project, tmp_path)["warnings"] == []
    assert _read(tmp_path / "new/p.qgs")[0].crs().authid() == "EPSG:2154"


def test_properties_are_read_and_written_in_the_form_of_qgis_4(tmp_path):
    """The form is that of QGIS's pull request 60855."""
    path = tmp_path / "old/p.qgs"
    path.parent.mkdir()
    _project().write(str(path))
    edges = "".join(f"<value>{edge}</value>" for edge in (599900, 2199900, 600100, 2200100))
    named = f'<properties name="properties"><properties name="WMSExtent">{edges}</properties>'
    path.write_text(re.sub("<properties>.*(?=</properties>)", named, path.read_text(), flags=re.S))
    migrated(path, tmp_path / "new")
    text = (tmp_path / "new/p.qgs").read_text().partition("<properties")[2]
    box = np.array(re.findall("<value>(.*?)<", text)[:4], dtype=float).reshape(2, 2)
    assert farthest(box.mean(axis=0), G) < 0.01
    assert re.search(r'<properties [^>]*name="ProjectionsEnabled"[^>]*>1<', text)
