"""Carlson's RW5, from SurvCE and SurvPC: fields between commas, each after a two-letter label."""

from __future__ import annotations

import re
from math import isnan, nan

from ..messages import Message
from .book import UnreadLine
from .reader import BookReader
from .units import LengthUnit, Notation, number

_CERTAIN = re.compile(r"(?:--)?(?:JB,NM|MO,AD|LS,H[IR]|SP,PN|(?:OC|BK|SS|TR|BD|BR|FD|FR),OP)")
_SIGHTS = frozenset({"SS", "TR", "OB", "BD", "BR", "FD", "FR"})
_SIGHT_LABELS = frozenset(
    ["OP", "FP", "AR", "AL", "DR", "DL", "AZ", "BR", "ZE", "VA", "CE", "SD", "HD"]
)
_POINTS = frozenset({"SP", "AP", "GS"})
# The job, attributes, the prism of an offset whose result is a sight, and a GNSS base's details.
_INFORMATION = frozenset({"JB", "AT", "FC", "OF", "OE", "BP", "G0", "G1", "G2", "G3", "G4"})
_ANGLES = {"0": Notation.PACKED, "1": Notation.GRADS}
_LENGTHS = {"0": LengthUnit.FOOT, "1": LengthUnit.METRE, "2": LengthUnit.US_FOOT}
#: For angles counted from the backsight: the circle's reading at 0, and their sense.
_TURNED = {"AL": (0, -1), "DR": (180, 1), "DL": (180, -1)}
_QUADRANTS = {"NE": (0, 1), "SE": (180, -1), "SW": (180, 1), "NW": (360, -1)}
_MOVED_CIRCLE_DEGREES = 1


class _Fields(dict[str, str]):
    def __missing__(self, label: str) -> str:
        return ""


