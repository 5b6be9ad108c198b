"""RINEX 2, 3 and 4 navigation files."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from ...errors import InputError
from ...messages import Message
from ...numerics.arrays import Array
from ...time.gps import from_calendar
from ...time.scales import WEEK
from ..constants import SYSTEMS
from ..orbits.broadcast import RECORD, TERMS, BroadcastOrbits, Klobuchar
from .rinex import header_lines, label_of, read_kind, starts_file
from .source import Source, number, satellite_name

_WIDTH = 19
_LINES = 8
# The numbers of a record, in order, up to its last line but one.
_LAYOUT = (
    *("af0", "af1", "af2", "", "crs", "delta_n", "m0", "cuc", "e", "cus", "sqrt_a"),
    *("toe", "cic", "omega0", "cis", "i0", "crc", "omega", "omega_dot"),
    *("i_dot", "sources", "", "", "", "health", "first_delay", "second_delay"),
)
_NEVER_BLANK = ("af0", "m0", "e", "sqrt_a", "toe", "omega0", "i0", "omega", "omega_dot")
# Several times what the navigation message can carry: past it, a number is damaged.
_LARGEST = {
    **dict.fromkeys(("m0", "omega", "omega0", "i0"), 7.0),
    **dict.fromkeys(("cuc", "cus", "cic", "cis"), 1e-3),
    **dict.fromkeys(("delta_n", "omega_dot", "i_dot", "af1", "af2", "delay"), 1e-5),
    "crc": 1e4,
    "crs": 1e4,
    "af0": 1.0,
}
_CLOCK_FOR_E5A = 0x102  # Galileo's data sources: F/NAV, or a clock for E1 and E5a.
_EPHEMERIDES = ("LNAV", "INAV", "FNAV")  # Of RINEX 4's messages, those laid out as in RINEX 3.
_MODERNISED = ("CNAV", "CNV2")  # GPS's other orbits, which are not read.
_KLOBUCHAR = ("LNAV", "CNVX")  # GPS's ionosphere has one layout in both.

_Lines = list[tuple[int, str]]


def parse_navigation(sources: Iterable[Source]) -> BroadcastOrbits:
    """The GPS and Galileo orbits of RINEX navigation files."""
    tables, ionosphere = [], None
    damage: list[Message] = []
    skipped: Counter[str] = Counter()
    for source in sources:
        while True:
            table, coefficients = _read_file(source)
            tables.append(table)
            ionosphere = ionosphere or coefficients
            if source.at_end():  # Otherwise another file is joined to it.
                break
        damage += source.damage
        skipped.update(dict(source.skipped))
    records = np.concatenate(tables)
    if not records.size:
        raise source.nothing_usable()
    others = tuple(sorted(skipped.items()))
    return BroadcastOrbits(records, ionosphere, False, tuple(damage), others)


def _read_file(source: Source) -> tuple[Array, Klobuchar | None]:
    kind = read_kind(source)
    if kind.letter not in ("N", "E", "L"):
        raise InputError(
            "{file} is not a navigation file of GPS or Galileo. Choose one, with a name that ends "
            "like .24n or _MN.rnx.",
            file=source.name,
        )
    if not 2 <= kind.version < 5:
        raise InputError(
            "{file} is a navigation file in RINEX {version}. Versions 2 to 4 are read: export or "
            "convert it to one of them.",
            file=source.name,
            version=f"{kind.version:.2f}",
        )
    ionosphere = _ionosphere(source)
    # RINEX 2 gives the constellation once, and so is one column narrower.
    prefix = "" if kind.version >= 3 else "G" if kind.letter == "N" and kind.system != "E" else "E"
    records, starts = [], []
    for lines in _messages(source) if kind.version >= 4 else _records(source, 3 - len(prefix)):
        if lines[0][1].startswith("> ION"):
            ionosphere = ionosphere or _broadcast_ionosphere(source, lines)
            continue
        at, line = lines[0]
        try:
            satellite = satellite_name(prefix + line)
            if satellite[0] not in SYSTEMS:
                source.pass_over(satellite)
                continue
            toc, values = from_calendar((prefix + line)[3:23]), []
            for index, (at, line) in enumerate(lines[: _LINES - 1]):  # noqa: B007
                values += _numbers(" " * len(prefix) + line)[index == 0 :]
            at = lines[0][0]
            if len(lines) != _LINES:
                raise ValueError(len(lines))
            records.append(_record(satellite, toc, values))
            starts.append(at)
        except ValueError:
            source.damaged(at)
    table = np.array(records, RECORD)
    astray = BroadcastOrbits(table).contradicted()
    for index in np.flatnonzero(astray):
        source.damaged(starts[index])
    return table[~astray], ionosphere


def _ionosphere(source: Source) -> Klobuchar | None:
    found = {}
    for line in header_lines(source):
        label = label_of(line)
        if label in ("ION ALPHA", "ION BETA"):
            name, start = label[4], 2
        elif label == "IONOSPHERIC CORR" and line[:4] in ("GPSA", "GPSB"):
            name, start = line[3], 5
        else:
            continue
        try:
            values = tuple(number(line[start + 12 * i :][:12]) for i in range(4))
            if max(map(abs, values)) > (1e-4 if name == "A" else 1e8):
                raise ValueError(line)
            found[name] = values
        except ValueError:
            source.damaged()
    # Receivers write zeros until they have heard the coefficients.
    return Klobuchar(found["A"], found["B"]) if len(found) == 2 and any(found["B"]) else None


def _broadcast_ionosphere(source: Source, lines: _Lines) -> Klobuchar | None:
    """From RINEX 4's record ION of GPS: a date, four α and four β."""
    try:
        fields = [line[4 + _WIDTH * i :][:_WIDTH] for _, line in lines[1:4] for i in range(4)]
        values = tuple(map(number, fields[1:9]))
        if len(values) < 8 or max(map(abs, values[:4])) > 1e-4 or max(map(abs, values)) > 1e8:
            raise ValueError(values)
    except ValueError:
        source.damaged(lines[0][0])
        return None
    return Klobuchar(values[:4], values[4:]) if any(values[4:]) else None


