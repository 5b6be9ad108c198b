"""Topcon's GTS-7: a keyword, then fields between commas. A target precedes its measurements."""

from __future__ import annotations

import re
from math import isnan, nan

from ..messages import Message
from .book import TotalStationSight
from .offsets import shifted
from .reader import BookReader
from .units import LengthUnit, Notation

_CERTAIN = re.compile(r"(?:UNITS|STN|BKB|BS|FS|SS|SD|HV|HD|XYZ)[ \t]+[^,;\s]*,")
_PROGRAM = re.compile(r"(?:GTS-?7|GPT-|TopSURV|TTools|MAGNET)", re.IGNORECASE)
_INFORMATION = frozenset(
    {"JOB", "DATE", "NAME", "INST", "ATMOS", "TEMP", "NOTE", "CTL", "MLM", "ATT"}
)
_ANGLES = {"D": Notation.PACKED, "G": Notation.GRADS}
_LENGTHS = {"M": LengthUnit.METRE, "F": LengthUnit.SOME_FOOT}
_RESECTION = "RES_OBS"


class Gts7Reader(BookReader):
    """Reads GTS-7, whose degrees are sexagesimal and whose coordinates start with the easting."""

    FORMAT = "Topcon GTS-7"
    DEFINES_RISE = True

    def __init__(self) -> None:
        super().__init__()
        self._point = self._code = self._role = ""
        self._can_be_offset = False
        self._resection: list[TotalStationSight] = []

    @staticmethod
    def recognises(text: str) -> bool:
        """Whether a line is a keyword of stations or sights, with its fields."""
        return bool(_CERTAIN.match(text.lstrip()))

    def read_record(self, text: str) -> None:
        """Take in a record."""
        keyword, rest = [*text.split(None, 1), ""][:2]
        if keyword in _INFORMATION or _PROGRAM.match(keyword):
            return
        fields = [field.strip() for field in rest.split(",")]
        first, second, third = [*fields, "", ""][:3]
        can_be_offset, self._can_be_offset = self._can_be_offset, False
        if keyword in ("HV", "SD", "HD"):
            self._measurement(keyword, fields)
        elif keyword in ("BS", "FS", "SS", _RESECTION):
            self._point, self._code, self._role = first, third, keyword
            if second:
                self.target_height = nan
                self.target_height = self.length(second)
        elif keyword == "STN":
            self._station(first, second, third)
        elif keyword == "BKB":
            self._point, self._code, self._role = first, "", ""
            self.set_backsight(first, self.angle(third))
            self.set_bearing(self.angle(second), self.angle(third))
        elif keyword == "XYZ":
            x, y, z = map(self.length, (first, second, third))
            self.add_point(self._point, x, y, z, self._code)
            self._can_be_offset = can_be_offset
        elif keyword == "OFFSET" and can_be_offset:
            self._offset(first, second, third)
        elif keyword == "UNITS":
            self.length_unit = _LENGTHS.get(first[:1].upper())
            self.notation = _ANGLES.get(second[:1].upper())
        elif keyword == "SCALE":
            self.note_scale(first)
        else:
            self._role = ""  # It may have named a target: what follows is not the last one's.
            raise ValueError(text)

    def _station(self, name: str, height: str, code: str) -> None:
        self._point, self._code, self._role = name, code, ""
        self.set_up(name)
        resection, self._resection = self._resection, []
        self.instrument_height = self.length(height)
        if resection:
            self.claim(resection)
            self.orient()

    def _measurement(self, keyword: str, fields: list[str]) -> None:
        if not self._role or len(fields) < (2 if keyword == "HV" else 3):
            raise ValueError(keyword)
        if keyword == "HD":  # Its vertical distance runs from the instrument to the prism.
            rise = self.length(fields[2]) + self.instrument_height - self.target_height
            values = {"horizontal": self.length(fields[1]), "rise": rise}
        else:
            slope = self.length(fields[2]) if keyword == "SD" else nan
            values = {"zenith": self.angle(fields[1]), "slope": slope}
        sight = self.sight(self._point, direction=self.angle(fields[0]), code=self._code, **values)
        if self._role == _RESECTION:
            self._resection.append(sight)
        else:
            self.keep(sight)
            self._can_be_offset = True

    def _offset(self, *fields: str) -> None:
        away, right, up = (0.0 if isnan(size) else size for size in map(self.length, fields))
        if away or right or up:
            self.sights[-1] = shifted(self.sights[-1], away, right, up)
            self.warn(
                Message(
                    "Offsets, as at line {line}, are applied away from the instrument, to its "
                    "right and upwards. Check one such point.",
                    line=self.line,
                )
            )

    def finish(self) -> None:
        """Keep the sights of a resection that no station follows."""
        self.claim_unnamed(self._resection)
