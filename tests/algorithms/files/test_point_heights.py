"""Plans and clouds use heights as ``reproject`` does, whose own tests hold it to Circé."""

import re
from pathlib import Path

import ezdxf
import laspy
import numpy as np
import pytest
from ezdxf.math import Matrix44

from support.clouds import cloud
from support.drawings import SITE, drawn, plan
from support.layers import Log, farthest, points, refusal, run, vertices

pytestmark = pytest.mark.usefixtures("ign_grids")
JURA, ALPS, REUNION = SITE.vec2, (990000, 6530000), (345000, 7665000)
CASES = [
    ("EPSG:27572+5720", "EPSG:2154", JURA, {}, 0),
    ("EPSG:27572", "EPSG:2154", JURA, {}, 1),
    ("EPSG:27572", "EPSG:2154", JURA, {"HEIGHT_KIND": 0}, 0),
    ("EPSG:27572", "EPSG:2154", JURA, {"HEIGHT_KIND": 1}, 0),
    ("EPSG:5698", "EPSG:27572", ALPS, {}, 0),
    ("EPSG:2975", "EPSG:3727", REUNION, {}, 1),
    ("EPSG:2975", "EPSG:3727", REUNION, {"HEIGHT_KIND": 1}, 0),
]


def _by_reproject(crs, rows, **parameters):
    log = Log()
    layer = run("reproject", log, INPUT=points(None, rows), SOURCE_CRS=crs, **parameters)["OUTPUT"]
    return vertices(layer, "xyz"), log.warnings


def _unlabelled(warnings):
    """Each dialog has its own label for the parameter."""
    return [re.sub(r"“[^”]*” (?=\[HEIGHT_KIND\])", "", warning) for warning in warnings]


def _as_cloud(path, **parameters):
    log = Log()
    output = run("reprojectcloud", log, INPUT=path, **parameters)["OUTPUT"]
    return laspy.read(output).xyz, log.warnings


def _as_drawing(drawing, folder, **parameters):
    log = Log()
    drawing.saveas(folder / "in.dxf")
    output = run("reprojectdxf", log, INPUT=str(folder / "in.dxf"), **parameters)["OUTPUT"]
    return ezdxf.readfile(output).modelspace(), log.warnings


@pytest.mark.parametrize(("source", "target", "place", "given", "warnings"), CASES)
def test_the_same_points_and_warnings_as_a_layer(source, target, place, given, warnings, tmp_path):
    rows, given = [(*place, 10), (*place, 3000)], given | {"TARGET_CRS": target}
    expected, told = _by_reproject(source, rows, **given)
    assert len(told) == warnings
    assert (farthest(expected[0, :2], expected[1, :2]) > 0.01) == (not warnings)
    found, said = _as_cloud(cloud(tmp_path / "in.las", source, rows, scale=1e-4), **given)
    assert farthest(found, expected) < 1e-4
    assert _unlabelled(said) == _unlabelled(told)
    drawing = ezdxf.new()
    drawing.modelspace().add_line(*rows)
    model, said = _as_drawing(drawing, tmp_path, SOURCE_CRS=source, **given)
    assert farthest(drawn(model[0]), expected) < 1e-6
    assert _unlabelled(said) == _unlabelled(told)


def test_a_mark_of_altitudes_in_no_known_frame_serves_the_next_run(tmp_path):
    rows = [(*REUNION, 3000)]
    path, marked = cloud(tmp_path / "in.las", "EPSG:2975", rows), str(tmp_path / "marked.las")
    run("reprojectcloud", INPUT=path, TARGET_CRS="EPSG:2975", HEIGHT_KIND=1, OUTPUT=marked)
    found, said = _as_cloud(marked, TARGET_CRS="EPSG:3727")
    expected, _ = _by_reproject("EPSG:2975", rows, TARGET_CRS="EPSG:3727", HEIGHT_KIND=1)
    assert farthest(found, expected) < 1e-3
    assert said == []


def test_a_z_that_cannot_be_a_height_is_warned_of(tmp_path):
    rows = [(*JURA, 500), (*JURA, -32768)]
    expected, told = _by_reproject("EPSG:27572+5720", rows)
    found, said = _as_cloud(cloud(tmp_path / "in.las", "EPSG:27572+5720", rows))
    assert farthest(found, expected) < 1e-3
    assert _unlabelled(said) == _unlabelled(told)
    assert "-32768" in said[0]


def test_altitudes_do_not_pass_for_ellipsoidal_heights(tmp_path):
    path = cloud(tmp_path / "in.las", "EPSG:2154", [(*ALPS, 900)])
    message = refusal("reprojectcloud", INPUT=path, TARGET_CRS="EPSG:4965", HEIGHT_KIND=1)
    assert "Altitudes cannot become" in message


@pytest.mark.parametrize("form", ["level", "from below", "in a block"])
def test_every_kind_of_entity_moves_at_its_own_height(form, tmp_path):
    drawing = plan()
    model, lift = drawing.modelspace(), Matrix44.translate(0, 0, 3000)
    if form == "from below":
        turn = Matrix44.y_rotate(np.pi)
        lift = Matrix44.translate(*-SITE) @ turn @ Matrix44.translate(*SITE) @ lift
    # ezdxf draws a leader's arrow at Z = 0, mirrors no dimension, and scales no nested array.
    misdrawn = {"from below": "DIMENSION MULTILEADER", "in a block": "INSERT[row_count>1]"}
    for entity in {*model.query("LEADER"), *model.query(misdrawn.get(form, "LEADER"))}:
        model.delete_entity(entity)
    if form == "in a block":
        block = drawing.blocks.new("PLAN", base_point=(0, 0, -1000))
        for entity in list(model):
            model.move_to_layout(entity, block)
        model.add_blockref("PLAN", (0, 0, 2000))
    else:
        for entity in model:
            entity.transform(lift)
    moved, _ = _as_drawing(drawing, tmp_path, SOURCE_CRS="EPSG:27572+5720")
    old, new = (
        np.vstack([rows for rows in map(drawn, entities) if len(rows)])
        for entities in (ezdxf.readfile(tmp_path / "in.dxf").modelspace(), moved)
    )
    assert np.median(old[:, 2]) > 2900
    assert farthest(new, _by_reproject("EPSG:27572+5720", old)[0]) < 1e-3


def _by_hand(folder, tags):
    (path := folder / "hand.dxf").write_text(
        f"0,SECTION,2,ENTITIES,{tags},0,ENDSEC,0,EOF,".replace(",", "\n")
    )
    return {"INPUT": str(path), "SOURCE_CRS": "EPSG:27572+5720"}


@pytest.mark.parametrize(("written", "z"), [("3000", 3000), ("", 0), ("nan", 0), ("1.#INF", 0)])
def test_z_is_found_in_any_order_and_a_bad_one_does_not_hold_a_line_back(written, z, tmp_path):
    tags = f"0,LINE,10,950000,11,950010,20,2100000,21,2100000,30,{written},31,{written}"
    lines = Path(run("reprojectdxf", **_by_hand(tmp_path, tags))["OUTPUT"]).read_text().split("\n")
    found = np.array(lines[7:15:2], float).reshape(2, 2).T
    expected, _ = _by_reproject("EPSG:27572+5720", [(950000, 2100000, z), (950010, 2100000, z)])
    assert farthest(found, expected[:, :2]) < 1e-6
