"""``fithelmert`` gives the transformed layer at once.

A quarter of a turn clockwise and a shift take (x, y) to (700000 + y, 6600000 − x).
"""

import pytest

from support.layers import Log, column, farthest, points, refusal, run, vertices

WANTED = {"TRANSFORMED": "TEMPORARY_OUTPUT"}
EXPECTED = [(700000, 6600000), (700000, 6599900), (700050, 6600000), (700020, 6599990)]


@pytest.fixture
def tables(tmp_path):
    source, target = tmp_path / "local.csv", tmp_path / "l93.csv"
    source.write_text("name;x;y\nA;0;0\nB;100;0\nC;0;50\n007;10;20\n")
    target.write_text("name;x;y\nA;700000;6600000\nB;700000;6599900\nC;700050;6600000\n")
    return {"INPUT": str(source), "TARGET": str(target), "TARGET_CRS": "EPSG:2154"}


def test_every_row_of_a_table_becomes_a_point_even_with_no_match(tables):
    output = run("fithelmert", **tables, **WANTED)["TRANSFORMED"]
    assert farthest(vertices(output), EXPECTED) < 1e-6
    assert (column(output, "name"), output.crs().authid()) == (["A", "B", "C", "007"], "EPSG:2154")


def test_the_source_layer_is_transformed(tables):
    tables["INPUT"] = run("importpoints", INPUT=tables["INPUT"])["OUTPUT"]
    assert farthest(vertices(run("fithelmert", **tables, **WANTED)["TRANSFORMED"]), EXPECTED) < 1e-6


def test_another_layer_is_transformed(tables):
    output = run("fithelmert", LAYER=points("", [(10, 20)]), **tables, **WANTED)["TRANSFORMED"]
    assert farthest(vertices(output), EXPECTED[3]) < 1e-6


def test_a_layer_in_another_crs_than_the_common_points_is_refused(tables):
    tables.update(INPUT=tables["TARGET"], SOURCE_CRS="EPSG:2154")
    layer = points("EPSG:3948", [(1700000, 7200000)])
    assert "Reproject it" in refusal("fithelmert", LAYER=layer, **tables, **WANTED)


def test_a_layer_with_no_output_is_not_ignored_in_silence(tables):
    log = Log()
    assert "TRANSFORMED" not in run("fithelmert", log, LAYER=points("", [(10, 20)]), **tables)
    assert any("is not transformed" in warning for warning in log.warnings)
