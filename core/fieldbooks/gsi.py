"""Leica's GSI-8 and GSI-16, from total stations and digital levels.

A line is a row of words. A word is an index, flags whose last gives the unit, a sign, and 8 or
16 characters.
"""

from __future__ import annotations

import re
from math import isnan, nan

from ..messages import Message
from .book import StaffSide
from .levelling import LevelSetups
from .reader import BookReader
from .units import LengthUnit, Notation

_START = re.compile(r"\*?[0-9]{2}[0-9.]{4}[+-]\S")
_WORDS = {
    width: re.compile(rf"([0-9]{{2}}[0-9.]{{4}})([+-].{{{width}}})(?:\s+|$)") for width in (8, 16)
}
_MISSING = re.compile(r"[+-]0*[-.]{2,}")

#: By a word's last flag: its unit, and how many of its digits are decimals.
_ANGLES = {
    "2": (Notation.GRADS, 5),
    "3": (Notation.DEGREES, 5),
    "4": (Notation.PACKED, 5),
    "5": (Notation.MILS, 4),
}
_LENGTHS = {
    "0": (LengthUnit.METRE, 3),
    "1": (LengthUnit.SOME_FOOT, 3),
    "6": (LengthUnit.METRE, 4),
    "7": (LengthUnit.SOME_FOOT, 4),
    "8": (LengthUnit.METRE, 5),
}

_NAME, _STATION_NAME, _CODE, _INFO_1, _INFO_2, _REMARK = 11, 16, 41, 42, 43, 71
_DIRECTION, _ZENITH, _SLOPE, _HORIZONTAL, _RISE = 21, 22, 31, 32, 33
_TARGET, _STATION = (81, 82, 83), (84, 85, 86)
_TARGET_HEIGHT, _INSTRUMENT_HEIGHT = 87, 88
_CIRCLE_TURN = 25
_MEASURES = frozenset({_DIRECTION, _ZENITH, _SLOPE, _HORIZONTAL, _RISE})
_LONE_READING = 330
_STAFF = {
    _LONE_READING: (StaffSide.INTERMEDIATE, 1),
    331: (StaffSide.BACKSIGHT, 1),
    332: (StaffSide.FORESIGHT, 1),
    333: (StaffSide.INTERMEDIATE, 1),
    334: (StaffSide.INTERMEDIATE, 1),
    335: (StaffSide.BACKSIGHT, 2),
    336: (StaffSide.FORESIGHT, 2),
}
# Serial numbers, dates, corrections already applied, remarks, statistics and programs' results.
_INFORMATION = frozenset(
    {12, 13, 17, 18, 19, 25, 35, 95, 290, 374, 390, 391, 392, 913, 914}
    | {*range(41, 60), *range(71, 80), *range(500, 600)}
)
_KNOWN = _INFORMATION | _MEASURES | {_NAME, _STATION_NAME, *range(81, 89), *_STAFF}

# Code blocks are free. These are the usual ones for "station 42, instrument height 43".
_STATION_CODES = frozenset({"21", "ST", "STA", "STN", "STAT", "STATION"})
_STATION_CODES_WITH_HEIGHT = frozenset({"1", "2", "20"})
_COMPUTED = "4"
_MOST_RESECTION_SIGHTS = 20  # Ten points, on two faces.

Words = dict[int, tuple[str, str]]


def _words(text: str) -> Words:
    """The flags and the signed data of each word of a line, by index."""
    text = text.strip()
    widths = (16,) if text.startswith("*") else (8, 16)
    text = text.removeprefix("*")
    for width in widths:
        words, position = {}, 0
        while match := _WORDS[width].match(text, position):
            head, position = match[1], match.end()
            short = head[2] == "." or head[:2] in ("11", "41")  # These two go on with a count.
            index = int(head[:2] if short else head[:3])
            if index in words:
                break
            words[index] = (head, match[2])
        else:
            if words and position == len(text):
                return words
    raise ValueError(text)


