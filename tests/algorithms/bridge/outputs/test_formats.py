"""Every format holds what was computed, or is refused. Files are read back by QGIS.

G is Circé's; the altitude is RAF20's, by PROJ; degrees of WGS 84 are PROJ's on IGN's grid.
"""

import json
import re
import zipfile

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QByteArray, QTime

from meridienne.algorithms.bridge.outputs.file_writer import FileWriter
from support.layers import (
    Log,
    column,
    farthest,
    layer,
    mixed,
    points,
    refusal,
    run,
    saved,
    vertices,
)
from support.reference import G, P, shared

pytestmark = pytest.mark.usefixtures("ign_grids")

EXTENSIONS = sorted({*QgsVectorFileWriter.supportedFormatExtensions(), "mif"} - {"sql"})
TABLES, IN_WGS84 = ("csv", "xlsx", "ods"), ("kml", "gpx", "geojsonl", "geojsons")
REFUSED = {"000", "dgn", "dxf", "gxt", "txt", "ili", "itf", "xtf", "xml"}
MILLIMETRE_DEGREES = 1e-8


def _in_degrees(x, y):
    """From Lambert II étendu, by PROJ on IGN's NTv2 grid, which is within 4 mm of GR3DF97A."""
    from pyproj import Transformer

    return Transformer.from_pipeline(
        "+proj=pipeline +step +inv +proj=lcc +lat_1=46.8 +lat_0=46.8 +lon_0=2.337229166666667 "
        "+k_0=0.99987742 +x_0=600000 +y_0=2200000 +ellps=clrk80ign +step +proj=hgridshift "
        f"+grids={shared('grids/fr_ign_ntf_r93.tif')} +step +proj=unitconvert +xy_out=deg"
    ).transform(x, y)


def _stations():
    return points("EPSG:27572", [(*P, 100), (P[0] + 900, P[1] - 50, 250)], name=["A", "=B"])


JOBS = {
    "reproject": lambda: {"INPUT": _stations()},
    "convertheights": lambda: {"INPUT": _stations()},
    "scalefactor": lambda: {"INPUT": _stations()},
    "drawgeodesic": lambda: {"START": "2.35,48.85", "END": "5.37,43.3"},
}


def _geometries(result, extension):
    """The vertices and the CRS that a file holds, as its reader sees them."""
    if extension not in TABLES:
        return vertices(result, "xyz"), result.crs()
    titles = [name for name in result.fields().names() if re.search(r"_\d{4,5}$", name)]
    rows = list(zip(*(column(result, title) for title in titles)))
    if titles[0].startswith("wkt"):
        lines = [QgsGeometry.fromWkt(wkt) for (wkt,) in rows]
        rows = [(v.x(), v.y(), v.z()) for line in lines for v in line.vertices()]
    return np.array(rows, float), QgsCoordinateReferenceSystem(f"EPSG:{titles[0].split('_')[1]}")


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.parametrize("job", JOBS)
def test_each_main_job_is_right_in_each_format_or_refused_before_it_starts(
    job, extension, tmp_path
):
    log, path, started = Log(), tmp_path / f"out.{extension}", []
    log.progressChanged.connect(started.append)
    flat = extension in ("tab", "mif")
    if extension in REFUSED or (flat and job == "convertheights"):
        assert "GeoPackage" in refusal(job, feedback=log, **JOBS[job](), OUTPUT=str(path))
        assert (started, list(tmp_path.iterdir())) == ([], [])
        return
    assert run(job, log, **JOBS[job](), OUTPUT=str(path))["OUTPUT"] == str(path)
    assert all("does not hold: Z" in text and flat for text in log.warnings)
    assert not list(tmp_path.glob(".*"))
    truth = run(job, **JOBS[job]())["OUTPUT"]
    part = "|layername=tracks" * (extension == "gpx" and job == "drawgeodesic")
    result = QgsVectorLayer(str(path) + part)
    found, crs = _geometries(result, extension)
    expected, tolerance = vertices(truth, "xyz"), 0.001
    if extension in IN_WGS84 and job != "drawgeodesic":
        expected[:, :2] = np.transpose(_in_degrees(*vertices(_stations()).T))
        tolerance = 4 * MILLIMETRE_DEGREES
    elif job == "drawgeodesic":
        tolerance = MILLIMETRE_DEGREES
    else:
        moved = run("reproject", INPUT=points(crs, found[:, :2]), TARGET_CRS=truth.crs())
        assert farthest(vertices(moved["OUTPUT"]), expected[:, :2]) < tolerance
    assert farthest(found[:, :2], expected[:, :2]) < tolerance
    if not flat and job != "drawgeodesic":
        assert found[:, 2] == pytest.approx(expected[:, 2], abs=0.0001)
    for name in {"scale", "lin_mm_km", "length"} & set(truth.fields().names()):
        if extension == "kml":  # A GDAL built without libkml reads none of a KML's fields.
            stored = re.findall(f'<SimpleData name="{name}">(.*?)<', path.read_text("utf-8"))
        else:
            stored = column(result, "ogr_" * (extension == "gpx") + name)
        assert list(map(float, stored)) == pytest.approx(column(truth, name), rel=1e-12)


