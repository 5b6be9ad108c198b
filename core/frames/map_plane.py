"""The plane of a map: its edge, and the way onto it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..angles import wrap_longitude
from ..errors import CrsError
from ..numerics.arrays import Array, blockwise
from ..projections.edges import has_edge
from .planning import transformation
from .system import CoordinateSystem

_INSIDE_EDGE = 180 - 2e-10  # Any nearer to the edge, PROJ may take either side.


class MapPlane:
    """That of a projected or geographic system. Positions are in degrees from Greenwich."""

    def __init__(self, system: CoordinateSystem, metres_per_unit: float) -> None:
        if system.geocentric:
            raise CrsError("A line cannot be drawn in a geocentric CRS. Choose another CRS.")
        self.system, self.ellipsoid = system, system.frame.ellipsoid
        self.metres_per_unit = metres_per_unit
        geographic = CoordinateSystem.geographic(system.frame)
        self._draw = transformation(geographic, system, check_area=False)

    @cached_property
    def centre(self) -> float | None:
        """The meridian opposite the map's edge. None if there is no edge, as in a polar view."""
        projection = self.system.projection
        torn = projection is None or has_edge(projection, [-65, -25, 25, 65]).any()
        return self.system.central_meridian if torn else None

    def plane(self, lon: Array | float, lat: Array) -> tuple[Array, Array]:
        """Metres on the map, or NaN where it is not defined."""
        x, y = blockwise(self.system.encode, self.off_edge(lon), lat)
        return x * self.metres_per_unit, y * self.metres_per_unit

    def project(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """The CRS's coordinates. Points that it cannot show are refused."""
        return self._draw(self.off_edge(lon), lat)[:2]

    def off_edge(self, lon: Array | float) -> Array | float:
        """Longitudes within one turn. Those on a projection's edge move inside it by 0.02 mm."""
        if self.system.projection is None:
            return lon
        east = np.subtract(lon, self.system.central_meridian)
        inside = self.system.central_meridian + np.copysign(_INSIDE_EDGE, east)
        return np.where(np.abs(np.abs(east) - 180) < 1e-11, inside, wrap_longitude(lon))
