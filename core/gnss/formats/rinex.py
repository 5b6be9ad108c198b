"""What all RINEX files share: a first line with their version and type, and labelled headers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError
from .source import Source, number

_FREE_TEXT = ("COMMENT", "MARKER NAME", "ANT # / TYPE")


class FileKind(NamedTuple):
    """``letter`` is O for observations and N for navigation. ``compact`` is Hatanaka's form."""

    version: float
    letter: str
    system: str
    compact: bool


def is_rinex(line: str) -> bool:
    """Whether a file's first line is that of RINEX, compact or not."""
    return "RINEX VERS" in line.upper()


def starts_file(line: str) -> bool:
    """Whether a line within a file is the first of another, joined to it."""
    return "RINEX VERS" in line[55:]


def label_of(line: str) -> str:
    """Writers that count an accented letter as two columns pull the label to the left."""
    shifted = (label for label in _FREE_TEXT if line.rstrip().endswith(label))
    return next(shifted, line[60:].strip().upper())


def read_kind(source: Source) -> FileKind:
    """Read a RINEX file's version and type from its first lines."""
    before = source.number
    compact = "CRINEX VERS" in source.first()
    try:
        line = source.take()
        if (second := source.take()).strip():
            source.give_back(second)
        else:
            source.drop_every_other_line()
        if compact:
            source.take()
            line = source.take()
        if is_rinex(line):
            return FileKind(number(line[:9]), line[20:21].upper(), line[40:41].upper(), compact)
    except (ValueError, EOFError):
        source.damaged()
    if before:
        raise InputError(
            "At line {line} of {file}, another file is joined, but its header cannot be read: the "
            "file before it may be cut short. Give the files separately.",
            line=before + 1,
            file=source.name,
        )
    raise InputError(
        "{file} is not a RINEX file: it does not start with a sound line “RINEX VERSION / TYPE”. "
        "Convert the receiver's own files to RINEX with its maker's program.",
        file=source.name,
    )


def header_lines(source: Source) -> Iterator[str]:
    """The lines up to END OF HEADER. A file that ends before it is refused."""
    for line in source:
        if line.strip().upper().endswith("END OF HEADER") and label_of(line) != "COMMENT":
            return
        yield line
    raise InputError(
        "{file} ends at line {line}, within its header. Fetch or export it again.",
        file=source.name,
        line=source.number,
    )


def require_gps_time(source: Source, scale: str) -> None:
    """The clocks of Galileo and QZSS stay within nanoseconds of GPS time."""
    if scale not in ("", "GPS", "GAL", "QZS"):
        raise InputError(
            "The times of {file} are on the scale {scale}. Export it again in GPS time.",
            file=source.name,
            scale=scale,
        )
