"""The grid bearing of a geodetic azimuth, in ``PROJECTION`` or else in the station's own."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....core.errors import InputError, PointError
from ....core.frames import CoordinateSystem
from ....core.geodesics import direct
from ....core.messages import Message, Parameter
from ....core.projections import ConformalProjection, reduce_line
from ...bridge.run import Run
from ...bridge.systems.planning import plan_and_log, recognise_and_log
from .station import Station

_NO_DV_M = 1.0  # A line this short has under 0.003″ of dV.
_FARTHEST_MARK_M = 300_000


class Bearing(NamedTuple):
    """In degrees; NaN if there is no projection."""

    bearing: float = np.nan
    convergence: float = np.nan
    dv: float = np.nan


def grid_bearing(run: Run, station: Station, azimuth: float) -> Bearing:
    """Both ends of the line change frame, so an NTF bearing has that network's own rotation."""
    crs, distance = run.crs("PROJECTION"), run.optional_number("DISTANCE")
    if crs is None and not isinstance(station.system.projection, ConformalProjection):
        run.warn(Message("There is no bearing without a projection. Choose one (PROJECTION)."))
        return Bearing()
    system = station.system if crs is None else recognise_and_log(run, Message("Projection"), crs)
    projection = system.conformal_projection()
    if distance and not distance <= _FARTHEST_MARK_M:
        raise InputError("No mark is seen from so far. Give the distance (DISTANCE) in metres.")
    ellipsoid = station.geographic.frame.ellipsoid
    mark = direct(ellipsoid, station.lon, station.lat, azimuth, max(distance or 0, _NO_DV_M))
    ends = np.array([station.lon, mark.lon]), np.array([station.lat, mark.lat])
    target = CoordinateSystem(system.label, system.frame, area=system.area)
    try:
        lon, lat, _ = plan_and_log(run, station.geographic, target, lambda: ends)(*ends)
        line = reduce_line(projection, lon[0], lat[0], lon[1], lat[1])
    except PointError as error:
        raise InputError(
            "{name}: {cause}", name=Parameter("PROJECTION"), cause=error.message
        ) from error
    run.say(Message("Bearing in {crs}: V = Az − γ + dV.", crs=system.label))
    if not distance:
        run.say(Message("dV is left out, since the distance to the mark is not given."))
    return Bearing(
        float(line.bearing), float(line.convergence), float(line.dv) if distance else np.nan
    )
