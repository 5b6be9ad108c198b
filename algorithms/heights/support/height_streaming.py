"""Streaming a layer whose heights change: in Z, or from a field to a new one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError, PointError
from ....core.frames import Transformation
from ....core.numerics.arrays import Array
from ...bridge import parameters
from ...bridge.batch import Batch
from ...bridge.heights.kinds import declare_height_override
from ...bridge.layer import Layer
from ...bridge.outputs.fields import Field
from ...bridge.outputs.sink import Sink
from ...bridge.streaming import Result, stream
from ...bridge.systems.crs import without_heights
from ...bridge.systems.planning import declare_epoch
from ...bridge.systems.precision import declare_precision, precision_columns, precision_fields
from ...bridge.translation import tr


def declare_heights() -> list[Any]:
    return [
        parameters.layer(
            "INPUT", tr("Input layer"), tr("A layer in any CRS, with Z or with a field of heights.")
        ),
        parameters.field(
            "HEIGHT_FIELD",
            tr("Height field, if not Z"),
            tr("The field to convert, in metres. Leave it empty to convert Z."),
            optional=True,
        ),
    ]


def declare_rest() -> list[Any]:
    """The options and outputs that go with ``stream_heights``."""
    return [
        declare_precision(),
        parameters.advanced(parameters.source_crs()),
        declare_height_override(),
        parameters.advanced(declare_epoch()),
        parameters.check_area(),
        parameters.sink("OUTPUT", tr("Converted"), tr("The layer with its new heights.")),
        parameters.rejected(),
    ]


def height_field(layer: Layer) -> str:
    """The field to convert; empty if it is Z."""
    field = layer.field("HEIGHT_FIELD")
    if not (field or layer.has_z):
        raise InputError(
            "The layer has no Z. Name the field that holds its heights (HEIGHT_FIELD)."
        )
    return field


class HeightChange(NamedTuple):
    """``convert`` and ``classes`` take the positions that ``locate`` gives.

    ``field`` takes the new heights when Z does not. ``more`` are other fields, which ``details``
    fills from each feature's heights before and after.
    """

    locate: Transformation
    convert: Callable[[Array, Array, Array], Array]
    classes: Callable[[Array, Array], list[Array]]
    field: Field
    more: Sequence[Field] = ()
    details: Callable[[Array, Array], Sequence[Array]] = lambda before, after: ()


def stream_heights(layer: Layer, change: HeightChange) -> Sink:
    """Write the layer with its new heights, in Z or in a field."""
    field, rated = height_field(layer), layer.run.flag("PRECISION")
    extra = [*(precision_fields(vertical=True) if rated else []), *change.more]

    def rating(lon: Array, lat: Array, owner: Array, count: int) -> list[Any]:
        return precision_columns(layer.run, change.classes(lon, lat), owner, count) if rated else []

    def on_field(batch: Batch) -> Result:
        lon, lat, _ = change.locate(*batch.points)
        before = batch.heights(field)
        after = change.convert(lon, lat, before)
        classes = rating(lon, lat, np.arange(len(batch)), len(batch))
        return Result([after, *classes, *change.details(before, after)])

    def on_z(batch: Batch) -> Result:
        vertices = batch.vertices
        with batch.errors_by_feature():
            if np.isnan(vertices.z).any():
                raise PointError("It has no Z. Give it one, or remove it.", np.isnan(vertices.z))
            lon, lat, _ = change.locate(vertices.x, vertices.y)
            z = change.convert(lon, lat, vertices.z)
        columns = rating(lon, lat, vertices.owner, len(batch))
        if change.more:
            last, single = np.cumsum(vertices.counts) - 1, vertices.counts == 1
            columns += change.details(*np.where(single, [vertices.z[last], z[last]], np.nan))
        return Result(columns, vertices.moved(vertices.x, vertices.y, z))

    if field:
        return stream(layer, on_field, [change.field, *extra])
    # A CRS that states its heights would now state the wrong ones.
    return stream(layer, on_z, extra, crs=without_heights(layer.crs), changed="z")
