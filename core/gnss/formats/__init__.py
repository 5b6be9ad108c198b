"""Reading GNSS files, plain or compressed. A file's content, not its name, tells its format.

A damaged record is left out and named in the result's ``damage``.
"""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...numerics.progress import Progress, silent
from ...time.gps import gps_seconds
from ..observations import Observations
from ..orbits.broadcast import BroadcastOrbits
from ..orbits.precise import PreciseOrbits
from .navigation import parse_navigation
from .observation_file import parse_observations
from .rinex import is_rinex
from .source import FilePath, opened
from .sp3 import is_sp3, parse_sp3
from .yuma import is_yuma, parse_yuma

MAX_OBSERVATION_BYTES = 2_000_000_000
MAX_ORBIT_BYTES = 200_000_000


def read_observations(path: FilePath, progress: Progress = silent) -> Observations:
    """A RINEX observation file, in Hatanaka's form or not."""
    with opened(path, MAX_OBSERVATION_BYTES, progress) as source:
        return parse_observations(source)


def read_navigation(path: FilePath, progress: Progress = silent) -> BroadcastOrbits:
    """A RINEX navigation file."""
    with opened(path, MAX_ORBIT_BYTES, progress) as source:
        if is_sp3(source.first()) or is_yuma(source.first()):
            raise InputError(
                "{file} is an almanac or an SP3 file. Positions need a RINEX navigation file, with "
                "a name that ends like .24n or _MN.rnx.",
                file=source.name,
            )
        return parse_navigation(source)


def read_orbits(
    path: FilePath, near: float | None = None, progress: Progress = silent
) -> BroadcastOrbits | PreciseOrbits:
    """A RINEX navigation file, an SP3 file or a YUMA almanac. An almanac's week repeats every
    19.6 years: ``near``, in GPS seconds, says which is meant. It is today by default."""
    with opened(path, MAX_ORBIT_BYTES, progress) as source:
        line = source.first()
        if is_rinex(line):
            return parse_navigation(source)
        if is_sp3(line):
            return parse_sp3(source)
        if is_yuma(line):
            today = float(gps_seconds(np.datetime64("now")))
            return parse_yuma(source, today if near is None else near)
        raise InputError(
            "{file} is not a YUMA almanac, a RINEX navigation file or an SP3 file. Choose one of "
            "these.",
            file=source.name,
        )
