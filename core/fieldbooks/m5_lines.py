"""The lines of M5: an address, a block of text, and three values with their labels and units."""

from __future__ import annotations

import re
from math import atan, degrees

from .reader import BookReader
from .units import LengthUnit, Notation, number

_START = re.compile(r"For[ _]M5\s?\|")
_VALUE = re.compile(r"(\S{1,2})\s+(\S+)(?:\s+(\S+))?")
_ANGLES = {
    "gon": Notation.GRADS,
    "grd": Notation.GRADS,
    "grad": Notation.GRADS,
    "deg": Notation.DEGREES,
    "dms": Notation.PACKED,
    "mil": Notation.MILS,
}
_LENGTHS = {"m": LengthUnit.METRE, "ft": LengthUnit.SOME_FOOT}

#: The text and the unit of each value, by label.
Values = dict[str, tuple[str, str]]


def split_line(text: str) -> tuple[str, str, Values]:
    """A line's kind, text and values. A mark of error after its last bar is a ``ValueError``."""
    blocks = text.split("|")
    if not _START.match(text.lstrip()) or len(blocks) != 7 or blocks[6].strip():
        raise ValueError(text)
    values = {}
    for block in filter(None, map(str.strip, blocks[3:6])):
        if block[:2].isdigit():  # The header's settings are free text.
            values[block[:2]] = (block[2:].strip(), "")
        elif match := _VALUE.fullmatch(block):
            values[match[1]] = (match[2], (match[3] or "").lower())
        else:
            raise ValueError(block)
    return blocks[2][:2], blocks[2][4:], values


class M5ValueReader(BookReader):
    """Turns M5's values into degrees and metres."""

    @staticmethod
    def recognises(text: str) -> bool:
        """Whether a line starts with the format's name."""
        return bool(_START.match(text.lstrip()))

    def _angle(self, values: Values, label: str) -> float:
        text, unit = values.get(label, ("", ""))
        if text and unit not in _ANGLES:
            raise ValueError(unit)
        return self.angle(text, _ANGLES.get(unit))

    def _length(self, values: Values, label: str) -> float:
        text, unit = values.get(label, ("", ""))
        if text and unit not in _LENGTHS:
            raise ValueError(unit)
        return self.length(text, _LENGTHS.get(unit))

    def _zenith(self, values: Values) -> float:
        if "V4" in values:  # A gradient, in per cent.
            return 90 - degrees(atan(number(values["V4"][0]) / 100))
        if "V1" in values:
            return self._angle(values, "V1")
        return 90 - self._angle(values, "V2" if "V2" in values else "V3")
