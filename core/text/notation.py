"""How a list writes its numbers and angles, and reading whole columns of them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ..angles import DEGREES_PER_GRAD
from ..frames import CoordinateSystem
from ..identification import positions
from ..numerics.arrays import Array
from .angle_text import AngleFormat, read_angle, read_angles
from .numbers import parse_number

#: 1,234 is a little over one in France, and over a thousand elsewhere.
TWO_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")

_OTHER = {".": ",", ",": "."}
_SPACES = " \u00a0\u202f"
_MAX_LENGTH = 64
_SAME_UNIT = 1e-5
_ENDINGS = tuple("0123456789.")


class Pair(NamedTuple):
    """Two coordinates of some lines, in the CRS's unit, NaN where they cannot be read.

    Where hemisphere letters gave their order, they are ``lettered``; they are ``clashing`` if both
    letters are of one axis. They are ``marked`` where both show that they are angles.
    """

    x: Array
    y: Array
    marked: Array
    lettered: Array
    clashing: Array


@dataclass(frozen=True)
class Notation:
    """With no ``decimal_mark``, either is taken. If it is ``imposed``, the other one can only
    group thousands. With no ``angle_format``, bare angles are in the unit of ``system``.

    ``sizes`` gives, in metres, the unit of length that each column's title states, or 0.
    """

    system: CoordinateSystem | None = None
    angle_format: AngleFormat | None = None
    decimal_mark: str = ""
    imposed: bool = False
    sizes: tuple[float, ...] = ()

    @property
    def geographic(self) -> bool:
        """Whether coordinates are longitudes and latitudes."""
        system = self.system
        return system is not None and system.projection is None and not system.geocentric

    @property
    def geocentric(self) -> bool:
        """Whether coordinates are geocentric X, Y and Z."""
        return self.system is not None and self.system.geocentric

    @property
    def bare_format(self) -> AngleFormat:
        """The format of an angle that is written as a plain number."""
        if self.angle_format is not None:
            return self.angle_format
        in_grads = self.system is not None and self.system.unit == DEGREES_PER_GRAD
        return AngleFormat.GRADS if in_grads else AngleFormat.DEGREES

    def size(self, column: int) -> float:
        """The unit that a column's title states, in metres; 0 if it states none."""
        return self.sizes[column] if column < len(self.sizes) else 0.0

    def plane_scales(self, x: int, y: int) -> tuple[float, float]:
        """What brings two columns to the unit of the CRS. One title may speak for both."""
        if self.geographic:
            return 1.0, 1.0
        unit = self.system.unit if self.system and self.system.projection else 1.0
        first, second = self.size(x), self.size(y)
        return _scale(first or second, unit), _scale(second or first, unit)

    def height_scale(self, column: int) -> float:
        """What brings a column to the unit of the CRS's heights, or else to metres."""
        heights = self.system.heights if self.system else None
        return _scale(self.size(column), abs(heights.unit) if heights else 1.0)

    def numbers(self, texts: Sequence[str]) -> Array:
        """NaN for what is no number."""
        plain = _plain_numbers(texts, self.decimal_mark or ".")
        return np.array([self.number(t) for t in texts], dtype=float) if plain is None else plain

    def number(self, text: str) -> float:
        """A cell as a number, by the file's decimal mark; NaN if it is none."""
        text = text.removesuffix("m").rstrip().replace("\u2212", "-")
        if len(text) > _MAX_LENGTH or not text.endswith(_ENDINGS):
            return math.nan
        mark = self.decimal_mark
        if TWO_WAY.fullmatch(text) and not self.imposed:
            return math.nan if mark and mark not in text else parse_number(text)
        for decimal in mark or ".,":
            if _with_groups(decimal).fullmatch(text):
                return parse_number(re.sub(f"[{_OTHER[decimal]}'’]", "", text))
        value = math.nan if self.imposed and _OTHER[mark] in text else parse_number(text)
        return value if math.isfinite(value) else math.nan

    def value(self, text: str) -> float:
        """One coordinate, in metres or in degrees."""
        return read_angle(text, self.bare_format).degrees if self.geographic else self.number(text)

    def pair(self, first: Sequence[str], second: Sequence[str], columns: tuple[int, int]) -> Pair:
        """The texts of two ``columns``. ``first`` is the easting or the longitude, unless letters
        say otherwise."""
        if not self.geographic:
            never = np.zeros(len(first), dtype=bool)
            east, north = self.plane_scales(*columns)
            return Pair(
                self.numbers(first) * east, self.numbers(second) * north, never, never, never
            )
        (x, x_marked, x_axis), (y, y_marked, y_axis) = self._angles(first), self._angles(second)
        lettered = (x_axis != "") | (y_axis != "")
        swapped = (x_axis == "lat") | (y_axis == "lon")
        x, y = np.where(swapped, y, x), np.where(swapped, x, y)
        return Pair(x, y, x_marked & y_marked, lettered, lettered & (x_axis == y_axis))

    def _angles(self, texts: Sequence[str]) -> tuple[Array, Array, Array]:
        form, unit = self.bare_format, self.system.unit if self.system else 1.0
        if form in (AngleFormat.DEGREES, AngleFormat.GRADS):
            plain = _plain_numbers(texts, self.decimal_mark or ".")
            if plain is not None:
                size = DEGREES_PER_GRAD if form == AngleFormat.GRADS else 1.0
                return plain * (size / unit), np.zeros(plain.size, bool), np.full(plain.size, "")
        degrees, marked, axes = read_angles(texts, form)
        return degrees / unit, marked, axes

    def fits(self, x: Array, y: Array, z: Array, check_area: bool = True) -> Array:
        """Whether the coordinates are possible in the system and, if asked, near its area."""
        system = self.system
        if system is None or (system.geocentric and not check_area):
            return np.isfinite(x) & np.isfinite(y)
        lon, lat = positions(system, x, y, z)
        return system.area.contains(lon, lat) if check_area and system.area else np.isfinite(lat)


