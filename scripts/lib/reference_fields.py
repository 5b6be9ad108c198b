"""The fields of each output, as the algorithms declare them when they run on the tests' cases."""

from __future__ import annotations

import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

from headless import ROOT
from reference_words import FIELD_KINDS, MEANINGS, UNITS, VARYING_UNITS, Text

Given = dict[str, Any]


class Variant(NamedTuple):
    """A change to an algorithm's case. ``when`` is said of its fields, unless every variant has
    them; ``{NAME}`` stands there for a parameter's label."""

    when: Text | None = None
    change: Given | Callable[[Path], Given] | None = None
    needs_text_grids: bool = False  # To finish, that is: its fields are declared before.


class Row(NamedTuple):
    name: str
    meaning: str
    unit: str
    when: str


class Output(NamedTuple):
    keeps_fields: bool
    rows: list[Row]


def _support(name: str) -> Any:
    if str(ROOT / "tests") not in sys.path:
        sys.path.append(str(ROOT / "tests"))
    return import_module(f"support.{name}")


def _lines(_: Path) -> Given:
    return {"INPUT": _support("layers").layer("EPSG:4171", ["LineString(2 47, 3 46)"])}


def _on_z(_: Path) -> Given:
    return {"INPUT": _support("layers").points("EPSG:4171", [(2, 46, 100)]), "HEIGHT_FIELD": None}


def _zeniths_in_grads(folder: Path) -> Given:
    sights = _support("cases").CASES["astroposition"](folder)["INPUT"]
    index = sights.fields().lookupField("z")
    grads = {sight.id(): {index: sight["z"] / 0.9} for sight in sights.getFeatures()}
    sights.dataProvider().changeAttributeValues(grads)
    return {"INPUT": sights, "ANGLE_UNIT": 1}


def _dem(folder: Path) -> Given:
    import numpy as np

    ground = np.full((60, 60), 150.0)
    return {"DEM": _support("gravity").write_raster(folder / "dem.tif", ground, 0.5, 47.5, 0.05)}


def _levelled_line(_: Path) -> Given:
    rows, columns = [(2, 46), (2, 46.01)], {"g": [980690.0] * 2, "rise": [0.0, 1.0]}
    marks = _support("layers").points("EPSG:4171", rows, **columns)
    return {"INPUT": marks, "KIND": 5, "VALUE_FIELD": "rise", "START": 100}


def _book(unit: str) -> Callable[[Path], Given]:
    def change(folder: Path) -> Given:
        books = _support("field_books")
        return {"INPUT": books.saved_book(folder, books.gts7(books.SHOTS, unit))}

    return change


def _level_book(folder: Path) -> Given:
    books = _support("field_books")
    lines = [
        "110001+0000000A 32...8+02000000 331.08+00150000",
        "110002+0000000B 32...8+02000000 332.08+00120000",
    ]
    return {"INPUT": books.saved_book(folder, lines)}


def _detail_points(folder: Path) -> Given:
    return {"INPUT": None, "OBSERVATIONS": None, "FIELD_BOOK": _book("gon")(folder)["INPUT"]}


def _sight(field: str, value: float) -> Callable[[Path], Given]:
    columns = ("from", "to", field)
    return lambda _: {"INPUT": _support("surveys").table([("A", "B", value)], columns)}


def _with(parameter: str) -> Text:
    return Text(f"with {{{parameter}}}", f"avec {{{parameter}}}")


_PLAIN = Variant()
_RATED = Variant(_with("PRECISION"), {"PRECISION": True})
_PROJECTED = Variant(_with("TARGET_CRS"), {"TARGET_CRS": "EPSG:4965"})

