"""Expected positions are PROJ's on GR3DF97A; drawings are read back by ezdxf's own entities."""

import math
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from ezdxf.math import Matrix44, Vec2, Vec3
from ezdxf.render.hatching import hatch_entity

from support.drawings import SITE, by_proj, drawn, placed, plan
from support.layers import Log, farthest, refusal, run
from support.reference import G, P, shared

pytestmark = pytest.mark.usefixtures("ign_grids")
NTF = {"SOURCE_CRS": "EPSG:27572"}


class Moved:
    def __init__(self, drawing, folder, **parameters):
        self.input = drawing if isinstance(drawing, Path) else folder / "in.dxf"
        if not isinstance(drawing, Path):
            drawing.saveas(self.input)
        log, self.path = Log(), folder / "out.dxf"
        paths = {"INPUT": str(self.input), "OUTPUT": str(self.path)}
        self.results = run("reprojectdxf", log, **NTF | paths | parameters)
        self.warnings = log.warnings
        self.before, self.after = ezdxf.readfile(self.input), ezdxf.readfile(self.path)
        self.both = self.before, self.after
        self.pairs = list(zip(self.before.modelspace(), self.after.modelspace(), strict=True))

    def off_by_over_a_millimetre(self):
        drawings = [(str(old), drawn(old), drawn(new)) for old, new in self.pairs]
        gaps = {name: farthest(by_proj(old), new) for name, old, new in drawings if len(old)}
        assert gaps
        return {name: gap for name, gap in gaps.items() if gap > 1e-3}


def _with_line():
    drawing = ezdxf.new()
    drawing.modelspace().add_line(SITE, SITE + (100, 0))
    return drawing


def _local_factor():
    one, other = by_proj([SITE, SITE + (10, 0)])
    return complex(*(other - one)[:2]) / 10


def test_igns_test_point_lands_where_circe_puts_it(tmp_path):
    drawing = ezdxf.new()
    drawing.modelspace().add_point((*P, 12.5))
    moved = Moved(drawing, tmp_path)
    assert farthest(moved.pairs[0][1].dxf.location.xyz, (*G, 12.5)) < 1e-3
    assert (moved.results["COUNT"], moved.results["UNMOVED"]) == (1, 0)
    assert 0 < moved.results["ACCURACY"] < 0.2


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
def test_every_kind_of_entity_is_drawn_within_a_millimetre(version, form, tmp_path):
    plan(version).saveas(tmp_path / "plan.dxf", fmt=form)
    moved = Moved(tmp_path / "plan.dxf", tmp_path)
    assert moved.off_by_over_a_millimetre() == {}
    assert moved.warnings == []
    assert moved.after.dxfversion == moved.before.dxfversion
    assert moved.path.read_bytes()[:22] == moved.input.read_bytes()[:22]
    assert moved.after.modelspace().query("TEXT")[0].dxf.text == "Forêt"
    assert not moved.after.audit().has_errors


@pytest.mark.parametrize("angle", [180, 90, 25], ids=["from below", "upright", "sloping"])
def test_entities_in_another_plane_follow(angle, tmp_path):
    drawing = plan()
    tilt = Matrix44.translate(*-SITE) @ Matrix44.axis_rotate((1, 2, 0), math.radians(angle))
    for entity in list(drawing.modelspace()):
        points = drawn(entity)
        if (
            np.ptp(points, axis=0).max() > 100
            or entity.dxftype() in ("DIMENSION", "MULTILEADER")
            or (entity.dxftype() in ("INSERT", "MLINE") and angle != 180)
        ):
            entity.destroy()
        else:
            entity.transform(tilt @ Matrix44.translate(*SITE))
    drawing.modelspace().add_blockref("BORNE", (0, 0)).transform(
        Matrix44.axis_rotate((1, 2, 0), math.radians(angle)) @ Matrix44.translate(*SITE)
    )
    moved = Moved(drawing, tmp_path)
    for old, new in moved.pairs:
        before, after = drawn(old), drawn(new)
        # A rigid shape takes the scale in every direction, whereas Z as such is not scaled.
        rise = np.ptp(before[:, 2]) * abs(abs(_local_factor()) - 1)
        gaps = np.linalg.norm(by_proj(before)[:, None] - after, axis=2)
        assert gaps.min(axis=1).max() < 1e-3 + rise, old


