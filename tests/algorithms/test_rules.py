"""The rules that every algorithm follows, checked on each one's case in ``support.cases``."""

import math
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

from meridienne.algorithms.bridge.compat import field_type
from support.cases import CASES
from support.layers import Log, column, mixed, refusal, run, saved
from support.rules import ALGORITHMS, RUNNABLE, destinations, full_case, plain_outcome


def _having(parameter, kind):
    definitions = {name: ALGORITHMS[name].parameterDefinition(parameter) for name in RUNNABLE}
    return [name for name, found in definitions.items() if found and found.type() == kind]


ON_LAYERS = _having("INPUT", "source")
# What an adjustment rejects are rows of its observations, and not features of its input.
STREAMING = [
    name
    for name in _having("REJECTED", "sink")
    if name in ON_LAYERS and name not in _having("OBSERVATIONS", "source")
]


def _content(results):
    """The features of each layer, in order."""
    layers = {
        key: QgsVectorLayer(value) if str(value).endswith(".gpkg") else value
        for key, value in results.items()
    }
    return {
        key: [(str(f.attributes()), f.geometry().asWkt(6)) for f in value.getFeatures()]
        for key, value in layers.items()
        if isinstance(value, QgsVectorLayer)
    }


def _with_extra(source, spoil):
    """The layer with one more feature: its first, spoilt."""
    extra = next(source.getFeatures())
    spoil(extra)
    copy = source.materialize(QgsFeatureRequest())
    assert copy.dataProvider().addFeature(extra)
    return copy


def _nan_vertex(feature):
    geometry = feature.geometry()
    if not geometry.isNull():
        geometry.moveVertex(geometry.vertexAt(0).x(), math.nan, 0)
        feature.setGeometry(geometry)


def _filled(value):
    def spoil(feature):
        old = feature.attributes()
        feature.setAttributes([value if value is None or isinstance(v, float) else v for v in old])

    return spoil


SPOILERS = {
    "no geometry": QgsFeature.clearGeometry,
    "null values": _filled(None),
    "NaN values": _filled(math.nan),
    "huge values": _filled(1e300),
    "NaN coordinate": _nan_vertex,
}

OTHER_TYPES = [
    "Point({a})",
    "CircularString({a}, {b}, {c})",
    "CurvePolygon(CircularString({a}, {c}, {a}))",
    "GeometryCollection(Point({a}), LineString({b}, {c}))",
    "LineString EMPTY",
]


def test_every_algorithm_has_a_case():
    assert sorted(CASES) == RUNNABLE


@pytest.mark.parametrize("name", sorted(ALGORITHMS))
def test_it_explains_itself_and_each_parameter(name):
    algorithm = ALGORITHMS[name]
    assert "Example" in algorithm.shortHelpString()
    assert [p.name() for p in algorithm.parameterDefinitions() if not p.help()] == []


@pytest.mark.parametrize("name", RUNNABLE)
def test_it_says_what_it_did_and_leaves_its_input_alone(name, tmp_path):
    case = full_case(name, tmp_path)
    before = _content(case)
    assert run(name, **case)["OPERATION"]
    assert _content(case) == before


@pytest.mark.parametrize("name", RUNNABLE)
def test_it_speaks_french(name, tmp_path, request):
    english = run(name, **full_case(name, tmp_path))["OPERATION"]
    request.getfixturevalue("french")
    assert run(name, **full_case(name, tmp_path))["OPERATION"] != english


@pytest.mark.parametrize("name", RUNNABLE)
def test_cancelling_never_passes_for_success(name, tmp_path):
    feedback = Log()
    feedback.cancel()
    assert "Cancelled" in refusal(name, feedback=feedback, **full_case(name, tmp_path))


@pytest.mark.parametrize("name", RUNNABLE)
def test_outputs_go_to_paths_with_spaces_and_accents(name, tmp_path):
    folder = tmp_path / "relevé d'été (2)"
    folder.mkdir()
    paths = {
        d.name(): str(folder / f"résultat {d.name()}.{d.defaultFileExtension()}")
        for d in destinations(name)
    }
    run(name, **CASES[name](folder) | paths)
    assert all(Path(path).stat().st_size for path in paths.values())


@pytest.mark.parametrize("name", RUNNABLE)
def test_an_unwritable_output_is_named(name, tmp_path):
    (tmp_path / "file").touch()
    for output in destinations(name):
        path = str(tmp_path / "file" / f"out.{output.defaultFileExtension()}")
        assert output.name() in refusal(name, **full_case(name, tmp_path) | {output.name(): path})


@pytest.mark.parametrize("name", RUNNABLE)
def test_two_runs_at_once_on_background_threads_agree_with_one_alone(name, tmp_path):
    def work(case):
        context = QgsProcessingContext()
        results, succeeded = ALGORITHMS[name].create().run(case, context, Log())
        assert succeeded
        layers = {k: context.getMapLayer(v) for k, v in results.items() if isinstance(v, str)}
        return _content(layers), results["OPERATION"]

    cases = [full_case(name, tmp_path) for _ in range(3)]
    alone = work(cases.pop())
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(work, cases)) == [alone, alone]


