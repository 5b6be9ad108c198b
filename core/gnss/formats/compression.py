"""Expanding gzip and Unix ``compress`` (.Z), the two forms in which GNSS archives serve files."""

from __future__ import annotations

import gzip
import zlib
from collections.abc import Iterator
from typing import BinaryIO

GZIP, COMPRESS = b"\x1f\x8b", b"\x1f\x9d"

#: What a damaged stream raises.
BROKEN = (EOFError, ValueError, zlib.error, gzip.BadGzipFile)

_CHUNK = 1 << 16
_CLEAR = 256


def expanded(stream: BinaryIO) -> Iterator[bytes]:
    """The content of a compressed stream, in pieces, as far as it is sound."""
    magic = stream.read(2)
    if magic == COMPRESS:
        yield from _lzw(stream)
        return
    stream.seek(0)
    with gzip.GzipFile(fileobj=stream) as archive:
        yield from iter(lambda: archive.read1(_CHUNK), b"")


def _lzw(stream: BinaryIO) -> Iterator[bytes]:
    """Codes come in groups of eight. What is left of a group is padding when the width changes."""
    mode = int.from_bytes(stream.read(1), "little")
    widest, clears = mode & 0x1F, bool(mode & 0x80)
    if not 9 <= widest <= 16:
        raise ValueError(mode)
    letters = [bytes([byte]) for byte in range(256)] + [b""] * clears
    table, width, previous, done = list(letters), 9, b"", bytearray()
    while group := stream.read(width):
        bits, mask = int.from_bytes(group, "little"), (1 << width) - 1
        for shift in range(0, 8 * len(group) - width + 1, width):
            code = bits >> shift & mask
            if clears and code == _CLEAR:
                table, width, previous = list(letters), 9, b""
                break
            if code > len(table) or (code == len(table) and not previous):
                yield bytes(done)
                raise ValueError(code)
            word = table[code] if code < len(table) else previous + previous[:1]
            if previous and len(table) < 1 << widest:
                table.append(previous + word[:1])
            done += word
            previous = word
            if len(table) > mask and width < widest:
                width += 1
                break
        if len(done) > _CHUNK:
            yield bytes(done)
            done.clear()
    yield bytes(done)
