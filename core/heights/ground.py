"""What a DEM can hold."""

from __future__ import annotations

import numpy as np

from ..datums import MAX_GROUND_M
from ..numerics.arrays import Array

_USUAL_NO_DATA = -9999.0


def is_not_ground(values: Array, scale: float, declared: bool) -> Array:
    """Which pixels are no height of the land or the sea floor, at ``scale`` metres a unit.

    Unless the file has ``declared`` its no-data value, −9999 is taken for it.
    """
    wrong = np.abs(values * scale) > MAX_GROUND_M
    return wrong if declared else wrong | (values == _USUAL_NO_DATA)
