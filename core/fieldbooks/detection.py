"""From a file to a field book: which format it is in, and whether it is whole."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from itertools import islice

from ..errors import InputError
from ..text.decoding import TextFile
from . import comp3d
from .book import FieldBook, UnreadLine
from .gsi import GsiReader
from .gts7 import Gts7Reader
from .m5 import M5Reader
from .nikon import NikonReader
from .plausibility import doubts
from .reader import BookReader
from .rw5 import Rw5Reader
from .sdr import SdrReader

MAX_BYTES = 50_000_000
MAX_LINES = 500_000

_READERS: tuple[type[BookReader], ...] = (
    GsiReader,
    SdrReader,
    Gts7Reader,
    M5Reader,
    NikonReader,
    Rw5Reader,
)
_SAMPLED_LINES = 500
_LINES_PER_REPORT = 2000
_TRANSMISSION_MARKS = "\x02\x03"
_DECIMALS_AND_SEPARATORS = re.compile(r"\.[0-9]*|[,|]")
_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)


def read_field_book(
    path: str | os.PathLike[str], progress: Callable[[float], None] = lambda _: None
) -> FieldBook:
    """Read an instrument's file, whose format and units are found from its content.

    ``progress`` is called now and then with the share that has been read.
    """
    file = TextFile(path, max_bytes=MAX_BYTES)
    lines = list(islice(file, MAX_LINES + 1))
    if len(lines) > MAX_LINES:
        raise InputError(
            "{file} has more than {limit} lines, which is the most that is read. Split it.",
            file=file.path.name,
            limit=MAX_LINES,
        )
    book = _read(lines, file, progress)
    if not (book.sights or book.readings or book.points):
        if book.unread:
            raise InputError(
                "{file} looks like {format}, but no measurement or point could be read. Line "
                "{line} is the first that is not understood: {text}",
                file=file.path.name,
                format=book.format_name,
                line=book.unread[0].line,
                text=book.unread[0].text[:80],
            )
        raise InputError(
            "{file} is in {format} format, but holds no measurement and no point.",
            file=file.path.name,
            format=book.format_name,
        )
    return book._replace(warnings=(*book.warnings, *doubts(book)))


def _read(lines: list[str], file: TextFile, progress: Callable[[float], None]) -> FieldBook:
    sample = list(islice(filter(str.strip, lines), _SAMPLED_LINES))
    scores = {kind: sum(map(kind.recognises, sample)) for kind in _READERS}
    best = max(scores, key=scores.__getitem__)
    if 2 * scores[best] < len(sample) and comp3d.recognises(lines):
        return comp3d.read(lines)
    if not scores[best]:
        raise InputError(
            "{file} is not a field book in a known format: {formats}. A table is read as "
            "observations instead.",
            file=file.path.name,
            formats=(*(kind.FORMAT for kind in _READERS), "Comp3D"),
        )
    reader = best()
    cut = not _ends_with_line_end(file) and _is_cut_short(lines)
    for line, text in enumerate(lines[:-1] if cut else lines, 1):
        if line % _LINES_PER_REPORT == 0:
            progress(line / len(lines))
        record = text.strip(_TRANSMISSION_MARKS)
        if record.strip():
            reader.read_line(line, record)
    if cut:
        reader.unread.append(UnreadLine(len(lines), lines[-1].strip()))
    return reader.book()


def _ends_with_line_end(file: TextFile) -> bool:
    with file.path.open("rb") as stream:
        stream.seek(max(stream.seek(0, os.SEEK_END) - 4096, 0))
        return stream.read().rstrip(b"\0\x1a").endswith((b"\n", b"\r"))


def _is_cut_short(lines: list[str]) -> bool:
    """Whether the last line stops before the fields or the decimals that its like have."""
    last = _shape(lines[-1])
    shapes = {_shape(text) for text in lines[:-1] if text[:2] == lines[-1][:2]}
    return last not in shapes and any(shape.startswith(last) for shape in shapes)


def _shape(text: str) -> str:
    return "".join(_DECIMALS_AND_SEPARATORS.findall(text)).translate(_DIGITS_TO_ZERO)
