"""Plans and point clouds, from file to file.

A cloud has 4 million points, or as many millions as MERIDIENNE_CLOUD_MILLIONS says.
"""

from __future__ import annotations

import os
import tempfile
from functools import partial
from pathlib import Path

import ezdxf
import laspy
import numpy as np
import processing
import pyproj
from qgis.core import QgsApplication

from meridienne.algorithms.bridge.settings import grid_store

from . import Line, Works

_CHUNK, _ENTITIES = 1_000_000, 200_000
_POINTS = int(os.environ.get("MERIDIENNE_CLOUD_MILLIONS", "4")) * _CHUNK


def _folder() -> Path:
    return Path(tempfile.mkdtemp(dir=QgsApplication.qgisSettingsDirPath()))


def write_cloud(path: Path, code: int, corner: tuple[float, float], count: int) -> None:
    """A tile 5 km wide."""
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.scales, header.offsets = np.full(3, 0.01), np.zeros(3)
    header.add_crs(pyproj.CRS(code))
    random = np.random.default_rng(1)
    with laspy.open(path, "w", header=header) as writer:
        for _ in range(count // _CHUNK):
            points = laspy.ScaleAwarePointRecord.zeros(_CHUNK, header=header)
            points.x, points.y, points.z = (
                random.uniform(v, v + 5e3, _CHUNK) for v in (*corner, 0)
            )
            writer.write_points(points)


def _plain_loop(source: str, target: str, pipeline: str, heights: bool) -> None:
    transform = pyproj.Transformer.from_pipeline(pipeline).transform
    with laspy.open(source) as reader, laspy.open(target, "w", header=reader.header) as writer:
        for points in reader.chunk_iterator(_CHUNK):
            if heights:
                points.z = transform(*map(np.array, (points.x, points.y, points.z)))[2]
            else:
                points.x, points.y = transform(np.array(points.x), np.array(points.y))
            writer.write_points(points)


def _cloud(heights: bool, count: int = _POINTS) -> Works:
    folder = _folder()
    given = {"INPUT": str(folder / "in.las"), "OUTPUT": str(folder / "out.las")}
    code, corner = (2154, (7e5, 66e5)) if heights else (27572, (6e5, 22e5))
    write_cloud(folder / "in.las", code, corner, count)
    name = "convertcloudheights" if heights else "reprojectcloud"
    ours = partial(processing.run, f"meridienne:{name}", given)
    if heights:
        pipeline = (
            f"+proj=pipeline +step +inv {pyproj.Proj(code).definition_string()} "
            f"+step +proj=vgridshift +grids={grid_store().load('RAF20').path}"
        )
    else:
        pipeline = ours()["PIPELINE"]
    return ours, partial(_plain_loop, given["INPUT"], given["OUTPUT"], pipeline, heights)


def _drawing() -> Works:
    drawing, folder = ezdxf.new(), _folder()
    model = drawing.modelspace()
    drawing.blocks.new("TREE").add_circle((0, 0), 1)
    places = np.random.default_rng(1).uniform((6e5, 22e5), (605e3, 2205e3), (_ENTITIES // 5, 2))
    for x, y in places.tolist():
        model.add_line((x, y), (x + 9, y + 4))
        model.add_lwpolyline([(x + step, y + step % 3) for step in range(8)])
        model.add_arc((x, y), 3, 10, 100)
        model.add_text("123.45", dxfattribs={"insert": (x, y)})
        model.add_blockref("TREE", (x, y))
    drawing.saveas(folder / "in.dxf")
    given = {"INPUT": str(folder / "in.dxf"), "OUTPUT": str(folder / "out.dxf")}
    return (
        partial(processing.run, "meridienne:reprojectdxf", given | {"SOURCE_CRS": "EPSG:27572"}),
    )


LINES = [
    Line("`reprojectdxf`, 200,000 entities", "", _drawing),
    Line(f"`reprojectcloud`, {_POINTS:,} points, LAS", "laspy, pyproj", partial(_cloud, False)),
    Line(f"`convertcloudheights`, {_POINTS:,} points, LAS", "laspy, pyproj", partial(_cloud, True)),
]
