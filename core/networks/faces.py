"""Readings made on the second face of the instrument (*cercle droit*)."""

from __future__ import annotations

import numpy as np

from ..angles import wrap_azimuth, wrap_longitude
from ..numerics.arrays import Array
from .model import Kind, among

_SAME_SIGHT = 1.0  # Degrees.


def on_one_face(rows: Array) -> Array:
    """Observations with their directions brought to the first face.

    The second face shows in a zenith angle past half a turn on the same row of the table, or in
    a reading half a turn from the round's first on the same target.
    """
    rows, directions = rows.copy(), np.flatnonzero(among(rows, Kind.DIRECTION))
    reversed_rows = rows["source"][among(rows, Kind.ZENITH) & (rows["value"] > 180)]
    values = rows["value"][directions] + 180 * np.isin(rows["source"][directions], reversed_rows)
    sights = np.column_stack([rows["round"][directions], rows["end"][directions]])
    _, first, sight = np.unique(sights, axis=0, return_index=True, return_inverse=True)
    apart = np.abs(wrap_longitude(values - values[first][sight.ravel()]))
    rows["value"][directions] = wrap_azimuth(values + 180 * (apart > 180 - _SAME_SIGHT))
    return rows
