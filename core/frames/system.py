"""A coordinate system: a frame, and the way positions in it are written."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..angles import wrap_longitude
from ..area import Area
from ..datums import Frame, VerticalFrame
from ..errors import CrsError
from ..numerics.arrays import Array
from ..projections import ConformalProjection, Projection
from ..projections.numerical import as_conformal

_POLE = 90 + 1e-11  # 100 grads must pass.


@dataclass(frozen=True)
class CoordinateSystem:
    """Projected if it has a ``projection``, else geographic or ``geocentric``.

    ``unit`` is in metres, or in degrees for a geographic system, whose longitudes count from
    ``meridian``. ``heights`` is None unless the system says what Z is. Coordinates outside
    ``area`` are taken for a mistake; ``zone`` is the smaller area that the system was made for.
    """

    name: str = field(compare=False)
    frame: Frame
    projection: Projection | None = None
    unit: float = 1.0
    meridian: float = 0.0
    geocentric: bool = False
    heights: VerticalFrame | None = None
    code: str = field(default="", compare=False)
    area: Area | None = field(default=None, compare=False, repr=False)
    zone: Area | None = field(default=None, compare=False, repr=False)

    @classmethod
    def geographic(cls, frame: Frame) -> CoordinateSystem:
        """Longitude and latitude in degrees from Greenwich, with no limit of area."""
        return cls(f"{frame.name} (lon, lat)", frame)

    @property
    def label(self) -> str:
        """Its name and, if it has one, its code."""
        return f"{self.name} [{self.code}]" if self.code else self.name

    @property
    def horizontal(self) -> CoordinateSystem:
        """The same system, saying nothing of Z."""
        return replace(self, heights=None)

    @property
    def central_meridian(self) -> float:
        """The map's edge is half a turn from it."""
        return self.meridian if self.projection is None else self.projection.lon0

    def conformal_projection(self) -> ConformalProjection:
        """The projection, for those who need its scale and convergence."""
        if self.projection is None:
            raise CrsError(
                "{crs} is not a projection. Choose one as the projection (PROJECTION), such as "
                "Lambert-93 or a CC zone.",
                crs=self.label,
            )
        if isinstance(self.projection, ConformalProjection):
            return self.projection
        conformal = as_conformal(self.projection, self.area)
        if conformal is None:
            raise CrsError(
                "{crs} is not a conformal projection of the ellipsoid: its scale changes with "
                "direction, as that of the web's Pseudo-Mercator does. Choose another projection "
                "(PROJECTION).",
                crs=self.label,
            )
        return conformal

    def decode(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Flat plane or geographic coordinates to degrees from Greenwich; NaN if impossible."""
        if self.unit != 1:
            x, y = x * self.unit, y * self.unit
        if self.projection is not None:
            return self.projection.unproject(x, y)
        possible = (np.abs(x) <= 360) & (np.abs(y) <= _POLE)
        return x + self.meridian, np.where(possible, np.clip(y, -90, 90), np.nan)

    def encode(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """The way back."""
        if self.projection is not None:
            x, y = self.projection.project(lon, lat)
        else:
            x, y = wrap_longitude(lon - self.meridian) if self.meridian else lon, lat
        return (x, y) if self.unit == 1 else (x / self.unit, y / self.unit)
