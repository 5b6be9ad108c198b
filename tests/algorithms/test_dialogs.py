"""What Processing's real dialogs start from, over every algorithm. Scripts keep their defaults."""

import sys
from types import SimpleNamespace

import processing
import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProject,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QMainWindow

from meridienne.algorithms.bridge.settings import ANGLE_UNIT
from meridienne.algorithms.listing import algorithm_classes
from meridienne.algorithms.presentation.dialog import layer_box
from meridienne.algorithms.presentation.report_heading import REMEMBERED

IDS = [kind.ID for kind in algorithm_classes()]
FROM_THE_PROJECT = {
    *((name, "TARGET_CRS") for name in IDS if name.startswith("reproject")),
    *((name, "TARGET_CRS") for name in ("migrate", "addcoordinates")),
    ("distortionmap", "PROJECTION"),
    ("tissot", "CRS"),
}


def _algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"meridienne:{name}")


def _starts(kind):
    """The starting value and the scripts' default of each parameter of a kind."""
    return {
        (name, d.name()): (d.defaultValueForGui(), d.defaultValue())
        for name in IDS
        for algorithm in [_algorithm(name)]
        for d in algorithm.parameterDefinitions()
        if kind in (d.type(), d.name())
    }


def _layer(name, *fields):
    columns = "".join(f"&field={field}:double" for field in fields)
    layer = QgsVectorLayer(f"Point?crs=EPSG:2154{columns}", name, "memory")
    return QgsProject.instance().addMapLayer(layer)


def _values(dialog):
    return {name: w.parameterValue() for name, w in dialog.mainWidget().wrappers.items()}


def _pick(wrapper, layer):
    layer_box(wrapper).setLayer(layer)


@pytest.fixture(autouse=True)
def window(monkeypatch):
    """As much of QGIS's window as Processing's dialogs ask for."""
    import processing.gui.BatchAlgorithmDialog
    import processing.modeler.ModelerParametersDialog  # noqa: F401

    main, canvas, errors = QMainWindow(), QgsMapCanvas(), []
    iface = SimpleNamespace(
        mainWindow=lambda: main,
        mapCanvas=lambda: canvas,
        **dict.fromkeys(("activeLayer", "browserModel", "messageBar"), lambda: None),
    )
    for name, module in list(sys.modules.items()):
        if name.startswith("processing") and hasattr(module, "iface"):
            monkeypatch.setattr(module, "iface", iface)
    monkeypatch.setattr("sys.excepthook", lambda _kind, error, _trace: errors.append(error))
    yield main
    sip.delete(main)  # With its dialogs, whose map tools must go before the canvas.
    QgsSettings().remove("meridienne")
    QgsProject.instance().clear()
    assert errors == []


def _dialog(name, **parameters):
    return processing.createAlgorithmDialog(f"meridienne:{name}", parameters)


def _batch_row(name, window):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog = BatchAlgorithmDialog(_algorithm(name), window)
    return {w.parameterDefinition().name(): w for w in dialog.mainWidget().wrappers[0] if w}


def test_the_job_and_the_operator_pass_from_one_dialog_to_the_next():
    try:
        for typed in (["2026-114", "Me"], ["2026-115", ""]):
            dialog = _dialog("adjustgama", INPUT=__file__)
            for name, text in zip(REMEMBERED, typed):
                dialog.mainWidget().wrappers[name].wrappedWidget().setText(text)
            dialog.createProcessingParameters()  # What its Run button does first.
            values = _values(_dialog("fithelmert"))
            assert [values[name] or "" for name in REMEMBERED] == typed
    finally:
        for setting in REMEMBERED.values():
            setting.set("")


def test_angles_start_in_grads_in_french_unless_the_user_chose_degrees(request):
    assert set(_starts("ANGLE_UNIT").values()) == {(0, 0)}
    request.getfixturevalue("french")
    starts = _starts("ANGLE_UNIT")
    assert starts.pop(("groundtracks", "ANGLE_UNIT")) == (0, 0)  # An inclination is in degrees.
    assert set(starts.values()) == {(1, 0)}
    assert _values(_dialog("reducelines"))["ANGLE_UNIT"] == 1
    ANGLE_UNIT.set(0)
    assert set(_starts("ANGLE_UNIT").values()) == {(0, 0)}


