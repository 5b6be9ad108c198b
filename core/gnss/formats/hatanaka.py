"""Compact RINEX 1 and 3 (Y. Hatanaka, 2008), in which lines and numbers are differences."""

from __future__ import annotations

from collections.abc import Iterator

from ...errors import InputError
from ..constants import SYSTEMS
from .epochs import SLIP_RECORDS, Epoch, Record, is_event, parse_epoch_line, read_event
from .observation_header import ObservationHeader
from .rinex import starts_file
from .source import Source, satellite_name


class _Track:
    """One satellite's flags and, for each type, the order of its arc and its last differences."""

    def __init__(self, count: int, modern: bool) -> None:
        self._modern, self._flags = modern, ""
        self._orders = [0] * count
        self._arcs: list[list[int]] = [[] for _ in range(count)]

    def advance(self, line: str) -> str:
        """The fields of the next epoch, as plain RINEX writes them."""
        count = len(self._arcs)
        words = line.split(" ", count)
        words += [""] * (count + 1 - len(words))
        flags, fields = _patched(self._flags, words[count]).ljust(2 * count), []
        for index, (word, arc) in enumerate(zip(words, self._arcs)):
            if not word:
                arc.clear()
            elif word[1:2] == "&":
                self._orders[index], arc[:] = int(word[0]), [int(word[2:20])]
            elif not arc or len(word) > 20:
                raise ValueError(word)
            else:
                arc[min(len(arc), self._orders[index]) :] = [int(word)]
                for order in range(len(arc) - 1, 0, -1):
                    arc[order - 1] += arc[order]
            value = f"{arc[0] / 1000:14.3f}" if arc else " " * 14
            if len(value) > 14:
                raise ValueError(word)
            fields.append(value + (flags[2 * index :][:2] if arc or self._modern else "  "))
        self._flags = "".join(field[14:] for field in fields)
        return "".join(fields)


def _patched(old: str, changes: str) -> str:
    """A space keeps the old character, and ``&`` stands for a space."""
    if not changes:
        return old
    pairs = zip(old.ljust(len(changes)), changes.ljust(len(old)))
    return "".join(was if new == " " else " " if new == "&" else new for was, new in pairs)


def compact_epochs(source: Source, header: ObservationHeader) -> Iterator[Epoch]:
    """After damage, nothing can be read until the differences start afresh."""
    fresh, start = (">", 41) if header.modern else ("&", 32)
    previous = ""
    tracks: dict[str, _Track] = {}
    lost = False
    for line in source:
        if starts_file(line):
            source.give_back(line)
            return
        if line.startswith(fresh):
            previous, tracks, lost = "", {}, False
        elif lost or line.startswith("&") or not line.strip():  # Version 3 has comments.
            continue
        try:
            previous = _patched(previous, line)
            time, flag, count = parse_epoch_line(previous, header.modern)
            records = []
            if is_event(flag):
                read_event(source, header, count)
            elif flag == SLIP_RECORDS:
                for _ in range(count):
                    source.take()
            else:
                source.take()  # The receiver's clock.
                names = [satellite_name(previous[start + 3 * i :][:3]) for i in range(count)]
                tracks = {
                    name: tracks.get(name) or _Track(len(header.types(name[0])), header.modern)
                    for name in names
                }
                for name in names:
                    line = source.take()
                    fields = tracks[name].advance(line) if name[0] in SYSTEMS else ""
                    records.append(Record(source.number, name, fields))
                if source.ends_within_line():  # A number that is cut short still looks whole.
                    records = records[:-1]
        except EOFError:
            return
        except InputError:
            raise
        except ValueError:
            source.abandon()
            lost = True
        else:
            yield Epoch(time, flag, records)
