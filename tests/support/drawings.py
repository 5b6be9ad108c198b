"""Drawings made and read by ezdxf's entities, which the plugin does not use, and PROJ's answer."""

import math

import ezdxf
import numpy as np
import pyproj
from ezdxf import disassemble
from ezdxf.math import Matrix44, Vec2, Vec3
from ezdxf.render import mleader

from support.reference import shared

SITE = Vec3(950000, 2100000)  # In Lambert II étendu, where the grid turns by about 0.5°.


def by_proj(rows):
    """Lambert II étendu to Lambert-93 on GR3DF97A. Z is kept."""
    grid = shared("grids") / "fr_ign_gr3df97a.tif"
    pipeline = pyproj.Transformer.from_pipeline(
        "+proj=pipeline +step +inv +proj=lcc +lat_1=46.8 +lat_0=46.8 +lon_0=0 +k_0=0.99987742 "
        "+x_0=600000 +y_0=2200000 +ellps=clrk80ign +pm=paris +step +proj=cart +ellps=clrk80ign "
        f"+step +proj=xyzgridshift +grids={grid} +grid_ref=output_crs +ellps=GRS80 "
        "+step +inv +proj=cart +ellps=GRS80 +step +proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=49 "
        "+lat_2=44 +x_0=700000 +y_0=6600000 +ellps=GRS80"
    )
    rows = np.array([tuple(row) for row in rows], float)
    rows[:, :2] = np.transpose(pipeline.transform(*rows[:, :2].T.tolist()))
    return rows


def drawn(entity):
    """The points in space of what an entity draws: curves' control points and texts' corners."""
    points = []
    for part in disassemble.recursive_decompose([entity]):
        if part.dxftype() == "CIRCLE":
            points.append(part.ocs().to_wcs(part.dxf.center))
            continue
        for primitive in disassemble.to_primitives([part]):
            if not primitive.is_empty:
                points += primitive.path.control_vertices() if primitive.path else []
                points += [] if primitive.path else primitive.vertices()
    return np.array([point.xyz for point in points])


def placed(name, path):
    """A real drawing, taken to the site."""
    drawing = ezdxf.readfile(shared("dxf") / name)
    for entity in drawing.modelspace().query("* !3DSOLID"):
        entity.transform(Matrix44.translate(*SITE))
        if entity.dxftype() == "LARGE_RADIAL_DIMENSION":  # ezdxf forgets it.
            entity.dxf.jog_point += SITE
    drawing.saveas(path)
    return path


def plan(version="R2018"):
    """One entity of each kind, on a plan 5 km wide."""
    drawing = ezdxf.new(version, setup=["linetypes"])
    model, s = drawing.modelspace(), SITE
    symbol = drawing.blocks.new("BORNE", base_point=(1, 1))
    symbol.add_line((1, 1), (4, 2))
    symbol.add_attdef("NOM", (2, 2))
    model.add_line(s + (0, 0, 310), s + (5000, 3000, 320), {"layer": "Clôture", "color": 3})
    model.add_point(s + (5, 5, 7))
    model.add_circle(s + (30, 0, 2), 4)
    model.add_arc(s + (60, 0), 20, 350, 100)
    model.add_text("Forêt", dxfattribs={"insert": s + (0, 20), "height": 2})
    model.add_text("Centré").set_placement(
        s + (0, 30), align=ezdxf.enums.TextEntityAlignment.CENTER
    )
    model.add_polyline2d([s + (0, 40), s + (4000, 45), s + (4000, 90)])
    model.add_polyline3d([s + (0, 50, 1), s + (3000, 55, 2)])
    model.add_polyface().append_face([s + (0, 60, 1), s + (9, 60, 2), s + (9, 69, 3)])
    model.add_3dface([s + (0, 70, 1), s + (9, 70, 2), s + (9, 79, 3)])
    model.add_solid([s + (20, 70), s + (29, 70), s + (29, 79)])
    for at, options in ((0, {}), (20, {"rotation": 30, "xscale": -2, "yscale": 3})):
        reference = model.add_blockref("BORNE", s + (at, 90, 5), options)
        reference.add_attrib("NOM", "B12", s + (at + 1, 91, 5))
    model.add_blockref("BORNE", s + (40, 90)).grid((2, 3), (5, 6))
    model.add_aligned_dim(Vec2(s + (0, 110)), Vec2(s + (30, 120)), 3).render()
    if version != "R12":
        _add_later_kinds(model)
    return drawing


def _add_later_kinds(model):
    s = SITE
    model.add_lwpolyline(
        [(s.x, s.y - 20, 0.4), (s.x + 30, s.y - 20, 0), (s.x + 4e3, s.y, 0)], "xyb"
    )
    model.add_ellipse(s + (60, -40), (10, 5), 0.5, 0.3, 2.5)
    model.add_open_spline([s + (0, -50), s + (10, -40), s + (20, -60), s + (30, -50)])
    model.add_mtext("Deux\\Plignes", {"insert": s + (0, -70)})
    model.add_mtext("Dirigé", {"insert": s + (20, -70), "text_direction": (1, 1, 0)})
    model.add_leader([s + (0, -80), s + (5, -75), s + (9, -75)], override={"dimasz": 0.5})
    model.add_mline([s + (20, -80), s + (40, -75), s + (60, -80)])
    model.add_wipeout([Vec2(s + (70, -80)), Vec2(s + (80, -70))])
    note = model.add_multileader_mtext("Standard")
    note.set_content("Regard")
    note.add_leader_line(mleader.ConnectionSide.left, [Vec2(s + (80, -60))])
    note.build(Vec2(s + (95, -50)))
    hatch = model.add_hatch()
    hatch.set_pattern_fill("ANSI31", scale=0.5)
    edges, at = hatch.paths.add_edge_path(), Vec2(s + (0, -110))
    edges.add_line(at, at + (20, 0))
    half = math.degrees(math.atan(0.5))
    edges.add_arc(at + (0, 10), 500**0.5, -half, half)
    edges.add_ellipse(at + (10, 20), (10, 0), 0.4, 0, 180)
    edges.add_arc(at + (-20, 10), 500**0.5, -half, half, ccw=False)
    hatch.paths.add_polyline_path([at + (12, 5), at + (16, 5), at + (16, 9)])
