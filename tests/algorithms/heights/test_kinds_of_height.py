"""What Z is. At 3° E, 46.5° N, PROJ gives N = 48.153 m by RAF20."""

import numpy as np
import pytest
from osgeo import gdal, ogr, osr
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsProject,
    QgsVectorLayer,
)

from meridienne.algorithms.bridge.systems.crs import compound_crs, system_of
from meridienne.ui.calculator.point_summary import summarise
from support.cases import CASES
from support.layers import Log, column, points, refusal, run, saved, vertices
from support.rasters import read_raster, write_raster
from support.rules import ALGORITHMS

pytestmark = pytest.mark.usefixtures("ign_grids")

ORIGIN, N = (700000, 6600000), 48.153  # Of Lambert-93.


def _dem(folder, crs, x=ORIGIN[0], y=ORIGIN[1], value=200.0, **options):
    values = np.full((1, 1), value, "float32")
    return write_raster(folder / "dem.tif", values, crs, (x - 0.5, 1, 0, y + 0.5, 0, -1), **options)


def _geopackage(folder, crs, x, y, z, **numbers):
    """Written by GDAL, since QGIS 3.22 would drop the vertical part."""
    reference = osr.SpatialReference()
    reference.SetFromUserInput(crs)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(folder / "in.gpkg"))
    table = dataset.CreateLayer("in", reference, ogr.wkbPoint25D)
    for name in numbers:
        table.CreateField(ogr.FieldDefn(name, ogr.OFTReal))
    feature = ogr.Feature(table.GetLayerDefn())
    feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POINT Z({x} {y} {z})"))
    for name, value in numbers.items():
        feature[name] = value
    table.CreateFeature(feature)
    return str(folder / "in.gpkg")


def _z(result):
    output = result["OUTPUT"]
    return vertices(QgsVectorLayer(output) if isinstance(output, str) else output, "z").item()


def test_a_file_whose_crs_states_altitudes_is_not_lowered(tmp_path):
    assert "holds altitudes in NGF-IGN69" in refusal(
        "convertrasterheights", INPUT=_dem(tmp_path, "EPSG:5698")
    )
    path = _geopackage(tmp_path, "EPSG:3947+5720", 1700000, 6200000, 200)
    assert "holds altitudes in NGF-IGN69" in refusal("convertheights", INPUT=path)


def test_a_dem_is_raised_by_the_model_of_its_own_vertical_frame(tmp_path):
    dem = _dem(tmp_path, "EPSG:32631+5773", 500000, 5150000)
    raised = run("convertrasterheights", INPUT=dem, DIRECTION=1)["OUTPUT"]
    assert read_raster(raised)[2].item() == pytest.approx(248.843, abs=0.001)  # PROJ, on EGM96.


@pytest.mark.parametrize(
    "output", ["memory:", "x.gpkg", "x.gpkg|layername=z", "x.shp", "x.geojson", "x.kml"]
)
def test_converting_twice_is_refused_unless_the_user_overrides(output, tmp_path):
    output, log = output if ":" in output else str(tmp_path / output), Log()
    once = run(
        "convertheights", log, INPUT=points("EPSG:4326", [(3, 46.5, 100)], n=[1]), OUTPUT=output
    )["OUTPUT"]
    assert "converted already" in refusal("convertheights", INPUT=once)
    assert "converted already" in refusal("convertheights", INPUT=once, SOURCE_CRS="EPSG:4326")
    assert _z(run("convertheights", log, INPUT=once, DIRECTION=1)) == pytest.approx(100, abs=1e-6)
    assert log.warnings == []
    twice = run("convertheights", log, INPUT=once, HEIGHT_KIND=0)
    assert _z(twice) == pytest.approx(100 - 2 * N, abs=0.001)
    assert ["Your parameters prevail" in text for text in log.warnings] == [True]


def test_the_mark_follows_the_layer_through_other_algorithms(tmp_path):
    once = run("convertheights", INPUT=points("EPSG:2154", [(*ORIGIN, 100)]))["OUTPUT"]
    moved = run("reproject", INPUT=once, TARGET_CRS="EPSG:3946", OUTPUT=str(tmp_path / "x.gpkg"))
    scaled = run("scalefactor", INPUT=moved["OUTPUT"], PROJECTION="EPSG:2154")
    assert "converted already" in refusal("convertheights", INPUT=scaled["OUTPUT"])
    true = run("scalefactor", INPUT=points("EPSG:2154", [(*ORIGIN, 100)]))
    assert "By default" in true["OPERATION"]
    assert column(scaled["OUTPUT"], "combined") == pytest.approx(
        column(true["OUTPUT"], "combined"), abs=1e-12
    )
    assert _z(run("reproject", INPUT=once, TARGET_CRS="EPSG:4965")) == pytest.approx(100, abs=1e-6)