def _messages(source: Source) -> Iterator[_Lines]:
    """RINEX 4's orbits without their title line, and GPS's ionosphere with it."""
    title = ["", "", "", ""]
    for lines in _records(source, 3):
        if lines[0][1].startswith(">"):
            title = [*lines[0][1].split(), "", "", ""]
            if title[1] == "ION" and title[2].startswith("G") and title[3] in _KLOBUCHAR:
                yield lines
            continue
        if title[3] in _EPHEMERIDES or lines[0][1][0] not in SYSTEMS:
            yield lines
        elif title[3] not in _MODERNISED:  # Its title is damaged or missing.
            source.damaged(lines[0][0])
        title = ["", "", "", ""]


def _records(source: Source, margin: int) -> Iterator[_Lines]:
    """The numbered lines of each record. Only its first has something in the margin."""
    lines: _Lines = []
    for line in source:
        if starts_file(line):
            source.give_back(line)
            break
        if lines and line[:margin].strip():
            yield lines
            lines = []
        if line.strip() and len(lines) <= _LINES:
            lines.append((source.number, line))
    if lines:
        yield lines


def _numbers(line: str) -> list[str]:
    """The four fields of a line, checked unless one is the date."""
    fields = [line[4 + _WIDTH * index :][:_WIDTH] for index in range(4)]
    for field in fields[bool(line[:3].strip()) :]:
        if field.strip():
            number(field)
            if len(field.rstrip()) < _WIDTH:
                raise ValueError(field)
    return fields


def _record(satellite: str, toc: float, fields: list[str]) -> tuple[object, ...]:
    texts = dict(zip(_LAYOUT, fields))
    terms = {
        name: number(text) if text.strip() or name in _NEVER_BLANK else 0.0
        for name, text in texts.items()
    }
    # Writers disagree on the week's number, and some count it modulo 1024. The date is sure.
    toe = toc + (terms["toe"] - toc + WEEK / 2) % WEEK - WEEK / 2
    first, second = terms["first_delay"], terms["second_delay"]
    if satellite[0] == "G":
        delays = first, first, np.nan
    elif int(terms["sources"]) & _CLOCK_FOR_E5A:
        delays = first, np.nan, first
    else:
        delays = second, second, first
    terms.update(zip(("delay", "delay1", "delay2"), delays), toc=toc, toe=toe)
    return checked_record(satellite, terms)


def checked_record(satellite: str, terms: dict[str, float]) -> tuple[object, ...]:
    """A row of ``RECORD``, with 0 for the terms not given. No navigation satellite flies lower
    than 10000 km or much higher than a geostationary one."""
    sound = 4000 < terms["sqrt_a"] < 7000 and 0 <= terms["e"] < 0.5
    if not sound or any(abs(terms.get(name, 0)) > limit for name, limit in _LARGEST.items()):
        raise ValueError(satellite)
    return (satellite, *(terms.get(name, 0.0) for name in TERMS))