@pytest.mark.parametrize(
    "name", [n for n in _having("REPORT", "fileDestination") if n in ON_LAYERS]
)
def test_markup_in_names_stays_text_in_the_report(name, tmp_path):
    case = full_case(name, tmp_path)
    source = case["INPUT"]
    names = {f["name"] for f in source.getFeatures()} if "name" in source.fields().names() else ()
    for value in (value for value in case.values() if isinstance(value, QgsVectorLayer)):
        value.setName("<script>layer")
        changes = {
            f.id(): {i: f"<script>{v}" for i, v in enumerate(f.attributes()) if str(v) in names}
            for f in value.getFeatures()
        }
        assert value.dataProvider().changeAttributeValues(changes)
    assert "<script" not in Path(run(name, **case)["REPORT"]).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ON_LAYERS)
def test_an_output_over_the_input_is_refused(name, tmp_path):
    case = full_case(name, tmp_path)
    path = saved(case["INPUT"], tmp_path / "input.gpkg")
    size = QgsVectorLayer(path).featureCount()
    output = destinations(name)[0].name()
    assert "overwrite" in refusal(name, **case | {"INPUT": path, output: path})
    assert QgsVectorLayer(path).featureCount() == size


@pytest.mark.parametrize("name", ON_LAYERS)
def test_an_empty_layer_gives_an_empty_result_or_a_message(name, tmp_path):
    case = full_case(name, tmp_path)
    case["INPUT"] = case["INPUT"].materialize(QgsFeatureRequest().setFilterFids([]))
    results = plain_outcome(name, case)
    if results and name in STREAMING and "OUTPUT" in _content(results):
        assert results["OUTPUT"].featureCount() == 0


def _check_one_more_feature(name, case, longer_input):
    """It is computed, passed on or set aside; or else the run is refused plainly."""
    sound = _content(run(name, **case))
    results = plain_outcome(name, case | {"INPUT": longer_input})
    spoilt = {} if results is None else _content(results)
    if spoilt and name in STREAMING:
        assert sum(map(len, spoilt.values())) > sum(map(len, sound.values()))
    return spoilt


@pytest.mark.parametrize("spoiler", SPOILERS)
@pytest.mark.parametrize("name", ON_LAYERS)
def test_a_spoilt_feature_neither_vanishes_nor_spreads_nan(name, spoiler, tmp_path):
    case = full_case(name, tmp_path) | ({"REJECTED": "memory:"} if name in STREAMING else {})
    spoilt = _check_one_more_feature(name, case, _with_extra(case["INPUT"], SPOILERS[spoiler]))
    if spoiler != "NaN values":  # Those are the user's own attributes, and are kept.
        assert not re.search(r"\b(nan|inf)\b", str(spoilt.get("OUTPUT")))


@pytest.mark.parametrize("template", OTHER_TYPES)
@pytest.mark.parametrize("name", ON_LAYERS)
def test_a_geometry_of_another_type_does_not_vanish(name, template, tmp_path):
    case = full_case(name, tmp_path)
    sinks = [d.name() for d in destinations(name) if d.type() == "sink"]
    case |= {n: str(tmp_path / f"{n}.gpkg") for n in sinks + ["REJECTED"] * (name in STREAMING)}
    first = next(case["INPUT"].getFeatures()).geometry()
    x, y = (2, 47) if first.isNull() else (first.vertexAt(0).x(), first.vertexAt(0).y())
    wkt = template.format(a=f"{x} {y}", b=f"{x + 0.01} {y + 0.01}", c=f"{x + 0.02} {y}")
    _check_one_more_feature(name, case, mixed(tmp_path / "mixed.gpkg", case["INPUT"], [wkt]))


@pytest.mark.parametrize("name", STREAMING)
def test_a_taken_field_name_gets_a_suffix_and_keeps_its_values(name, tmp_path):
    case = full_case(name, tmp_path)
    source, output = case["INPUT"], destinations(name)[0].name()
    names = run(name, **case)[output].fields().names()
    added = [field for field in names if field not in source.fields().names()]
    source.dataProvider().addAttributes([QgsField(n.upper(), field_type(str)) for n in added])
    source.updateFields()
    result = run(name, **case)[output]
    assert len({n.lower() for n in result.fields().names()}) == len(names) + len(added)
    assert all(len(n) <= 10 for n in result.fields().names()[len(source.fields()) :])
    assert all(set(column(result, n.upper())) == {None} for n in added)


@pytest.mark.parametrize("name", ON_LAYERS)
def test_only_selected_features_are_read(name, tmp_path):
    case = full_case(name, tmp_path)
    whole = _content(run(name, **case))
    source = _with_extra(case["INPUT"], _filled(None))
    source.selectByIds(sorted(source.allFeatureIds())[:-1])
    QgsProject.instance().addMapLayer(source)
    try:
        case["INPUT"] = QgsProcessingFeatureSourceDefinition(source.id(), True)
        assert _content(run(name, **case)) == whole
    finally:
        QgsProject.instance().removeMapLayer(source)
