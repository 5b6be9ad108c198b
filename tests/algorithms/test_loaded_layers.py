"""Results are readable when Processing loads them, for every algorithm's case."""

from pathlib import Path

import processing
import pytest
from processing.gui.Postprocessing import handleAlgorithmResults
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsSettings,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsAttributeForm, QgsGui
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtGui import QFontMetrics

from meridienne.algorithms.presentation.layers import MAX_LABELLED
from support.cases import CASES
from support.layers import column, points, run
from support.reference import shared
from support.rules import ALGORITHMS, RUNNABLE

_LAYERS = ("sink", "rasterDestination")
_OUTPUTS = {
    name: [
        d.name() for d in ALGORITHMS[name].destinationParameterDefinitions() if d.type() in _LAYERS
    ]
    for name in RUNNABLE
}
_IN_DEGREES = ("astroazimuth", "astroposition", "reduceobservations")  # Their cases' readings.
_SITE = [(700000, 6600000, 100), (700100, 6600000, 100)]


@pytest.fixture(autouse=True)
def _empty_project():
    yield
    QgsProject.instance().clear()


def _load(algorithm, outputs=None, title="", **parameters):
    """The layers that a dialog would add, by output."""
    project, context = QgsProject.instance(), QgsProcessingContext()
    context.setProject(project)
    for key, destination in (outputs or {"OUTPUT": "TEMPORARY_OUTPUT"}).items():
        parameters[key] = QgsProcessingOutputLayerDefinition(str(destination), project)
        parameters[key].destinationName = title
    keys = {}

    def load(algorithm, context, feedback):
        keys.update({i: d.outputName for i, d in context.layersToLoadOnCompletion().items()})
        assert handleAlgorithmResults(algorithm, context, feedback)

    processing.run(f"meridienne:{algorithm}", parameters, load, QgsProcessingFeedback(), context)
    layers = project.mapLayers().values()
    return {
        key: next(x for x in layers if identifier in (x.id(), x.source().split("|")[0]))
        for identifier, key in keys.items()
    }


def _shown(layer, name):
    index = layer.fields().indexOf(name)
    setup = layer.editorWidgetSetup(index)
    formatter = QgsApplication.fieldFormatterRegistry().fieldFormatter(setup.type())
    text = formatter.representValue(layer, index, setup.config(), None, column(layer, name)[0])
    return text.replace(QLocale().groupSeparator(), "").replace(QLocale().decimalPoint(), ".")


def _label(layer):
    return layer.labeling().settings().fieldName if layer.labelsEnabled() else None


@pytest.mark.parametrize("language", ["en", "fr"])
@pytest.mark.parametrize("name", [name for name in RUNNABLE if _OUTPUTS[name]])
def test_every_result_is_named_labelled_and_legible(name, language, tmp_path, request):
    if language == "fr":
        request.getfixturevalue("french")
    case = CASES[name](tmp_path) | ({"SPACING": 10000} if name == "geodesiclines" else {})
    if language == "fr" and name not in _IN_DEGREES:
        case["ANGLE_UNIT"] = 1
    given = [value for value in case.values() if isinstance(value, QgsVectorLayer)]
    own = {field.name() for layer in given for field in layer.fields()}
    sources = {layer.name() for layer in given}
    sources |= {path.stem for path in tmp_path.rglob("*")}
    outputs = dict.fromkeys(_OUTPUTS[name], "TEMPORARY_OUTPUT")
    loaded = _load(name, outputs, **case)
    assert loaded
    width = QFontMetrics(QgsApplication.font()).horizontalAdvance
    for key, layer in loaded.items():
        source, _, title = layer.name().rpartition(" — ")
        assert title.startswith(ALGORITHMS[name].create().parameterDefinition(key).description())
        assert source in (sources or {""})
        if not isinstance(layer, QgsVectorLayer):
            continue
        widths = {c.name: c.width for c in layer.attributeTableConfig().columns()}
        for index, field in enumerate(layer.fields()):
            assert widths[field.name()] > width(layer.attributeDisplayName(index))
            is_computed = field.name() not in own and not name.startswith("import")
            if field.typeName() == "double" and is_computed:
                assert "Precision" in field.editorWidgetSetup().config(), (key, field.alias())
        is_points = layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
        if is_points and "name" in layer.fields().names() and layer.featureCount():
            names = column(layer, "name")
            assert _label(layer) or len(set(names)) < len(names), key


@pytest.mark.parametrize("destination", ["TEMPORARY_OUTPUT", "out.gpkg", "out.shp"])
def test_digits_are_only_shown_fewer(destination, tmp_path):
    """PROJ's scale factor of Lambert-93 at its origin is 0.999051086."""
    site = points("EPSG:2154", _SITE, name=["A", "B"], mine=[1.23456789, 2.0])
    path = tmp_path / destination if "." in destination else destination
    layer = _load("scalefactor", {"OUTPUT": path}, INPUT=site)["OUTPUT"]
    assert (_shown(layer, "scale"), _shown(layer, "lin_mm_km")) == ("0.999051086", "-948.91")
    assert layer.editorWidgetSetup(layer.fields().indexOf("mine")).type() != "Range"
    stored = column(run("scalefactor", INPUT=site)["OUTPUT"], "lin_mm_km")
    assert column(layer, "lin_mm_km") == pytest.approx(stored, abs=1e-12)
    assert stored[0] != round(stored[0], 6)


