"""Round numbers, for scale bars, legends and steps: 1, 2 or 5 times a power of ten."""

from __future__ import annotations

import math


def round_up(value: float) -> float:
    """The least round number that is at least a positive value.

    >>> round_up(0.3), round_up(20), round_up(51)
    (0.5, 20.0, 100.0)
    """
    return min(step for step in _around(value) if step >= value)


def round_down(value: float) -> float:
    """The greatest round number that is at most a positive value.

    >>> round_down(0.3), round_down(20), round_down(99)
    (0.2, 20.0, 50.0)
    """
    return max(step for step in _around(value) if step <= value)


def _around(value: float) -> list[float]:
    power = math.floor(math.log10(value))
    return [float(f"{digits}e{power}") for digits in (0.5, 1, 2, 5, 10)]
