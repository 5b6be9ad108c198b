"""What a field book does not say, but its numbers give away."""

from __future__ import annotations

from collections.abc import Iterator
from math import isnan

from ..messages import Message
from .book import FieldBook

_STEEP_DEGREES = 30


def doubts(book: FieldBook) -> Iterator[Message]:
    """Warnings about stations with no name, and about vertical angles of the wrong kind."""
    unnamed = {s.station: s.line for s in reversed(book.sights) if s.station.startswith("?")}
    if unnamed:
        yield Message(
            "No station is named for the sights from line {line} on. Such stations are called "
            "{names}: import the field book and give them their names.",
            line=min(unnamed.values()),
            names=tuple(reversed(unnamed))[:10],
        )
    zeniths = [sight.zenith for sight in book.sights if not isnan(sight.zenith)]
    steep = sum(abs(zenith % 180 - 90) > 90 - _STEEP_DEGREES for zenith in zeniths)
    if steep > 0.8 * len(zeniths):
        yield Message(
            "Nearly all the sights are within {limit}° of the vertical. If the instrument counted "
            "vertical angles from the horizon, distances and heights will be wrong: export zenith "
            "angles.",
            limit=_STEEP_DEGREES,
        )
