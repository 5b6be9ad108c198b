"""The base station's position, and the frame in which results come out."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.datums import ITRF2014, ITRF2020, NTF, RGF93, WGS84, Frame
from ....core.ellipsoid import GRS80
from ....core.errors import CrsError, InputError, PointError
from ....core.frames import CoordinateSystem
from ....core.gnss import Base
from ....core.gnss.observations import Observations
from ....core.gnss.orbits.broadcast import BroadcastOrbits
from ....core.gnss.positioning.base_check import base_cautions
from ....core.gnss.positioning.session import only_occupation, require_base
from ....core.messages import Message, Parameter
from ....core.text.numbers import parse_number
from ....core.time.gps import decimal_year
from ...bridge import parameters
from ...bridge.heights.geoids import chosen_geoid
from ...bridge.run import Run
from ...bridge.systems.clicked_points import clicked_point
from ...bridge.systems.crs import system_of
from ...bridge.systems.qgis_operation import crs_from
from ...bridge.translation import tr

# From the surest: a comma may be a decimal mark, and a space may part thousands.
_SEPARATORS = (r"[;\t\n]", r",\s+", r"\s+", r"\s*,\s*")


def declare_base_position() -> Iterator[Any]:
    yield parameters.text(
        "BASE_XYZ",
        tr("X Y Z of the base (m)"),
        tr(
            "The geocentric coordinates of the base's marker, such as 4696989.688 723994.197 "
            "4239678.304. If it is empty: those of the file's header, which may be metres off."
        ),
        optional=True,
    )
    yield parameters.crs(
        "BASE_CRS",
        tr("Frame of the base"),
        tr(
            "Any CRS of the frame that the base's X, Y and Z are in, such as EPSG:2154 for RGF93. "
            "The result is in that frame. If it is empty: WGS 84, with no epoch."
        ),
        optional=True,
    )


def declare_base_point() -> Iterator[Any]:
    yield parameters.described(
        parameters.point("BASE_POINT", tr("Or the base as a point"), optional=True),
        tr(
            "The base's marker in any CRS, such as 700000.123,6600000.456 [EPSG:2154], with its "
            "ellipsoidal height or its altitude. With no CRS, it is in the frame of the base."
        ),
    )
    yield parameters.number(
        "BASE_HEIGHT",
        tr("Ellipsoidal height of that point (m)"),
        tr("That of the marker, as on the station's sheet."),
        optional=True,
        decimals=4,
    )
    yield parameters.number(
        "BASE_ALTITUDE",
        tr("Or its altitude (m)"),
        tr("It is converted with IGN's model for the place."),
        optional=True,
        decimals=4,
    )


def base_station(
    run: Run, observations: Observations, orbits: BroadcastOrbits, epoch: float
) -> Base:
    """Where the user says, or else the header. Its own codes check it."""
    observations = only_occupation(observations)
    position = _point_position(run, epoch)
    if run.wants("BASE_XYZ"):
        position = _typed_position(run.text("BASE_XYZ"))
    if position is None:
        if observations.position is None:
            raise InputError(
                "The header of {file} gives no position. Give the base's X, Y and Z (BASE_XYZ).",
                file=observations.name,
            )
        position = observations.position
        run.warn(
            Message(
                "The base's position is taken from its file's header, which may be metres off. "
                "Positions computed from it are off by as much. Give its X, Y and Z (BASE_XYZ)."
            )
        )
    run.say(
        Message(
            "Base {marker}: X = {x:.4f} m, Y = {y:.4f} m, Z = {z:.4f} m.",
            marker=observations.marker,
            **dict(zip("xyz", position)),
        )
    )
    base = Base(observations, position)
    require_base(base)
    run.warn(*base_cautions(base, orbits))
    return base


def _point_position(run: Run, epoch: float) -> tuple[float, ...] | None:
    point = clicked_point(run, "BASE_POINT")
    height, altitude = run.optional_number("BASE_HEIGHT"), run.optional_number("BASE_ALTITUDE")
    if point is None and height is None and altitude is None:
        return None
    if point is None or (height is None) == (altitude is None) or run.wants("BASE_XYZ"):
        raise InputError(
            "Give the base either by its X, Y and Z (BASE_XYZ), or as a point (BASE_POINT) with "
            "one of its ellipsoidal height (BASE_HEIGHT) and its altitude (BASE_ALTITUDE)."
        )
    frame, crs = base_frame(run, epoch), point.crs or run.crs("BASE_CRS")
    if frame is None or crs is None:
        raise CrsError(
            "The base's point has no CRS. Add it, as in 700000,6600000 [EPSG:2154], or choose it "
            "(BASE_CRS)."
        )
    own = system_of(crs).frame
    if height is not None and own.at(None) != frame.at(None):
        run.say(Message("The base's ellipsoidal height is taken in {frame}.", frame=frame.name))
    lon, lat = point._replace(crs=crs).position(run, CoordinateSystem.geographic(frame))
    if height is None:
        try:
            place = np.array([[lon], [lat], [altitude]])
            height = float(chosen_geoid(run, frame).ellipsoidal_height(*place)[0])
        except PointError as error:
            raise InputError(
                "{name}: {cause}", name=Parameter("BASE_ALTITUDE"), cause=error.message
            ) from error
    return tuple(map(float, GRS80.to_geocentric(lon, lat, height)))


def _typed_position(text: str) -> tuple[float, ...]:
    for separator in _SEPARATORS:
        values = tuple(map(parse_number, re.split(separator, text.strip(" \t\r\n;()[]"))))
        if len(values) == 3 and all(map(math.isfinite, values)):
            return values
    raise InputError(
        "“{text}” is not three numbers. Give the base's geocentric X, Y and Z in metres "
        "(BASE_XYZ), with spaces or semicolons between them.",
        text=text[:80],
    )


def base_frame(run: Run, epoch: float) -> Frame | None:
    """That of ``BASE_CRS``, or else of the base's point; RGF93 for a point in NTF."""
    point = clicked_point(run, "BASE_POINT")
    chosen = run.crs("BASE_CRS") or (point and point.crs)
    if chosen is None:
        return None
    frame = system_of(chosen).frame
    if point and frame == NTF:
        return RGF93
    if not frame.modern:
        raise CrsError(
            "{frame} is not a geocentric frame. Give the base in one, such as RGF93 (BASE_CRS).",
            frame=frame.name,
        )
    return frame.at(frame.epoch or epoch) if frame.dynamic else frame