@pytest.mark.parametrize(
    "name",
    ["clockwise_arcs_hatch", "multi_insert_with_attribs", "text_negative_extrusion", "uncommon"],
)
def test_real_drawings_follow_and_keep_every_handle(name, tmp_path):
    moved = Moved(placed(f"{name}.dxf", tmp_path / "placed.dxf"), tmp_path)
    # A text stays straight, and one drawing's texts are up to 1 km long: only their start is exact.
    strays = moved.off_by_over_a_millimetre()
    for old, new in (pair for pair in moved.pairs if str(pair[0]) in strays):
        assert old.dxftype() in ("TEXT", "MTEXT", "ATTDEF", "INSERT")
        held = [
            e.get_placement()[1] if hasattr(e, "get_placement") else e.dxf.insert
            for e in (old, new)
        ]
        if old.dxftype() != "MTEXT":
            held = [old.ocs().to_wcs(point) for point in held]
        assert farthest(by_proj(held[:1]), held[1].xyz) < 1e-3
        if old.dxftype() == "MTEXT" and not old.dxf.hasattr("text_direction"):
            # It runs along its own x axis, westwards, which ezdxf does not draw.
            turn = math.degrees(np.angle(_local_factor()))
            assert new.get_text_direction().angle_deg % 360 == pytest.approx(180 + turn, abs=1e-3)
            continue
        assert strays[str(old)] < 1e-5 * np.ptp(drawn(old), axis=0).max()
    assert set(moved.after.entitydb.keys()) == set(moved.before.entitydb.keys())
    assert ["3DSOLID" in text for text in moved.warnings] == [True] * (name == "uncommon")


@pytest.mark.parametrize("line_end", [b"\r\n", b"\n", b"\r"])
def test_only_numbers_change_whatever_the_encoding_and_line_ends(line_end, tmp_path):
    drawing = ezdxf.new("R2000")
    drawing.modelspace().add_line(SITE, SITE + (9, 9), {"layer": "LAYER"})
    drawing.saveas(tmp_path / "in.dxf")
    text = (tmp_path / "in.dxf").read_bytes().replace(b"  8\nLAYER", b"  8\nB\x83ti \x85\x81\xa0")
    text = b"999\nnote\n" + text.replace(b"AC1015", b"AC1014")
    (tmp_path / "in.dxf").write_bytes(text.replace(b"\n", line_end))
    output = run("reprojectdxf", INPUT=str(tmp_path / "in.dxf"), **NTF)["OUTPUT"]
    lines = zip(text.split(b"\n"), Path(output).read_bytes().split(line_end), strict=True)
    changed = [float(new) for old, new in lines if old != new]
    assert farthest(np.reshape(changed, (2, 2)), by_proj([SITE, SITE + (9, 9)])[:, :2]) < 1e-3


def test_a_long_arc_still_meets_its_lines(tmp_path):
    drawing = ezdxf.new()
    arc = drawing.modelspace().add_arc(SITE, 3000, 10, 70)
    drawing.modelspace().add_line(arc.start_point, arc.end_point)
    moved = Moved(drawing, tmp_path)
    arc, line = moved.after.modelspace()
    ends = [arc.start_point.xyz, arc.end_point.xyz]
    assert farthest(ends, [line.dxf.start.xyz, line.dxf.end.xyz]) < 1e-6
    assert "keep their shape" in moved.warnings[0]
    assert "ARC" in moved.warnings[0]


@pytest.mark.parametrize("at_origin", [True, False])
def test_a_whole_plan_in_a_block_moves_vertex_by_vertex(at_origin, tmp_path):
    drawing, start = ezdxf.new(), SITE if at_origin else Vec3()
    drawing.blocks.new("FOND").add_line(start, start + (5000, 4000, 300))
    drawing.blocks["FOND"].add_text("Nord", dxfattribs={"insert": start + (5000, 0)})
    drawing.blocks.new("TOUT").add_blockref("FOND", (0, 0))
    options = {} if at_origin else {"rotation": 20, "xscale": -1}
    drawing.modelspace().add_blockref("TOUT", SITE - start, options)
    moved = Moved(drawing, tmp_path)
    assert (moved.off_by_over_a_millimetre(), moved.warnings) == ({}, [])


def test_a_large_block_that_is_inserted_twice_is_named(tmp_path):
    drawing = ezdxf.new()
    drawing.blocks.new("AXE").add_line((0, 0), (5000, 4000))
    for at in (SITE, SITE + (50, 0)):
        drawing.modelspace().add_blockref("AXE", at)
    moved = Moved(drawing, tmp_path)
    assert moved.after.blocks["AXE"][0].dxf.end == (5000, 4000)
    assert "INSERT AXE" in moved.warnings[0]


def test_a_title_block_at_the_origin_stays_though_it_outnumbers_the_plan(tmp_path):
    drawing = _with_line()
    for rank in range(30):
        drawing.modelspace().add_line((0, rank), (210, rank), {"layer": "Cartouche é"})
    moved = Moved(drawing, tmp_path)
    assert [old.dxf.end == new.dxf.end for old, new in moved.pairs] == [False] + [True] * 30
    assert f"LINE {moved.pairs[1][0].dxf.handle} on the layer “Cartouche é”" in moved.warnings[0]
    assert (moved.results["COUNT"], moved.results["UNMOVED"]) == (31, 30)


