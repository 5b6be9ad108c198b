"""The station of some sights: the point ``STATION``, or else where their features lie."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.errors import InputError, PointError
from ....core.frames import CoordinateSystem
from ....core.frames.planning import geoid_frame
from ....core.geodesics import inverse
from ....core.messages import Message
from ...bridge import parameters
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.systems.clicked_points import clicked_point
from ...bridge.systems.planning import recognise_and_log
from ...bridge.translation import tr

_SAME_STATION_M = 10.0  # 0.3″.


class Station(NamedTuple):
    """Degrees in the modern frame of ``geographic``. It was given in ``system``."""

    lon: float
    lat: float
    geographic: CoordinateSystem
    system: CoordinateSystem


def declare_station(label: str) -> Any:
    return parameters.described(
        parameters.point("STATION", label, optional=True),
        tr(
            "Click on the map, or type x,y [CRS]. With no CRS, it is in the layer's or, for a "
            "table, in degrees of longitude and latitude. If it is empty, the sights' own points "
            "give the station."
        ),
    )


def chosen_station(layer: Layer, batch: Batch) -> Station:
    run, point = layer.run, clicked_point(layer.run, "STATION")
    located = any(batch.geometries)
    if point is None and not located:
        raise InputError("The sights have no geometry. Give the station (STATION).")
    if point is None:
        system = layer.system
        geographic = CoordinateSystem.geographic(geoid_frame(system.frame))
        lon, lat = _common_point(layer, batch, geographic)
    else:
        if point.crs is None:
            stated = located or run.wants("SOURCE_CRS")
            point = point._replace(
                crs=layer.crs if stated else QgsCoordinateReferenceSystem("EPSG:4326")
            )
        system = recognise_and_log(run, Message("Station"), point.crs)
        geographic = CoordinateSystem.geographic(geoid_frame(system.frame))
        lon, lat = point.position(run, geographic)
    run.say(
        Message(
            "Station: longitude {lon:.6f}°, latitude {lat:.6f}° ({frame}).",
            lon=lon,
            lat=lat,
            frame=geographic.frame.name,
        )
    )
    return Station(lon, lat, geographic, system)


def _common_point(layer: Layer, batch: Batch, geographic: CoordinateSystem) -> tuple[float, float]:
    with batch.naming_feature():
        lon, lat, _ = layer.locator(geographic.frame)(*batch.points[:2])
        distance = inverse(geographic.frame.ellipsoid, lon[0], lat[0], lon, lat).distance
        if np.any(distance > _SAME_STATION_M):
            raise PointError(
                "It is {metres:.0f} m from the first sight. Select the sights of one station, or "
                "give the station (STATION).",
                distance > _SAME_STATION_M,
                metres=distance,
            )
    return float(lon[0]), float(lat[0])
