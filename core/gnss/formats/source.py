"""The numbered lines of a GNSS file, compressed or not, and a note of those that are damaged."""

from __future__ import annotations

import math
import os
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import BinaryIO, Union

from ...errors import InputError
from ...messages import Message
from ...numerics.progress import Progress, part_of
from ...text import TextFile
from ...text.decoding import MAX_LINE
from .compression import BROKEN, COMPRESS, GZIP, expanded
from .raw_logs import refuse_raw_log

FilePath = Union[str, "os.PathLike[str]"]

_NAMED_LINES = 10
_HEAD = 4096
_OTHER_SYSTEMS = {"R": "GLONASS", "C": "BeiDou", "J": "QZSS", "S": "SBAS", "I": "NavIC", "L": "LEO"}
_FORTRAN = str.maketrans("Dd,", "ee.")


class Source:
    """An iterator of lines. Readers raise ``ValueError`` at what they cannot parse, note it with
    ``damaged``, and go on from the next record."""

    def __init__(self, text: TextFile, progress: Progress, cut: bool) -> None:
        self.name, self.number = text.path.name, 0
        self._text, self._progress, self._cut = text, progress, cut
        self._lines = iter(text)
        self._returned: list[str] = []
        self._faults: list[int] = []
        self._fault_count = 0
        self._spoilt: list[int] = []
        self._ending: list[Message] = []
        self._others: Counter[str] = Counter()

    def __iter__(self) -> Source:
        return self

    def __next__(self) -> str:
        if self._returned:
            line = self._returned.pop()
        else:
            try:
                line = next(self._lines).replace("\u00a0", " ")
            except InputError as error:
                self._ending.append(error.message)
                raise StopIteration from error
        self.number += 1
        if self.number % 2048 == 0:
            self._progress(self._text.fraction)
        return line

    def close(self) -> None:
        """Let go of the file, which Windows could not delete otherwise."""
        self._lines = iter(())

    def take(self) -> str:
        """A line that must be there."""
        line = next(self, None)
        if line is None:
            self._cut = True
            raise EOFError
        return line

    def give_back(self, line: str) -> None:
        """Have a line read again."""
        self._returned.append(line)
        self.number -= 1

    def first(self) -> str:
        """The first line that is not blank, which stays to be read."""
        line = next((line for line in self if line.strip()), None)
        if line is None and self._ending:
            raise InputError("{cause}", cause=self._ending[0])
        if line is None:
            raise InputError("{file} is empty. Fetch or export it again.", file=self.name)
        self.give_back(line)
        return line

    def drop_every_other_line(self) -> None:
        """For lines that end in CR CR LF, after one transfer in text mode too many."""
        self._lines = (line for index, line in enumerate(self._lines) if index % 2 == 0)

    def damaged(self, number: int = 0) -> None:
        """Note that a record is left out, at this line or else at the current one."""
        self._fault_count += 1
        if len(self._faults) < _NAMED_LINES:
            self._faults.append(number or self.number)

    def abandon(self) -> None:
        """Note damage that also spoils what follows."""
        if len(self._spoilt) < _NAMED_LINES:
            self._spoilt.append(self.number)

    def at_end(self) -> bool:
        """Whether there is no line left."""
        line = next(self, None)
        if line is not None:
            self.give_back(line)
        return line is None

    def ends_within_line(self) -> bool:
        """Whether the line just read is the last, and lacks its line end."""
        if not self.at_end():
            return False
        with self._text.path.open("rb") as stream:
            stream.seek(max(stream.seek(0, os.SEEK_END) - 8, 0))
            whole = stream.read().rstrip(b"\0\x1a").endswith((b"\n", b"\r"))
        self._cut |= not whole
        return not whole

    def pass_over(self, satellite: str) -> None:
        """Count a record of another constellation."""
        self._others[_OTHER_SYSTEMS[satellite[0]]] += 1

    @property
    def skipped(self) -> tuple[tuple[str, int], ...]:
        """Each constellation that was passed over, and its number of records."""
        return tuple(sorted(self._others.items()))

    @property
    def damage(self) -> tuple[Message, ...]:
        """Warnings about what could not be read."""
        notes = []
        if self._faults:
            notes.append(
                Message(
                    "{file} is damaged at line {lines}. Records left out: {count}. The rest is "
                    "read.",
                    file=self.name,
                    lines=(*self._faults, *["…"] * (self._fault_count > _NAMED_LINES)),
                    count=self._fault_count,
                )
            )
        if self._spoilt:
            notes.append(
                Message(
                    "{file} is damaged at line {lines}. In a Hatanaka file this also spoils the "
                    "epochs that follow, often to the end. Fetch it again.",
                    file=self.name,
                    lines=tuple(self._spoilt),
                )
            )
        if self._cut or self._ending:
            notes.append(
                Message(
                    "{file} breaks off at line {line}. What comes before is read.",
                    file=self.name,
                    line=self.number,
                )
            )
        return (*notes, *self._ending)

    def limit_epochs(self, count: int, limit: int) -> None:
        """Refuse a file with more epochs than ``limit``."""
        if count > limit:
            raise InputError(
                "{file} has more than {limit} epochs, which is the most that is read. Split it, or "
                "thin it out.",
                file=self.name,
                limit=limit,
            )

    def nothing_usable(self) -> InputError:
        """The error for a file that gave no record, with the reasons."""
        notes = (*self.damage, *skipped_notes(self.name, self.skipped))
        return InputError(
            "{file} holds no usable GPS or Galileo record. Choose another file. {notes}",
            file=self.name,
            notes=notes,
        )


