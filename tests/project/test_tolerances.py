"""pytest's default tolerance is a millionth of the value: over 6 m on a northing."""

import ast

from headless import ROOT


def test_every_approximate_comparison_states_its_tolerance():
    calls = [
        (path.name, node)
        for path in (ROOT / "tests").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("approx", "allclose"))
    ]
    assert calls
    assert [(name, c.lineno) for name, c in calls if not c.keywords and len(c.args) < 3] == []
