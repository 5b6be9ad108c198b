"""A layer of stations: their positions in the modern frame, their heights and their order."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ....core.errors import InputError, PointError
from ....core.messages import Message, Parameter
from ....core.numerics.arrays import Array
from ....core.text.titles import Quantity, read_title
from ...bridge import parameters, tables
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.translation import tr

MAX_IN_A_LINE = 100_000

#: The names by which a dialog preselects a field. A bare “h” could be either height.
GRAVITY = "gravity g pesanteur gravite g|pesanteur|gravity+mgal|obs"
ALTITUDE = "altitude alt altitude|alt|z|h+ngf|ign69"
ELLIPSOIDAL_HEIGHT = "h+ellips|ell hauteur|height|h+ellipsoidale|ellipsoidal|ellipsoide|ellipsoid"


class Stations(tables.Table):
    """A line of stations. Where the default of a picker names no field, the titles tell."""

    def field(self, parameter: str) -> str:
        default = self.run.algorithm.parameterDefinition(parameter).defaultValue()
        is_unset = default and self.run.text(parameter) == default
        return "" if is_unset and self.fields.lookupField(default) < 0 else super().field(parameter)

    def measures(self, batch: Batch, field: str, of: Quantity, size: float = 1.0) -> Array:
        """A column in units of ``size`` metres or degrees, unless its title states another."""
        unit = read_title(field).unit
        if unit is None or unit.quantity != of or unit.size == size:
            return batch.numbers(field)
        self.run.say(Message("“{field}” is converted from the unit in its title.", field=field))
        return batch.numbers(field) * (unit.size / size)


def positions(layer: Layer) -> Callable[[Batch], tuple[Array, Array]]:
    """Longitude and latitude in the frame where geoids are looked up."""
    locate = layer.geoid_locator()
    return lambda batch: locate(*batch.points)[:2]


def heights(layer: Layer, parameter: str, ellipsoidal: bool) -> Callable[[Batch], Array]:
    """Metres, from the field that ``parameter`` names or else from Z, unless of the other kind."""
    field = layer.field(parameter)
    if not (field or layer.has_z):
        raise InputError(
            "The layer has no Z. Name a field instead ({name}).", name=Parameter(parameter)
        )
    scale = layer.heights(field).require(layer.run, altitudes=not ellipsoidal).scale
    return lambda batch: batch.heights(field) * scale


def declare_order() -> Any:
    return parameters.field(
        "ORDER_FIELD",
        tr("Order along the line"),
        tr("A number that rises along the line. Without it, features follow their ids."),
        optional=True,
    )


def along_line(layer: Layer) -> tuple[Batch, Array]:
    """Every feature, in the order of ``ORDER_FIELD``, and the indices that undo the sorting."""
    batch, field = layer.whole(MAX_IN_A_LINE), layer.field("ORDER_FIELD")
    if len(batch) < 2:
        raise InputError("A line needs at least two points. Check the layer and its selection.")
    with batch.naming_feature():
        # QGIS reads a selection in any order.
        keys = batch.numbers(field) if field else np.array([f.id() for f in batch.features])
        order = np.argsort(keys, kind="stable")
        undo = np.argsort(order)
        repeated = np.append(False, np.diff(keys[order]) == 0)[undo]
        if repeated.any():
            raise PointError(
                "Its rank, {rank:.10g}, is another point's too. Give each its own (ORDER_FIELD).",
                repeated,
                rank=keys,
            )
    return batch.only(order), undo


def is_loop(lon: Array, lat: Array) -> bool:
    """Whether a line comes back to within about 10 cm of its start."""
    return lon.size > 2 and max(abs(lon[-1] - lon[0]), abs(lat[-1] - lat[0])) < 1e-6
