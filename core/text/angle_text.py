"""Angles as text: degrees, grads, degrees-minutes-seconds, and Circé's DD.MMSS."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..angles import DEGREES_PER_GRAD
from ..numerics.arrays import Array
from .numbers import parse_number


class AngleFormat(IntEnum):
    """The first two values are those of ``AngleUnit``. In DD.MMSS, 48.51245 is 48°51′24.5″."""

    DEGREES = 0
    GRADS = 1
    DMS = 2
    DD_MMSS = 3


class Angle(NamedTuple):
    """``marked`` if the text shows that it is an angle. ``axis`` is "lon" or "lat" if it has a
    hemisphere. ``degrees`` is NaN if the text is no angle."""

    degrees: float
    marked: bool = False
    axis: str = ""


_NO_ANGLE = Angle(math.nan)
_MAX_LENGTH = 64
# About 0.1 mm on the ground, or better.
_DECIMALS = {
    AngleFormat.DEGREES: 9,
    AngleFormat.GRADS: 9,
    AngleFormat.DMS: 5,
    AngleFormat.DD_MMSS: 5,
}

#: The look-alikes of °, ' and " that keyboards and word processors give.
DEGREE_MARKS, MINUTE_MARKS, SECOND_MARKS = "°º˚", "'′’‘´`", '"″”“'
HEMISPHERE = "(?:nord|north|sud|south|est|east|ouest|west|[nsewo])"
UNIT = r"(?:gr(?:ad(?:e?s)?)?|gons?|g|deg(?:r[eé]e?s?)?|rad)"

_PLAIN_MARKS = str.maketrans(
    dict.fromkeys(DEGREE_MARKS, "°")
    | dict.fromkeys(MINUTE_MARKS, "'")
    | dict.fromkeys(SECOND_MARKS, '"')
    | dict.fromkeys("\u00a0\u202f\u2009\t", " ")
    | {"\u2212": "-", ",": "."}
)
_VALUE = r"(\d+(?:\.\d*)?|\.\d+)"
_PART = r"(\d\d?(?:\.\d*)?)"
_SIGNED = re.compile(rf"(?:({HEMISPHERE}) *)?([-+]?) *([\d.].*?) *(?:(?<![a-zé])({HEMISPHERE}))?")
_LETTERS = re.compile(r"(\d) *d *(\d+) *m(?:in|n)?(?: *([\d.]+)(?: *s)?)?")
_WITH_UNIT = re.compile(rf"{_VALUE} *(°|d|{UNIT})")
# Aeronautical charts and NMEA: DDMM or DDMMSS for a latitude, one more D for a longitude.
_PACKED = {
    axis: re.compile(rf"(\d{{{digits}}})(?:(\d\d(?:\.\d*)?)|(\d\d)(\d\d(?:\.\d*)?))")
    for axis, digits in (("lat", 2), ("lon", 3))
}
_LIMITS = {"lat": 90 + 1e-11, "lon": 360, "": math.inf}  # 100 grads must pass.
_LATE_DECIMALS = re.compile(r'(?<=\d)" *\.?(\d+)$')  # 24"5 is 24.5".
_SEXAGESIMAL = re.compile(rf"(\d+)(?: *[°d:] *| +){_PART}(?: *'|(?: *[':] *| +){_PART} *\"?)?")
_USUAL_DMS = re.compile(
    rf"^([-NSEWO]?) ?(\d{{1,3}})(?:[{DEGREE_MARKS}] ?|[ :])([0-5]?\d)(?:[{MINUTE_MARKS}] ?|:)"
    rf"([0-5]?\d(?:[.,]\d{{1,20}})?)(?:[{SECOND_MARKS}]|'')? ?([NSEWO]?)$",
    re.ASCII | re.MULTILINE,
)


def parse_angle(text: str, form: AngleFormat | int = AngleFormat.DEGREES) -> float:
    """Degrees, or NaN if the text is no angle. ``form`` is for numbers with no unit mark.

    South and west (W, or O for *ouest*) are negative. A bare decimal number is not ``DMS``.
    With a hemisphere, 485011.2N and 0022013E are packed degrees, minutes and seconds, and a
    latitude beyond the pole is no angle.

    >>> parse_angle("2°30' O"), parse_angle("50,0 gr"), parse_angle("-0.30", AngleFormat.DD_MMSS)
    (-2.5, 45.0, -0.5)
    """
    return read_angle(text, AngleFormat(form)).degrees


def read_angle(text: str, form: AngleFormat = AngleFormat.DEGREES) -> Angle:
    """``parse_angle``, with what the text says of itself."""
    text = text.strip()
    if len(text) > _MAX_LENGTH:
        return _NO_ANGLE
    number = parse_number(text)
    if not math.isnan(number):
        return Angle(_bare(number, form))
    text = text.lower().translate(_PLAIN_MARKS).replace("''", '"')
    match = _SIGNED.fullmatch(_LETTERS.sub(r"\1°\2'\3", text))
    if not match:
        return _NO_ANGLE
    before, sign, body, after = match.groups("")
    if sum(map(bool, (before, sign.strip("+"), after))) > 1:
        return _NO_ANGLE
    letter = (before or after)[:1]
    axis = "" if not letter else "lat" if letter in "ns" else "lon"
    if axis and (packed := _PACKED[axis].fullmatch(body)):
        whole, minutes_alone, minutes, seconds = packed.groups("0")
        degrees = _sexagesimal(float(whole), float(minutes_alone) + float(minutes), float(seconds))
        degrees = degrees if degrees <= 180 else math.nan  # 22013E has lost its zeros.
    else:
        degrees = _unsigned(body, form, bool(letter))
    if not degrees <= _LIMITS[axis]:
        return _NO_ANGLE
    return Angle(-degrees if sign == "-" or letter in ("s", "w", "o") else degrees, True, axis)


def read_angles(texts: Sequence[str], form: AngleFormat) -> tuple[Array, Array, Array]:
    """``read_angle`` on a column. The usual spellings take a shorter way."""
    joined = "\n".join(texts)
    found = _USUAL_DMS.findall(joined)
    if len(found) != len(texts) or joined.count("\n") >= len(texts):
        degrees, marked, axes = zip(*(read_angle(text, form) for text in texts))
        return np.array(degrees), np.array(marked), np.array(axes)
    before, *parts, after = zip(*found)
    whole, minutes, seconds = (
        np.array(list(map(float, " ".join(part).replace(",", ".").split()))) for part in parts
    )
    signs = np.array([one + other for one, other in zip(before, after)])
    sign = np.where(np.isin(signs, list("-SWO")), -1, 1)
    axis = np.where(
        np.isin(signs, list("NS")), "lat", np.where(np.isin(signs, list("EWO")), "lon", "")
    )
    size = whole + minutes / 60 + seconds / 3600
    valid = np.isin(signs, ["", *"-NSEWO"])
    for name, limit in _LIMITS.items():
        valid &= (axis != name) | (size <= limit)
    return np.where(valid, sign * size, np.nan), valid, axis


def _unsigned(body: str, form: AngleFormat, has_hemisphere: bool) -> float:
    if match := _WITH_UNIT.fullmatch(body):
        size = {"g": DEGREES_PER_GRAD, "r": math.degrees(1)}.get(match[2][0], 1.0)
        return float(match[1]) * size
    if match := _SEXAGESIMAL.fullmatch(_LATE_DECIMALS.sub(r'.\1"', body)):
        degrees, minutes, seconds = match.groups("")
        unmarked = not has_hemisphere and not set(body) & set("°d:'")
        if unmarked and form != AngleFormat.DMS and (form == AngleFormat.GRADS or not seconds):
            return math.nan
        if seconds and "." in minutes:
            return math.nan
        return _sexagesimal(float(degrees), float(minutes), float(seconds or 0))
    return _bare(float(body), form) if re.fullmatch(_VALUE, body) else math.nan


def _bare(number: float, form: AngleFormat) -> float:
    if math.isinf(number) or (form == AngleFormat.DMS and not number.is_integer()):
        return math.nan
    if form == AngleFormat.DD_MMSS:
        if abs(number) > 1000:
            return math.nan
        # In integers, since the double nearest to 48.3 is 48.2999…, which has 99 seconds.
        degrees, rest = divmod(round(abs(number) * 1e12), 10**12)
        minutes, seconds = divmod(rest, 10**10)
        return math.copysign(_sexagesimal(degrees, minutes, seconds / 1e8), number)
    return number * DEGREES_PER_GRAD if form == AngleFormat.GRADS else number


def _sexagesimal(degrees: float, minutes: float, seconds: float) -> float:
    return degrees + minutes / 60 + seconds / 3600 if minutes < 60 and seconds < 60 else math.nan


def format_angle(
    degrees: float,
    form: AngleFormat | int = AngleFormat.DEGREES,
    decimals: int | None = None,
    hemispheres: str = "",
    decimal_mark: str = ".",
) -> str:
    """Text that ``parse_angle`` reads back in the same format; empty for NaN.

    ``decimals`` are those of the seconds, where there are some. ``hemispheres`` are two letters
    that stand for the signs + and −, such as "NS", "EW" or "EO".

    >>> print(format_angle(-2.99999999, AngleFormat.DMS, 2, "EO"))
    3°00'00.00"O
    """
    if not math.isfinite(degrees):
        return ""
    form = AngleFormat(form)
    decimals = _DECIMALS[form] if decimals is None else decimals
    size = abs(degrees)
    if form in (AngleFormat.DEGREES, AngleFormat.GRADS):
        text = f"{size / DEGREES_PER_GRAD if form == AngleFormat.GRADS else size:.{decimals}f}"
    else:
        whole, point, fraction = f"{size * 3600:.{decimals}f}".partition(".")
        minutes, seconds = divmod(int(whole), 60)
        units, minutes = divmod(minutes, 60)
        text = f"{units}.{minutes:02}{seconds:02}{fraction}"
        if form == AngleFormat.DMS:
            text = f"{units}°{minutes:02}'{seconds:02}{point}{fraction}\""
    negative = bool(degrees < 0 and re.search("[1-9]", text))
    text = text.replace(".", decimal_mark)
    return text + hemispheres[negative] if hemispheres else "-" * negative + text
