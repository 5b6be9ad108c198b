"""A message names a parameter by its label, and never one that is not at hand."""

import ast
import re
from functools import cache

import pytest
from headless import ROOT
from qgis.core import QgsApplication
from translations import translated

from meridienne.algorithms.bridge.translation import render
from meridienne.algorithms.listing import algorithm_classes
from meridienne.algorithms.presentation.naming import names_of
from meridienne.core.messages import Message, Parameter
from meridienne.core.parameter_names import ParameterNames
from support.layers import points, refusal

KINDS = list(algorithm_classes())
#: Words of the trade that some algorithm has as an id.
WORDS = {"CRS", "DEM", "ANTEX", "DUT1", "TX", "TY", "TZ", "RX", "RY", "RZ"}


def _algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"meridienne:{name}")


@cache
def _every_id():
    algorithms = [_algorithm(kind.ID) for kind in KINDS]
    return {d.name() for algorithm in algorithms for d in algorithm.parameterDefinitions()}


@cache
def _french():
    return {english: text for file in translated().values() for english, text in file.items()}


def _ids(text):
    found = set(re.findall(r"\b[A-Z][A-Z0-9_]+\b", text)) & _every_id()
    return {name for name in found if name not in WORDS or f"({name})" in text}


@cache
def _templates(path):
    """Those of the messages and errors that name a parameter, in a file or a folder. One that
    tells what the user has set needs no check: the parameter was there."""
    files = [path] if path.is_file() else path.rglob("*.py")
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    return [
        node.args[0].value
        for node in nodes
        if isinstance(node, ast.Call) and re.search("Message$|Error$", getattr(node.func, "id", ""))
        if node.args and isinstance(getattr(node.args[0], "value", None), str)
        if _ids(node.args[0].value) and "since you set" not in node.args[0].value
    ]


def _left(names, templates):
    texts = (text for english in templates for text in (english, _french()[english]))
    labels = "|".join(map(re.escape, names.labels.values()))
    resolved = map(names.resolved, texts)
    return [text for text in resolved if _ids(re.sub(f"“({labels})”", "", text))]


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.ID)
def test_no_id_is_left_in_any_message_that_a_dialog_could_show(kind):
    group = ROOT / "algorithms" / kind().groupId()
    places = (ROOT / "core", ROOT / "algorithms/bridge", group / f"{kind.ID}.py")
    templates = [template for place in places for template in _templates(place)]
    assert len(templates) > 50
    assert _left(names_of(_algorithm(kind.ID), with_ids=False), templates) == []


@pytest.mark.parametrize("group", sorted({kind().groupId() for kind in KINDS}))
def test_each_message_of_a_group_suits_one_of_its_dialogs(group):
    dialogs = [names_of(_algorithm(k.ID), with_ids=False) for k in KINDS if k().groupId() == group]
    for template in _templates(ROOT / "algorithms" / group):
        assert _ids(_french()[template]) == _ids(template), template
        assert any(_ids(template) <= set(names.labels) for names in dialogs), template


def test_no_id_is_left_in_any_message_that_a_panel_or_an_expression_could_show():
    templates = [*_templates(ROOT / "core"), *_templates(ROOT / "algorithms/bridge")]
    assert _left(ParameterNames(), templates) == []


def test_french_keeps_as_many_sentences_of_advice_as_english():
    def sentences(text):
        return len(re.split(r"(?<=\.)\s", ParameterNames().resolved(text)))

    templates = [*_templates(ROOT / "core"), *_templates(ROOT / "algorithms/bridge")]
    assert [text for text in templates if sentences(_french()[text]) < sentences(text)] == []


def test_no_help_names_a_parameter_by_its_id():
    for algorithm in (_algorithm(kind.ID) for kind in KINDS):
        helps = [d.help() for d in algorithm.parameterDefinitions()]
        assert [text for text in (*helps, *algorithm.paragraphs()) if _ids(text)] == []


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        (
            "It is far. Check the CRS, or pick a model (MODEL) or a grid (GRID).",
            "It is far. Check the CRS.",
        ),
        (
            "It is far. Give the right CRS (for a layer, as SOURCE_CRS).",
            "It is far. Give the right CRS.",
        ),
        ("It is far. Say what Z holds (HEIGHT_KIND).", "It is far."),
        ("The epoch (EPOCH) is wrong.", "The epoch is wrong."),
        ("Ils iraient\u00a0: donnez X_COLUMN et Y_COLUMN.", "Ils iraient."),
        (
            "Position vector (IERS, IGN). Set MERIDIENNE_GRIDS.",
            "Position vector (IERS, IGN). Set MERIDIENNE_GRIDS.",
        ),
    ],
)
def test_a_panel_gives_only_the_advice_that_can_be_followed(template, expected):
    assert render(Message(template)) == expected


def test_users_text_is_never_taken_for_a_parameter():
    names = ParameterNames({"START": "Start {time}"})
    message = Message("{a}, {b} (START)", a="START", b=Parameter("START"))
    assert render(message, names) == "START, “Start {time}” [START] (“Start {time}” [START])"


def test_a_script_gets_the_label_and_the_id_in_its_language(french):
    label = names_of(_algorithm("scalefactor")).labels["SOURCE_CRS"]
    message = refusal("scalefactor", INPUT=points("", [(700000, 6600000)]))
    assert f"«\u00a0{label}\u00a0» [SOURCE_CRS]" in message