def test_a_stray_entity_stays_but_a_second_site_moves(tmp_path):
    drawing = plan()
    stray = drawing.modelspace().add_point((400000, 2400000))
    drawing.modelspace().add_point(SITE - (60000, 0))
    assert list(Moved(drawing, tmp_path).off_by_over_a_millimetre()) == [str(stray)]


@pytest.mark.parametrize(
    ("pattern", "angle"), [("ANSI31", 20), ("BRICK", 65)]
)  # None grazes an edge.
def test_a_hatch_pattern_stays_on_the_same_ground(pattern, angle, tmp_path):
    drawing = _with_line()
    hatch = drawing.modelspace().add_hatch()
    hatch.set_pattern_fill(pattern, scale=0.5, angle=angle)
    hatch.paths.add_polyline_path(
        [Vec2(SITE + at) for at in ((0, 0), (28, 10), (21, 29), (-7, 19))]
    )
    (old,), (new,) = (d.modelspace().query("HATCH") for d in Moved(drawing, tmp_path).both)
    lines = [list(hatch_entity(hatch, jiggle_origin=False)) for hatch in (old, new)]
    ends = [
        sorted(map(tuple, np.round([p.xyz for pair in each for p in pair], 6))) for each in lines
    ]
    gaps = np.linalg.norm(by_proj(ends[0])[:, None] - np.array(ends[1]), axis=2)
    assert gaps.min(axis=1).max() < 1e-3


def test_a_dimension_would_be_drawn_again_at_the_same_place(tmp_path):
    drawing = _with_line()
    ends = Vec2(SITE), Vec2(SITE + (30, 10))
    drawing.modelspace().add_linear_dim(Vec2(SITE + (0, 20)), *ends).render()
    old, new = Moved(drawing, tmp_path).pairs[1]
    names = ("defpoint", "defpoint2", "defpoint3", "text_midpoint")
    assert farthest(by_proj(map(old.dxf.get, names)), [new.dxf.get(n).xyz for n in names]) < 1e-3
    assert new.get_measurement() == pytest.approx(30 * abs(_local_factor()), abs=1e-3)


def test_a_viewport_of_release_12_follows(tmp_path):
    drawing = plan("R12")
    drawing.layout().add_viewport((150, 100), (200, 150), Vec2(SITE), 75)
    lines = Moved(drawing, tmp_path).path.read_text("cp1252").rpartition("MVIEW")[2].split()
    twist, height, *centre = [float(v) for c, v in zip(lines[::2], lines[1::2]) if c == "1040"][:4]
    assert height == 75
    assert farthest(Vec2(centre).rotate_deg(-twist), by_proj([SITE])[:, :2]) < 1e-3


def test_a_sheet_shows_the_same_ground_and_its_own_entities_stay(tmp_path):
    drawing = plan()
    sheet = drawing.layout()
    sheet.add_line((0, 0), (297, 210))
    twisted = Vec2(SITE).rotate_deg(30)
    sheet.add_viewport((150, 100), (200, 150), twisted, 75).dxf.view_twist_angle = 30
    moved = Moved(drawing, tmp_path)
    old, new = (d.layout().query("VIEWPORT")[-1].get_transformation_matrix() for d in moved.both)
    ground = [SITE, SITE + (40, 20)]
    on_paper = [point.xyz for point in new.transform_vertices(by_proj(ground))]
    assert farthest([point.xyz for point in old.transform_vertices(ground)], on_paper) < 0.1  # mm
    assert moved.after.layout().query("LINE")[0].dxf.end == (297, 210)


def test_the_drawing_opens_on_the_plan_and_its_extents_hold_it(tmp_path):
    drawing = _with_line()
    drawing.set_modelspace_vport(200, SITE)
    drawing.modelspace().reset_extents(SITE + (0, 0, -1), SITE + (100, 1, 9))
    after = Moved(drawing, tmp_path).after
    corners = by_proj([SITE + (x, y) for x in (0, 100) for y in (0, 1)])[:, :2]
    expected = [(*corners.min(axis=0), -1), (*corners.max(axis=0), 9)]
    assert farthest([after.header["$EXTMIN"], after.header["$EXTMAX"]], expected) < 1e-3
    assert farthest(after.modelspace().dxf.extmax.xyz, expected[1]) < 1e-3
    assert farthest(Vec2(after.viewports.get("*Active")[0].dxf.center), corners[0]) < 1e-3


