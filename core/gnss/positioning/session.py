"""What a computation is given, and the checks that its files belong together."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...messages import Message
from ...numerics.arrays import Array
from ...time.gps import calendar_text
from ..constants import SYSTEMS
from ..observations import Observations
from ..orbits.broadcast import BroadcastOrbits

#: Seconds by which a receiver may stamp an epoch early or late.
CLOCK_SLACK = 0.025

_USUAL_INTERVAL = 30.0  # Seconds between the epochs of a permanent station.
_NEGLIGIBLE = 0.1  # Of a session.


class Base(NamedTuple):
    """A reference station (*pivot*), and the geocentric coordinates of its marker."""

    observations: Observations
    position: tuple[float, ...]


def require_base(base: Base) -> None:
    """Refuse a base whose geocentric position, in metres, is not on the ground."""
    if not (len(base.position) == 3 and 6.3e6 < math.hypot(*base.position) < 6.4e6):
        raise InputError(
            "The position of the base is not on the Earth. Give its geocentric X, Y and Z, in "
            "metres."
        )


def within(
    observations: Observations, start: float | None, end: float | None, margin: float = 0.0
) -> Observations:
    """The epochs from ``start`` to ``end``, in GPS seconds, both included. None is no limit.
    Those up to ``margin`` seconds farther are kept too, unless they are of another occupation."""
    times = observations.times
    first, last = times[0] if start is None else start, times[-1] if end is None else end
    outside = np.maximum(first - times, times - last) - CLOCK_SLACK
    kept, sites = outside <= margin, observations.epoch_site
    if (outside <= 0).any():
        kept &= np.isin(sites, sites[outside <= 0])
    epochs = np.flatnonzero(kept)
    if not epochs.size:
        raise InputError(
            "{file} runs from {start} to {end}, and has no epoch from {first} to {last} (GPS "
            "time). Check the period (START, END) and its time zone.",
            file=observations.name,
            start=calendar_text(times[0]),
            end=calendar_text(times[-1]),
            first=calendar_text(first),
            last=calendar_text(last),
        )
    return observations.at(epochs)


def static_occupations(observations: Observations) -> list[Observations]:
    """The stays on a marker, between the file's event flags. A file with none is refused."""
    found = observations.occupations()
    if not found:
        raise InputError(
            "{file} says that its antenna moves, from {time} (GPS time), and marks no occupation. "
            "Record in static mode.",
            file=observations.name,
            time=calendar_text(observations.times[0]),
        )
    return found


def only_occupation(observations: Observations) -> Observations:
    """The one stay on a marker. A file with several is refused."""
    first, *others = static_occupations(observations)
    if others:
        raise InputError(
            "{file} holds several occupations: its marker or its antenna moves or changes at "
            "{time} (GPS time), from “{first}” to “{second}”. Keep one (START, END).",
            file=observations.name,
            time=calendar_text(others[0].times[0]),
            first=f"{first.marker} {first.antenna}".strip(),
            second=f"{others[0].marker} {others[0].antenna}".strip(),
        )
    return first


def orbitless(observations: Observations, orbits: BroadcastOrbits, systems: str) -> tuple[str, ...]:
    """The satellites that are observed, and have no healthy orbit at any time of the session."""
    observed = {name for name in observations.satellites if name[0] in systems}
    return tuple(sorted(observed - set(usable_satellites(observations, orbits, systems))))


def usable_satellites(
    observations: Observations, orbits: BroadcastOrbits, systems: str
) -> tuple[str, ...]:
    """Those that are observed and have a healthy orbit at some time of the session."""
    names = tuple(sorted(name for name in observations.satellites if name[0] in systems))
    known = tuple(name for name in names if name in orbits.satellites)
    _, first = np.unique(observations.times // 300, return_index=True)
    valid = (orbits.select(observations.times[first], known) >= 0).any(axis=0)
    usable = tuple(known[index] for index in np.flatnonzero(valid))
    if len(usable) >= 4:
        return usable
    start, end = observations.times[[0, -1]]
    if end < orbits.span[0] or start > orbits.span[1]:
        raise InputError(
            "The navigation file runs from {first} to {last}, but {file} from {start} to {end} "
            "(GPS time). Choose the navigation file of that day.",
            first=calendar_text(orbits.span[0]),
            last=calendar_text(orbits.span[1]),
            file=observations.name,
            start=calendar_text(start),
            end=calendar_text(end),
        )
    raise InputError(
        "A position needs four satellites. {file} has {observed} of {systems}, and the navigation "
        "file has a healthy orbit for {usable} of them. Check the constellations and the time of "
        "both files.",
        file=observations.name,
        observed=len(names),
        systems=tuple(SYSTEMS[letter] for letter in systems),
        usable=len(usable),
    )


def matching_epochs(rover: Observations, base: Observations, tolerance: float) -> Array:
    """The base's epoch for each of the rover's, or −1."""
    matches = base.nearest(rover.times, tolerance)
    if (matches < 0).all():
        raise InputError(
            "The two files have no epoch in common: {rover} runs from {start} to {end}, and {base} "
            "from {first} to {last} (GPS time). Choose files recorded at the same time.",
            rover=rover.name,
            start=calendar_text(rover.times[0]),
            end=calendar_text(rover.times[-1]),
            base=base.name,
            first=calendar_text(base.times[0]),
            last=calendar_text(base.times[-1]),
        )
    return matches


def uncovered(rover: Observations, base: Observations) -> Iterator[Message]:
    """A warning if the base lacks a part of the session, as when an hourly file is forgotten.
    One that only records less often lacks nothing."""
    interval = float(np.median(np.diff(base.times))) if base.times.size > 1 else 0.0
    lost = float(np.mean(base.nearest(rover.times, max(interval, _USUAL_INTERVAL)) < 0))
    if lost > _NEGLIGIBLE:
        yield Message(
            "{base} does not cover {share:.0f} % of the rover's session, from {start} to {end} "
            "(GPS time), and that part is not used. Add the base's other files (BASE_MORE).",
            base=base.name,
            share=100 * lost,
            start=calendar_text(rover.times[0]),
            end=calendar_text(rover.times[-1]),
        )