@pytest.mark.parametrize(
    ("code", "expected"),
    [(3948, 3948), (2975, 2975), (2056, 2056), (5698, 2154)]
    + [(code, None) for code in (0, 4326, 4171, 3857, 27572, 27561, 23031, 3035, 4964)],
)
def test_results_start_in_the_projects_crs_if_it_is_one_to_survey_in(code, expected):
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem(f"EPSG:{code}"))
    starts = _starts("crs")
    changed = {key: gui.authid() for key, (gui, script) in starts.items() if gui != script}
    assert changed == (dict.fromkeys(FROM_THE_PROJECT, f"EPSG:{expected}") if expected else {})
    assert starts["reproject", "TARGET_CRS"][1] == "EPSG:2154"


def test_the_dialog_and_a_batch_show_the_projects_crs(window):
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3948"))
    assert _values(_dialog("reproject"))["TARGET_CRS"].authid() == "EPSG:3948"
    assert _batch_row("reproject", window)["TARGET_CRS"].parameterValue().authid() == "EPSG:3948"


@pytest.mark.parametrize("name", ["baseline", "pointposition"])
def test_gnss_starts_with_no_crs_which_would_need_a_base_frame_and_a_geoid(name):
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3948"))
    assert not _values(_dialog(name))["TARGET_CRS"]


def test_a_stored_model_keeps_the_scripts_defaults_when_its_step_is_edited(french):
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    assert _values(_dialog("adjustnetwork"))["SIGMA_CENTRING"] == 1
    model = QgsProcessingModelAlgorithm()
    step = model.addChildAlgorithm(QgsProcessingModelChildAlgorithm("meridienne:adjustnetwork"))
    dialog = ModelerParametersDialog(_algorithm("adjustnetwork"), model, step)
    sources = dialog.createAlgorithm().parameterSources()
    assert [sources[name][0].staticValue() for name in ("ANGLE_UNIT", "SIGMA_CENTRING")] == [0, 0]


@pytest.mark.parametrize("name", IDS)
def test_no_field_is_picked_for_its_place_and_no_layer_twice(name):
    first, second = _layer("a", "num", "other"), _layer("b", "n", "code")
    dialog = _dialog(name)
    definitions, wrappers = dialog.algorithm().parameterDefinitions(), dialog.mainWidget().wrappers

    def chosen(*kinds):
        values = _values(dialog)
        return [values[d.name()] for d in definitions if d.type() in kinds and values[d.name()]]

    assert len(set(chosen("source"))) == len(chosen("source"))
    assert chosen("field", "expression") == []
    for layer in (second, first):
        for definition in definitions:
            if definition.type() == "source":
                _pick(wrappers[definition.name()], layer)
        assert chosen("field", "expression") == []


@pytest.mark.parametrize(
    ("name", "fields", "expected"),
    [
        ("geodesiccircles", ("num", "Rayon_m"), {"RADIUS": '"Rayon_m"'}),
        ("geodesiccircles", ("num", "rayon_km"), {"RADIUS": ""}),
        ("geodesiccircles", ("radius", "rayon"), {"RADIUS": ""}),
        ("developvector", ("n", "DZ", "ΔY", "dx"), {"DX_FIELD": "dx", "DY_FIELD": "ΔY"}),
        ("gravityanomalies", ("n", "pesanteur"), {"GRAVITY_FIELD": "pesanteur"}),
        ("fitgeoid", ("h_ellips", "alt"), {"HEIGHT_FIELD": "h_ellips", "ALTITUDE_FIELD": "alt"}),
        ("fitgeoid", ("h", "z"), {"HEIGHT_FIELD": "", "ALTITUDE_FIELD": ""}),
    ],
)
def test_fields_are_preselected_by_their_names(name, fields, expected):
    layer = _layer("a", *fields)
    dialog = _dialog(name)
    assert {key: _values(dialog)[key] or "" for key in expected} == expected
    for shown in (_layer("b", "num"), layer):
        _pick(dialog.mainWidget().wrappers["INPUT"], shown)
    assert {key: _values(dialog)[key] or "" for key in expected} == expected


