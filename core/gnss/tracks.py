"""Where satellites are over a span of time, and their ground tracks (*traces au sol*)."""

from __future__ import annotations

from typing import NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike

from ..angles import sin_cos, to_degrees
from ..astronomy import mean_sidereal_time
from ..ellipsoid import GRS80
from ..errors import InputError
from ..geodesics import cut_at_antimeridian
from ..messages import Message
from ..numerics.arrays import Array
from ..numerics.progress import Progress, silent
from ..time.gps import calendar_text, utc_of
from ..time.scales import DAY
from .constants import EARTH_RATE, SYSTEMS
from .orbits.broadcast import BroadcastOrbits
from .orbits.kepler import Elements, require_ellipse, state_from_elements
from .orbits.precise import PreciseOrbits
from .orbits.secular import propagated
from .sky import geodetic

MAX_TIMES = 50_000
MAX_DURATION = 366 * DAY
FAR = 30 * DAY

_BLOCK = 1024
_FARTHEST = 1.5e9  # Metres: past it, the Sun pulls a satellite away from the Earth.

Orbits = Union[BroadcastOrbits, PreciseOrbits]


class Constellation(NamedTuple):
    """Terrestrial positions by time and satellite, NaN where unknown, and what to beware of."""

    times: Array
    satellites: tuple[str, ...]
    xyz: Array
    cautions: tuple[Message, ...] = ()


class Track(NamedTuple):
    """A point at each known time, and the line through them in parts that stay on the map."""

    times: Array
    lon: Array
    lat: Array
    height: Array
    parts: list[Array]


def time_steps(start: float, duration: float, step: float) -> Array:
    """In seconds, both ends included."""
    if not (0 < step <= duration <= MAX_DURATION):
        raise InputError(
            "The duration must be positive and at most a year, and the step positive and no longer "
            "than the duration."
        )
    if duration / step > MAX_TIMES:
        raise InputError(
            "That is more than {limit} steps. Take a longer step or a shorter duration.",
            limit=MAX_TIMES,
        )
    return start + step * np.arange(int(duration / step + 1e-9) + 1)


def to_terrestrial(position: ArrayLike, utc: ArrayLike, dut1: ArrayLike = 0.0) -> Array:
    """From the true equator and mean equinox of the date, by the mean sidereal time. Polar motion,
    worth up to 0.5″, is left out. X, Y and Z are along the last axis."""
    x, y, z = np.moveaxis(np.asarray(position, float), -1, 0)
    sin, cos = sin_cos(mean_sidereal_time(utc, dut1))
    return np.stack(np.broadcast_arrays(cos * x + sin * y, cos * y - sin * x, z), -1)


def from_elements(name: str, elements: Elements, times: Array) -> Constellation:
    """One satellite, whose mean elements hold at the first time."""
    axis, eccentricity = np.array(elements[:2], float)
    require_ellipse(axis, eccentricity)
    if not GRS80.b < axis * (1 - eccentricity) <= axis * (1 + eccentricity) < _FARTHEST:
        raise InputError(
            "This orbit goes through the Earth, or far beyond the Moon. The semi-major axis is in "
            "kilometres, from the Earth's centre: add 6378 to the altitude."
        )
    elapsed = times - times[0]
    later = propagated(elements, elapsed)
    # The frame stays that of the first time: later sidereal times count from an equinox that moves.
    turned = later._replace(node=np.subtract(later.node, to_degrees(EARTH_RATE * elapsed)))
    xyz = to_terrestrial(state_from_elements(turned).position, utc_of(times[0]))
    return Constellation(times, (name,), xyz[:, None])


def from_orbits(
    orbits: Orbits, times: Array, systems: str = "GE", progress: Progress = silent
) -> Constellation:
    """The healthy satellites. Broadcast orbits are carried to any date, as an almanac is."""
    wanted = np.array([name[0] in systems for name in orbits.satellites])
    xyz = np.empty((times.size, int(wanted.sum()), 3))
    for start in range(0, times.size, _BLOCK):
        progress(start / times.size)
        block = slice(start, start + _BLOCK)
        xyz[block] = orbits.positions(times[block], any_age=True)[:, wanted]
    names, known = np.array(orbits.satellites)[wanted], np.isfinite(xyz[..., 0])
    first, last = map(calendar_text, orbits.span)
    if not known.any():
        raise InputError(
            "The file gives no healthy satellite of {systems} at these times. It runs from {first} "
            "to {last}. Change the start or the constellations, or choose another file.",
            systems=tuple(SYSTEMS[letter] for letter in systems),
            first=first,
            last=last,
        )
    cautions, present = [], known.any(axis=0)
    if not present.all():
        absent = tuple(names[~present].tolist())
        cautions.append(Message("Left out, as unhealthy or unknown: {names}.", names=absent))
    age = max(orbits.span[0] - times[0], times[-1] - orbits.span[1])
    if not known.any(axis=1).all():
        cautions.append(
            Message(
                "The file runs from {first} to {last}, and gives no position at {count} of the "
                "times asked for.",
                first=first,
                last=last,
                count=int((~known.any(axis=1)).sum()),
            )
        )
    elif age > FAR:
        cautions.append(
            Message(
                "The almanac or orbits date from {date}, {days:.0f} days from the times asked for. "
                "Satellites drift and are replaced: use a file within a month of the date.",
                date=last[:10],
                days=age / DAY,
            )
        )
    return Constellation(times, tuple(names[present].tolist()), xyz[:, present], tuple(cautions))


def ground_track(times: Array, xyz: Array) -> Track:
    """The foot of the ellipsoid's normal through a satellite. The line stops at each gap."""
    known = np.flatnonzero(np.isfinite(xyz[:, 0]))
    lon, lat, height = geodetic(xyz[known])
    runs = np.split(np.arange(known.size), np.flatnonzero(np.diff(known) > 1) + 1)
    parts = [p for run in runs if run.size > 1 for p in cut_at_antimeridian(lon[run], lat[run])]
    return Track(times[known], lon, lat, height, parts)
