"""Linear alteration in any projection, from the ellipsoid or from the ground."""

from __future__ import annotations

import numpy as np

from ..frames import CoordinateSystem
from ..numerics.arrays import Array, where_possible
from ..projections import ConformalProjection
from ..projections.base import MM_PER_KM
from ..projections.reduction import height_factor
from .tissot import Indicatrix, Plane, indicatrix


def alteration_mm_km(
    system: CoordinateSystem, lon: Array, lat: Array, height: Array, plane: Plane | None = None
) -> Array:
    """At ellipsoidal heights, in the worst direction; NaN out of the projection's reach.

    ``plane`` is needed only if the system is not one of core's conformal projections.
    """
    ellipsoid = system.frame.ellipsoid
    ground = height_factor(ellipsoid, lat, height)
    if plane is None or isinstance(system.projection, ConformalProjection):
        (scale,) = where_possible(system.conformal_projection().factors, lon, lat)
        return (scale * ground - 1) * MM_PER_KM
    return Indicatrix(*np.multiply(indicatrix(ellipsoid, plane, lon, lat), ground)).alteration_mm_km
