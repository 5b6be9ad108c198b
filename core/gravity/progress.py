"""How long computations say where they are. The callback may raise, to stop them."""

from __future__ import annotations

from collections.abc import Callable

Progress = Callable[[float], None]


def silent(fraction: float) -> None:
    """For callers who do not watch."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """The callback of a step that runs from ``start`` to ``end`` of the whole."""
    return lambda fraction: progress(start + (end - start) * fraction)
