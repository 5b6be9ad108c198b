"""The files and settings of GNSS algorithms: declaring them, reading them, and saying so."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ....core import gnss
from ....core.errors import InputError
from ....core.gnss.formats.source import skipped_notes
from ....core.gnss.observations import Observations
from ....core.gnss.orbits.broadcast import BroadcastOrbits
from ....core.gnss.tracks import Orbits, time_steps
from ....core.messages import Message
from ....core.numerics.progress import Progress, part_of
from ....core.time.gps import calendar_text
from ....core.time.scales import HOUR
from ...bridge import parameters
from ...bridge.run import Run
from ...bridge.times import declare_time, declare_time_zone, time_parameter
from ...bridge.translation import tr

_SYSTEMS = ("GE", "G", "E")


def declare_observations(name: str, label: str, optional: bool = False) -> Any:
    help_text = tr(
        "A RINEX observation file, such as .24o or _MO.rnx. Hatanaka files (.24d, .crx) and "
        "compressed ones (.gz, .Z) are read as they are."
    )
    return parameters.file(name, label, help_text, optional)


def declare_navigation() -> Iterator[Any]:
    yield parameters.file(
        "NAVIGATION",
        tr("Navigation file"),
        tr("The RINEX navigation file of the same day, from any station, such as .24n or _MN.rnx."),
    )
    yield parameters.file(
        "NAVIGATION_2",
        tr("Second navigation file"),
        tr("For the other constellation, or the next day, if it comes in a file of its own."),
        optional=True,
    )


def declare_orbits(optional: bool = False) -> Any:
    help_text = tr("A YUMA almanac, a RINEX navigation file or an SP3 file, compressed or not.")
    return parameters.file("ORBITS", tr("Almanac or orbit file"), help_text, optional)


def declare_systems() -> Any:
    return parameters.choice(
        "SYSTEMS",
        tr("Constellations"),
        tr("Those that the files hold are used. Others than these two are passed over."),
        [tr("GPS and Galileo"), tr("GPS"), tr("Galileo")],
    )


def declare_mask(default: float) -> Any:
    return parameters.number(
        "MASK",
        tr("Elevation mask (°)"),
        tr("Satellites lower than this above the horizontal are not used."),
        default,
        minimum=0,
        decimals=1,
    )


def declare_period(start_help: str) -> Iterator[Any]:
    yield declare_time("START", tr("Start time"), start_help, optional=True)
    yield declare_time_zone()
    yield parameters.number(
        "DURATION", tr("Duration (h)"), tr("From the start."), 24.0, minimum=0, decimals=2
    )
    yield parameters.number(
        "STEP", tr("Step (s)"), tr("The time between two positions."), 60.0, minimum=0, decimals=1
    )


def systems(run: Run) -> str:
    return _SYSTEMS[run.choice("SYSTEMS")]


def start_time(run: Run) -> float | None:
    """``START`` in GPS seconds."""
    start = time_parameter(run, "START", date_alone=True)
    return None if start is None else float(gnss.gps_seconds(start))


def period(run: Run, start: float) -> Any:
    return time_steps(start, HOUR * run.number("DURATION"), run.number("STEP"))


def observations(run: Run, name: str, progress: Progress) -> Observations:
    found = gnss.read_observations(_path(run, name), progress)
    run.say(
        Message(
            "{file}: marker {marker}, antenna height {height:.4f} m, {epochs} epochs from {start} "
            "to {end} (GPS time), {satellites} satellites.",
            file=found.name,
            marker=found.marker,
            height=float(found.offsets[0, 2]),
            epochs=found.times.size,
            start=calendar_text(found.times[0]),
            end=calendar_text(found.times[-1]),
            satellites=len(found.satellites),
        )
    )
    _say_what_was_left(run, name, found)
    return found


def navigation(run: Run, progress: Progress) -> BroadcastOrbits:
    names = ["NAVIGATION"] + ["NAVIGATION_2"] * run.wants("NAVIGATION_2")
    files = []
    for rank, name in enumerate(names):
        part = part_of(progress, rank / len(names), (rank + 1) / len(names))
        files.append(gnss.read_navigation(_path(run, name), part))
        _say_orbits(run, name, files[-1])
    return files[0].joined(files[1]) if files[1:] else files[0]


def orbits(run: Run, near: float | None, progress: Progress) -> Orbits:
    found = gnss.read_orbits(_path(run, "ORBITS"), near, progress)
    _say_orbits(run, "ORBITS", found)
    return found


def _path(run: Run, name: str) -> Path:
    if run.raw(name) is None:
        raise InputError("Choose a file for the parameter {name}.", name=name)
    return Path(run.read("File", name))


def _say_orbits(run: Run, name: str, found: Orbits) -> None:
    kind = Message("precise orbits")
    if isinstance(found, BroadcastOrbits):
        kind = Message("almanac") if found.is_almanac else Message("broadcast orbits")
    run.say(
        Message(
            "{file}: {kind} of {satellites} satellites, from {start} to {end} (GPS time).",
            file=_path(run, name).name,
            kind=kind,
            satellites=len(found.satellites),
            start=calendar_text(found.span[0]),
            end=calendar_text(found.span[1]),
        )
    )
    _say_what_was_left(run, name, found)


def _say_what_was_left(run: Run, name: str, found: Orbits | Observations) -> None:
    run.say(*skipped_notes(_path(run, name).name, found.skipped))
    run.warn(*found.damage)
