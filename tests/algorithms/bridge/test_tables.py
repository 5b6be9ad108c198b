"""A table reads the same however it was saved and however QGIS opened it."""

import pytest
from osgeo import ogr
from qgis.core import (
    QgsFeature,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

from meridienne.algorithms.bridge import parameters, tables
from meridienne.algorithms.bridge.algorithm import Algorithm
from meridienne.algorithms.bridge.run import Run
from meridienne.core.angles import AngleUnit
from meridienne.core.errors import InputError
from support.layers import Log

TEXT = "Visé;Dénivelée (mm)\n1.1;500\n1.10;-250,5\n007;12\n"
NAMES, METRES = ["1.1", "1.10", "007"], [0.5, -0.2505, 0.012]
HEADING = "Chantier du pont\nDate;12/03/2026\n\n"


class Reader(Algorithm):
    def declarations(self):
        yield parameters.layer("INPUT", "Table", "", parameters.TABLE)
        yield parameters.field("VALUE_FIELD", "Value", "", optional=True)


def opened(source, **given):
    algorithm, context = Reader(), QgsProcessingContext()
    algorithm.initAlgorithm()
    context.setProject(QgsProject.instance())
    given = {"INPUT": source, **given}
    return tables.Table(Run(algorithm, given, context, Log()))


def read(source, **given):
    table = opened(source, **given)
    name, value = table.find("vise", text=True), table.require("denivelee", "VALUE_FIELD")
    batch = table.whole(100)
    return tables.texts(batch, name), tables.numbers(batch, value).round(9).tolist()


def written(folder, text=TEXT, encoding="utf-8", name="t.csv"):
    (folder / name).write_bytes(text.encode(encoding))
    return str(folder / name)


def delimited(path):
    return QgsVectorLayer(f"file://{path}?delimiter=;&geomType=none", "t", "delimitedtext")


def workbook(path, rows):
    dataset = ogr.GetDriverByName(path.suffix[1:].upper()).CreateDataSource(str(path))
    sheet = dataset.CreateLayer("sheet")
    for rank in range(max(map(len, rows))):
        sheet.CreateField(ogr.FieldDefn(f"Field{rank + 1}", ogr.OFTString))
    for row in rows:
        feature = ogr.Feature(sheet.GetLayerDefn())
        for rank, cell in enumerate(row):
            feature.SetField(rank, cell)
        sheet.CreateFeature(feature)
    del sheet, dataset
    return str(path)


@pytest.mark.parametrize("opener", [str, QgsVectorLayer, delimited])
@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "utf-8"),
        (TEXT, "utf-8-sig"),
        (TEXT.replace("\n", "\r\n"), "cp1252"),
        (TEXT.replace("\n", "\r\n"), "utf-16"),
        ("sep=;\n" + TEXT, "cp1252"),
        (HEADING + TEXT + ";\n\n", "utf-8"),
        (TEXT.replace(" (mm)\n", "\n;mm\n"), "utf-8"),
    ],
)
def test_a_text_file_reads_like_a_clean_one(tmp_path, opener, text, encoding):
    path = written(tmp_path, text, encoding)
    source = opener(path)
    is_loaded = opener is not str and source.isValid()  # GDAL does not open UTF-16.
    assert read(source if is_loaded else path) == (NAMES, METRES)


def test_a_file_that_qgis_cannot_open_is_read_by_its_path(tmp_path):
    assert read(written(tmp_path, TEXT.replace(";", "\t"), name="t.txt")) == (NAMES, METRES)


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
@pytest.mark.parametrize("heading", ["", HEADING])
def test_a_workbook_with_numbers_as_text_is_read(tmp_path, suffix, heading):
    rows = [line.split(";") for line in (heading + TEXT).splitlines()]
    assert read(workbook(tmp_path / f"t.{suffix}", rows)) == (NAMES, METRES)


@pytest.mark.parametrize("opener", [QgsVectorLayer, delimited])
@pytest.mark.parametrize("heading", ["", "Chantier;du pont\n\n"])
def test_a_selection_and_a_filter_are_honoured(tmp_path, opener, heading):
    layer = opener(written(tmp_path, heading + TEXT))
    QgsProject.instance().addMapLayer(layer)
    layer.selectByIds([f.id() for f in layer.getFeatures()][-2:])
    selection = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    assert read(selection) == (NAMES[1:], METRES[1:])
    assert layer.setSubsetString(f"\"{layer.fields()[1].name()}\" = '-250,5'")
    assert read(layer) == (["1.10"], [-0.2505])
    QgsProject.instance().removeMapLayer(layer)


def test_unsaved_edits_are_honoured_in_a_typed_table(tmp_path):
    (tmp_path / "t.csvt").write_text("Real,String")
    layer = QgsVectorLayer(written(tmp_path))
    assert [f[0] for f in layer.getFeatures()] == [1.1, 1.1, 7]
    layer.startEditing()
    layer.changeAttributeValue(1, 0, 2.5)
    layer.deleteFeature(3)
    added = QgsFeature(layer.fields())
    added.setAttributes([9.0, "1"])
    layer.addFeature(added)
    assert sorted(zip(*read(layer))) == [("1.10", -0.2505), ("2.5", 0.5), ("9", 0.001)]
    layer.rollBack()


def test_unsaved_edits_that_cannot_be_followed_are_refused(tmp_path):
    layer = QgsVectorLayer(written(tmp_path, "Chantier;du pont\n" + TEXT))
    layer.startEditing()
    layer.changeAttributeValue(2, 1, "400")
    with pytest.raises(InputError, match="unsaved edits"):
        read(layer)
    layer.rollBack()


@pytest.mark.parametrize("picked", ["écart (mm)", "du pont"])
def test_a_picker_takes_the_true_title_or_the_one_that_qgis_shows(tmp_path, picked):
    path = written(tmp_path, "Chantier;du pont\n" + TEXT.replace("Dénivelée", "écart"))
    assert read(path, VALUE_FIELD=picked) == (NAMES, METRES)


@pytest.mark.parametrize("opener", [str, delimited])
def test_angles_follow_their_marks_then_their_title_then_the_parameter(tmp_path, opener):
    text = "a;b (gon);c (dms);d (rad)\n50;50;10.3000;0.5\n10°30'00\";9°;0.0036;1\n"
    table = opened(opener(written(tmp_path, text)))
    batch = table.whole(10)
    found = [tables.degrees(batch, field, AngleUnit.DEGREES) for field in table.fields.names()]
    assert [*zip(*found)] == [
        pytest.approx((50, 45, 10.5, 28.647890), abs=1e-6),
        pytest.approx((10.5, 9, 0.01, 57.295780), abs=1e-6),
    ]
