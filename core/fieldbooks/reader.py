"""What the readers of all formats share: the state of the instrument, and the growing book."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile
from math import isnan, nan
from typing import ClassVar

from ..errors import InputError
from ..messages import Message
from .book import FieldBook, RecordedPoint, StaffReading, TotalStationSight, UnreadLine
from .units import LengthUnit, Notation, number

#: Degrees within which two readings on one point show that the circle has not been moved.
SAME_CIRCLE = 1 / 60

# The US survey foot is longer than the international one by 2 mm in a kilometre.
_FEET_DIFFER = 2e-6
_NEGLIGIBLE_M = 0.001


class BookReader:
    """Reads one file, a line at a time. A subclass gives ``recognises`` and ``read_record``."""

    FORMAT: ClassVar[str]
    #: Whether the format says what its height differences run between.
    DEFINES_RISE: ClassVar[bool] = False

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
        self._zeros: dict[int, float] = {}
        self._backsights: dict[int, TotalStationSight] = {}
        self._notations: dict[Notation, None] = {}
        self._length_units: dict[LengthUnit, None] = {}
        self._longest_in_some_foot = 0.0
        self._deleted: list[int] = []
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
            if self.station.startswith("?"):  # Nothing says that it is the same one.
                self.station = ""
        self._backsights.pop(self.setup, None)
        self._zeros.pop(self.setup, None)

    def set_bearing(self, bearing: float, direction: float, setup: int | None = None) -> None:
        """A set-up's circle, by default the current one's, reads ``direction`` on ``bearing``.

        Two zeros say nothing: instruments write them when no bearing was typed.
        """
        if not isnan(bearing - direction) and (bearing or direction):
            self._zeros[setup or self.setup] = (bearing - direction) % 360

    def setup_sights(self) -> Iterator[TotalStationSight]:
        """The sights of the current set-up, the latest first."""
        return takewhile(lambda sight: sight.setup == self.setup, reversed(self.sights))

    def set_backsight(self, target: str, direction: float) -> None:
        """The circle is set to read ``direction`` degrees on a backsight (*référence*).

        This counts as a sight only if the set-up has no other on that point.
        """
        if not all(
            sight.target == target
            and abs((sight.direction - direction + 90) % 180 - 90) < SAME_CIRCLE
            for sight in self.setup_sights()
            if not isnan(sight.direction)
        ):
            self.orient()
        if self.station and target and target != self.station and not isnan(direction):
            self._backsights[self.setup] = TotalStationSight(
                self.line, self.setup, self.station, target, direction % 360
            )

    def move_to(self, station: str) -> None:
        """Start a set-up if a sight names another station than the current one."""
        if station and station != self.station:
            self.set_up(station)

    def claim(self, sights: list[TotalStationSight]) -> None:
        """Give the current set-up the sights that were recorded before their station."""
        for sight in sights:
            self.keep(sight._replace(instrument_height=self.instrument_height))

    def claim_unnamed(self, sights: list[TotalStationSight]) -> None:
        """Keep sights whose station never came."""
        self.set_up()
        self.claim(sights)

    def note_turned(self) -> None:
        """Say that the readings of backsights are not those of the file."""
        self.note(
            Message("Backsights read before the circle was oriented are turned along with it.")
        )

    def skip_deleted(self) -> None:
        """Say that the current record was deleted on the instrument."""
        self._deleted.append(self.line)

    def note_scale(self, text: str) -> None:
        """Say that a scale factor is not applied: an adjustment does its own reductions."""
        if abs(number(text) - 1) > 0:
            self.note(
                Message(
                    "The instrument's scale factor, {scale}, is not applied to the distances.",
                    scale=text.strip(),
                )
            )

    def sight(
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
    ) -> TotalStationSight:
        """A sight of the current line, in degrees and metres, to be given to ``keep`` or ``claim``.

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
        if not self.DEFINES_RISE and not isnan(rise) and self._height_gap > _NEGLIGIBLE_M:
            self.warn(
                Message(
                    "The height differences, from line {line} on, are taken from mark to mark. If "
                    "they run from the instrument to the prism, they are wrong by {gap:.3f} m: "
                    "record slope distances and zenith angles instead.",
                    line=self.line,
                    gap=self._height_gap,
                )
            )
        return TotalStationSight(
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

    def keep(self, sight: TotalStationSight) -> None:
        """Add a sight to the current set-up. A station with no name is called ?1, ?2…"""
        if not self.station:
            self.orient()
            self.station = f"?{self.setup}"
        if (sight.setup, sight.station) != (self.setup, self.station):
            sight = sight._replace(setup=self.setup, station=self.station)
        self.sights.append(sight)

    def add_sight(self, target: str, *, code: str = "", **values: float) -> None:
        """Make a ``sight``, and keep it."""
        self.keep(self.sight(target, code=code, **values))

    @property
    def _height_gap(self) -> float:
        return abs(self.instrument_height - self.target_height)

    def add_point(self, name: str, x: float, y: float, z: float, code: str = "") -> None:
        """Add recorded coordinates, in metres, unless all three are missing."""
        if all(map(isnan, (x, y, z))):
            return
        if not name:
            raise ValueError(name)
        self.points.append(RecordedPoint(self.line, name, x, y, z, code))

    def _add_backsights(self) -> None:
        read = {(s.setup, s.target) for s in self.sights if not isnan(s.direction)}
        setups = {setup for setup, _ in read}
        missing = [
            sight
            for sight in self._backsights.values()
            if sight.setup in setups and (sight.setup, sight.target) not in read
        ]
        if missing:
            self.sights = sorted(self.sights + missing, key=lambda sight: (sight.setup, sight.line))
            self.note(
                Message(
                    "Where no sight on the backsight is recorded, the reading that the circle was "
                    "set to stands for it, as at line {line}.",
                    line=missing[0].line,
                )
            )

    def book(self) -> FieldBook:
        """All that was read."""
        self.finish()
        self._add_backsights()
        if self._deleted:
            self.note(
                Message(
                    "Records cancelled on the instrument are left out: {count}, the first at line "
                    "{line}.",
                    count=len(self._deleted),
                    line=self._deleted[0],
                )
            )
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
            zeros=tuple(self._zeros.items()),
        )
