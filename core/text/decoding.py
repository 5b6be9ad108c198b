"""The lines of a text file whose encoding and line endings are not known."""

from __future__ import annotations

import codecs
import io
import os
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError

MAX_BYTES = 4_000_000_000
MAX_LINE = 100_000

_HEAD = 4096
_CHUNK = 65536  # Under MAX_LINE, so only a line begun in an earlier chunk can be too long.
_MAY_BE_UTF8 = re.compile(rb"[\xc2-\xf4][\x80-\xbf]")
_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's.
    (codecs.BOM_UTF32_LE, "UTF-32LE"),
    (codecs.BOM_UTF32_BE, "UTF-32BE"),
    (codecs.BOM_UTF16_LE, "UTF-16LE"),
    (codecs.BOM_UTF16_BE, "UTF-16BE"),
)
_BINARY = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF-")
# Accents and quotes in UTF-8, within a line that was edited in Windows-1252.
_LATIN_UTF8 = re.compile(rb"[\xc2\xc3][\xa0-\xbf]|\xc3[\x80-\x9f]|\xe2\x80[\x98\x99\x9c\x9d]")
_STRAY_ZEROS = 2
# DOS and some instruments end a file with Ctrl-Z or with zeros.
_INVISIBLE = re.compile("[\0\x1a\ufeff\u200b\u200e\u200f]")


class TextFile:
    """Iterate over it, as often as need be, for its lines without their ends.

    Unless it is given, the encoding is UTF-16 or UTF-32 if the first bytes show it. Otherwise each
    line is UTF-8 if it can be and Windows-1252 if not, so files pasted together read well.
    ``encoding`` names what has been met so far, and ``fraction`` is the share that has been read.
    """

    def __init__(
        self, path: str | os.PathLike[str], encoding: str = "", max_bytes: int = MAX_BYTES
    ) -> None:
        self.path = Path(path)
        self.fraction = 0.0
        if not os.path.isfile(self.path):
            raise InputError("There is no file {path}. Check its name.", path=str(path))
        try:
            self._size = self.path.stat().st_size
            with self.path.open("rb") as stream:
                head = stream.read(_HEAD)
        except OSError as error:
            raise self._unreadable(error) from error
        if self._size > max_bytes:
            raise InputError(
                "{file} is larger than {limit:g} MB, which is the most that is read. Split it.",
                file=self.path.name,
                limit=max_bytes / 1e6,
            )
        self._codec = _known(encoding) if encoding else _wide_encoding(head)
        self.encoding = self._codec or "UTF-8"
        if head.startswith(_BINARY) or (
            not self._codec and head.rstrip(b"\0").count(0) > _STRAY_ZEROS
        ):
            raise InputError(
                "{file} is not a text file. If it is a workbook, save it as CSV; if it is an "
                "archive, unpack it.",
                file=self.path.name,
            )

    def __iter__(self) -> Iterator[str]:
        try:
            with self.path.open("rb") as raw:
                stream = io.TextIOWrapper(raw, self._codec or "latin-1")
                count, rest = 0, ""
                while chunk := stream.read(_CHUNK):
                    *lines, rest = (rest + chunk).split("\n")
                    if len(lines[0] if lines else rest) > MAX_LINE:
                        raise InputError(
                            "Line {line} of {file} is longer than {limit} characters. Check that "
                            "it is the right file.",
                            line=count + 1,
                            file=self.path.name,
                            limit=MAX_LINE,
                        )
                    count += len(lines)
                    self.fraction = raw.tell() / max(self._size, 1)
                    yield from self._cleaned(lines)
                yield from self._cleaned([rest] if rest else [])
            self.fraction = 1.0
        except OSError as error:
            raise self._unreadable(error) from error
        except UnicodeError as error:
            raise InputError(
                "{file} is not valid {encoding}: it is cut short, or in another encoding. Save it "
                "again as UTF-8.",
                file=self.path.name,
                encoding=self.encoding,
            ) from error

    def _cleaned(self, lines: list[str]) -> list[str]:
        text = "\n".join(lines)
        if not (self._codec or text.isascii()):
            data = text.encode("latin-1").replace(codecs.BOM_UTF8, b"")
            parts = data.split(b"\n") if _MAY_BE_UTF8.search(data) else [data]
            text = "\n".join(map(self._decoded, parts))
        return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split("\n") if lines else []

    def _decoded(self, data: bytes) -> str:
        try:
            return data.decode("utf-8")
        except UnicodeDecodeError:
            self.encoding = "Windows-1252"
            data = _LATIN_UTF8.sub(lambda m: m[0].decode().encode("cp1252", "replace"), data)
            return data.decode("cp1252", "replace")

    def _unreadable(self, error: OSError) -> InputError:
        return InputError(
            "{file} cannot be read ({cause}). Check that you may open it.",
            file=str(self.path),
            cause=error.strerror or str(error),
        )


def _known(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError) as error:
        raise InputError(
            "“{encoding}” is not an encoding. Try UTF-8, Windows-1252, cp850 or macroman.",
            encoding=encoding,
        ) from error
    return encoding


def _wide_encoding(head: bytes) -> str:
    """With no mark, Latin text in UTF-16 still has a zero in every other byte."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.3 * len(head) and min(even, odd) < 0.02 * len(head):
        return "UTF-16BE" if even > odd else "UTF-16LE"
    return ""
