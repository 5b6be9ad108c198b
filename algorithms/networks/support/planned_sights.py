"""The sights of a network that is only planned: drawn, listed, or all those in range."""

from __future__ import annotations

import numpy as np

from ....core.errors import CrsError
from ....core.networks.design import planned_observations, sights_within, snapped
from ....core.networks.model import MAX_OBSERVATIONS, Kind
from ....core.numerics.arrays import Array
from ...bridge.layer import Layer
from ...bridge.run import Run
from ...bridge.segments import Segments
from . import table
from .points import Points
from .sights import TYPE, read_sights

_MEASURED = (
    (Kind.DIRECTION, Kind.DISTANCE),
    (Kind.DIRECTION,),
    (Kind.DISTANCE,),
    (Kind.DIRECTION, Kind.ZENITH, Kind.SLOPE),
)


def planned_sights(run: Run, points: Points) -> Array:
    if run.raw("OBSERVATIONS") is None:
        reach = run.optional_number("RANGE")
        sights = sights_within(points.xyz[:, :2], np.inf if reach is None else reach)
    else:
        layer = Layer(run, "OBSERVATIONS")
        columns = table.Columns(layer)
        ends = columns.find(table.STATION, "FROM_FIELD"), columns.find(table.TARGET, "TO_FIELD")
        if all(ends) and columns.find(TYPE, "TYPE_FIELD"):
            return read_sights(layer, points, planned=True).rows
        batch = layer.whole(MAX_OBSERVATIONS)
        if all(ends):
            batch = table.without_blank_rows(batch, *ends)
            with batch.naming_feature():
                table.require_filled(batch, *ends)
            sights = np.column_stack([points.find(table.texts(batch, field)) for field in ends])
        elif batch.vertices.counts.any() and layer.stated_crs != points.layer.stated_crs:
            raise CrsError(
                "The sights and the points are not in the same CRS. Reproject one layer."
            )
        else:
            with batch.naming_feature():
                segments = Segments(batch)
                drawn = np.column_stack([batch.vertices.x, batch.vertices.y])
                with batch.errors_by_feature(segments.owner):
                    sights = snapped(
                        points.xyz[:, :2],
                        drawn[segments.start],
                        drawn[segments.end],
                        run.check_cancelled,
                    )
    return planned_observations(sights, _MEASURED[run.choice("MEASURED")], run.flag("RECIPROCAL"))