def test_a_converted_field_and_a_converted_dem_are_marked_too(tmp_path):
    source = points("EPSG:2154", [ORIGIN], h=[100.0])
    once = run("convertheights", INPUT=source, HEIGHT_FIELD="h")["OUTPUT"]
    assert "converted already" in refusal("convertheights", INPUT=once, HEIGHT_FIELD="altitude")
    dem = run("convertrasterheights", INPUT=_dem(tmp_path, "EPSG:2154"))["OUTPUT"]
    moved = run("reprojectraster", INPUT=dem, TARGET_CRS="EPSG:3946")["OUTPUT"]
    assert "converted already" in refusal("convertrasterheights", INPUT=moved)


def test_altitudes_remember_their_frame():
    options = {"FROM": 0, "TO": 5}  # EVRF2000 is 0.486 m under IGN69.
    once = run("convertaltitudes", INPUT=points("EPSG:2154", [(*ORIGIN, 100)]), **options)["OUTPUT"]
    assert "EVRF2000, not" in refusal("convertaltitudes", INPUT=once, **options)
    assert _z(run("convertaltitudes", INPUT=once, HEIGHT_KIND=1, **options)) == pytest.approx(
        99.028, abs=1e-9
    )


@pytest.mark.parametrize("text", ["EPSG:3946+5720", "epsg:3946 + EPSG:5720"])
def test_a_compound_code_works_as_text_and_is_written_whole(text, tmp_path):
    log, source = Log(), points("EPSG:4965", [(3, 46.5, 100)])
    result = run("reproject", log, INPUT=source, TARGET_CRS=text, OUTPUT=str(tmp_path / "x.gpkg"))
    assert _z(result) == pytest.approx(100 - N, abs=0.001)
    assert log.warnings == []
    dataset = ogr.Open(result["OUTPUT"])
    reference = dataset.GetLayer().GetSpatialRef()
    assert [reference.GetAuthorityCode(part) for part in ("PROJCS", "VERT_CS")] == ["3946", "5720"]
    flat = points("EPSG:3946", [(1700000, 5200000, 0)])
    assert "holds altitudes" in refusal("convertheights", INPUT=flat, SOURCE_CRS=text)


def _free_air(source):
    return column(run("gravityanomalies", INPUT=source, GRAVITY_FIELD="g")["OUTPUT"], "free_air")[0]


def test_feet_are_feet(tmp_path):
    """By arithmetic: 1000 US survey feet are 304.8006 m, not 1000 m, which gives 225.59 mGal."""
    in_feet = _geopackage(tmp_path, "EPSG:8767", 984250, 200000, 1000, g=980150)
    assert _free_air(in_feet) == pytest.approx(11.19, abs=0.005)
    dem = _dem(tmp_path, "EPSG:2154", value=1000, edit=lambda band: band.SetUnitType("ft"))
    lowered = run("convertrasterheights", INPUT=dem)["OUTPUT"]
    assert read_raster(lowered)[2].item() == pytest.approx(304.8 - N, abs=0.001)


def test_z_of_an_unknown_unit_in_a_crs_in_feet_is_warned_of():
    log = Log()
    run("scalefactor", log, INPUT=points("EPSG:2263", [(984250, 200000, 1000)]))
    assert ["0.3048 m" in text for text in log.warnings] == [True]


def test_a_depth_is_a_negative_altitude(tmp_path):
    deep = _geopackage(tmp_path, "EPSG:4326+5715", 3, 46.5, 500, g=980150)
    assert _free_air(deep) == _free_air(points("EPSG:4326", [(3, 46.5, -500)], g=[980150.0]))


def test_a_raster_of_gravity_anomalies_is_not_a_geoid(tmp_path):
    case = CASES["harmonicmodel"](tmp_path) | {"EXTENT": "2,4,46,47 [EPSG:4326]", "STEP": 0.5}
    for quantity in (1, 3):
        raster = run(
            "harmonicmodel",
            **case | {"QUANTITY": quantity, "RASTER": str(tmp_path / f"{quantity}.tif")},
        )["RASTER"]
        source = points("EPSG:2154", [(*ORIGIN, 100)])
        assert "not a geoid grid" in refusal("convertheights", INPUT=source, GRID=raster)
        dataset = gdal.Open(raster, gdal.GA_Update)
        dataset.GetRasterBand(1).SetUnitType("")  # As the first release wrote them.
        del dataset
        assert "not a geoid grid" in refusal("convertheights", INPUT=source, GRID=raster)


