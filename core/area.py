"""Boxes of longitude and latitude, in which a system, a method or a model holds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Array


class Area(NamedTuple):
    """Bounds in degrees from Greenwich. ``east`` is past 180 for a box over the antimeridian."""

    west: float
    south: float
    east: float
    north: float

    def contains(self, lon: Array, lat: Array) -> Array:
        """Whether each position is inside or on the edge. NaN is outside."""
        band = (lat >= self.south) & (lat <= self.north)
        inside = band & (lon >= self.west) & (lon <= self.east)
        if np.all(inside):
            return inside
        with np.errstate(invalid="ignore"):
            return inside | (band & (np.mod(lon - self.west, 360) <= self.east - self.west))

    def widened(self, margin: float) -> Area:
        return Area(
            self.west - margin, self.south - margin, self.east + margin, self.north + margin
        )


#: Mainland France and Corsica as IGN bounds them (Circé's zone for RGF93).
FRANCE = Area(-5.5, 41.0, 10.0, 52.0)

#: The same with the seas and borderlands, which layers in French systems often reach.
AROUND_FRANCE = Area(-11.0, 40.0, 11.0, 53.0)
