"""Each module lists its measurements in ``LINES``."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

Works = Sequence[Callable[[], object]]


class Line(NamedTuple):
    """``prepare`` builds the data, untimed, and gives our work, then the peer's if there is one."""

    title: str
    peer: str
    prepare: Callable[[], Works]
