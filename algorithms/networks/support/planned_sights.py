"""The sights of a network that is only planned: drawn, listed, or all those in range."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsWkbTypes

from ....core.errors import CrsError
from ....core.messages import Message
from ....core.networks import vocabulary
from ....core.networks.design import planned_observations, sights_within, snapped
from ....core.networks.model import MAX_OBSERVATIONS, Kind
from ....core.numerics.arrays import Array
from ...bridge import tables
from ...bridge.run import Run
from ...bridge.segments import Segments
from ...bridge.tables import Table
from .points import Points
from .sights import read_sights
from .table import end_fields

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
        layer = Table(run, "OBSERVATIONS")

        def has(meaning: str, picker: str) -> bool:
            return bool(layer.field(picker) or layer.columns.best(meaning))

        is_listed = has(vocabulary.STATION, "FROM_FIELD") and has(vocabulary.TARGET, "TO_FIELD")
        if is_listed and has(vocabulary.TYPE, "TYPE_FIELD"):
            return read_sights(layer, points, planned=True).rows
        is_drawn = not is_listed and layer.wkb_type != QgsWkbTypes.Type.NoGeometry
        ends = () if is_drawn else end_fields(layer)
        batch = layer.whole(MAX_OBSERVATIONS)
        if ends:
            batch = tables.without_blank_rows(batch, *ends)
            with batch.naming_feature():
                tables.require_filled(batch, *ends)
            layer.tell(Message("Observations"))
            sights = np.column_stack([points.find(tables.texts(batch, field)) for field in ends])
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
