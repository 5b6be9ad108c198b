"""Core's reprojection and heights, on IGN's grids, in one call and in a layer's batches.

The lines are left out where those grids are not installed.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from headless import ROOT
from pyproj import Transformer

from meridienne.core.frames import RGF93, Method, coordinate_system, transformation
from meridienne.core.grids import GridStore
from meridienne.core.grids.for_proj import proj_grids
from meridienne.core.heights import Geoid, GeoidByLocation, height_model

from . import Line, Works

COUNT = 1_000_000


def _grids() -> GridStore:
    return GridStore.default([ROOT.parent / "shared" / "data" / "grids"])


def _in_calls(size: int, function: Callable[..., Any], *columns: Any) -> Callable[[], object]:
    batches = [[column[i : i + size] for column in columns] for i in range(0, COUNT, size)]
    return lambda: [function(*batch) for batch in batches]


def _reprojection(size: int) -> Works:
    x, y = np.random.default_rng(1).uniform((2e5, 18e5), (10e5, 26e5), (COUNT, 2)).T.copy()
    source, target = coordinate_system("EPSG:27572"), coordinate_system("EPSG:2154")
    ours = transformation(source, target, grids=_grids())
    by_ntv2 = transformation(source, target, Method.NTV2, grids=_grids())
    peer = Transformer.from_pipeline(by_ntv2.pipeline)
    return _in_calls(size, ours, x, y), _in_calls(size, peer.transform, x, y)


def _heights(size: int, by_location: bool) -> Works:
    columns = np.random.default_rng(1).uniform((-4, 43, 0), (8, 51, 2000), (COUNT, 3)).T.copy()
    model = Geoid.load(height_model("RAF20"), _grids())
    ours = GeoidByLocation(RGF93, _grids()) if by_location else model
    peer = Transformer.from_pipeline(f"+proj=vgridshift {proj_grids(model.grid)}")
    return _in_calls(size, ours.altitude, *columns), _in_calls(size, peer.transform, *columns)


LINES = [
    Line(f"core, 1 million {what}{calls}", peer, partial(prepare, size))
    for what, peer, prepare in (
        ("points, II étendu to Lambert-93", "pyproj, NTv2", _reprojection),
        ("heights, RAF20", "pyproj", partial(_heights, by_location=False)),
        ("heights, by location", "pyproj", partial(_heights, by_location=True)),
    )
    for size, calls in ((COUNT, ""), (400, ", 400 a call"))
    if _grids().find("gr3df97a") and _grids().find("RAF20")
]