@pytest.mark.parametrize("extension", TABLES)
def test_a_table_gets_the_new_coordinates_and_names_the_old_ones(extension, tmp_path):
    (tmp_path / "in.csv").write_text("nom,X,Y,Z\nA,600000,2200000,100\n")
    uri = f"{(tmp_path / 'in.csv').as_uri()}?xField=X&yField=Y&zField=Z&crs=EPSG:27572"
    log, source = Log(), QgsVectorLayer(uri, "in", "delimitedtext")
    result = run("reproject", log, INPUT=source, OUTPUT=str(tmp_path / f"out.{extension}"))
    table = QgsVectorLayer(result["OUTPUT"])
    row = dict(zip(table.fields().names(), next(table.getFeatures()).attributes()))
    assert list(row) == ["nom", "X_old", "Y_old", "Z", "x_2154", "y_2154", "z_2154"]
    assert [float(row[key]) for key in ("x_2154", "y_2154", "z_2154", "X_old")] == pytest.approx(
        [*G, 100, P[0]], abs=0.001
    )
    assert log.warnings == []


@pytest.mark.parametrize("extension", ["xlsx", "ods"])
def test_a_cell_that_looks_like_a_formula_stays_text(extension, tmp_path):
    source = points("EPSG:27572", [P, P], name=["=1+1", "of:=2+2"])
    path = run("reproject", INPUT=source, OUTPUT=str(tmp_path / f"out.{extension}"))["OUTPUT"]
    with zipfile.ZipFile(path) as workbook:
        xml = "".join(workbook.read(name).decode() for name in workbook.namelist())
    assert "<f>" not in xml
    assert "table:formula" not in xml
    assert ">=1+1<" in xml
    assert ">of:=2+2<" in xml


@pytest.mark.parametrize("options", [{}, {"HEIGHT_FIELD": "ele"}])
def test_a_gpx_waypoint_gets_its_new_elevation(options, tmp_path):
    (tmp_path / "in.gpx").write_text(
        '<gpx version="1.1" creator="test"><wpt lat="46.5" lon="3"><ele>100</ele>'
        "<name>A</name></wpt></gpx>"
    )
    source = f"{tmp_path / 'in.gpx'}|layername=waypoints"
    run("convertheights", INPUT=source, OUTPUT=str(tmp_path / "out.gpx"), **options)
    elevation = (tmp_path / "out.gpx").read_text().split("<ele>")[1].split("</ele>")[0]
    assert float(elevation) == pytest.approx(51.847, abs=0.0005)


def test_kml_is_taken_to_wgs84_by_our_own_operation(tmp_path):
    result = run("convertheights", INPUT=_stations(), OUTPUT=str(tmp_path / "out.kml"))
    assert farthest(vertices(QgsVectorLayer(result["OUTPUT"]))[0], _in_degrees(*P)) < 4e-8
    assert "GR3DF97A" in result["OPERATION"]


@pytest.mark.parametrize("extension", ["tab", "mif", "geojson", "shp", "gml", "sqlite", "fgb"])
@pytest.mark.parametrize(
    "target", ["EPSG:4807", "IGNF:LAMB93", "PROJ:+proj=tmerc +lon_0=3 +datum=WGS84"]
)
def test_an_unusual_crs_is_read_back_at_the_same_place_or_refused(target, extension, tmp_path):
    path, source = tmp_path / f"out.{extension}", points("EPSG:27572", [P], n=[1])
    try:
        run("reproject", INPUT=source, TARGET_CRS=target, OUTPUT=str(path))
        message = ""
    except QgsProcessingException as error:
        message = str(error)
    if message:
        assert "cannot hold the CRS" in message
        assert extension in ("tab", "mif", "geojson", "gml")
    else:
        back = run("reproject", INPUT=str(path), TARGET_CRS="EPSG:27572")["OUTPUT"]
        assert farthest(vertices(back), P) < 0.001


