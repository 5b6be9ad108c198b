"""Zeiss's and Trimble's M5, from total stations (M3, 3300, Elta) and DiNi levels."""

from __future__ import annotations

import re
from itertools import takewhile
from math import isnan, nan

from ..messages import Message
from .book import StaffSide, TotalStationSight
from .levelling import LevelSetups
from .m5_lines import M5ValueReader, Values, split_line
from .offsets import shifted
from .plausibility import is_mirrored
from .units import number

_GERMAN = {"Lr": "Rb", "Lv": "Rf", "Lz": "Rz", "L": "R", "E": "HD", "D": "SD"}
_STAFF = {
    "Rb": StaffSide.BACKSIGHT,
    "Rf": StaffSide.FORESIGHT,
    "Rz": StaffSide.INTERMEDIATE,
    "R": StaffSide.INTERMEDIATE,
}
#: Where the point is, away and to the right, when the prism is before, behind, left or right of it.
_OFFSETS = {"Tv": (1, 0), "Th": (-1, 0), "Tl": (0, 1), "Tr": (0, -1)}
# Sums of a levelling line, residuals, standard deviations, and settings already applied.
_RESULTS = frozenset(
    [
        "Sh",
        "Db",
        "Df",
        "Sr",
        "Sv",
        "dz",
        "dy",
        "dx",
        "dl",
        "dc",
        "dr",
        "dq",
        "da",
        "vy",
        "vx",
        "vz",
        "vl",
        "vq",
        "sR",
        "sL",
        "sy",
        "sx",
        "sz",
        "m",
        "Om",
        "i",
        "c",
        "T_",
        "P",
        "PC",
        "A",
    ]
)
_NEW_STATION = re.compile(r"(?:KN|UN)[ .]*STAT|OR\.COOR")
_STATION_REPEATED = re.compile(r"Station (?:repeated|wiederholt)|Standpunktwiederh", re.IGNORECASE)
_LINE_LIMIT = re.compile(r"(?:Start|End|Cont)-Line|Zug(?:anfang|ende)", re.IGNORECASE)
#: Where the code (21) and the name (22) start, in files whose header does not say.
_M3_STARTS, _ELTA_STARTS = {"21": 10, "22": 15}, {"21": 19, "22": 7}
_CANCELLED = "#####"
# What the instrument puts in place of a code: for backsights, the station, and values typed in.
_BACKSIGHTS, _STATION, _TYPED = frozenset("ABCDE"), "S", "!"


