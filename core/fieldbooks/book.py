"""What a field book holds, whichever instrument wrote it.

Angles are in degrees and lengths in metres. A value that was not recorded is NaN, never 0.
"""

from __future__ import annotations

from enum import Enum
from math import nan
from typing import NamedTuple

from ..angles import AngleUnit
from ..messages import Message


class TotalStationSight(NamedTuple):
    """One pointing (*visée*), on the face that it was read on.

    ``setup`` counts the set-ups of the instrument from 1, and ``line`` the lines of the file.
    ``direction`` is a clockwise reading of the horizontal circle, and ``bearing`` one that the
    file says is oriented on the grid. ``height_difference`` runs from mark to mark.
    """

    line: int
    setup: int
    station: str
    target: str
    direction: float = nan
    bearing: float = nan
    zenith: float = nan
    slope_distance: float = nan
    horizontal_distance: float = nan
    height_difference: float = nan
    instrument_height: float = nan
    target_height: float = nan
    code: str = ""


class StaffSide(Enum):
    """Where the staff stands, seen from the level."""

    BACKSIGHT = "backsight"
    FORESIGHT = "foresight"
    INTERMEDIATE = "intermediate"


class StaffReading(NamedTuple):
    """One reading of a levelling staff. Those of one ``setup`` share a line of sight."""

    line: int
    setup: int
    point: str
    side: StaffSide
    reading: float
    distance: float = nan
    code: str = ""


class RecordedPoint(NamedTuple):
    """Coordinates that were typed into the instrument or that it computed; X is the easting."""

    line: int
    name: str
    x: float = nan
    y: float = nan
    z: float = nan
    code: str = ""


class UnreadLine(NamedTuple):
    """A line that was not understood."""

    line: int
    text: str


class FieldBook(NamedTuple):
    """A whole file, in its order. The units are those that the file was written in.

    ``notes`` say how it was read, and ``warnings`` what it leaves in doubt. ``zeros`` pairs a
    set-up with the bearing of its circle's zero in the instrument's grid, where the file gives it.
    """

    format_name: str
    angle_unit: AngleUnit | None
    length_unit: str
    sights: tuple[TotalStationSight, ...] = ()
    readings: tuple[StaffReading, ...] = ()
    points: tuple[RecordedPoint, ...] = ()
    unread: tuple[UnreadLine, ...] = ()
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    zeros: tuple[tuple[int, float], ...] = ()