def broadcast_frame(epoch: float) -> Frame:
    """Broadcast orbits follow the ITRF to a decimetre. Older PROJ does not know ITRF2020."""
    return (ITRF2020 if crs_from(ITRF2020.crs).isValid() else ITRF2014).at(epoch)


def session_epoch(observations: Observations) -> float:
    """The middle of a session, as a decimal year."""
    return round(decimal_year(observations.times[[0, -1]].mean()), 4)


def geographic_crs(run: Run, frame: Frame | None) -> QgsCoordinateReferenceSystem:
    """Longitude, latitude and ellipsoidal height in a frame, which the log names. None stands for
    a base's frame that is not stated."""
    from osgeo import osr

    if frame is None:
        frame = WGS84
        run.say(
            Message(
                "The base's frame is not stated (BASE_CRS), so the output is labelled WGS 84 with "
                "no epoch. It is really in the base's frame."
            )
        )
    reference = osr.SpatialReference()
    reference.SetFromUserInput(frame.crs)
    reference.PromoteTo3D()
    code = reference.GetAuthorityCode(None)
    crs = QgsCoordinateReferenceSystem(
        f"{reference.GetAuthorityName(None)}:{code}"
        if code
        else "WKT:" + reference.ExportToWkt(["FORMAT=WKT2_2018"])
    )
    name: str | Message = frame.name
    if epoch := frame.epoch:
        crs.setCoordinateEpoch(epoch)
        name = Message("{frame} at epoch {epoch:.3f}", frame=frame.name, epoch=epoch)
    run.say(Message("Longitude, latitude and ellipsoidal height are in {frame}.", frame=name))
    return crs
