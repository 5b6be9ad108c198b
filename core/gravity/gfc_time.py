"""The terms in time of a model in ICGEM's format (Barthelmes and Förste, *The ICGEM-format*).

C(t) = gfct + trnd (t − t0) + Σ acos cos 2π(t − t0)/p + asin sin 2π(t − t0)/p, in years. In format
1.0, t0 ends the line ``gfct``. In format 2.0, every line has its own span, from t0 to before t1.
"""

from __future__ import annotations

import math
from datetime import date
from functools import lru_cache


class Timeline:
    """Gives each line its weight at an ``epoch``, in decimal years."""

    def __init__(self, epoch: float, has_spans: bool) -> None:
        self.epoch, self._has_spans = epoch, has_spans
        self._origins: dict[tuple[int, int], float] = {}
        #: The years that the spans cover, and whether any holds the epoch.
        self.first, self.last, self.covered = math.inf, -math.inf, not has_spans

    def weight(self, words: list[str], n: int, m: int) -> float | None:
        """None if the line is for another time. A ``ValueError`` if its dates cannot be read."""
        key, tail, period = words[0], words[5:], math.inf
        if key in ("acos", "asin"):
            *tail, last = tail
            period = float(last)
        if self._has_spans:
            start, end = map(_decimal_year, tail[-2:])
            self.first, self.last = min(self.first, start), max(self.last, end)
            if not start <= self.epoch < end:
                return None
            self.covered = True
        elif key == "gfct":
            (self._origins[n, m],) = map(_decimal_year, tail[-1:])
        if not self._has_spans:
            start = self._origins.get((n, m), math.nan)
        if math.isnan(start) or not period > 1e-3:
            raise ValueError(key)
        years = self.epoch - start
        phase = 2 * math.pi * years / period
        return {"gfct": 1.0, "acos": math.cos(phase), "asin": math.sin(phase)}.get(key, years)


@lru_cache(maxsize=4096)
def _decimal_year(text: str) -> float:
    """From yyyymmdd or yyyymmdd.hhmm."""
    day, _, clock = text.partition(".")
    if len(day) != 8:
        raise ValueError(text)
    year, clock = int(day[:4]), clock.ljust(4, "0")
    january = date(year, 1, 1)
    days = (date(year, int(day[4:6]), int(day[6:])) - january).days
    hours = int(clock[:2]) + int(clock[2:4]) / 60
    return year + (days + hours / 24) / (date(year + 1, 1, 1) - january).days
