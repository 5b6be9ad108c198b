"""The ellipsoidal height of each feature, whichever kind of height the layer holds."""

from __future__ import annotations

from collections.abc import Callable

from ....core.numerics.arrays import Array
from ..batch import Batch
from ..layer import Layer
from .geoids import chosen_geoid


def ellipsoidal_heights(layer: Layer) -> Callable[[Batch], Array] | None:
    """From ``HEIGHT_FIELD`` or else from Z; None if there is neither."""
    run, frame, field = layer.run, layer.system.frame, layer.field("HEIGHT_FIELD")
    if not (field or layer.has_z):
        return None
    heights = layer.heights(field).or_default(run)
    if heights.ellipsoidal:
        return lambda batch: batch.heights(field) * heights.scale
    locate = layer.geoid_locator()
    geoid = chosen_geoid(run, frame, heights.altitude_frame)
    return lambda batch: geoid.ellipsoidal_height(
        *locate(*batch.points)[:2], batch.heights(field) * heights.scale
    )
