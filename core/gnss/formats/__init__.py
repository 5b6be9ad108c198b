"""Reading GNSS files, plain or compressed. A file's content, not its name, tells its format.

A damaged record is left out and named in the result's ``damage``.
"""

from __future__ import annotations

from contextlib import closing
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...numerics.progress import Progress, silent
from ...time.gps import gps_seconds
from ..antennas import Calibrations
from ..observations import Observations
from ..orbits.broadcast import BroadcastOrbits
from ..orbits.precise import PreciseOrbits
from .antex import parse_antex
from .archives import FilePaths, is_zip, listed, sources
from .navigation import parse_navigation
from .observation_file import parse_observations
from .rinex import is_rinex
from .source import FilePath, Source, opened
from .sp3 import is_sp3, parse_sp3
from .yuma import is_yuma, parse_yuma

MAX_OBSERVATION_BYTES = 2_000_000_000
MAX_ORBIT_BYTES = 200_000_000


def read_observations(path: FilePaths, progress: Progress = silent) -> Observations:
    """The RINEX observations of one receiver, in Hatanaka's form or not: a file, several, a zip."""
    files = listed(path)
    name = files[0].name + (f" (+{len(files) - 1})" if files[1:] else "")
    with closing(sources(files, _is_observation, MAX_OBSERVATION_BYTES, progress)) as found:
        return parse_observations(name, found)


def read_navigation(path: FilePaths, progress: Progress = silent) -> BroadcastOrbits:
    """RINEX navigation: a file, several, or those of a zip."""
    limit = MAX_OBSERVATION_BYTES if any(map(is_zip, listed(path))) else MAX_ORBIT_BYTES
    with closing(sources(path, _is_navigation, limit, progress)) as found:
        return parse_navigation(map(_broadcast, found))


def read_antennas(path: FilePath, progress: Progress = silent) -> Calibrations:
    """The receivers' antennas of an ANTEX file."""
    with opened(path, MAX_ORBIT_BYTES, progress) as source:
        return parse_antex(source)


def _is_observation(line: str) -> bool:
    return "CRINEX" in line or line[20:21].upper() == "O"


def _is_navigation(line: str) -> bool:
    return "CRINEX" not in line and line[20:21].upper() in ("N", "E", "L")


def _broadcast(source: Source) -> Source:
    if is_sp3(source.first()) or is_yuma(source.first()):
        raise InputError(
            "{file} is an almanac or an SP3 file. Positions need a RINEX navigation file, with "
            "a name that ends like .24n or _MN.rnx.",
            file=source.name,
        )
    return source


def read_orbits(
    path: FilePath, near: float | None = None, progress: Progress = silent
) -> BroadcastOrbits | PreciseOrbits:
    """A RINEX navigation file, an SP3 file or a YUMA almanac. An almanac's week repeats every
    19.6 years: ``near``, in GPS seconds, says which is meant. It is today by default."""
    if is_zip(Path(path)):
        return read_navigation(path, progress)
    with opened(path, MAX_ORBIT_BYTES, progress) as source:
        line = source.first()
        if is_rinex(line):
            return parse_navigation([source])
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