def _text(words: Words, index: int) -> str:
    if index not in words or _MISSING.fullmatch(words[index][1]):
        return ""
    return words[index][1][1:].lstrip("0").strip() or "0"


def _decimal(data: str, decimals: int) -> str:
    return data if "." in data else f"{data[:-decimals]}.{data[-decimals:]}"


class GsiReader(BookReader):
    """Reads GSI. Its distances already hold the prism constant and the ppm of word 51."""

    FORMAT = "Leica GSI"

    def __init__(self) -> None:
        super().__init__()
        self._level = LevelSetups(self)
        self._next_code = ""
        self._typed_height = ""
        self._repeated_station = ("", "")
        self._located: set[int] = set()

    @staticmethod
    def recognises(text: str) -> bool:
        """Whether a line starts with a GSI word."""
        return bool(_START.match(text.lstrip()))

    def read_record(self, text: str) -> None:
        """Take in a block of words."""
        try:
            words = _words(text)
        except ValueError:
            if re.search(r" 8[45]\.\.|^\*?41[0-9]{4}\+0*21 ", text):
                self.set_up()
            raise
        if self.format_name == self.FORMAT:
            self.format_name += f"-{len(next(iter(words.values()))[1]) - 1}"
        if next(iter(words)) == _CODE:
            self._code_block(words)
        elif _STAFF.keys() & words.keys():
            self._staff_reading(words)
        else:
            self._measurement(words)
        if not words.keys() <= _KNOWN:
            self.warn(
                Message(
                    "Line {line} has GSI words that are not known, and were left out: {words}.",
                    line=self.line,
                    words=tuple(sorted(words.keys() - _KNOWN)),
                )
            )

    def _angle(self, words: Words, index: int) -> float:
        if index not in words or _MISSING.fullmatch(words[index][1]):
            return nan
        head, data = words[index]
        if head[5] not in _ANGLES:
            raise ValueError(head)
        notation, decimals = _ANGLES[head[5]]
        return self.angle(_decimal(data, decimals), notation)

    def _length(self, words: Words, index: int) -> float:
        if index not in words or _MISSING.fullmatch(words[index][1]):
            return nan
        head, data = words[index]
        if head[5] not in _LENGTHS:
            raise ValueError(head)
        self.length_unit, decimals = _LENGTHS[head[5]]
        return self.length(_decimal(data, decimals))

    def _code(self, words: Words) -> str:
        codes = (_text(words, _CODE), _text(words, _REMARK), self._next_code)
        self._next_code = ""
        return next((code for code in codes if code not in ("", "0")), "")

    def _code_block(self, words: Words) -> None:
        code, name = _text(words, _CODE), _text(words, _INFO_1)
        if code.startswith("?"):  # A level starts a line, and names its method.
            self._level.end_line()
        elif name and (
            code.upper() in _STATION_CODES
            or (code in _STATION_CODES_WITH_HEIGHT and _INFO_2 in words)
        ):
            self.set_up(name)
            self._typed_height = ""
            if _text(words, _INFO_2):
                height = _decimal(words[_INFO_2][1], 3)
                self.length(height, self.length_unit or LengthUnit.METRE)
                self._typed_height = height
            self.note(
                Message(
                    "Code blocks {code} are read as set-ups: the station in word 42, and the "
                    "instrument height in word 43.",
                    code=code,
                )
            )
        elif name and code.isdigit():  # An office's own instruction, which may move the station.
            raise ValueError(code)
        else:
            self._next_code = f"{self._next_code} {code}".strip()
            self.note(Message("A free code block gives its code to the measurement after it."))

    def _staff_reading(self, words: Words) -> None:
        for index in (index for index in words if index in _STAFF):
            side, rank = _STAFF[index]
            reading, distance = self._length(words, index), self._length(words, _HORIZONTAL)
            if index == _LONE_READING:  # Nothing says that the level has stayed in place.
                self._level.end_line()
            self._level.add(_text(words, _NAME), side, rank, reading, distance, self._code(words))
        self.add_point(_text(words, _NAME), nan, nan, self._length(words, _TARGET[2]))

    def _measurement(self, words: Words) -> None:
        name, measured = _text(words, _NAME), bool(_MEASURES & words.keys())
        if _STATION_NAME in words or any(index in words for index in _STATION):
            self._station(words, measured)
        elif name and _INSTRUMENT_HEIGHT in words and not measured and _TARGET[0] not in words:
            self.set_up(name)
        direction, zenith = self._angle(words, _DIRECTION), self._angle(words, _ZENITH)
        slope, horizontal, rise = (self._length(words, i) for i in (_SLOPE, _HORIZONTAL, _RISE))
        x, y, z = (self._length(words, index) for index in _TARGET)
        self._heights(words)
        code = self._code(words) if measured or not isnan(x) else ""
        if measured:
            self.add_sight(
                name,
                direction=direction,
                zenith=zenith,
                slope=slope,
                horizontal=horizontal,
                rise=rise,
                code=code,
            )
            if not isnan(x):
                self._located.add(self.line)
        elif _TARGET[2] in words:
            self._level.end_setup()
        if not (measured and slope == 0):  # With no distance, they are the station's own.
            self.add_point(name, x, y, z, code)

    def _heights(self, words: Words) -> None:
        if _TARGET_HEIGHT in words:
            self.target_height = self._length(words, _TARGET_HEIGHT)
        if _INSTRUMENT_HEIGHT in words:
            self.instrument_height = self._length(words, _INSTRUMENT_HEIGHT)
        elif self._typed_height:  # It has no unit of its own, and takes that of the distances.
            unit = self.length_unit or LengthUnit.METRE
            self.instrument_height = self.length(self._typed_height, unit)

    def _station(self, words: Words, measured: bool) -> None:
        name = _text(words, _STATION_NAME) or ("" if measured else _text(words, _NAME))
        if not measured:
            self._typed_height = ""
            self.set_up(name)
            if _STATION[0] in words and words[_STATION[0]][0][4] == _COMPUTED:
                self._claim_resection(words)
        position = tuple(self._length(words, index) for index in _STATION)
        if measured:  # Some masks repeat the station on every line.
            key = (name, repr(position))
            if key == self._repeated_station:
                return
            self._repeated_station = key
            if name or any(self.setup_sights()) or not self.station:
                self.set_up(name)
                self.station = name or f"?{self.setup}"
        self.add_point(self.station, position[0], position[1], position[2])

    def _claim_resection(self, words: Words) -> None:
        """A free station is recorded after the sights that fixed it, which have no coordinates."""
        first = len(self.sights)
        while (
            first
            and self.sights[first - 1].setup == self.setup - 1
            and self.sights[first - 1].line not in self._located
        ):
            first -= 1
        if first == len(self.sights) or self.sights[-1].station == self.station:
            return
        if first and self.sights[first - 1].setup == self.setup - 1:
            self.setup += 1
        elif not self.sights[-1].station.startswith("?"):
            self.warn(
                Message(
                    "The station {name} of line {line} was computed by the instrument. If the "
                    "sights just before it were taken from it, correct their station.",
                    name=self.station,
                    line=self.line,
                )
            )
            return
        elif not self._located and len(self.sights) - first > _MOST_RESECTION_SIGHTS:
            return
        height = self._length(words, _INSTRUMENT_HEIGHT)
        self.sights[first:] = [
            sight._replace(setup=self.setup - 1, station=self.station, instrument_height=height)
            for sight in self.sights[first:]
        ]
        self.set_bearing(self._angle(words, _CIRCLE_TURN), 0.0, self.setup - 1)
        self.note(
            Message(
                "The sights without coordinates just before a free station are taken from it, as "
                "before line {line}.",
                line=self.line,
            )
        )