VARIANTS = {
    "addcoordinates": [
        Variant(Text("for a geographic CRS", "pour un SCR géographique"), {"ANGLE_FORMAT": 1}),
        Variant(
            Text("for any other CRS", "pour tout autre SCR"),
            {"TARGET_CRS": "EPSG:2154", "ANGLE_FORMAT": 0},
        ),
    ],
    "adjustnetwork": [
        _PLAIN,
        Variant(
            Text(
                "if the job has detail points, or codes",
                "s'il y a des points de détail, ou des codes",
            ),
            _detail_points,
        ),
    ],
    "astroposition": [Variant(None, {"ANGLE_UNIT": 0}), Variant(None, _zeniths_in_grads)],
    "baseline": [
        _PLAIN,
        _PROJECTED._replace(change={"TARGET_CRS": "EPSG:4965", "BASE_CRS": "EPSG:4964"}),
    ],
    "convertaltitudes": [
        Variant(_with("HEIGHT_FIELD")),
        _RATED._replace(change=lambda folder: _on_z(folder) | {"PRECISION": True}),
    ],
    "convertheights": [
        Variant(
            Text(
                "with {ADD_FIELDS}, or as the result for {HEIGHT_FIELD}",
                "avec {ADD_FIELDS}, ou comme résultat pour {HEIGHT_FIELD}",
            ),
            {"ADD_FIELDS": True},
        ),
        _RATED._replace(change={"PRECISION": True, "HEIGHT_FIELD": None}),
    ],
    "fithelmert": [
        _PLAIN,
        Variant(Text("for a model in 3D", "pour un modèle en 3D"), {"MODEL": 5}),
    ],
    "geodesicbuffer": [
        Variant(Text("without {DISSOLVE}", "sans {DISSOLVE}")),
        Variant(_with("DISSOLVE"), {"DISSOLVE": True}),
    ],
    "geodesiclines": [Variant(None, {"SPACING": 10000})],
    "geopotential": [
        _PLAIN,
        Variant(Text("from levelled differences", "à partir de dénivelées"), _levelled_line),
    ],
    "gravityanomalies": [_PLAIN, Variant(_with("DEM"), _dem)],
    "importfieldbook": [
        Variant(Text("total station, in grads", "station totale, en grades"), _book("gon")),
        Variant(Text("total station, other units", "station totale, autres unités"), _book("dms")),
        Variant(Text("level", "niveau"), _level_book),
    ],
    "measure": [
        Variant(Text("for lines", "pour des lignes"), _lines),
        Variant(Text("for polygons", "pour des polygones")),
    ],
    "pointposition": [_PLAIN, _PROJECTED],
    "reduceobservations": [
        Variant(Text("from a distance", "à partir d'une distance"), _sight("slope", 602.8)),
        Variant(
            Text("from a zenith angle", "à partir d'un angle zénithal"), _sight("zenith", 95.0)
        ),
        Variant(Text("from a direction", "à partir d'une direction"), _sight("direction", 12.5)),
        Variant(Text("from an azimuth", "à partir d'un azimut"), _sight("azimuth", 80.0)),
    ],
    "reproject": [
        _PLAIN,
        _RATED._replace(needs_text_grids=True),
        Variant(
            Text("with {PRECISION}, if heights change", "avec {PRECISION}, si Z est converti"),
            {"PRECISION": True, "SOURCE_CRS": "EPSG:7421", "TARGET_CRS": "EPSG:7423"},
            needs_text_grids=True,
        ),
    ],
}


def run_case(algorithm: Any, variant: Variant, **more: Any) -> Given:
    """The results of a variant, with every output layer in memory."""
    import processing
    from qgis.core import QgsProcessingContext, QgsProcessingFeedback

    outputs = {
        d.name(): "memory:" if d.type() == "sink" else "TEMPORARY_OUTPUT"
        for d in algorithm.destinationParameterDefinitions()
        if d.type() == "sink" or (d.createByDefault() and d.name() != "REPORT")
    }
    with tempfile.TemporaryDirectory() as folder:
        case = _support("cases").CASES[algorithm.name()](Path(folder))
        change = variant.change(Path(folder)) if callable(variant.change) else variant.change
        given = outputs | case | more | (change or {})
        context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
        results = processing.run(algorithm.id(), given, feedback=feedback, context=context)
        context.temporaryLayerStore().removeAllMapLayers()  # Before their folder goes.
        return results


