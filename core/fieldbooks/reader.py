"""What the readers of all formats share: the state of the instrument, and the growing book."""

from __future__ import annotations

from math import isnan, nan
from typing import ClassVar

from ..errors import InputError
from ..messages import Message
from .book import FieldBook, RecordedPoint, StaffReading, TotalStationSight, UnreadLine
from .units import LengthUnit, Notation, number

# The US survey foot is longer than the international one by 2 mm in a kilometre.
_FEET_DIFFER = 2e-6
_NEGLIGIBLE_M = 0.001


class BookReader:
    """Reads one file, a line at a time. A subclass gives ``recognises`` and ``read_record``."""

    FORMAT: ClassVar[str]

    def __init__(self) -> None:
        self.format_name = self.FORMAT
        self.line = 0
        self.setup = 0
        self.station = ""
        self.instrument_height = nan
        self.target_height = nan
        self.notation: Notation | None = None
        self.length_unit: LengthUnit | None = None
        self.sights: list[TotalStationSight] = []
        self.readings: list[StaffReading] = []
        self.points: list[RecordedPoint] = []
        self.unread: list[UnreadLine] = []
        self._notations: dict[Notation, None] = {}
        self._length_units: dict[LengthUnit, None] = {}
        self._longest_in_some_foot = 0.0
        self._notes: dict[str, Message] = {}
        self._warnings: dict[str, Message] = {}

    @staticmethod
    def recognises(text: str) -> bool:
        """Whether a line looks like a record of this format, and of no other."""
        raise NotImplementedError

    def read_record(self, text: str) -> None:
        """Take in a line that is not blank. Raise ``ValueError`` if it is not understood."""
        raise NotImplementedError

    def finish(self) -> None:
        """Settle what had to wait for the end of the file."""

    def read_line(self, line: int, text: str) -> None:
        """Take in a line, or list it as not understood."""
        self.line = line
        try:
            self.read_record(text)
        except InputError:
            raise
        except ValueError:
            self.unread.append(UnreadLine(line, text.strip()))

    def note(self, message: Message) -> None:
        """Say how the file was read. Of messages with one template, the first is kept."""
        self._notes.setdefault(message.template, message)

    def warn(self, message: Message) -> None:
        """Say what is in doubt. Of messages with one template, the first is kept."""
        self._warnings.setdefault(message.template, message)

    def angle(self, text: str, notation: Notation | None = None) -> float:
        """Degrees, from the notation given or else the one in force."""
        if not text.strip():
            return nan
        notation = notation or self.notation
        if notation is None:
            raise self._no_units()
        value = notation.degrees(text)
        self._notations[notation] = None
        return value

    def length(self, text: str, unit: LengthUnit | None = None) -> float:
        """Metres, from the unit given or else the one in force."""
        if not text.strip():
            return nan
        unit = unit or self.length_unit
        if unit is None:
            raise self._no_units()
        value = number(text) * unit.metres
        self._length_units[unit] = None
        if unit is LengthUnit.SOME_FOOT:
            self._longest_in_some_foot = max(self._longest_in_some_foot, abs(value))
        return value

    def _no_units(self) -> InputError:
        return InputError(
            "This {format} file gives no known unit before the values of line {line}. Export the "
            "whole job again, with its header.",
            format=self.format_name,
            line=self.line,
        )

    def set_up(self, station: str = "") -> None:
        """Start a set-up (*mise en station*), whose instrument height is not yet known.

        Call it before reading the numbers of a station's record: if they are damaged, the sights
        that follow must not go to the station before.
        """
        self.orient()
        self.station = station
        self.instrument_height = nan

    def orient(self) -> None:
        """Start a set-up on the same station, as when the circle is set again."""
        if not self.setup or (self.sights and self.sights[-1].setup == self.setup):
            self.setup += 1

    def add_sight(
        self,
        target: str,
        *,
        direction: float = nan,
        bearing: float = nan,
        zenith: float = nan,
        slope: float = nan,
        horizontal: float = nan,
        rise: float = nan,
        code: str = "",
    ) -> None:
        """Add a sight from the current set-up, in degrees and metres; ``rise`` is mark to mark.

        A distance of 0 is none. What the instrument derived from other values is left out.
        """
        if not target or slope < 0 or horizontal < 0:
            raise ValueError(target)
        if slope == 0 or horizontal == 0:
            rise = nan
        slope, horizontal = slope or nan, horizontal or nan
        if not isnan(zenith + slope):
            horizontal = rise = nan
        elif not isnan(zenith + horizontal):
            rise = nan
        elif not isnan(horizontal):
            slope = nan
        if all(map(isnan, (direction, bearing, zenith, slope, horizontal, rise))):
            raise ValueError(target)
        if not self.station:
            self.orient()
            self.station = f"?{self.setup}"
        self.sights.append(
            TotalStationSight(
                line=self.line,
                setup=self.setup,
                station=self.station,
                target=target,
                direction=direction % 360,
                bearing=bearing % 360,
                zenith=zenith % 360,
                slope_distance=slope,
                horizontal_distance=horizontal,
                height_difference=rise,
                instrument_height=self.instrument_height,
                target_height=self.target_height,
                code=code,
            )
        )

    def add_point(self, name: str, x: float, y: float, z: float, code: str = "") -> None:
        """Add recorded coordinates, in metres, unless all three are missing."""
        if all(map(isnan, (x, y, z))):
            return
        if not name:
            raise ValueError(name)
        self.points.append(RecordedPoint(self.line, name, x, y, z, code))

    def book(self) -> FieldBook:
        """All that was read."""
        self.finish()
        if self._longest_in_some_foot * _FEET_DIFFER > _NEGLIGIBLE_M:
            self.warn(
                Message(
                    "The file does not say which foot it uses, and 0.3048 m was taken. In US "
                    "survey feet, its values would be larger by up to {size:.3f} m. Export it in "
                    "metres to settle this.",
                    size=self._longest_in_some_foot * _FEET_DIFFER,
                )
            )
        units = []
        if self._notations:
            labels = tuple(notation.label for notation in self._notations)
            units.append(Message("The file's angles are in {units}.", units=labels))
        if self._length_units:
            labels = tuple(unit.label for unit in self._length_units)
            units.append(Message("The file's lengths are in {units}.", units=labels))
        return FieldBook(
            format_name=self.format_name,
            angle_unit=next((notation.unit for notation in self._notations), None),
            length_unit=next(iter(self._length_units), LengthUnit.METRE).value.rstrip("?"),
            sights=tuple(self.sights),
            readings=tuple(self.readings),
            points=tuple(self.points),
            unread=tuple(sorted(self.unread)),
            notes=(*units, *self._notes.values()),
            warnings=tuple(self._warnings.values()),
        )
