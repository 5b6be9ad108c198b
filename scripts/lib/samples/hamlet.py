"""The truth of an invented hamlet in Burgundy: Lambert-93 coordinates and NGF-IGN69 altitudes."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from headless import ROOT
from pyproj import Transformer

Point = tuple[float, float, float]
_LAMBERT93 = "+proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000"
_LAMBERT2 = "+proj=lcc +lat_0=46.8 +lat_1=46.8 +k_0=0.99987742 +x_0=600000 +y_0=2200000"
_TO_DEGREES = f"+proj=pipeline +step +inv {_LAMBERT93} +ellps=GRS80"


def place(along: float, across: float) -> Point:
    """The point of the ground at so many metres along the lane, and to its left."""
    across += 14 * np.sin(along / 95)
    plan = complex(812_300, 6_688_400) + complex(along, across) * np.exp(0.3j)
    altitude = 412 + 0.021 * along + 0.045 * across + 0.8 * np.sin(along / 60)
    return round(plan.real, 3), round(plan.imag, 3), round(float(altitude), 3)


CONTROL = {"A": place(-25, 2), "B": place(385, -2), "C": place(-70, 150), "D": place(425, -140)}
STATIONS = {"S1": place(78, -2), "S2": place(183, 2), "S3": place(287, -2)}
_LIMITS = (10, 92, 168, 262, 350)
_ROWS = ((88, 97, 91, 102, 94), (6,) * 5, (-6,) * 5, (-76, -84, -79, -71, -82))
#: Boundary marks, in four rows of five, from north to south.
MARKS = {
    str(101 + 5 * row + index): place(along + 0.06 * across * (index % 3 - 1), across)
    for row, distances in enumerate(_ROWS)
    for index, (along, across) in enumerate(zip(_LIMITS, distances))
}
PARCELS = {
    f"AB {21 + index}": [MARKS[str(first + step)] for step in (0, 1, 6, 5)]
    for index, first in enumerate((101, 102, 103, 104, 111, 112, 113, 114))
}
LANE = [place(along, 0) for along in (-60, -25, *_LIMITS, 385, 420)]
BUILDINGS = [
    [place(along + u, across + v) for u, v in ((0, 0), (18, 0), (18, 11), (0, 11))]
    for along, across in ((38, 26), (205, 32), (120, -38), (300, -42))
]
GNSS_POINTS = {
    f"G{index + 1}": place(*offsets)
    for index, offsets in enumerate(
        ((45, 120), (215, 128), (375, 70), (305, -112), (135, -110), (-30, -55))
    )
}
#: Far references, sighted from A.
LANDMARKS = {"R1": (816_420.0, 6_689_310.0), "R2": (811_650.0, 6_692_080.0)}


def _grid(name: str) -> Path:
    folders = os.environ.get("MERIDIENNE_GRIDS", "").split(os.pathsep)
    for folder in [*filter(None, folders), str(ROOT.parent / "shared" / "data" / "grids")]:
        if (path := Path(folder, name)).is_file():
            return path
    raise SystemExit(f"Set MERIDIENNE_GRIDS to a folder that holds {name}.")


@cache
def _pipeline(steps: str) -> Transformer:
    return Transformer.from_pipeline(f"{_TO_DEGREES} {steps}")


def geographic(point: Point | np.ndarray) -> Point:
    """RGF93 longitude and latitude in degrees, and the ellipsoidal height by RAF20."""
    shift = f'+step +proj=vgridshift +grids="{_grid("fr_ign_RAF20.tif")}" +multiplier=1'
    return _pipeline(shift).transform(*point, errcheck=True)


def geocentric(point: Point | np.ndarray) -> np.ndarray:
    return np.array(
        Transformer.from_pipeline("+proj=cart +ellps=GRS80").transform(*geographic(point))
    )


def in_ntf(point: Point) -> tuple[float, float]:
    """In Lambert II étendu, by GR3DF97A."""
    steps = (
        "+step +proj=cart +ellps=GRS80 +step +inv +proj=xyzgridshift +grid_ref=output_crs"
        f' +grids="{_grid("fr_ign_gr3df97a.tif")}" +ellps=GRS80'
        f" +step +inv +proj=cart +ellps=clrk80ign +step {_LAMBERT2} +ellps=clrk80ign +pm=paris"
    )
    x, y, _ = _pipeline(steps).transform(*point[:2], 0, errcheck=True)
    return round(x, 3), round(y, 3)


def save(path: Path, lines: Iterable[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("".join(f"{line}\n" for line in lines).encode())


def save_layer(path: Path, kind: str, shapes: dict[str, Any]) -> None:
    """As GeoJSON in Lambert-93, one feature a line."""
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2154"}}
    features = (
        {"type": "Feature", "properties": {"name": n}, "geometry": {"type": kind, "coordinates": c}}
        for n, c in shapes.items()
    )
    start = f'{{"type": "FeatureCollection", "crs": {json.dumps(crs)}, "features": ['
    save(path, [start, ",\n".join(map(json.dumps, features)), "]}"])
