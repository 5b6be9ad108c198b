"""The base station's position, and the frame in which results come out."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem

from ....core.datums import ITRF2014, ITRF2020, WGS84, Frame
from ....core.errors import CrsError, InputError
from ....core.gnss import Base
from ....core.gnss.observations import Observations
from ....core.messages import Message
from ....core.text.numbers import parse_number
from ...bridge import parameters
from ...bridge.run import Run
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


def base_station(run: Run, observations: Observations) -> Base:
    position = _typed_position(run.text("BASE_XYZ")) if run.wants("BASE_XYZ") else None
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
    return Base(observations, position)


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


def base_crs(run: Run, epoch: float) -> QgsCoordinateReferenceSystem:
    """Longitude, latitude and ellipsoidal height in the base's frame."""
    chosen = run.crs("BASE_CRS")
    frame = WGS84 if chosen is None else system_of(chosen).frame
    if not frame.modern:
        raise CrsError(
            "{frame} is not a geocentric frame. Give the base in one, such as RGF93 (BASE_CRS).",
            frame=frame.name,
        )
    if chosen is None:
        run.say(
            Message(
                "The base's frame is not stated (BASE_CRS), so the output is labelled WGS 84 with "
                "no epoch. It is really in the base's frame."
            )
        )
    return _labelled(run, frame, frame.epoch or (epoch if frame.dynamic else None))


def broadcast_crs(run: Run, epoch: float) -> QgsCoordinateReferenceSystem:
    """Broadcast orbits follow the ITRF to a decimetre. Older PROJ does not know ITRF2020."""
    return _labelled(run, ITRF2020 if crs_from(ITRF2020.crs).isValid() else ITRF2014, epoch)


def _labelled(run: Run, frame: Frame, epoch: float | None) -> QgsCoordinateReferenceSystem:
    from osgeo import osr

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
    if epoch:
        crs.setCoordinateEpoch(epoch)
        name = Message("{frame} at epoch {epoch:.3f}", frame=frame.name, epoch=epoch)
    run.say(Message("Longitude, latitude and ellipsoidal height are in {frame}.", frame=name))
    return crs
