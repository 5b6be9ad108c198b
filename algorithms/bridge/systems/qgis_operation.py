"""Running one named PROJ operation through QGIS, on arrays, for what core does not do itself."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsDatumTransform,
    QgsLineString,
)

from ....core.angles import wrap_longitude
from ....core.area import Area
from ....core.errors import CrsError
from ....core.frames import CoordinateSystem
from ....core.frames.conversions import Encoding
from ....core.io.wkb import Vertices
from ....core.numerics.arrays import Array
from ....core.projections import Projection


def crs_from(definition: str) -> QgsCoordinateReferenceSystem:
    """A QGIS CRS from a code or from WKT."""
    if "[" in definition:
        return QgsCoordinateReferenceSystem.fromWkt(definition)
    return QgsCoordinateReferenceSystem(definition)


def box_of(rectangle: Any) -> Area:
    """The sides of a ``QgsRectangle``."""
    return Area(
        rectangle.xMinimum(), rectangle.yMinimum(), rectangle.xMaximum(), rectangle.yMaximum()
    )


def area_of(bounds: Any) -> Area | None:
    """The area of use of a CRS or an operation, if it has one."""
    west, south, east, north = box_of(bounds)
    if not (math.isfinite(west + east) and -90 <= south < north <= 90):
        return None
    return Area(west, south, east if east > west else east + 360, north)


@dataclass(frozen=True)
class QgisOperation:
    """A PROJ string between two CRSs. QGIS is not allowed to fall back on another."""

    source: str
    target: str
    proj: str

    @cached_property
    def _transform(self) -> QgsCoordinateTransform:
        source, target = crs_from(self.source), crs_from(self.target)
        context = QgsCoordinateTransformContext()
        context.addCoordinateOperation(source, target, self.proj, False)
        transform = QgsCoordinateTransform(source, target, context)
        transform.setAllowFallbackTransforms(False)
        return transform

    def run(self, x: Array, y: Array, backwards: bool = False) -> tuple[Array, Array]:
        """NaN where it fails."""
        if not x.size:
            return x, y
        line = QgsLineString(x.tolist(), y.tolist())
        directions = Qgis.TransformDirection
        try:
            line.transform(self._transform, directions.Reverse if backwards else directions.Forward)
        except QgsCsException:  # QGIS does not say which points failed: halve until it is clear.
            if x.size == 1:
                return np.full(1, np.nan), np.full(1, np.nan)
            halves = [
                self.run(*half, backwards=backwards)
                for half in zip(np.array_split(x, 2), np.array_split(y, 2))
            ]
            return np.concatenate([h[0] for h in halves]), np.concatenate([h[1] for h in halves])
        moved = Vertices([line.asWkb().data()])
        failed = ~np.isfinite(moved.x + moved.y)
        return np.where(failed, np.nan, moved.x), np.where(failed, np.nan, moved.y)

    @property
    def steps(self) -> tuple[str, ...]:
        steps = (step.strip() for step in self.proj.split("+step"))
        return tuple(step for step in steps if step not in ("+proj=pipeline", "+proj=noop"))


@dataclass(frozen=True)
class QgisProjection(Projection):
    """Any projection that QGIS knows, from ``geographic``, the system of the CRS ``base``."""

    geographic: CoordinateSystem = field(repr=False)
    base: str = field(repr=False)
    crs: str
    lon0: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "ellipsoid", self.geographic.frame.ellipsoid)

    @cached_property
    def _operation(self) -> QgisOperation:
        for details in QgsDatumTransform.operations(crs_from(self.base), crs_from(self.crs)):
            if details.isAvailable and details.proj:
                return QgisOperation(self.base, self.crs, details.proj)
        raise CrsError(
            "QGIS cannot compute the projection of {crs}. Choose another CRS.",
            crs=crs_from(self.crs).description(),
        )

    @cached_property
    def axes(self) -> Array:
        from osgeo import osr

        named = re.search(r"\+axis=(\w\w)", crs_from(self.crs).toProj())
        ways = {"e": (1, 0), "w": (-1, 0), "n": (0, 1), "s": (0, -1)}
        unit = osr.SpatialReference(self.crs).GetLinearUnits()
        return unit * np.transpose([ways[way] for way in (named[1] if named else "en")])

    def project(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        return self._operation.run(*self.geographic.encode(wrap_longitude(lon), lat))

    def unproject(self, x: Array, y: Array) -> tuple[Array, Array]:
        return self.geographic.decode(*self._operation.run(x, y, backwards=True))

    @property
    def proj(self) -> tuple[str, ...]:
        return Encoding(self.geographic).proj() + self._operation.steps