def test_a_drawing_is_not_written_back_as_a_layer(tmp_path):
    entities = (
        "0\nTEXT\n10\n600000\n20\n2200000\n40\n1\n1\nA\n0\nARC\n10\n600000\n20\n2200000\n40\n5\n"
    )
    (tmp_path / "plan.dxf").write_text(f"0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n")
    given = {"INPUT": str(tmp_path / "plan.dxf"), "SOURCE_CRS": "EPSG:27572"}
    assert "reprojectdxf" in refusal("reproject", **given, OUTPUT=str(tmp_path / "out.dxf"))


@pytest.mark.parametrize(
    "values", [[5, 5, 2], ["b", "a", "a"], [9, 3, 7], [1.5, 2.5, 3.5], [2, None, 4]]
)
@pytest.mark.parametrize("name", ["fid", "FID", "geom"])
def test_a_field_named_like_a_geopackages_own_keeps_its_values_and_order(name, values, tmp_path):
    log, source = Log(), points("EPSG:27572", [P] * 3, **{name: values})
    path = run("reproject", log, INPUT=source, OUTPUT=str(tmp_path / "out.gpkg"))["OUTPUT"]
    assert column(QgsVectorLayer(path), name) == values
    assert log.warnings == []


def test_a_geopackages_own_key_stays_its_key(tmp_path):
    source = saved(points("EPSG:27572", [P] * 3, fid=[3, 8, 20]), tmp_path / "in.gpkg")
    result = QgsVectorLayer(
        run("reproject", INPUT=source, OUTPUT=str(tmp_path / "out.gpkg"))["OUTPUT"]
    )
    assert result.fields().names() == ["fid"]
    assert [feature.id() for feature in result.getFeatures()] == [3, 8, 20]


def test_a_geopackage_of_two_layers_given_by_its_path_is_warned_of(tmp_path):
    path = saved(points("EPSG:27572", [P]), tmp_path / "two.gpkg")
    run("reproject", INPUT=f"{path}|layername=two", OUTPUT=f"{path}|layername=other")
    whole, named = Log(), Log()
    run("reproject", whole, INPUT=path)
    run("reproject", named, INPUT=f"{path}|layername=two")
    assert len(whole.warnings) == 1
    assert "other" in whole.warnings[0]
    assert "migrate" in whole.warnings[0]
    assert named.warnings == []


@pytest.mark.parametrize(
    ("wkt", "text", "name", "loss"),
    [
        ("LineString(100000 6100000, 2900000 7000000)", "a", "out.tab", "rounds coordinates"),
        ("PointZ(700000 6600000 5)", "a", "out.tab", "does not hold: Z"),
        ("PointM(700000 6600000 5)", "a", "out.geojson", "does not hold: M"),
        ("CircularString(700000 6600000, 700005 6600005, 700010 6600000)", "a", "out.shp", "arcs"),
        ("Point(700000 6600000)", "é" * 200, "out.shp", "cuts texts"),
    ],
)
def test_a_format_that_loses_something_is_warned_of(wkt, text, name, loss, tmp_path):
    log, source = Log(), layer("EPSG:2154", [wkt], note=[text])
    run("reproject", log, INPUT=source, CHECK_AREA=False, OUTPUT=str(tmp_path / name))
    assert [loss in warning for warning in log.warnings] == [True]


@pytest.mark.parametrize("extension", sorted(set(EXTENSIONS) - REFUSED - {"gpx"}))
@pytest.mark.parametrize(
    "wkts",
    [
        [],
        ["Point(700000 6600000)", None],
        ["MultiPolygon(((700000 6600000, 700009 6600000, 700009 6600009, 700000 6600000)))"] * 70,
    ],
    ids=["empty", "a gap", "polygons"],
)
def test_ordinary_layers_pass_the_check(wkts, extension, tmp_path):
    source = layer("EPSG:2154", wkts, kind=None if wkts else "Point", n=list(range(len(wkts))))
    log, output = Log(), str(tmp_path / f"out.{extension}")
    if extension == "fgb" and None in wkts:
        assert "no geometry" in refusal("reproject", INPUT=source, OUTPUT=output)
    else:
        assert run("reproject", log, INPUT=source, OUTPUT=output)["OUTPUT"] == output
        assert log.warnings == []
        if extension == "kml":
            assert (tmp_path / "out.kml").read_text("utf-8").count("<Placemark") == len(wkts)


