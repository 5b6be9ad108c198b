"""The lines of the .obs, .cor and .bas files of IGN's Comp3D, as its manual defines them.

Values stay in the files' units: metres, grads, and seconds of arc for deflections. Each parser
gives None for a line that breaks its form.
"""

from __future__ import annotations

import re
from enum import IntEnum
from math import nan
from typing import NamedTuple

from ..text.numbers import parse_number

LARGEST = 1e9
IGNORED_POINT = -1

_CODE = re.compile(r"[-+]?\d{1,2}", re.ASCII)
_WITH_FILE = re.compile(r"([-+]?\d{1,2})\s+(?:([^\s@]\S*)\s+)?@(\S+)(.*)", re.ASCII)


class Code(IntEnum):
    """Of an observation between two points. ``REFERENCE`` is a direction that opens a round."""

    OLD_SLOPE = 1
    SEA_LEVEL_DISTANCE = 2
    SLOPE = 3
    HEIGHT = 4
    DIRECTION = 5
    ZENITH = 6
    REFERENCE = 7
    AZIMUTH = 8
    CENTRING = 9
    EAST = 14
    NORTH = 15


#: By the code of a point: the axes that it has, and those on which it is constrained.
POINT_AXES = {
    0: ("xyz", ""),
    1: ("xyz", "xyz"),
    2: ("xyz", "xy"),
    3: ("xyz", "z"),
    4: ("z", ""),
    5: ("z", "z"),
    6: ("xy", ""),
    7: ("xy", "xy"),
    8: ("xy", ""),
    9: ("xy", "xy"),
    IGNORED_POINT: ("", ""),
}

_CODES = {code.value: code for code in Code}


class ObservationLine(NamedTuple):
    """``sigma`` is negative, or ``switched_off`` is set, on a line that is deactivated. For a
    centring, ``relative`` is the standard deviation northwards, if it differs."""

    code: Code
    switched_off: bool
    station: str
    target: str
    value: float
    sigma: float
    relative: float = 0.0
    instrument_height: float = 0.0
    target_height: float = 0.0

    @property
    def active(self) -> bool:
        """Whether it takes part in the adjustment."""
        return not self.switched_off and self.sigma >= 0


class SubfileLine(NamedTuple):
    """A set of observations that stand in a file of their own. A negative code deactivates it."""

    code: int
    station: str
    file: str
    options: tuple[str, ...]


class PointLine(NamedTuple):
    """On a constrained axis, a ``sigma`` of 0 fixes the coordinate and a negative one frees it.
    ``deflection`` is η then ξ."""

    code: int
    name: str
    xyz: tuple[float, ...] = (nan, nan, nan)
    sigma: tuple[float, ...] = (nan, nan, nan)
    deflection: tuple[float, ...] = (nan, nan)


class BaselineLine(NamedTuple):
    """A geocentric GNSS vector, with the upper half of its covariance matrix by rows."""

    target: str
    vector: tuple[float, ...]
    covariance: tuple[float, ...]
    target_height: float = 0.0

    @property
    def active(self) -> bool:
        """A negative variance deactivates it."""
        return min(self.covariance[term] for term in (0, 3, 5)) >= 0


def content(line: str) -> str:
    """A line without its comment, which runs from a star."""
    return line.partition("*")[0].strip()


def numbers(words: list[str] | tuple[str, ...]) -> tuple[float, ...] | None:
    """The values of some words, or None unless each is a number of a sensible size."""
    values = tuple(map(parse_number, words))
    return values if all(abs(value) <= LARGEST for value in values) else None


def parse_observation(text: str) -> ObservationLine | None:
    """Read ``code station target value sigma [relative [hi ht]]``.

    >>> parse_observation("-6 A B 99.5 0.001").active
    False
    """
    words = text.split()
    if len(words) not in (5, 6, 8) or not _CODE.fullmatch(words[0]):
        return None
    code, values = _CODES.get(abs(int(words[0]))), numbers(words[3:])
    if code is None or values is None:
        return None
    return ObservationLine(code, int(words[0]) < 0, words[1], words[2], *values)


def parse_subfile(text: str) -> SubfileLine | None:
    """Read ``code [station] @file [options]``."""
    match = _WITH_FILE.fullmatch(text)
    if match is None:
        return None
    return SubfileLine(int(match[1]), match[2] or "", match[3], tuple(match[4].split()))


def parse_point(text: str) -> PointLine | None:
    """Read ``code name E N h [σE σN σh [η ξ]]``. A constrained point must have its sigmas."""
    words = text.split()
    if len(words) < 2 or not _CODE.fullmatch(words[0]) or int(words[0]) not in POINT_AXES:
        return None
    code, values = int(words[0]), numbers(words[2:])
    if code == IGNORED_POINT:
        return PointLine(code, words[1])
    if values is None or len(values) not in ((6, 8) if POINT_AXES[code][1] else (3, 6, 8)):
        return None
    return PointLine(code, words[1], *filter(None, (values[:3], values[3:6], values[6:])))


def parse_baseline(text: str) -> BaselineLine | None:
    """Read ``target ΔX ΔY ΔZ xx xy xz yy yz zz [ht]``."""
    words = text.split()
    values = numbers(words[1:])
    if values is None or len(values) not in (9, 10):
        return None
    return BaselineLine(words[0], values[:3], values[3:9], *values[9:])