def skipped_notes(name: str, skipped: tuple[tuple[str, int], ...]) -> tuple[Message, ...]:
    """A note on the records of other constellations, if there were any."""
    note = Message(
        "{file}: records of other constellations passed over: {counts}.",
        file=name,
        counts=tuple(f"{system} {count}" for system, count in skipped),
    )
    return (note,) if skipped else ()


@contextmanager
def opened(path: FilePath, max_bytes: int, progress: Progress) -> Iterator[Source]:
    """A compressed file is known by its content, and expanded into a temporary one."""
    path = Path(path)
    refuse_raw_log(path.name, head_of(path, expand=True))
    if head_of(path)[:2] not in (GZIP, COMPRESS):
        with closing(Source(TextFile(path, max_bytes=max_bytes), progress, False)) as source:
            yield source
        return
    with tempfile.TemporaryDirectory(prefix="meridienne-") as folder:
        plain = Path(folder, path.name)
        try:
            with path.open("rb") as stream, plain.open("wb") as target:
                cut = _expand(stream, target, max_bytes, part_of(progress, 0, 0.2))
        except OSError as error:
            raise InputError(
                "{file} cannot be expanded ({cause}). Free some space in the temporary folder.",
                file=path.name,
                cause=error.strerror or str(error),
            ) from error
        text = TextFile(plain, max_bytes=max_bytes)
        with closing(Source(text, part_of(progress, 0.2, 1), cut)) as source:
            yield source


def head_of(path: Path, expand: bool = False) -> bytes:
    """The first bytes, or none: ``TextFile`` says what is wrong with a file that will not open."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as stream:
            head = stream.read(_HEAD)
            stream.seek(0)
            if expand and head[:2] in (GZIP, COMPRESS):
                return next(expanded(stream), b"")[:_HEAD]
            return head
    except (OSError, *BROKEN):
        return b""


def _expand(stream: BinaryIO, target: BinaryIO, max_bytes: int, progress: Progress) -> bool:
    """Stops just past the limit of a file or of a line. True if the stream is broken."""
    size, unbroken = os.fstat(stream.fileno()).st_size, 0
    try:
        for piece in expanded(stream):
            target.write(piece)
            progress(stream.tell() / size)
            unbroken = 0 if b"\n" in piece or b"\r" in piece else unbroken + len(piece)
            if target.tell() > max_bytes or unbroken > 4 * MAX_LINE:
                break
    except BROKEN:
        return True
    return False


def number(text: str) -> float:
    """A finite number as Fortran writes it, or as a program run in French does."""
    value = float(text.translate(_FORTRAN))
    if not math.isfinite(value):
        raise ValueError(text)
    return value


def satellite_name(text: str) -> str:
    """``G07``, from that or from ``G 7`` or `` 7``."""
    letter, prn = text[:1].strip() or "G", int(text[1:3])
    if len(text) < 3 or prn < 0 or (letter not in "GE" and letter not in _OTHER_SYSTEMS):
        raise ValueError(text)
    return f"{letter}{prn:02d}"
