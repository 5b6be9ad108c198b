"""Programs, models and files made with a release keep working.

``released_interface.txt`` and the files in ``released`` were written by the release itself.
"""

import pytest
from interface import RELEASED, facts, field_facts
from qgis.core import QgsSettings
from qgis.PyQt.QtCore import QSettings

from meridienne.algorithms.bridge import settings
from meridienne.ui.calculator import panel as calculator
from meridienne.ui.measure import panel as measure
from support.grids import surface
from support.layers import Log, farthest, points, run, vertices
from support.rules import ALGORITHMS

STORED = RELEASED.parent / "released"
LINES = RELEASED.read_text(encoding="utf-8").splitlines()
FIELDS = [
    line
    for line in LINES
    if line.split()[2:3] == ["field"] and len(line.split()) > 4 and "=" not in line.split()[3]
]
RUNS = sorted({(line.split()[0], line.partition(" with ")[2]) for line in FIELDS})


def test_nothing_released_is_gone_and_lists_have_only_grown_at_the_end():
    now = set(facts())
    lists = [fact for fact in now if fact.endswith("|")]
    changed = set(LINES) - set(FIELDS) - now
    added = {old: [new[len(old) :] for new in lists if new.startswith(old)] for old in changed}
    assert [old for old, endings in added.items() if not endings] == []
    arguments = [word for old in added if " arguments |" in old for word in added[old][0].split()]
    assert [word for word in arguments if not word.endswith(("=", "|"))] == []


@pytest.mark.parametrize(("name", "variant"), RUNS)
def test_outputs_keep_their_fields_and_types(name, variant):
    released = (line.partition(" with ") for line in FIELDS if line.split()[0] == name)
    assert {fact for fact, _, other in released if other == variant} <= set(
        field_facts(name, variant)
    )


def test_a_parameter_added_to_a_released_algorithm_is_optional():
    """The modeler finds a model invalid if it lacks a parameter that merely has a default."""
    released = {tuple(fact.split()[:2]) for fact in LINES}
    required = {
        (name, parameter.name())
        for name in {name for name, _ in released} & ALGORITHMS.keys()
        for parameter in ALGORITHMS[name].parameterDefinitions()
        if not parameter.flags() & parameter.Flag.FlagOptional
    }
    assert required - released == set()


def test_a_stored_transformation_applies():
    """It was fitted to a quarter turn: (x, y) becomes (700000 + y, 6600000 − x)."""
    given = {"INPUT": points("", [(30, 70)]), "TRANSFORMATION": str(STORED / "transformation.json")}
    result = run("applyhelmert", **given)["OUTPUT"]
    assert farthest(vertices(result), (700070, 6599970)) < 1e-6
    assert result.crs().authid() == "EPSG:2154"


def test_a_stored_geoid_converts_heights():
    """It was fitted 0.25 m above ``surface``."""
    log, source = Log(), points("EPSG:4171", [(2.03, 46.05, 100)])
    result = run("convertheights", log, INPUT=source, GRID=str(STORED / "fitted_geoid.tif"))
    assert vertices(result["OUTPUT"], "z").item() == pytest.approx(
        99.75 - surface(2.03, 46.05), abs=1e-4
    )
    assert log.warnings == []


def test_stored_settings_are_read():
    stored = QSettings(str(STORED / "settings.ini"), QSettings.Format.IniFormat)
    expected = {
        settings.GRID_FOLDER: "C:/Géomètre/grilles IGN",
        settings.ANGLE_UNIT: 1,
        settings.WARN_OF_MISPLACED_LAYERS: False,
        calculator.CRS: "EPSG:3946",
        calculator.Z_KIND: 1,
        calculator.BARE_ANGLES: 2,
        measure.ALTITUDE: 312.5,
    }
    try:
        for key in stored.allKeys():
            QgsSettings().setValue(key, stored.value(key))
        assert {setting: setting.get() for setting in expected} == expected
    finally:
        QgsSettings().remove("meridienne")