def test_an_explicit_kind_prevails_over_the_crs_with_a_warning():
    def combined(crs, log, **options):
        source = points(crs, [(*ORIGIN, 1000)])
        return column(run("scalefactor", log, INPUT=source, **options)["OUTPUT"], "combined")[0]

    sound, contradicted = Log(), Log()
    by_crs = combined("EPSG:5698", sound)
    assert (
        by_crs
        == combined("EPSG:5698", sound, HEIGHT_KIND=2)
        == combined("EPSG:2154", sound, HEIGHT_KIND=1)
    )
    assert (
        combined("EPSG:5698", contradicted, HEIGHT_KIND=0) == combined("EPSG:2154", sound) > by_crs
    )
    assert (len(sound.warnings), len(contradicted.warnings)) == (0, 1)


def test_dialogs_leave_the_kind_to_the_layer():
    kinds = []
    for algorithm in (a.create() for a in ALGORITHMS.values()):
        if (
            kind := algorithm.parameterDefinition("HEIGHT_KIND")
        ) and kind.defaultValue() is not None:
            kinds.append(kind.options()[kind.defaultValueForGui()])
    assert len(kinds) >= 7
    assert all(text.startswith("As the layer says") for text in kinds)


@pytest.mark.parametrize("options", [{}, {"HEIGHT_FIELD": "h"}])
def test_the_dialog_gives_points_their_three_heights(options):
    source, algorithm = (
        points("EPSG:2154", [(*ORIGIN, 100)], h=[100.0]),
        ALGORITHMS["convertheights"].create(),
    )
    asked = algorithm.parameterDefinition("ADD_FIELDS").defaultValueForGui()
    result = run("convertheights", INPUT=source, ADD_FIELDS=asked, **options)["OUTPUT"]
    found = [column(result, name)[0] for name in ("h_ellips", "geoid_n", "altitude")]
    assert found == pytest.approx([100, N, 100 - N], abs=0.001)
    assert len(result.fields()) == 4
    assert run("convertheights", INPUT=source)["OUTPUT"].fields().names() == ["h"]


def test_expressions_and_the_calculator_know_what_z_is():
    once = run("convertheights", INPUT=points("EPSG:2154", [(*ORIGIN, 100)]))["OUTPUT"]
    QgsProject.instance().addMapLayer(once)
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.layerScope(once))
    context.setFeature(next(once.getFeatures()))
    again, back = (
        QgsExpression("mer_altitude($geometry)"),
        QgsExpression("mer_ellipsoidal_height($geometry)"),
    )
    again.evaluate(context)
    height = back.evaluate(context)
    QgsProject.instance().clear()
    assert "holds altitudes" in again.evalErrorString()
    assert height == pytest.approx(100, abs=1e-6)
    system = system_of(compound_crs("EPSG:2154+5720"))
    assert summarise(system, *ORIGIN, 100, z_is_altitude=True).problems == []
    assert "holds altitudes" in str(summarise(system, *ORIGIN, 100, z_is_altitude=False).problems)


def test_the_mark_follows_z_into_a_column(tmp_path):
    source = points("EPSG:2154", [(*ORIGIN, 100), (700010, 6600010, 100)], name=["A", "B"])
    once = {
        e: run("convertheights", INPUT=source, OUTPUT=str(tmp_path / f"x.{e}"))["OUTPUT"]
        for e in ("gpkg", "csv", "gpx")
    }
    for layer, field in (
        (run("addcoordinates", INPUT=once["gpkg"])["OUTPUT"], "z"),
        (run("importpoints", INPUT=once["csv"], CRS="EPSG:2154")["OUTPUT"], None),
        (once["gpx"], "ele"),
    ):
        assert "converted already" in refusal("convertheights", INPUT=layer, HEIGHT_FIELD=field)


def test_a_mosaic_has_the_mark_of_its_tiles(tmp_path):
    tile = run("convertrasterheights", INPUT=_dem(tmp_path, "EPSG:2154"))["OUTPUT"]
    gdal.BuildVRT(str(tmp_path / "all.vrt"), [tile]).FlushCache()
    assert "converted already" in refusal("convertrasterheights", INPUT=str(tmp_path / "all.vrt"))


def test_a_mark_lapses_when_another_program_replaces_the_file(tmp_path):
    source = points("EPSG:2154", [(*ORIGIN, 100)], n=[1])
    run("convertheights", INPUT=source, OUTPUT=str(tmp_path / "x.shp"))
    again = run("convertheights", INPUT=saved(source, tmp_path / "x.shp"))
    assert _z(again) == pytest.approx(100 - N, abs=0.001)
