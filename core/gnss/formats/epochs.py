"""The epochs of a RINEX 2 or 3 observation file, cut into one line of text a satellite."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError
from ...time.gps import from_calendar
from .observation_header import ObservationHeader
from .rinex import starts_file
from .source import Source, satellite_name

FIELD = 16  # Columns: a value, its loss-of-lock indicator and its strength.
POWER_FAILURE, STARTS_MOVING, NEW_SITE, SLIP_RECORDS = 1, 2, 3, 6

_OLD_EPOCH = re.compile(r"(?: [ \d]\d( [ \d]\d){4}[ \d]{3}[.,][ \d]{7}| {26})  [0-6][ \d]{2}\d")


class Record(NamedTuple):
    """One satellite's line of an epoch: its number in the file, and its fields as text."""

    line: int
    satellite: str
    fields: str


class Epoch(NamedTuple):
    """An event has no record, and may have no time."""

    time: float
    flag: int
    records: list[Record]


def is_event(flag: int) -> bool:
    """Whether an epoch's flag announces header lines rather than observations."""
    return POWER_FAILURE < flag < SLIP_RECORDS


def parse_epoch_line(line: str, modern: bool) -> tuple[float, int, int]:
    """The time, the flag, and the count of satellites or of an event's lines."""
    end = 29 if modern else 26
    flag, count = int(line[end : end + 3]), int(line[end + 3 : end + 6])
    if not 0 <= flag <= SLIP_RECORDS or count < 0 or len(line) < end + 6:
        raise ValueError(line)
    return 0.0 if is_event(flag) else from_calendar(line[1:end]), flag, count


def read_event(source: Source, header: ObservationHeader, count: int) -> None:
    """Read the ``count`` lines that follow an event's flag into the header."""
    for _ in range(count):
        header.read(_inner_line(source, header, event=True))
    header.check()


def plain_epochs(source: Source, header: ObservationHeader) -> Iterator[Epoch]:
    """The epochs of an uncompressed RINEX file. Damaged ones are noted and passed over.
    They end at the header of another file."""
    lost = False
    for line in source:
        if starts_file(line):
            source.give_back(line)
            return
        if not line.strip() or (lost and not _starts_epoch(line, header)):
            continue
        records: list[Record] = []
        try:
            if not _starts_epoch(line, header):
                raise ValueError(line)
            time, flag, count = parse_epoch_line(line, header.modern)
            if is_event(flag):
                read_event(source, header, count)
            elif header.modern:
                records = _modern_records(source, header, count)
            else:
                records = _old_records(source, header, line, count)
        except EOFError:
            return
        except InputError:
            raise
        except ValueError:
            source.damaged()
            lost = True
        else:
            lost = False
            yield Epoch(time, flag, records)


def _starts_epoch(line: str, header: ObservationHeader) -> bool:
    return line.startswith(">") if header.modern else bool(_OLD_EPOCH.match(line))


def _inner_line(source: Source, header: ObservationHeader, event: bool = False) -> str:
    line = source.take()
    early = _starts_epoch(line, header) or (starts_file(line) and not event)
    if early and not line.rstrip().endswith("COMMENT"):
        source.give_back(line)
        raise ValueError(line)
    return line


def _modern_records(source: Source, header: ObservationHeader, count: int) -> list[Record]:
    records = []
    for _ in range(count):
        while not (line := _inner_line(source, header)).strip():
            continue
        try:
            records.append(Record(source.number, satellite_name(line), line[3:]))
        except ValueError:
            source.damaged()
    return records


def _old_records(source: Source, header: ObservationHeader, line: str, count: int) -> list[Record]:
    """Twelve satellites to a line, then five values to a line."""
    names = line[32:68].ljust(36)
    for _ in range((count - 1) // 12):
        names += _inner_line(source, header)[32:68].ljust(36)
    satellites = [satellite_name(names[3 * index :][:3]) for index in range(count)]
    records = []
    for satellite in satellites:
        first, text = source.number + 1, ""
        for _ in range((len(header.types("")) + 4) // 5):
            # Editors drop the blank lines with which the file's last record may end.
            if not (text and satellite == satellites[-1] and source.at_end()):
                text += _inner_line(source, header)[:80].ljust(80)
        records.append(Record(first, satellite, text))
    _require_no_extra_line(source, header)
    return records


def _require_no_extra_line(source: Source, header: ObservationHeader) -> None:
    """Only their rank ties lines to satellites, so a line too many spoils the whole epoch."""
    last = source.number
    following = next((line for line in source if line.strip()), None)
    if following is None:
        return
    if (
        _starts_epoch(following, header)
        or starts_file(following)
        or "." not in following[10::FIELD]
    ):
        source.give_back(following)
    if source.number > last:
        raise ValueError(following)