def _edit_in_form(layer, feature, field, value):
    if not QgsGui.editorWidgetRegistry().factories():
        QgsGui.editorWidgetRegistry().initEditors()
    layer.startEditing()
    form = QgsAttributeForm(layer, feature)
    form.changeAttribute(field, value)
    assert form.save()
    assert layer.commitChanges()


def test_editing_a_name_in_the_form_rounds_no_number():
    layer = _load("scalefactor", INPUT=points("EPSG:2154", _SITE, name=["A", "B"]))["OUTPUT"]
    before = column(layer, "lin_mm_km")
    _edit_in_form(layer, next(layer.getFeatures()), "name", "C")
    assert (column(layer, "name"), column(layer, "lin_mm_km")) == (["C", "B"], before)


@pytest.mark.parametrize("book", ["gsi-level/test.gsi", "rw5/Leica1200.rw5"])
def test_correcting_an_imported_book_in_the_form_changes_no_other_value(book):
    """These hold staff readings to 0.001 mm, lengths in feet and angles in sexagesimal."""
    outputs = dict.fromkeys(("OUTPUT", "POINTS"), "TEMPORARY_OUTPUT")
    layers = _load("importfieldbook", outputs, INPUT=str(shared(f"fieldbooks/{book}")))
    for layer in layers.values():
        assert not any(map(layer.editFormConfig().readOnly, layer.attributeList()))
        for feature in list(layer.getFeatures())[:5]:
            _edit_in_form(layer, feature, "code", "mine")
            feature["code"] = "mine"
            assert layer.getFeature(feature.id()).attributes() == feature.attributes()


def test_a_chain_of_runs_keeps_the_first_name_and_the_digits():
    site = points("EPSG:2154", _SITE)
    site.setName("Bornes — lot 2")
    first = _load("scalefactor", INPUT=site)["OUTPUT"]
    second = _load("reproject", INPUT=first, TARGET_CRS="EPSG:3947")["OUTPUT"]
    assert second.name() == "Bornes — lot 2 — Reprojected"
    assert _shown(second, "lin_mm_km") == "-948.91"


def test_a_name_that_the_caller_gave_is_kept():
    layer = _load("scalefactor", title="Mine", INPUT=points("EPSG:2154", _SITE))["OUTPUT"]
    assert layer.name() == "Mine"


@pytest.mark.parametrize(("prefer", "name"), [(True, "out"), (False, "test — With factors")])
def test_a_file_is_named_as_processings_setting_says(prefer, name, tmp_path, monkeypatch):
    (tmp_path / "temp").mkdir()  # To QGIS, a file in the temporary folder has no name.
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temp"))
    keys = ["Processing/Configuration/PREFER_FILENAME_AS_LAYER_NAME"]
    keys += [f"{top}/configuration/prefer-filename-as-layer-name" for top in ("qgis", "processing")]
    for key in keys:
        QgsSettings().setValue(key, prefer)
    try:
        outputs = {"OUTPUT": tmp_path / "out.gpkg"}
        layer = _load("scalefactor", outputs, INPUT=points("EPSG:2154", _SITE))["OUTPUT"]
    finally:
        for key in keys:
            QgsSettings().remove(key)
    assert layer.name() == name


@pytest.mark.parametrize(
    ("columns", "label"),
    [
        ({"id": [1, 2], "Matricule": ["A", "B"]}, '"Matricule"'),
        ({"N° point": [0, 1]}, '"N° point"'),
        ({"nom": ["", ""], "id": [1, 2]}, '"id"'),
        ({"code": ["tree", "wall"]}, None),
    ],
)
def test_points_are_labelled_by_the_field_that_names_them(columns, label):
    layer = _load("scalefactor", INPUT=points("EPSG:2154", _SITE, **columns))["OUTPUT"]
    assert _label(layer) == label


def test_a_height_and_its_altitude_show_the_same_digits(ign_grids):
    """RAF20 is 48.153 m at the origin of Lambert-93, by PROJ."""
    site = points("EPSG:2154", _SITE)
    layer = _load("convertheights", INPUT=site, ADD_FIELDS=True)["OUTPUT"]
    shown = [_shown(layer, name) for name in ("h_ellips", "geoid_n", "altitude")]
    assert shown == ["100.000", "48.153", "51.847"]


@pytest.mark.parametrize(
    ("name", "other", "code", "word"),
    [
        ("precisionclass", "CONTROL", "within", "En deçà de T"),
        ("fithelmert", "TARGET", "fitted", "Point d’appui"),
    ],
)
def test_a_status_is_stored_as_a_code_and_shown_in_french(name, other, code, word, french):
    square = [(700000 + x, 6600000 + y) for x in (0, 100) for y in (0, 100)]
    given = {key: points("EPSG:2154", square, name=list("ABCD")) for key in ("INPUT", other)}
    layer = _load(name, CLASS=2, **given)["OUTPUT"]
    assert (column(layer, "status")[0], _shown(layer, "status")) == (code, word)


def test_a_huge_layer_is_not_labelled():
    count = MAX_LABELLED + 1
    site = points("EPSG:2154", _SITE[:1] * count, name=list(map(str, range(count))))
    assert _label(_load("scalefactor", INPUT=site)["OUTPUT"]) is None


def test_each_group_has_an_icon_of_its_own():
    icons = {a.groupId(): Path(a.svgIconPath()).read_text() for a in ALGORITHMS.values()}
    assert len(set(icons.values())) == len(icons) > 1
    assert not any(a.icon().pixmap(16).isNull() for a in ALGORITHMS.values())