def _scale(size: float, unit: float) -> float:
    """In a CRS in US survey feet, “ft” means those."""
    return size / unit if size and abs(size / unit - 1) > _SAME_UNIT else 1.0


@cache
def _with_groups(decimal: str) -> re.Pattern[str]:
    return re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{_OTHER[decimal]}'’]\d{{3}})+(?:[{decimal}]\d+)?")


@cache
def _plain_column(mark: str) -> re.Pattern[str]:
    whole = rf"\d{{1,20}}|\d{{1,3}}(?:[{_SPACES}]\d{{3}}){{1,5}}"
    return re.compile(rf"(?:[-+]?(?:{whole})(?:[{mark}]\d{{1,30}})?;|;)+", re.ASCII)


def _plain_numbers(texts: Sequence[str], mark: str) -> Array | None:
    """A whole column at once, if it holds nothing unusual."""
    joined = ";".join(texts)
    if joined.count(";") != len(texts) - 1 or not _plain_column(mark).fullmatch(joined + ";"):
        return None
    for space in _SPACES:
        joined = joined.replace(space, "")
    return np.array([float(text or "nan") for text in joined.replace(",", ".").split(";")])


def decimal_mark_of(texts: Iterable[str], default: str = "") -> str:
    """The mark that most numbers show beyond doubt; else ``default``, or the one that is met."""
    sure, met = {".": 0, ",": 0}, {".": 0, ",": 0}
    for text in texts:
        if marks := re.findall("[.,]", text):
            mark = _OTHER[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1]
            (met if TWO_WAY.fullmatch(text) else sure)[mark] += 1
    if any(sure.values()):
        return max(sure, key=sure.__getitem__)
    return default or max(met, key=met.__getitem__)


def shows_thousands(texts: Iterable[str], mark: str) -> bool:
    """Whether some number proves that the other mark groups thousands, and none denies it."""
    grouped = [text for text in texts if _OTHER[mark] in text and not TWO_WAY.fullmatch(text)]
    return bool(grouped) and all(map(_with_groups(mark).fullmatch, grouped))