def test_the_list_of_radii_does_not_rest_on_the_point_numbers():
    """QGIS leaves it on the first field, even while it shows no text."""
    _layer("a", "num")
    dialog = _dialog("geodesiccircles")
    box = dialog.mainWidget().wrappers["RADIUS"].wrappedWidget().findChild(QComboBox)
    assert (box.currentIndex(), box.currentText()) == (-1, "")


def test_a_radius_that_was_given_outlives_a_change_of_layer():
    first, second = _layer("a", "num"), _layer("b", "num", "rayon")
    dialog = _dialog("geodesiccircles", INPUT=first, RADIUS="250")
    _pick(dialog.mainWidget().wrappers["INPUT"], second)
    assert _values(dialog)["RADIUS"] == "250"


def test_a_batch_row_takes_no_field_for_its_place(window):
    layer, context = _layer("a", "num", "other"), QgsProcessingContext()
    context.setProject(QgsProject.instance())
    required = [
        (name, d.name())
        for name in IDS
        for algorithm in [_algorithm(name)]
        for d in algorithm.parameterDefinitions()
        if d.type() in ("field", "expression") and not d.flags() & d.Flag.FlagOptional
    ]
    assert ("geodesiccircles", "RADIUS") in required
    for name, parameter in required:
        row = _batch_row(name, window)
        row["INPUT"].setParameterValue(layer.id(), context)
        value = (row[parameter].parameterValue() or "").strip('"')
        assert value not in ("num", "other"), (name, parameter)


def test_the_control_survey_starts_as_the_only_other_layer_or_as_none():
    survey = _layer("a")
    assert not _values(_dialog("precisionclass"))["CONTROL"]
    control = _layer("b")
    values = _values(_dialog("precisionclass"))
    assert (values["INPUT"], values["CONTROL"]) == (survey.id(), control.id())
    _layer("c")
    assert not _values(_dialog("precisionclass"))["CONTROL"]
    assert _values(_dialog("precisionclass", CONTROL=control))["CONTROL"] == control.id()


def test_a_layer_named_as_the_control_is_not_taken_for_the_survey():
    control, survey = _layer("Contrôle_2026"), _layer("Levé")
    values = _values(_dialog("precisionclass"))
    assert (values["INPUT"], values["CONTROL"]) == (survey.id(), control.id())


def test_the_source_of_grids_can_be_browsed_for(monkeypatch):
    """The user's answers stand in for the system's file pickers."""
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: ("grilles.zip", ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: "Circé")
    dialog = _dialog("installgrids")
    actions = dialog.mainWidget().wrappers["SOURCE"].wrappedWidget().actions()
    assert [a.trigger() or _values(dialog)["SOURCE"] for a in actions] == ["grilles.zip", "Circé"]
    assert not any(action.icon().isNull() for action in actions)


@pytest.mark.parametrize("name", IDS)
def test_a_dialog_shows_few_parameters_and_hides_none_that_must_be_given(name):
    algorithm = _algorithm(name)
    inputs = [d for d in algorithm.parameterDefinitions() if not d.isDestination()]
    rare = [d for d in inputs if d.flags() & d.Flag.FlagAdvanced]
    shown = {d.name() for d in inputs if d not in rare} - {"JOB", "OPERATOR"}
    limits = {"precisionclass": 4, "baseline": 9, "adjustnetwork": 10, "applyhelmert": 15}
    assert len(shown) <= limits.get(name, 15 if name == "astroazimuth" else 12)
    needed = [d for d in rare if not d.flags() & d.Flag.FlagOptional and d.defaultValue() is None]
    assert needed == []


def test_a_run_from_the_dialog_names_parameters_by_their_labels_alone():
    layer = _layer("a")
    layer.setCrs(QgsCoordinateReferenceSystem())
    dialog = _dialog("scalefactor")
    parameters = {"INPUT": layer, "OUTPUT": "TEMPORARY_OUTPUT"}
    with pytest.raises(QgsProcessingException) as caught:
        processing.run("meridienne:scalefactor", parameters, feedback=dialog.createFeedback())
    assert "“Source CRS, if not the layer's”, in the advanced parameters" in str(caught.value)
    assert "SOURCE_CRS" not in str(caught.value)