def test_an_applications_positions_follow_and_its_other_data_stay(tmp_path):
    drawing = _with_line()
    drawing.modelspace()[0].set_xdata("ACAD", [(1010, SITE), (1011, SITE + (5, 5))])
    kept, position = Moved(drawing, tmp_path).pairs[0][1].get_xdata("ACAD")
    assert kept.value == SITE
    assert farthest(position.value, by_proj([SITE + (5, 5)])) < 1e-3


def test_geodata_gives_the_source_crs_and_does_not_outlive_it(tmp_path):
    drawing = _with_line()
    geodata = drawing.modelspace().new_geodata({"design_point": SITE, "reference_point": SITE})
    geodata.coordinate_system_definition = '<Alias id="27572" type="CoordinateSystem"/>'
    moved = Moved(drawing, tmp_path, SOURCE_CRS=None)
    assert moved.off_by_over_a_millimetre() == {}
    assert moved.after.modelspace().get_geodata() is None
    assert b"ACAD_GEOGRAPHICDATA" not in moved.path.read_bytes()
    assert "GEODATA" in moved.warnings[0]


def test_local_coordinates_that_geodata_ties_to_a_crs_are_not_taken_to_be_in_it():
    path = shared("dxf") / "houses_of_parliament_georeferenced.dxf"
    assert "SOURCE_CRS" in refusal("reprojectdxf", INPUT=str(path))


def test_insunits_is_not_believed(tmp_path):
    drawing = _with_line()
    drawing.units = ezdxf.units.MM
    moved = Moved(drawing, tmp_path)
    assert (moved.off_by_over_a_millimetre(), moved.warnings) == ({}, [])


def test_a_projection_that_does_not_keep_angles_is_warned_of(tmp_path):
    assert "angles" in Moved(_with_line(), tmp_path, TARGET_CRS="EPSG:3035").warnings[-1]


@pytest.mark.parametrize(
    ("spoil", "parameters", "words"),
    [
        (lambda text: b"AC1032" + bytes(200), {}, "is a DWG file"),
        (lambda text: text[: len(text) // 2], {}, "cut short"),
        (lambda text: b"", {}, "not a DXF"),
        (bytes, {"SOURCE_CRS": None}, "SOURCE_CRS"),
        (bytes, {"SOURCE_CRS": "EPSG:2154", "TARGET_CRS": "EPSG:3946"}, "27572"),
        (bytes, {"TARGET_CRS": "EPSG:4326"}, "not a projection"),
    ],
)
def test_bad_input_is_refused_with_its_cause_and_no_file(spoil, parameters, words, tmp_path):
    path = tmp_path / "in.dxf"
    _with_line().saveas(path)
    path.write_bytes(spoil(path.read_bytes()))
    paths = {"INPUT": str(path), "OUTPUT": str(tmp_path / "out.dxf")}
    message = refusal("reprojectdxf", **NTF | paths | parameters)
    assert words in message
    assert ("cut short" in message) == (words == "cut short")
    assert list(tmp_path.iterdir()) == [path]


def test_a_plan_that_runs_off_the_grid_is_refused_and_not_torn(tmp_path):
    drawing = ezdxf.new()
    for x in (1210000, 1211000, 1212000, 1260000):  # The grid ends at 10° E.
        drawing.modelspace().add_point((x, 1800000))
    drawing.saveas(tmp_path / "in.dxf")
    assert "GR3DF97A" in refusal("reprojectdxf", INPUT=str(tmp_path / "in.dxf"), **NTF)


def test_the_input_is_never_overwritten(tmp_path):
    path = str(tmp_path / "in.dxf")
    _with_line().saveas(path)
    assert "overwrite" in refusal("reprojectdxf", INPUT=path, OUTPUT=path, **NTF)


def test_a_drawing_in_which_nothing_can_move_is_not_given_back_as_converted(tmp_path):
    tags = "0 SECTION 2 ENTITIES 0 POINT 10 600000,5 20 2200000,5 0 ENDSEC 0 EOF "
    (path := tmp_path / "commas.dxf").write_text(tags.replace(" ", "\n"))
    assert "comma" in refusal("reprojectdxf", INPUT=str(path), OUTPUT=f"{tmp_path}/out.dxf", **NTF)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(("length", "limit"), [(200, 1e-3), (1000, 5e-3)])
def test_the_far_end_of_a_long_text_is_as_near_as_the_manual_says(length, limit, tmp_path):
    drawing = ezdxf.new()
    for angle in range(0, 360, 30):
        text = drawing.modelspace().add_text("x" * 100, height=length / 100, rotation=angle)
        text.set_placement((900000, 1900000))
    ends = [
        [(t.dxf.insert + Vec3.from_deg_angle(t.dxf.rotation, 100 * t.dxf.height)).xyz for t in side]
        for side in zip(*Moved(drawing, tmp_path).pairs)
    ]
    assert farthest(by_proj(ends[0]), ends[1]) < limit
