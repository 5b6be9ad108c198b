"""Imports point one way, and each module lives beside its users."""

import ast
import sys
from functools import cache

from headless import ROOT

LAYERS = ["core", "algorithms", "ui", "plugin"]
SHARED = ("bridge", "presentation")
OPTIONAL_LIBRARIES = {("drawings",): {"ezdxf"}, ("clouds",): {"laspy", "lazrs"}}
FILES = {
    tuple(part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__"): path
    for path in [ROOT / "plugin.py", *(p for top in LAYERS for p in (ROOT / top).rglob("*.py"))]
}


@cache
def _tree(module):
    return ast.parse(FILES[module].read_text(encoding="utf-8"))


@cache
def _imports(module):
    """The plugin's own modules that it imports, and the names of the other packages."""
    own, others = set(), set()
    package = FILES[module].parent.relative_to(ROOT).parts
    for node in ast.walk(_tree(module)):
        if isinstance(node, ast.Import):
            others |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            others.add(node.module.split(".")[0])
        elif isinstance(node, ast.ImportFrom):
            base = (
                *package[: len(package) + 1 - node.level],
                *filter(None, (node.module or "").split(".")),
            )
            own |= {(*base, a.name) if (*base, a.name) in FILES else base for a in node.names}
    return own, others


def _group(module):
    """The toolbox group that a module belongs to, or "ui"; None for what they share."""
    if module[0] in ("ui", "plugin"):
        return "ui"
    is_group = module[0] == "algorithms" and len(module) > 2 and module[1] not in SHARED
    return module[1] if is_group else None


def _reached(modules):
    found, waiting = set(), list(modules)
    while waiting:
        new = _imports(waiting.pop())[0] - found
        found |= new
        waiting += new
    return found


def test_no_layer_imports_from_above():
    pairs = [(module, other) for module in FILES for other in _imports(module)[0]]
    assert pairs
    assert [(m, o) for m, o in pairs if LAYERS.index(o[0]) > LAYERS.index(m[0])] == []


def test_run_time_needs_only_what_qgis_ships_and_core_needs_no_qgis():
    for module in FILES:
        allowed = {"numpy", "osgeo", "qgis", "processing"}
        if module[0] == "core":
            allowed = {"numpy"} | OPTIONAL_LIBRARIES.get(module[1:2], set())
            if module[1:] == ("grids", "raster_file"):
                allowed |= {"osgeo", "rasterio"}
        assert _imports(module)[1] - allowed - sys.stdlib_module_names == set(), module


def test_only_its_own_group_imports_a_groups_modules():
    pairs = [(m, o) for m in FILES for o in _imports(m)[0] if _group(o) not in (None, "ui")]
    assert any("support" in other for _, other in pairs)
    assert [(module, other) for module, other in pairs if _group(module) != _group(other)] == []


def test_each_bridge_module_serves_two_groups_or_more():
    groups = {_group(module) for module in FILES} - {None}
    reached = [_reached(m for m in FILES if _group(m) == group) for group in groups]
    bridge = [m for m in FILES if m[:2] == ("algorithms", "bridge") and FILES[m].stem != "__init__"]
    assert bridge
    assert [module for module in bridge if sum(module in found for found in reached) < 2] == []


def test_every_public_function_and_class_of_core_has_a_docstring():
    """A method that fills in an abstract one has its base's."""
    nodes = [(m, node) for m in FILES if m[0] == "core" for node in _tree(m).body]
    classes = {n.name: n for _, n in nodes if isinstance(n, ast.ClassDef)}

    def inherited(owner, name):
        bases = [classes[b.id] for b in owner.bases if getattr(b, "id", "") in classes]
        return any(
            name in {getattr(n, "name", "") for n in b.body} or inherited(b, name) for b in bases
        )

    def is_public(node):
        return isinstance(node, (ast.FunctionDef, ast.ClassDef)) and not node.name.startswith("_")

    public = [(module, node) for module, node in nodes if is_public(node)]
    public += [
        (module, member)
        for module, owner in public
        if isinstance(owner, ast.ClassDef)
        for member in owner.body
        if is_public(member) and not inherited(owner, member.name)
    ]
    assert [(module, node.name) for module, node in public if not ast.get_docstring(node)] == []
