"""How long work tells its progress. The callback cancels the work by raising."""

from __future__ import annotations

from collections.abc import Callable

Progress = Callable[[float], None]


def unwatched(fraction: float) -> None:
    """Nobody is watching."""


def share(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a part of the work."""
    return lambda fraction: progress(start + (end - start) * fraction)