def _declared(algorithm: Any, variant: Variant, **more: Any) -> dict[str, tuple[bool, Any]]:
    """For each output, whether it keeps its input's fields, and those that it adds."""
    from qgis.core import QgsProcessingException

    from meridienne.algorithms.bridge.outputs.sink import Sink

    found, create = {}, Sink.__init__

    def record(sink: Any, run: Any, name: str, *others: Any, **options: Any) -> None:
        create(sink, run, name, *others, **options)
        added = others[2] if len(others) > 2 else options.get("added", ())
        parent = others[3] if len(others) > 3 else options.get("parent")
        found[name] = (parent is not None or len(sink.fields) > len(added), added)

    refusals = [QgsProcessingException] if variant.needs_text_grids else []
    with patch.object(Sink, "__init__", record), suppress(*refusals):
        run_case(algorithm, variant, **more)
    return found


def outputs(algorithm: Any) -> dict[str, Output]:
    """By the name of each output layer, in the language of QGIS."""
    if all(d.type() != "sink" for d in algorithm.parameterDefinitions()):
        return {}
    angles = (
        [{"ANGLE_UNIT": 0}, {"ANGLE_UNIT": 1}]
        if algorithm.parameterDefinition("ANGLE_UNIT")
        else [{}]
    )
    runs: dict[str, list[tuple[Variant, Any]]] = {}
    keeps: dict[str, bool] = {}
    for variant in VARIANTS.get(algorithm.name(), [_PLAIN]):
        for more in angles:
            for name, (kept, fields) in _declared(algorithm, variant, **more).items():
                runs.setdefault(name, []).append((variant, fields))
                keeps.setdefault(name, kept)
    return {name: Output(keeps[name], list(_rows(algorithm, name, runs[name]))) for name in runs}


def _rows(algorithm: Any, output: str, runs: list[tuple[Variant, Any]]) -> Iterator[Row]:
    labels = {d.name(): f"*{d.description()}*" for d in algorithm.parameterDefinitions()}
    for name in dict.fromkeys(field.name for _, fields in runs for field in fields):
        found = [(variant, f) for variant, fields in runs for f in fields if f.name == name]
        field = found[0][1]
        key = f"{algorithm.name()}.{name}"
        meaning = MEANINGS.get(key) or MEANINGS.get(f"{output}.{name}") or _split(field)[0]
        units = dict.fromkeys(u for _, f in found for u in _split(f)[1].split(", ") if u)
        unit = VARYING_UNITS.get(key) or _either(list(units))
        unit = unit or FIELD_KINDS.get(field.kind.__name__) or UNITS.get(name, "")
        when = _condition([variant for variant, _ in found]) if len(found) < len(runs) else ""
        yield Row(name, str(meaning), str(unit), when.format(**labels))


def _condition(variants: list[Variant]) -> str:
    """What follows a comma sets a variant apart, and so is not said of a field that it shares."""
    texts = list(dict.fromkeys(str(variant.when) for variant in variants if variant.when))
    shared = dict.fromkeys(text.partition(", ")[0] for text in texts)
    return _either(list(shared) if len(texts) > 1 else texts)


def _split(field: Any) -> tuple[str, str]:
    """The alias of a measurement ends with its unit, in brackets."""
    parts = re.fullmatch(r"(.+) \(([^()]+)\)", field.alias) if field.kind is float else None
    return (parts[1], parts[2]) if parts else (field.alias, "")


def _either(words: list[str]) -> str:
    *others, last = words or [""]
    return f"{', '.join(others)} {Text('or', 'ou')} {last}" if others else last
