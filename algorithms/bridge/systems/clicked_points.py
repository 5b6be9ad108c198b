"""Point parameters, which are clicked on the map with their CRS, or typed with or without one."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.errors import InputError, PointError
from ....core.frames import CoordinateSystem
from ....core.messages import Parameter
from ..run import Run
from .crs import compound_crs, require_known, system_of
from .planning import plan_and_log


class ClickedPoint(NamedTuple):
    name: str
    x: float
    y: float
    crs: QgsCoordinateReferenceSystem | None

    def position(
        self, run: Run, default: CoordinateSystem, own: CoordinateSystem | None = None
    ) -> tuple[float, float]:
        """Degrees from Greenwich in the frame of ``default``, which is its CRS if it has none."""
        system = (own or (default if self.crs is None else system_of(self.crs))).horizontal
        geographic = CoordinateSystem.geographic(default.frame)
        locate = plan_and_log(
            run, system, geographic, lambda: (np.array([self.x]), np.array([self.y]))
        )
        try:
            lon, lat, _ = locate(self.x, self.y)
        except PointError as error:
            raise InputError(
                "{name}: {cause}", name=Parameter(self.name), cause=error.message
            ) from error
        return float(lon), float(lat)


def clicked_point(run: Run, name: str) -> ClickedPoint | None:
    """None if the parameter is unset."""
    value = run.raw(name)
    if value is None:
        return None
    point = run.read("Point", name)
    return ClickedPoint(name, point.x(), point.y(), stated_crs(value, name))


def stated_crs(value: Any, name: str) -> QgsCoordinateReferenceSystem | None:
    """Processing would give a bare point the project's CRS, whatever the algorithm's own."""
    crs = value.crs() if hasattr(value, "crs") else QgsCoordinateReferenceSystem()
    if isinstance(value, str) and (match := re.search(r"\[(.+)\]\s*$", value)):
        crs = compound_crs(match[1]) or QgsCoordinateReferenceSystem(match[1])
        require_known(crs, match[1], name)
    return crs if crs.isValid() else None
