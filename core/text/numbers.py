"""Numbers as people type them in France and elsewhere."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from ..errors import PointError

_SPACES = "[ \u00a0\u202f\u2009]"
_NUMBER = re.compile(
    rf"[-+]?(?:(?:\d{{1,3}}(?:{_SPACES}\d{{3}})+|\d+)(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?",
    re.ASCII,
)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def parse_number(text: str) -> float:
    """Read a number with a decimal point or comma and spaces in thousands; NaN if it is none.

    >>> parse_number(" 1 234,5 "), parse_number("1,234.5")
    (1234.5, nan)
    """
    text = text.strip().replace("\u2212", "-")
    if not _NUMBER.fullmatch(text):
        return math.nan
    return float(re.sub(_SPACES, "", text).replace(",", "."))


def refuse_doubtful_commas(cells: Sequence[str], title: str) -> None:
    """In a column that writes hundreds with a decimal point, 1,000 may well be a thousand."""
    if any("." in cell and abs(parse_number(cell)) >= 100 for cell in cells):
        doubtful = [bool(_THOUSANDS.fullmatch(cell)) for cell in cells]
        if any(doubtful):
            raise PointError(
                "In “{field}”, “{value}” is among numbers with a decimal point: its comma may "
                "mark decimals or thousands. Write it as the others.",
                doubtful,
                field=title,
                value=cells[doubtful.index(True)],
            )
