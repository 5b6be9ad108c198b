"""Sokkia's SDR33 and SDR2x, which Topcon, Nikon and Spectra instruments also write.

A record is a type of two digits, a derivation code of two letters, and fields of fixed width.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from math import isnan, nan

from ..messages import Message
from .book import TotalStationSight
from .reader import BookReader
from .units import LengthUnit, Notation, number

_RECORD = re.compile(r"[0-9]{2}[A-Z][A-Z12]")
_CERTAIN = re.compile(r"00NMSDR|0[2378](?:TP|KI|NM|CO)[^,;]{5}|09(?:F1|F2|MC|MD)[^,;]{8}")
_CHECKSUM = re.compile(r"[0-9]{4,5}")
_OPTIONS = re.compile(r"[0-9]{6}")
_ANGLES = {"1": Notation.DEGREES, "2": Notation.GRADS, "3": Notation.MILS}
_LENGTHS = {"1": LengthUnit.METRE, "2": LengthUnit.FOOT, "3": LengthUnit.US_FOOT}
#: The widths of a name and of a number.
_SDR33, _SDR2X = (16, 16), (4, 10)
_VERTICAL_OPTION = 50


class SdrReader(BookReader):
    """Reads SDR. Its distances already hold the prism constant, and no scale factor."""

    FORMAT = "Sokkia SDR"
    DEFINES_RISE = True

    def __init__(self) -> None:
        super().__init__()
        self._widths = _SDR33
        self._east_first = self._anticlockwise = self._from_horizon = self._is_nikon = False
        self._orientation = 0.0
        self._observed: set[str] = set()
        self._resection: list[TotalStationSight] = []
        self._records: dict[str, Callable[[str], None]] = {
            "00": self._header,
            "01": self._instrument,
            "02": self._station,
            "03": self._target,
            "04": self._collimation,
            "05": self._weather,
            "06": lambda text: self.note_scale(text[4:20]),
            "07": self._backsight,
            "08": self._position,
            "09": self._observation,
            "10": lambda _: None,  # The job's name.
            "11": self._reduced,
            "12": self._set,
            "13": self._note,
        }

    @staticmethod
    def recognises(text: str) -> bool:
        """Whether a line is a header, a station, a point or an observation."""
        return bool(_CERTAIN.match(text.lstrip("\x02")))

    def read_record(self, text: str) -> None:
        """Take in a record."""
        if text.startswith("DD") and _RECORD.match(text.lstrip("D")):
            self.skip_deleted()
        elif _RECORD.match(text) and text[:2] in self._records:
            self._records[text[:2]](text)
        elif not _CHECKSUM.fullmatch(text.strip()):
            raise ValueError(text)

    def _fields(self, text: str, names: int, numbers: int) -> list[str]:
        """The names, the numbers, then the code."""
        fields, start = [], 4
        for width in [self._widths[0]] * names + [self._widths[1]] * numbers:
            fields.append(text[start : start + width].strip())
            start += width
        padded = 4 if self._widths == _SDR2X else 8
        for index, name in enumerate(fields[:names]):
            if name.isdigit() and len(name) in (padded, 16):
                fields[index] = name.lstrip("0") or "0"
        return [*fields, text[start:].strip()]

    def _header(self, text: str) -> None:
        self.notation = self.length_unit = None
        self._widths = _SDR33 if text[4:9] == "SDR33" else _SDR2X
        self.format_name = f"{self.FORMAT}{'33' if self._widths == _SDR33 else '2x'}"
        self._is_nikon = text[9:10] == "V"  # Sokkia leaves a blank before the version.
        options = text.rstrip()[-6:]
        if not _OPTIONS.fullmatch(options):
            raise ValueError(text)
        # Option 4 is mils for Nikon; for Sokkia it is quadrant bearings, stored as degrees.
        fourth = Notation.MILS if self._is_nikon else Notation.DEGREES
        self.notation = {**_ANGLES, "4": fourth}.get(options[0])
        self.length_unit = _LENGTHS.get(options[1])
        self._east_first, self._anticlockwise = options[4] in "23", options[5] == "2"

    def _instrument(self, text: str) -> None:
        self._from_horizon = text[_VERTICAL_OPTION : _VERTICAL_OPTION + 1] == "2"

    def _collimation(self, text: str) -> None:
        if any(abs(number(field)) > 0 for field in self._fields(text, 0, 2)[:2]):
            self.warn(
                Message(
                    "The collimation corrections of line {line} are not applied. They cancel "
                    "between two faces, but stay in sights taken on one.",
                    line=self.line,
                )
            )

    def _weather(self, _: str) -> None:
        self.note(Message("Distances are taken as already corrected for the weather."))

    def _add_position(self, name: str, first: str, second: str, z: str, code: str) -> None:
        x, y = (first, second) if self._east_first else (second, first)
        self.add_point(name, self.length(x), self.length(y), self.length(z), code)

    def _position(self, text: str) -> None:
        self._add_position(*self._fields(text, 1, 3))

    def _station(self, text: str) -> None:
        name, first, second, z, height, code = self._fields(text, 1, 4)
        self.set_up(name)
        self._orientation, self._observed = 0.0, set()
        resection, self._resection = self._resection, []
        self.instrument_height = self.length(height)
        if resection and name:
            self.claim(resection)
            self.orient()
        self._add_position(name, first, second, z, code)

    def _target(self, text: str) -> None:
        self.target_height = nan
        self.target_height = self.length(self._fields(text, 0, 1)[0])

    def _direction(self, text: str) -> float:
        return -self.angle(text) if self._anticlockwise else self.angle(text)

    def _zenith(self, text: str) -> float:
        return 90 - self.angle(text) if self._from_horizon else self.angle(text)

    def _backsight(self, text: str) -> None:
        station, target, bearing, circle, _ = self._fields(text, 2, 2)
        self.move_to(station)
        if text[2:4] != "SC":  # That of a set comes after its sights, on their circle.
            self.set_backsight(target, self._direction(circle))
        orientation = self.angle(bearing) - self._direction(circle)
        self.set_bearing(self.angle(bearing), self._direction(circle))
        self._orientation = 0.0 if isnan(orientation) else orientation

    def _set(self, _: str) -> None:
        if self._widths == _SDR33:  # In SDR2x, the record follows the sights of its set.
            self.orient()

    def _observation(self, text: str) -> None:
        station, target, slope, vertical, circle, code = self._fields(text, 2, 3)
        self.move_to(station)
        if text[2:4] == "MC" and not self._is_nikon:
            if not self._is_derived(target):
                self._corrected(target, slope, vertical, circle, code)
            return
        self.add_sight(
            target,
            direction=self._direction(circle),
            zenith=self._zenith(vertical),
            slope=self.length(slope),
            code=code,
        )
        self._observed.add(target)

    def _is_derived(self, target: str) -> bool:
        if target in self._observed:
            self.note(Message("Means and reductions are left out where the raw sights are given."))
        return target in self._observed

    def _corrected(self, target: str, slope: str, vertical: str, bearing: str, code: str) -> None:
        self.add_sight(
            target,
            direction=self.angle(bearing) - self._orientation,
            zenith=self.angle(vertical),
            slope=self.length(slope),
            code=code,
        )
        self.sights[-1] = self.sights[-1]._replace(instrument_height=0.0, target_height=0.0)
        self._warn_not_raw()

    def _reduced(self, text: str) -> None:
        station, target, bearing, level, rise, code = self._fields(text, 2, 3)
        self.move_to(station)
        if text[2:4] == "KI" and not level:
            self.add_sight(target, bearing=self.angle(bearing), code=code)
        elif not self._is_derived(target):
            self.add_sight(
                target,
                direction=self.angle(bearing) - self._orientation,
                horizontal=self.length(level),
                rise=self.length(rise),
                code=code,
            )
            self._warn_not_raw()

    def _warn_not_raw(self) -> None:
        self.warn(
            Message(
                "From line {line} on, some sights are given only as the instrument reduced them, "
                "from mark to mark. They may already hold its scale factor and its correction for "
                "curvature: export the raw observations.",
                line=self.line,
            )
        )

    def _note(self, text: str) -> None:
        kind = text[2:4]
        if kind == "DU":
            self.length_unit = _LENGTHS.get(text[4:5], self.length_unit)
        elif text[4:].startswith("Start of Resection"):  # Only the last attempt counts.
            if self._resection:
                self.note(Message("A resection that is started again replaces the one before."))
            self._resection = []
        elif kind in ("F1", "F2"):  # Nikon records the sights of a resection as notes.
            _, target, slope, vertical, circle, code = self._fields(text, 2, 3)
            self._resection.append(
                self.sight(
                    target,
                    direction=self._direction(circle),
                    zenith=self._zenith(vertical),
                    slope=self.length(slope),
                    code=code,
                )._replace(target_height=nan)
            )

    def finish(self) -> None:
        """Keep the sights of a resection that no station follows."""
        self.claim_unnamed(self._resection)