def _shifted(features):
    for feature in features:
        geometry = feature.geometry()
        geometry.translate(0.01, 0)
        feature.setGeometry(geometry)
        feature.setAttributes(
            [v + 0.01 if isinstance(v, float) else v for v in feature.attributes()]
        )
    return features


@pytest.mark.parametrize("extension", ["gpkg", "shp", "geojson", "csv", "sql"])
@pytest.mark.parametrize(
    ("fault", "found"), [(_shifted, "other coordinates"), (lambda f: f[:1], "1 feature,")]
)
def test_a_writer_that_goes_wrong_fails_the_run(fault, found, extension, tmp_path, monkeypatch):
    add = FileWriter.add
    monkeypatch.setattr(FileWriter, "add", lambda self, f: add(self, fault(f) if len(f) > 1 else f))
    assert found in refusal(
        "reproject", INPUT=_stations(), OUTPUT=str(tmp_path / f"out.{extension}")
    )
    assert list(tmp_path.iterdir()) == []


def test_a_height_that_geojson_cannot_write_is_not_lost_in_silence(tmp_path):
    rows = (f"P{n};700000;6600000;{'' if n == 99 else 5}\n" for n in range(101))
    (tmp_path / "list.csv").write_text("nom;X;Y;Z\n" + "".join(rows))
    source = run("importpoints", INPUT=str(tmp_path / "list.csv"), CRS="EPSG:2154")["OUTPUT"]
    try:
        run("reproject", INPUT=source, OUTPUT=str(tmp_path / "out.geojson"))
        message = ""
    except QgsProcessingException as error:
        message = str(error)
    if message:
        assert "lost their geometry" in message or "cannot be written" in message
    else:
        assert all(
            f["geometry"] for f in json.loads((tmp_path / "out.geojson").read_text())["features"]
        )


def _of_all_types():
    kinds = "&field=année:integer&field=Nom:string&field=nom:string"
    kinds += "&field=time:string&field=à:time&field=raw:binary"
    source, feature = QgsVectorLayer(f"Point?crs=EPSG:2154{kinds}", "all", "memory"), QgsFeature()
    feature.setGeometry(QgsGeometry.fromWkt("Point(700000 6600000)"))
    feature.setAttributes([1999, "Haut", "bas", "matin", QTime(8, 30, 15), QByteArray(b"\x00\xff")])
    assert source.dataProvider().addFeature(feature)
    return source


@pytest.mark.parametrize("extension", sorted(set(EXTENSIONS) - REFUSED - {"kml"}))
def test_awkward_names_and_types_keep_their_values(extension, tmp_path):
    log, path = Log(), str(tmp_path / f"out.{extension}")
    run("reproject", log, INPUT=_of_all_types(), OUTPUT=path)
    result = QgsVectorLayer(path)
    values = str(next(result.getFeatures()).attributes())
    assert all(text in values for text in ("1999", "Haut", "bas", "matin"))
    assert "08:30:15" in values or "QTime(8, 30, 15)" in values
    assert "00ff" in values or r"\x00\xff" in values
    assert any(name.endswith(("année", "annee")) for name in result.fields().names())
    assert log.warnings == []


def test_a_null_that_mapinfo_turns_into_zero_is_warned_of(tmp_path):
    log = Log()
    run(
        "reproject",
        log,
        INPUT=points("EPSG:2154", [G, G], h=[5.0, None]),
        OUTPUT=str(tmp_path / "x.tab"),
    )
    assert ["“h” gets 0" in warning for warning in log.warnings] == [True]


def test_points_and_lines_together_go_to_a_table_as_wkt(tmp_path):
    line = "LineStringZ(700000 6600000 1, 700009 6600000 2)"
    source = mixed(tmp_path / "in.gpkg", points("EPSG:2154", [(*G, 5)], n=[1]), [line])
    result = QgsVectorLayer(
        run("reproject", INPUT=source, OUTPUT=str(tmp_path / "x.csv"))["OUTPUT"]
    )
    assert QgsGeometry.fromWkt(column(result, "wkt_2154")[1]).asWkt(3) == QgsGeometry.fromWkt(
        line
    ).asWkt(3)
