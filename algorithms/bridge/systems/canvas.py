"""The map on which curves are drawn: its CRS, its edge, and the way onto it."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.angles import wrap_longitude
from ....core.errors import CrsError
from ....core.frames import CoordinateSystem, transformation
from ....core.numerics.arrays import Array, blockwise
from ....core.projections.edges import has_edge
from .crs import linear_unit

_INSIDE_EDGE = 180 - 2e-10  # Any nearer to the edge, PROJ may take either side.


class Canvas:
    def __init__(self, crs: QgsCoordinateReferenceSystem, system: CoordinateSystem) -> None:
        if system.geocentric:
            raise CrsError("A line cannot be drawn in a geocentric CRS. Choose another CRS.")
        self.crs, self.system, self.ellipsoid = crs, system, system.frame.ellipsoid
        geographic = CoordinateSystem.geographic(system.frame)
        self._draw = transformation(geographic, system, check_area=False)
        self.metres_per_unit = metres_per_unit(crs, system)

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


def metres_per_unit(crs: QgsCoordinateReferenceSystem, system: CoordinateSystem) -> float:
    """In a geographic CRS, along the equator. QGIS itself tells few kinds of foot apart."""
    if system.projection is None:
        return math.radians(system.unit) * system.frame.ellipsoid.a
    return linear_unit(crs)
