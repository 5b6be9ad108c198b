"""Marks that lie straight below or above a point, as a plumb line and a tape give them."""

from __future__ import annotations

import math

import numpy as np

from ...angles import sin_cos
from ...numerics.arrays import Array
from ..model import Kind, among
from ..precision import Precision

_PLUMB = 1e-6  # The sine of a zenith angle that was stated as vertical.
_PLUMBING_M = 0.001  # The least standard deviation of a plumbing, on each axis.


def plumbed(rows: Array, precision: Precision) -> tuple[Array, int]:
    """Turn each vertical sight into differences of X and Y of 0, and its distance into one of
    height. Return the observations and the number of such sights.

    A zenith angle of 0 beside a direction or a horizontal distance is left as it is: it may only
    stand for a blank.
    """
    sin, cos = sin_cos(np.where(among(rows, Kind.ZENITH), rows["value"], 90))
    kept, added, count = np.ones(len(rows), dtype=bool), [], 0
    rows = rows.copy()
    for index in np.flatnonzero(np.abs(sin) < _PLUMB).tolist():
        zenith, sign = rows[index], np.sign(cos[index])
        along = (rows["start"] == zenith["start"]) & (rows["end"] == zenith["end"])
        aimed = along & among(rows, Kind.DIRECTION)
        if (along & among(rows, Kind.DISTANCE)).any() or (aimed.any() and sign > 0):
            continue
        taped = np.flatnonzero(along & among(rows, Kind.SLOPE))
        tapes = rows[taped]
        usual = precision.distance + precision.ppm * 1e-6 * tapes["value"]
        rows["sigma"][taped] = np.where(np.isnan(tapes["sigma"]), usual, tapes["sigma"])
        rows["value"][taped] = sign * tapes["value"] + tapes["instrument"] - tapes["target"]
        rows["kind"][taped] = Kind.HEIGHT
        angle = precision.zenith if np.isnan(zenith["sigma"]) else zenith["sigma"]
        across = math.radians(angle) * tapes["value"].max(initial=0)
        offsets = rows[[index, index]]
        offsets["kind"], offsets["value"] = (Kind.DX, Kind.DY), 0
        offsets["sigma"] = max(_PLUMBING_M, math.hypot(across, math.sqrt(2) * precision.centring))
        added.append(offsets)
        kept[index], count = False, count + 1
        kept &= ~aimed
    return np.concatenate([rows[kept], *added]), count
