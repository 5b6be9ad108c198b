"""Changes of frame outside core's catalogue: one of QGIS's operations, named, never a ballpark."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsDatumTransform

from ....core.datums import Frame
from ....core.errors import MissingGridError
from ....core.frames import Step
from ....core.frames.foreign import Candidate, ForeignShift, best_candidate, reach_of
from ....core.numerics.arrays import Array
from ..settings import profile_grid_folder
from .crs import system_of
from .qgis_operation import QgisOperation, area_of, crs_from


def link_through_qgis(lon: Array, lat: Array, source: Frame, target: Frame) -> list[Step] | None:
    """The operation that covers most of the given positions, and of those the most accurate."""
    start, end = crs_from(source.crs), crs_from(target.crs)
    operations = QgsDatumTransform.operations(start, end)
    known = [_candidate(item) for item in operations if "ballpark" not in item.name.lower()]
    chosen, lacking = best_candidate(known, lon, lat)
    if chosen is None and lacking:
        raise MissingGridError(
            "From {source} to {target}, QGIS knows an operation but lacks its grid: {grids}. Get "
            "it from cdn.proj.org or from its agency, put it in {folder}, and restart QGIS.",
            source=source.name,
            target=target.name,
            grids=lacking,
            folder=str(profile_grid_folder()),
        )
    if chosen is None:
        return None
    operation = QgisOperation(source.crs, target.crs, chosen.proj)
    systems, reach = (system_of(start), system_of(end)), reach_of(chosen, known)
    return [ForeignShift(chosen.name, operation, *systems, reach, chosen.accuracy, lacking)]


def _candidate(details: Any) -> Candidate:
    return Candidate(
        name=" + ".join(part for part in details.name.split(" + ") if "axis order" not in part),
        proj=details.proj,
        area=area_of(details.bounds),
        accuracy=details.accuracy if details.accuracy >= 0 else math.nan,
        is_available=details.isAvailable,
        missing_grids=tuple(grid.shortName for grid in details.grids if not grid.isAvailable),
    )
