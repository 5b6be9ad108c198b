"""Recognising a CRS by what it does, whatever its name, authority or spelling."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from ..angles import PARIS_MERIDIAN
from ..area import FRANCE, Area
from ..datums import ED50, FRAMES, NTF, WGS84, Frame, VerticalFrame
from ..ellipsoid import Ellipsoid
from ..errors import CrsError
from ..projections import ConformalProjection, Lambert, Projection
from ..text.folding import plain
from .catalogue import SYSTEMS
from .system import CoordinateSystem

#: Projections that agree this well over their zone are one, written with rounded parameters.
SAME_PROJECTION_M = 0.03

_SAME_AXIS_M = 0.01
_SAME_MERIDIAN = 1e-7  # Degrees.
_SAME_SHIFT_M = 25.0  # The published shifts of one frame differ by less.
_LOOKALIKE_M = 500.0


@dataclass(frozen=True)
class Declaration:
    """What a CRS says of itself. ``frame`` is named after its datum.

    The datum is ``registered`` if an authority knows it, and is then trusted to be what it says.
    """

    name: str
    frame: Frame
    registered: bool = False
    projection: Projection | None = None
    unit: float = 1.0
    meridian: float = 0.0
    geocentric: bool = False
    heights: VerticalFrame | None = None
    code: str = ""
    area: Area | None = None


def recognise(declared: Declaration) -> CoordinateSystem:
    """The system of the catalogue that a CRS amounts to, or else the CRS as it stands."""
    if abs(declared.meridian - PARIS_MERIDIAN) < _SAME_MERIDIAN:
        declared = replace(declared, meridian=PARIS_MERIDIAN)
    twins = [system for system in SYSTEMS if _gap(declared, system) <= SAME_PROJECTION_M]
    frame = _frame(declared, twins)
    if frame is None and not declared.registered:
        _refuse_lookalikes(declared)
    if declared.geocentric and not (frame or declared.frame).modern:
        raise CrsError(
            "{crs} is geocentric, but its frame has no ellipsoidal heights. Use RGF93's, "
            "EPSG:4964.",
            crs=declared.name,
        )
    for twin in twins:
        if twin.frame == frame:
            return replace(twin, heights=declared.heights)
    return CoordinateSystem(
        declared.name,
        frame or declared.frame,
        declared.projection,
        declared.unit,
        0.0 if declared.projection else declared.meridian,
        declared.geocentric,
        declared.heights,
        declared.code,
        declared.area or (frame.area if frame else None),
    )


def _frame(declared: Declaration, twins: list[CoordinateSystem]) -> Frame | None:
    own = declared.frame
    possible = [frame for frame in FRAMES if _same_ellipsoid(frame.ellipsoid, own.ellipsoid)]
    for frame in possible:
        if re.search(frame.aliases, plain(own.name)):
            return frame
    if declared.registered or own.dynamic:
        return None
    for twin in twins:  # Each French Lambert belongs to one frame.
        if isinstance(twin.projection, Lambert) and twin.frame in possible:
            return twin.frame
    for frame in (NTF, ED50, WGS84):
        if frame in possible and _could_be(declared, frame):
            return frame
    return None


def _could_be(declared: Declaration, frame: Frame) -> bool:
    """Whether an unknown datum on the ellipsoid of ``frame`` is that frame."""
    shift = declared.frame.shift
    if frame is WGS84:
        return not any(shift)
    if shift:
        return math.dist(shift[:3], frame.shift) < _SAME_SHIFT_M
    # Other datums on Clarke's ellipsoid are in Africa, where the check of areas refuses them.
    return frame is NTF and (declared.projection is None or declared.meridian == PARIS_MERIDIAN)


def _same_ellipsoid(one: Ellipsoid, other: Ellipsoid) -> bool:
    return abs(one.a - other.a) < _SAME_AXIS_M and abs(one.b - other.b) < _SAME_AXIS_M


def _gap(declared: Declaration, system: CoordinateSystem) -> float:
    """How far apart the two put the same positions over the system's zone, in metres."""
    if declared.geocentric != system.geocentric or not math.isclose(declared.unit, system.unit):
        return math.inf
    if declared.projection is None or system.projection is None:
        same = declared.projection is system.projection and declared.meridian == system.meridian
        return 0.0 if same else math.inf
    if not isinstance(declared.projection, ConformalProjection):
        return math.inf
    if abs(declared.projection.lon0 - system.projection.lon0) > 0.01:
        return math.inf
    west, south, east, north = system.zone or FRANCE
    lon, lat = np.linspace(west, east, 3).repeat(3), np.tile(np.linspace(south, north, 3), 3)
    with np.errstate(all="ignore"):
        offsets = np.subtract(declared.projection.project(lon, lat), system.encode(lon, lat))
    return float(np.hypot(*offsets).max())


def _refuse_lookalikes(declared: Declaration) -> None:
    for system in SYSTEMS:
        gap = _gap(declared, system)
        if (
            isinstance(system.projection, Lambert)
            and gap < _LOOKALIKE_M
            and not declared.frame.shift
        ):
            raise CrsError(
                "{crs} looks like {likely}, but its ellipsoid is {ellipsoid}, not {expected}: up "
                "to {gap:.2f} m apart. If it is a slip, set {code} as the source CRS (SOURCE_CRS).",
                crs=declared.name,
                likely=system.name,
                ellipsoid=declared.frame.ellipsoid.name,
                expected=system.frame.ellipsoid.name,
                gap=gap,
                code=system.code,
            )