class Rw5Reader(BookReader):
    """Reads RW5. The means of a set are comments there, so only its raw sights are read."""

    FORMAT = "Carlson RW5"

    def __init__(self) -> None:
        super().__init__()
        self._north = 0.0
        self._fixes: list[tuple[str, UnreadLine]] = []
        self._deleted_at: dict[str, int] = {}
        self._back_circle = 0.0
        self._round_start = ("", nan)

    @staticmethod
    def recognises(text: str) -> bool:
        """Whether a line starts with a record's type and its first label."""
        return bool(_CERTAIN.match(text.lstrip()))

    def read_record(self, text: str) -> None:
        """Take in a record."""
        text = text.strip()
        if text.startswith("--"):
            # SurvCE keeps a GNSS point's coordinates, and at times the units, in comments.
            if not (text.startswith("--GS,") or (text.startswith("--MO,") and not self.notation)):
                return
            text = text[2:]
        record, _, code = text.partition(",--")
        kind, *parts = (part.strip() for part in record.split(","))
        fields = _Fields((part[:2].strip(), part[2:].strip()) for part in parts if part)
        if kind in _SIGHTS and fields.keys() <= _SIGHT_LABELS:
            self._sight(kind, fields, code.strip())
        elif kind == "LS":
            self._heights(fields)
        elif kind == "OC":
            self._occupy(fields["OP"])
            self._point(fields["OP"], fields, code)
        elif kind == "BK":
            self._backsight(fields)
        elif kind in _POINTS:
            self._point(fields["PN"], fields, code)
        elif kind == "GPS":
            self._fixes.append((fields["PN"], UnreadLine(self.line, text)))
        elif kind == "MO":
            self._mode(fields)
        elif kind == "DP" and fields["PN"]:
            self._deleted_at[fields["PN"]] = self.line
            self.skip_deleted()
        elif kind not in _INFORMATION:
            raise ValueError(text)

    def _mode(self, fields: _Fields) -> None:
        self.length_unit = _LENGTHS.get(fields["UN"])
        self.notation = _ANGLES.get(fields["AU"] or "0")  # The oldest files have only degrees.
        self._north = 180.0 if fields["AD"] == "1" else 0.0
        self.note_scale(fields["SF"])
        if abs(number(fields["EO"])) > 0:
            self.warn(
                Message(
                    "Line {line} gives an offset of {offset} for the distance meter, which is not "
                    "applied. Check that the distances hold it.",
                    line=self.line,
                    offset=fields["EO"],
                )
            )

    def _occupy(self, station: str) -> None:
        height = self.instrument_height  # It stands until an LS record changes it.
        self.set_up(station)
        self.instrument_height, self._back_circle, self._round_start = height, 0.0, ("", nan)

    def _heights(self, fields: _Fields) -> None:
        if "HI" in fields:
            self.instrument_height = nan
        if "HR" in fields:
            self.target_height = nan
        if "HI" in fields:
            self.instrument_height = self.length(fields["HI"])
        if "HR" in fields:
            self.target_height = self.length(fields["HR"])

    def _point(self, name: str, fields: _Fields, code: str) -> None:
        x, y, z = (self.length(fields[label]) for label in ("E", "N", "EL"))
        self.add_point(name, x, y, z, code.strip())

    def _backsight(self, fields: _Fields) -> None:
        if fields["OP"] != self.station:
            self._occupy(fields["OP"])
        self._back_circle, self._round_start = self.angle(fields["BC"]), ("", nan)
        self.set_backsight(fields["BP"], self._back_circle)
        self.set_bearing(self._north + self.angle(fields["BS"]), self._back_circle)

    def _direction(self, fields: _Fields) -> float:
        for label, (start, sense) in _TURNED.items():
            if label in fields:
                if self._back_circle != 0:  # The format does not say how the two combine.
                    raise ValueError(label)
                return start + sense * self.angle(fields[label])
        return self.angle(fields["AR"])

    def _bearing(self, fields: _Fields) -> float:
        if text := fields["BR"]:
            if text[0] + text[-1] not in _QUADRANTS:
                raise ValueError(text)
            start, sense = _QUADRANTS[text[0] + text[-1]]
            return start + sense * self.angle(text[1:-1])
        return self._north + self.angle(fields["AZ"])

    def _zenith(self, kind: str, fields: _Fields) -> float:
        if "VA" in fields:
            return 90 - self.angle(fields["VA"])
        zenith = self.angle(fields["ZE"])
        if zenith < 0:  # As when a comma in a code has shifted the values.
            raise ValueError(fields["ZE"])
        if kind == "BD" and zenith == 90 and number(fields["SD"]) == 0:
            self.note(
                Message(
                    "A backsight that is exactly level and has no distance, as at line {line}, "
                    "was typed in: it gives only its direction.",
                    line=self.line,
                )
            )
            return nan
        return zenith

    def _sight(self, kind: str, fields: _Fields, code: str) -> None:
        if fields["OP"] and fields["OP"] != self.station:
            self._occupy(fields["OP"])
        direction, zenith = self._direction(fields), self._zenith(kind, fields)
        if kind == "BD" and not isnan(direction):  # The circle may be moved between rounds.
            target, start = self._round_start
            moved = abs((direction - start + 180) % 360 - 180) > _MOVED_CIRCLE_DEGREES
            if moved and target == fields["FP"]:
                self.orient()
            self._round_start = (fields["FP"], direction)
        self.add_sight(
            fields["FP"],
            direction=direction,
            bearing=self._bearing(fields),
            zenith=zenith,
            slope=self.length(fields["SD"]),
            horizontal=self.length(fields["HD"]),
            rise=self.length(fields["CE"]),
            code=code,
        )

    def finish(self) -> None:
        """List GNSS positions that have no grid coordinates, and take out deleted points."""
        names = {point.name for point in self.points}
        self.unread += [line for name, line in self._fixes if name not in names]
        self.sights = [s for s in self.sights if s.line > self._deleted_at.get(s.target, 0)]
        self.points = [p for p in self.points if p.line > self._deleted_at.get(p.name, 0)]
