"""Progress callbacks for long computations. A callback raises an error to cancel."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[float], None]

_CHECK: ContextVar[Callable[[], None] | None] = ContextVar("check", default=None)


def silent(fraction: float) -> None:
    """Ignore progress. This is the callback to use when none is wanted."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """The callback of a step that runs from ``start`` to ``end`` of the whole."""
    return lambda fraction: progress(start + (end - start) * fraction)


@contextmanager
def interruptible(check: Callable[[], None]) -> Iterator[None]:
    """Have this thread's array functions call ``check`` between their blocks."""
    token = _CHECK.set(check)
    try:
        yield
    finally:
        _CHECK.reset(token)


def checkpoint() -> None:
    """Let the caller stop a long computation here. See ``interruptible``."""
    if (check := _CHECK.get()) is not None:
        check()
