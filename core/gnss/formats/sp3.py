"""Precise orbits in the SP3 format, versions a to d."""

from __future__ import annotations

import math
import re
from contextlib import suppress

import numpy as np

from ...time.gps import from_calendar
from ..constants import SYSTEMS
from ..orbits.precise import PreciseOrbits
from .rinex import require_gps_time
from .source import Source, number, satellite_name

MAX_EPOCHS = 30_000

_NO_CLOCK = 999999
_UNUSED = ("#", "+", "%", "/*", "V", "EP", "EV")


def is_sp3(line: str) -> bool:
    """Whether a file's first line is that of precise orbits in SP3."""
    return bool(re.match(r"#[a-d ][PV ]\d{4}", line))


def parse_sp3(source: Source) -> PreciseOrbits:
    """The precise orbits of an SP3 file, in metres and GPS seconds."""
    epochs: dict[float, dict[str, tuple[float, ...]]] = {}
    current = None
    with suppress(EOFError):
        while not (line := source.take()).startswith("EOF"):
            if line.startswith("%c") and line[9:12] != "ccc":
                require_gps_time(source, line[9:12].strip())
            try:
                if line.startswith("*"):
                    current = None
                    current = epochs.setdefault(from_calendar(line[1:31]), {})
                elif line.startswith("P"):
                    _add(source, line, current)
                elif line.strip() and not line.startswith(_UNUSED):
                    current = None  # It may have been an epoch's line.
                    raise ValueError(line)
            except ValueError:
                source.damaged()
            source.limit_epochs(len(epochs), MAX_EPOCHS)
    return _assembled(source, epochs)


def _add(source: Source, line: str, epoch: dict[str, tuple[float, ...]] | None) -> None:
    satellite = satellite_name(line[1:4])
    if satellite[0] not in SYSTEMS:
        source.pass_over(satellite)
        return
    if epoch is None or satellite in epoch or len(line[:60].rstrip()) not in (46, 60):
        raise ValueError(line)
    position = [1e3 * number(line[start : start + 14]) for start in (4, 18, 32)]
    clock = number(line[46:60]) if line[46:60].strip() else _NO_CLOCK
    if any(position):  # Zeros stand for a missing position.
        if not 1e7 < math.hypot(*position) < 5e7:
            raise ValueError(line)
        epoch[satellite] = (*position, 1e-6 * clock if clock < _NO_CLOCK else math.nan)


def _assembled(source: Source, epochs: dict[float, dict[str, tuple[float, ...]]]) -> PreciseOrbits:
    times = sorted(time for time, epoch in epochs.items() if epoch)
    if not times:
        raise source.nothing_usable()
    satellites = tuple(sorted(set().union(*epochs.values())))
    missing = (math.nan,) * 4
    table = np.array([[epochs[time].get(name, missing) for name in satellites] for time in times])
    return PreciseOrbits(
        np.array(times), satellites, table[..., :3], table[..., 3], source.damage, source.skipped
    )
