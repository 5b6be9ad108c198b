"""Numbers as people type them in France and elsewhere."""

from __future__ import annotations

import math
import re

_SPACES = "[ \u00a0\u202f\u2009]"
_NUMBER = re.compile(
    rf"[-+]?(?:(?:\d{{1,3}}(?:{_SPACES}\d{{3}})+|\d+)(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?",
    re.ASCII,
)


def parse_number(text: str) -> float:
    """Read a number with a decimal point or comma and spaces in thousands; NaN if it is none.

    >>> parse_number(" 1 234,5 "), parse_number("1,234.5")
    (1234.5, nan)
    """
    text = text.strip().replace("\u2212", "-")
    if not _NUMBER.fullmatch(text):
        return math.nan
    return float(re.sub(_SPACES, "", text).replace(",", "."))
