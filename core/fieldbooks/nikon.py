"""Nikon's RAW 2.00, which Trimble's M3, Spectra's Focus and Ruide's instruments also write."""

from __future__ import annotations

import re
from math import isnan, nan

from ..messages import Message
from .reader import SAME_CIRCLE, BookReader
from .units import LengthUnit, Notation

_CERTAIN = re.compile(
    r"CO,(?:Nikon RAW|Dist Units|Angle Units)|ST,(?:[^,]*,){6}|SS,[^,]*,(?:[-0-9. ]*,){4}"
)
_COORDINATES = frozenset({"UP", "MP", "CC", "RE", "MC"})
#: For each kind of sight, where its target height is; distance and angles follow.
_SIGHTS = {"SS": 2, "F1": 2, "F2": 2, "CP": 3, "SO": 3}
_INSTRUMENT_HEIGHT = re.compile(r"TI\s+INPUT\s.*\bih\s+(\S+)")
_CIRCLE_SET = re.compile(r"TI\s.*\bHz\s")


def _length_unit(words: str) -> LengthUnit | None:
    if words.startswith("met"):
        return LengthUnit.METRE
    if "feet" not in words and "ft" not in words:
        return None
    if "us" in words:
        return LengthUnit.US_FOOT
    return LengthUnit.FOOT if "int" in words or words.startswith("i") else LengthUnit.SOME_FOOT


def _notation(words: str) -> Notation | None:
    starts = {
        "dddmmss": Notation.PACKED,
        "gon": Notation.GRADS,
        "grad": Notation.GRADS,
        "mil": Notation.MILS,
        "dec": Notation.DEGREES,
    }
    return next((kind for start, kind in starts.items() if words.startswith(start)), None)


class NikonReader(BookReader):
    """Reads Nikon RAW, whose settings are comments. Offsets are already in its sights."""

    FORMAT = "Nikon RAW"

    def __init__(self) -> None:
        super().__init__()
        self._order, self._from_north = "nez", True
        self._vertical = "zenith"
        self._backsight, self._circle = "", nan
        self._turn = 0.0

    @staticmethod
    def recognises(text: str) -> bool:
        """Whether a line is a setting, a station or a side shot."""
        return bool(_CERTAIN.match(text.lstrip()))

    def read_record(self, text: str) -> None:
        """Take in a record."""
        fields = [field.strip() for field in text.split(",")]
        kind = fields[0]
        if kind == "CO":
            self._comment(text.partition(",")[2].strip())
        elif kind[:1] == "*" and kind[1:] in {*_SIGHTS, *_COORDINATES}:
            self.skip_deleted()
        elif kind in _SIGHTS and len(fields) >= _SIGHTS[kind] + 4:
            self._sight(kind, fields)
        elif kind in ("ST", "*ST"):
            self._station(fields)
        elif kind in _COORDINATES and len(fields) >= 6 and self._order in ("nez", "enz"):
            first, second, z = map(self.length, fields[3:6])
            x, y = (first, second) if self._order == "enz" else (second, first)
            self.add_point(fields[1], x, y, z, ",".join(fields[6:]))
        else:
            raise ValueError(text)

    def _comment(self, text: str) -> None:
        key, _, value = (part.strip() for part in text.lower().partition(":"))
        if key == "dist units":
            self.length_unit = _length_unit(value)
        elif key == "angle units":
            self.notation = _notation(value)
        elif key == "coord order":
            self._order = value
        elif key == "zero azimuth":
            self._from_north = value.startswith("n")
        elif key in ("zero va", "va"):
            self._vertical = value
        elif height := _INSTRUMENT_HEIGHT.match(text):
            self.instrument_height = self.length(height[1])
        elif _CIRCLE_SET.match(text):
            self.orient()

    def _station(self, fields: list[str]) -> None:
        self.set_up(fields[1] if len(fields) > 1 else "")
        self._backsight, self._circle, self._turn = "", nan, 0.0
        _, _, _, backsight, _, height, bearing, circle = fields[:8]
        self.instrument_height = self.length(height)
        self._backsight, self._circle = backsight, self.angle(circle)
        self.set_backsight(backsight, self._circle)
        if self._from_north:
            self.set_bearing(self.angle(bearing), self._circle)

    def _zenith(self, kind: str, text: str) -> float:
        angle = self.angle(text)
        if self._vertical.startswith("zen"):
            return angle
        if self._vertical.startswith("hor"):
            return 90 - angle
        if self._vertical.startswith("comp"):  # Up is positive on either face.
            return 270 + angle if kind == "F2" else 90 - angle
        raise ValueError(self._vertical)

    def _sight(self, kind: str, fields: list[str]) -> None:
        height, slope, circle, vertical, _, *code = [*fields[_SIGHTS[kind] :], ""]
        target, direction = fields[1], self.angle(circle)
        if kind in ("F1", "F2"):
            target = target or self._backsight
            if not target:  # The circle was set on a direction, not on a point.
                self.note(
                    Message(
                        "A pointing that only sets the circle, on no point, is left out, as at "
                        "line {line}.",
                        line=self.line,
                    )
                )
                return
            if kind == "F1" and target == self._backsight and not any(self.setup_sights()):
                self._find_turn(direction)
            direction += self._turn
        else:
            self._turn = 0.0
        self.target_height = self.length(height)
        self.add_sight(
            target,
            direction=direction,
            zenith=self._zenith(kind, vertical),
            slope=self.length(slope),
            code=",".join(code).rstrip(","),
        )

    def _find_turn(self, direction: float) -> None:
        """The backsight may be read before the circle is set to the station record's value."""
        turn = (self._circle - direction + 180) % 360 - 180
        if not isnan(turn) and abs(turn) > SAME_CIRCLE:
            self._turn = turn
            self.note_turned()
