"""Imports point one way: plugin, ui, algorithms, core."""

import ast
import sys

from headless import ROOT

LAYERS = ["core", "algorithms", "ui", "plugin"]


def _imports():
    for path in [ROOT / "plugin.py", *(p for top in LAYERS for p in (ROOT / top).rglob("*.py"))]:
        parts = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((parts, False, alias.name.split(".")[0]) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                names = (node.module or node.names[0].name).split(".")
                yield (
                    parts,
                    node.level > 0,
                    [*parts[: -node.level], *names][0] if node.level else names[0],
                )


def test_no_layer_imports_from_above():
    pairs = [(parts, top) for parts, own, top in _imports() if own]
    assert pairs
    assert [p for p, top in pairs if LAYERS.index(top) > LAYERS.index(p[0])] == []


def test_run_time_needs_only_what_qgis_ships_and_core_needs_no_qgis():
    for parts, own, top in _imports():
        allowed = {"numpy", "osgeo", "qgis", "processing"}
        if parts[0] == "core":
            allowed = {"numpy", "osgeo"} if parts[1:] == ("grids", "loader") else {"numpy"}
        assert own or top in allowed or top in sys.stdlib_module_names, (parts, top)
