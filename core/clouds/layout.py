"""The header and the variable length records of a LAS file, as the bytes that they are."""

from __future__ import annotations

import os
import struct
from collections.abc import Sequence
from typing import Any, BinaryIO, NamedTuple

from ..errors import InputError

# The position and the format of each field of the header that is read or written.
_FIELDS = {
    "encoding": (6, "H"),
    "minor_version": (25, "B"),
    "size": (94, "H"),
    "points_start": (96, "I"),
    "record_count": (100, "I"),
    "point_format": (104, "B"),
    "point_size": (105, "H"),
    "legacy_count": (107, "I"),
    "scales": (131, "3d"),
    "offsets": (155, "3d"),
    "bounds": (179, "6d"),
    "waveforms_start": (227, "Q"),
    "extended_start": (235, "Q"),
    "extended_count": (243, "I"),
    "count": (247, "Q"),
}
_SHORTEST = {0: 227, 1: 227, 2: 227, 3: 235, 4: 375}
_HEADS = {False: struct.Struct("<H16sHH32s"), True: struct.Struct("<H16sHQ32s")}
_LARGEST_RECORD = 200_000_000

COMPRESSED = 0x80
HAS_WKT = 0x10


class Record(NamedTuple):
    """A variable length record. An ``extended`` one comes after the points."""

    user: bytes
    number: int
    data: bytes
    description: bytes = b""
    extended: bool = False
    reserved: int = 0

    @property
    def key(self) -> tuple[bytes, int]:
        """What kind of record it is."""
        return self.user.partition(b"\0")[0], self.number

    def packed(self) -> bytes:
        """As it is in a file."""
        head = (self.reserved, self.user, self.number, len(self.data), self.description)
        return _HEADS[self.extended].pack(*head) + self.data


class Header:
    """The public header block, whose fields are read and set by name. One it lacks reads as 0."""

    def __init__(self, data: bytes) -> None:
        self.data = bytearray(data)

    def __getitem__(self, name: str) -> Any:
        position, form = _FIELDS[name]
        if position >= _SHORTEST[self.data[25]]:
            return 0
        values = struct.unpack_from(f"<{form}", self.data, position)
        return values if len(values) > 1 else values[0]

    def __setitem__(self, name: str, value: int | Sequence[float]) -> None:
        position, form = _FIELDS[name]
        if position < _SHORTEST[self.data[25]]:
            values = [value] if isinstance(value, int) else value
            struct.pack_into(f"<{form}", self.data, position, *values)

    @property
    def count(self) -> int:
        """The number of points."""
        return self["count"] or self["legacy_count"]


class Layout(NamedTuple):
    """All of a file but its points. ``padding`` lies between the records and the points."""

    header: Header
    records: list[Record]
    padding: bytes


def read_layout(stream: BinaryIO) -> Layout:
    """An ``EOFError`` if the file does not hold what its header says."""
    size, start = os.fstat(stream.fileno()).st_size, stream.read(227)
    if not start.startswith(b"LASF"):
        raise InputError("{path} is not a LAS or LAZ point cloud.", path=stream.name)
    start += _read(stream, 227 - len(start))
    if start[24] != 1 or start[25] not in _SHORTEST:
        raise InputError(
            "{path} is in LAS {major}.{minor}. Save it in LAS 1.4 or earlier.",
            path=stream.name,
            major=start[24],
            minor=start[25],
        )
    header = Header(start + _read(stream, max(Header(start)["size"], _SHORTEST[start[25]]) - 227))
    _refuse_waveforms(header, stream.name)
    records = [
        _record(stream, False, header["points_start"]) for _ in range(header["record_count"])
    ]
    padding = _read(stream, header["points_start"] - stream.tell())
    end = header["extended_start"] if header["extended_count"] else size
    packed = 0 if header["point_format"] & COMPRESSED else header.count * header["point_size"]
    if not header["points_start"] + packed <= end <= size:
        raise EOFError
    spare, width = end - header["points_start"] - packed, max(header["point_size"], 20)
    if (spare and not spare % width) if packed else (spare >= width and not header.count):
        raise EOFError  # Its writer stopped before it had counted all the points.
    stream.seek(end)
    records += [_record(stream, True, size) for _ in range(header["extended_count"])]
    return Layout(header, records, padding)


def _refuse_waveforms(header: Header, path: str) -> None:
    """Formats 4, 5, 9 and 10 point into waveforms, and hold directions in the old CRS."""
    if header["point_format"] & 0x3F in (4, 5, 9, 10) and (
        header["encoding"] & 0b110 or header["waveforms_start"]
    ):
        raise InputError(
            "{path} has waveforms, which cannot be kept. Export it without them, in the point "
            "format 1, 3, 6 or 8.",
            path=path,
        )


def _record(stream: BinaryIO, extended: bool, end: int) -> Record:
    head = _HEADS[extended]
    reserved, user, number, length, description = head.unpack(_read(stream, head.size))
    if stream.tell() + length > end:
        raise EOFError
    return Record(user, number, _read(stream, length), description, extended, reserved)


def _read(stream: BinaryIO, length: int) -> bytes:
    data = stream.read(length) if 0 <= length <= _LARGEST_RECORD else None
    if data is None or len(data) != length:
        raise EOFError
    return data
