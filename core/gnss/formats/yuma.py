"""GPS almanacs in the YUMA format (ICD-GPS-240)."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ...time.scales import WEEK
from ..orbits.broadcast import RECORD, BroadcastOrbits
from .navigation import checked_record
from .source import Source, number

_ROLLOVER = 1024
_WEEKS_AHEAD = 104
# How each label starts, in lower case and without its spaces.
_LABELS = {
    "id": "id",
    "health": "health",
    "eccentricity": "e",
    "timeof": "toe",
    "orbital": "i0",
    "rateof": "omega_dot",
    "sqrt": "sqrt_a",
    "rightascen": "omega0",
    "argument": "omega",
    "meananom": "m0",
    "af0": "af0",
    "af1": "af1",
    "week": "week",
}
_TITLE = re.compile(r"\*+\s*week\s*(\d{1,5})\s*almanac", re.IGNORECASE)


def is_yuma(line: str) -> bool:
    """Whether a file's first line is that of a YUMA almanac."""
    return bool(_TITLE.search(line)) or _term(line) == "id"


def parse_yuma(source: Source, near: float) -> BroadcastOrbits:
    """A week under 1024 is taken in the last cycle that puts it at most two years after ``near``,
    which is in GPS seconds."""
    records = []
    for title_week, lines in _blocks(source):
        at, terms = 0, {}
        try:
            for at, line in lines:  # noqa: B007
                terms[_term(line)] = number(line.partition(":")[2])
            if set(terms) != set(_LABELS.values()) or len(lines) != len(_LABELS):
                raise ValueError(at)
            week = int(terms["week"])
            # The week comes last, where a cut leaves a shorter number.
            if title_week is not None and (week - title_week) % _ROLLOVER:
                raise ValueError(at)
            at = lines[0][0]
            if not (0 < terms["id"] < 64 and 0 <= week < 9999 and 0 <= terms["toe"] <= WEEK):
                raise ValueError(at)
            if week < _ROLLOVER:
                week += _ROLLOVER * max(int((near / WEEK + _WEEKS_AHEAD - week) // _ROLLOVER), 0)
            terms["toe"] = terms["toc"] = week * WEEK + terms["toe"]
            records.append(checked_record(f"G{int(terms['id']):02d}", terms))
        except ValueError:
            source.damaged(at)
    if not records:
        raise source.nothing_usable()
    return BroadcastOrbits(np.array(records, RECORD), None, True, source.damage)


def _term(line: str) -> str:
    label = "".join(line.lower().split())
    return next((term for start, term in _LABELS.items() if label.startswith(start)), "")


def _blocks(source: Source) -> Iterator[tuple[int | None, list[tuple[int, str]]]]:
    """The week in each satellite's title, and its numbered lines."""
    week: int | None = None
    lines: list[tuple[int, str]] = []
    for line in source:
        title = line.lstrip().startswith("*")
        if lines and (title or _term(line) == "id"):
            yield week, lines
            week, lines = None, []
        if title:
            week = int(match[1]) if (match := _TITLE.search(line)) else None
        elif line.strip() and len(lines) <= len(_LABELS):
            lines.append((source.number, line))
    if lines:
        yield week, lines