class M5Reader(M5ValueReader):
    """Reads M5. A station's record follows the sights that orient it."""

    FORMAT = "Trimble M5"

    def __init__(self) -> None:
        super().__init__()
        self._level = LevelSetups(self)
        self._starts: dict[str, int] = {}
        self._x_is_east: bool | None = None
        self._axes_in_doubt = self._has_titles = False
        self._stationing = self._target_height_is_fresh = self._last_was_cancelled = False
        self._held: list[TotalStationSight] = []
        self._turn, self._turn_line = nan, 0
        self._offset: tuple[str, float, float] | None = None

    def read_record(self, text: str) -> None:
        """Take in a line."""
        if text.strip() == "END":
            return
        kind, information, values = split_line(text)
        if kind in ("TI", "TO"):
            self._text(information.strip(), values)
        elif _CANCELLED in information:
            self.skip_deleted()
            self._last_was_cancelled = True
        elif kind == "KD":
            self._levelling(information, {_GERMAN.get(k, k): v for k, v in values.items()})
        elif kind == "PI":
            self._identified(information, values)
        else:
            raise ValueError(text)

    def _text(self, text: str, values: Values) -> None:
        if _NEW_STATION.match(text):
            self._has_titles = True
            self._start_station()
        elif _LINE_LIMIT.match(text):
            self._level.end_line()
        elif _STATION_REPEATED.match(text) and not self._last_was_cancelled:
            self._level.cancel_setup()
            self.skip_deleted()
        elif text == "POLAR":
            self._stationing = False
        elif "Hz" in values and not text.startswith("ADJUST"):  # The circle is set.
            self._settle()
            self.orient()
        for label in _M3_STARTS.keys() & values.keys():
            self._starts[label] = max(int(values[label][0]) - 1, 0)
        if "05" in values:
            self._x_is_east = values["05"][0] == "2"
        self._settings(values)

    def _start_station(self) -> None:
        self._settle()
        height = self.instrument_height  # The instrument keeps it until it is typed again.
        self.set_up()
        self.instrument_height = height
        self._stationing, self._target_height_is_fresh = True, False

    def _find_station(self, name: str) -> None:
        """Where its title is missing or in another language, a set-up shows by its marks alone."""
        count = sum(1 for _ in takewhile(lambda s: s.code in _BACKSIGHTS, self.setup_sights()))
        if count and self.sights[-1].target != name:
            self.sights[-count:], backsights = [], self.sights[-count:]
            self._start_station()
            for sight in backsights:
                self._hold(sight)
        elif not self._has_titles and name != self.station:
            is_result = [(s.target, s.code) for s in self.sights[-1:]] == [(name, _STATION)]
            if not is_result:
                self._start_station()

    def _settings(self, values: Values) -> None:
        if "th" in values:
            self.target_height = nan
            self.target_height = self._length(values, "th")
            self._target_height_is_fresh = True
        if "ih" in values:
            self.instrument_height = nan
            self.instrument_height = self._length(values, "ih")
        if "Om" in values:
            self._turn, self._turn_line = self._angle(values, "Om"), self.line
        if "m" in values and abs(number(values["m"][0]) - 1) > 0:
            self.warn(
                Message(
                    "Line {line} sets a scale factor of {scale}. Distances are read as recorded: "
                    "check that they do not hold it, or it will count twice.",
                    line=self.line,
                    scale=values["m"][0],
                )
            )

    def _part(self, information: str, label: str, width: int) -> str:
        usual = _M3_STARTS if information[24:].strip() else _ELTA_STARTS
        start = self._starts.get(label, usual[label])
        return information[start : start + width].strip()

    def _identified(self, information: str, values: Values) -> None:
        name, code = self._part(information, "22", 12), self._part(information, "21", 5)
        if not code and name in (words := information.split()):  # It may be in other columns.
            words.remove(name)
            code = " ".join(words)
        offset, self._offset = self._offset, None
        if values.keys() & {"Rb", "Rf", "Rz"}:
            self._add_readings(name, code, values)
        elif values.keys() & {"Hz", "V1", "V2", "V3", "V4"}:
            if code != _TYPED:  # The design values of a point to stake out are no measurement.
                self._sight(name, code, values, offset)
        elif values.keys() & {"Y", "X", "Z", "N", "E"}:
            self._position(name, code, values)
        elif label := next((label for label in _OFFSETS if label in values), ""):
            away, right = (sense * self._length(values, label) for sense in _OFFSETS[label])
            self._offset = (name, away, right)
        elif not values.keys() <= _RESULTS | {"th", "ih"}:
            raise ValueError(name)
        self._settings(values)

    def _sight(
        self, name: str, code: str, values: Values, offset: tuple[str, float, float] | None
    ) -> None:
        sight = self.sight(
            name,
            direction=self._angle(values, "Hz"),
            zenith=self._zenith(values),
            slope=self._length(values, "SD" if "SD" in values else "D"),
            horizontal=self._length(values, "HD"),
            rise=self._length(values, "h"),
            code=code,
        )
        if offset and offset[0] == name:
            sight = shifted(sight, offset[1], offset[2], 0.0)
            self.note(Message("The offsets of prisms are applied to their sights."))
        if self._stationing and not self.station:
            self._hold(sight)
        else:
            self._stationing = False
            self._settle()
            self.keep(sight)

    def _hold(self, sight: TotalStationSight) -> None:
        if not self._target_height_is_fresh and isnan(sight.slope_distance):
            sight = sight._replace(zenith=nan, target_height=nan)
            self.note(
                Message("A backsight with no target height of its own gives only its direction.")
            )
        self._held.append(sight._replace(code=""))

    def _position(self, name: str, code: str, values: Values) -> None:
        if code == _STATION and not self._stationing:
            self._find_station(name)
        if code == _STATION and self._stationing:
            self.station = name
        if "N" in values:
            east, north = "E", "N"
        else:
            east, north = ("X", "Y") if self._x_is_east else ("Y", "X")
            self._axes_in_doubt |= self._x_is_east is None and "X" in values
        x, y, z = (self._length(values, label) for label in (east, north, "Z"))
        self.add_point(name, x, y, z, "" if self._stationing else code)

    def _settle(self) -> None:
        """Add the sights that oriented the station, now that its name and height are known."""
        held, turn = self._held, self._turn
        self._held = []
        if held and (isnan(turn) or self._turn_line < held[-1].line):
            self.claim(held)
            self.orient()
        elif held:
            self.claim([s._replace(direction=(s.direction + turn) % 360) for s in held])
            if turn:
                self.note_turned()

    def _levelling(self, information: str, values: Values) -> None:
        name, code = information[:8].strip(), information[8:13].strip()
        if values.keys() & _STAFF.keys():
            self._add_readings(name, code, values)
        elif values.keys() == {"Z"}:
            self._level.end_setup()
            self.add_point(name, nan, nan, self._length(values, "Z"), code)
        elif not values.keys() <= _RESULTS | {"Z"}:
            raise ValueError(name)

    def _add_readings(self, name: str, code: str, values: Values) -> None:
        self._last_was_cancelled = False
        for label in (label for label in values if label in _STAFF):
            side = _STAFF[label]
            reading, distance = self._length(values, label), self._length(values, "HD")
            if label == "R":  # Nothing says that the level has stayed in place.
                self._level.end_line()
            self._level.add(name, side, self._level.next_rank(side), reading, distance, code)
        self.add_point(name, nan, nan, self._length(values, "Z"), code)

    def finish(self) -> None:
        """Keep the sights of a station that measured nothing else, and settle the axes."""
        self._settle()
        if not self._axes_in_doubt or all(isnan(p.x) or p.x == p.y for p in self.points):
            return
        mirrored = is_mirrored(self.sights, self.points)
        if mirrored is None:
            self.warn(
                Message(
                    "The file has no header to say which way its axes point. Y is taken as the "
                    "easting and X as the northing: check a recorded point."
                )
            )
        elif mirrored and self._x_is_east is None:
            self.points = [point._replace(x=point.y, y=point.x) for point in self.points]
            self.note(Message("The sights show that X is the easting."))
