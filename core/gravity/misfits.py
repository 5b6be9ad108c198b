"""How far levelled GNSS points are from a geoid, and the mix-ups that this shows."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..heights import Separation
from ..numerics.arrays import Array
from .normal_field import require_heights

_FAR_M, _NEAR_M = 5.0, 2.0


def geoid_misfits(
    geoid: Separation, lon: Array, lat: Array, height: Array, altitude: Array
) -> Array:
    """h − H − N, in metres."""
    require_heights(height)
    require_heights(altitude)
    return geoid.altitude(lon, lat, height) - altitude


def require_two_kinds(height: Array, altitude: Array, misfits: Array) -> None:
    """Refuse heights that are exchanged, or both of one kind: a fit would absorb the mistake."""
    if abs(np.median(misfits)) < _FAR_M:
        return
    if abs(np.median(misfits - 2 * (height - altitude))) < _NEAR_M:
        raise InputError(
            "The ellipsoidal heights and the altitudes seem to be exchanged: the geoid fits them "
            "the other way round. Swap HEIGHT_FIELD and ALTITUDE_FIELD."
        )
    if abs(np.median(height - altitude)) < _NEAR_M:
        raise InputError(
            "The two heights are nearly equal, so both seem to be altitudes, or both ellipsoidal. "
            "If the receiver has already applied a geoid, turn its altitudes back into ellipsoidal "
            "heights with “Convert heights and altitudes”."
        )
