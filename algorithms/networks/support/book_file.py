"""An instrument's file, read for a run."""

from __future__ import annotations

from pathlib import Path

from ....core.fieldbooks import FieldBook, read_field_book
from ....core.messages import Message
from ...bridge.run import Run

_QUOTED_LINES = 10
_QUOTED_CHARACTERS = 80


def read_book(run: Run, name: str = "FIELD_BOOK") -> FieldBook:
    """Read the file of a parameter, log its format and units, and warn of what was not read."""
    path = run.read("File", name)
    book = read_field_book(path, lambda _: run.check_cancelled())
    run.say(
        Message(
            "{file} is read as {format}. Sights: {sights}; staff readings: {readings}; recorded "
            "points: {points}.",
            file=Path(path).name,
            format=book.format_name,
            sights=len(book.sights),
            readings=len(book.readings),
            points=len(book.points),
        ),
        *book.notes,
    )
    if book.unread:
        run.warn(
            Message(
                "Lines not understood, and left out ({count}): {lines}.",
                count=len(book.unread),
                lines=_ranges([unread.line for unread in book.unread]),
            ),
            *(
                Message("Line {line}: {text}", line=line, text=text[:_QUOTED_CHARACTERS])
                for line, text in book.unread[:_QUOTED_LINES]
            ),
        )
    run.warn(*book.warnings)
    return book


def _ranges(lines: list[int]) -> tuple[str, ...]:
    """Sorted numbers, with each run of them shortened: 3, 7-9."""
    present = set(lines)
    firsts = (line for line in lines if line - 1 not in present)
    lasts = (line for line in lines if line + 1 not in present)
    return tuple(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts))
