"""The numbers of instruments' files, and the units that they are written in."""

from __future__ import annotations

import re
from enum import Enum
from math import nan

from ..angles import DEGREES_PER_GRAD, AngleUnit
from ..messages import Message

_DEGREES_PER_MIL = 360 / 6400
_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,16}(?:\.[0-9]*)?|\.[0-9]+)")


def number(text: str) -> float:
    """A plain decimal number, or NaN for a blank. Anything else is a ``ValueError``."""
    text = text.strip()
    if not text:
        return nan
    if not _NUMBER.fullmatch(text):
        raise ValueError(text)
    return float(text)


class Notation(Enum):
    """How angles are written. ``PACKED`` is sexagesimal: 12.3045 is 12°30′45″."""

    GRADS = "grads"
    DEGREES = "degrees"
    PACKED = "packed"
    MILS = "mils"

    @property
    def unit(self) -> AngleUnit:
        """The unit to show such angles in."""
        return AngleUnit.GRADS if self is Notation.GRADS else AngleUnit.DEGREES

    @property
    def label(self) -> Message:
        """Its name, for the log."""
        return {
            Notation.GRADS: Message("grads"),
            Notation.DEGREES: Message("decimal degrees"),
            Notation.PACKED: Message("degrees, minutes and seconds"),
            Notation.MILS: Message("mils (6400 to the turn)"),
        }[self]

    def degrees(self, text: str) -> float:
        """An angle in degrees, or NaN for a blank. More than a turn is a ``ValueError``.

        >>> Notation.PACKED.degrees("-12.3")
        -12.5
        """
        value = number(text)
        if self is Notation.GRADS:
            value *= DEGREES_PER_GRAD
        elif self is Notation.MILS:
            value *= _DEGREES_PER_MIL
        elif self is Notation.PACKED and text.strip():
            value = _unpacked(text.strip())
        if abs(value) > 360:
            raise ValueError(text)
        return value


def _unpacked(text: str) -> float:
    whole, _, digits = text.lstrip("+-").partition(".")
    digits = digits.ljust(4, "0")
    minutes, seconds = int(digits[:2]), float(f"{digits[2:4]}.{digits[4:]}")
    if minutes >= 60 or seconds > 60:  # Some controllers round 59.6″ up to 60″.
        raise ValueError(text)
    size = int(whole or 0) + minutes / 60 + seconds / 3600
    return -size if text.startswith("-") else size


class LengthUnit(Enum):
    """A unit of length. ``SOME_FOOT`` is a foot that the file does not define."""

    METRE = "m"
    FOOT = "ft"
    US_FOOT = "US ft"
    SOME_FOOT = "ft?"

    @property
    def metres(self) -> float:
        """The size of the unit."""
        if self is LengthUnit.METRE:
            return 1.0
        return 1200 / 3937 if self is LengthUnit.US_FOOT else 0.3048

    @property
    def label(self) -> Message:
        """Its name, for the log."""
        if self is LengthUnit.METRE:
            return Message("metres")
        return Message("US survey feet") if self is LengthUnit.US_FOOT else Message("feet")
