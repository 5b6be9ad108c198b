"""The files and settings of GNSS algorithms: declaring them, reading them, and saying so."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterMultipleLayers,
)

from ....core import gnss
from ....core.errors import InputError
from ....core.gnss.formats.source import skipped_notes
from ....core.gnss.observations import Observations
from ....core.gnss.orbits.broadcast import BroadcastOrbits
from ....core.gnss.positioning.session import orbitless, within
from ....core.gnss.tracks import Orbits, time_steps
from ....core.messages import Message, Parameter
from ....core.numerics.progress import Progress, part_of
from ....core.time.gps import calendar_text, leap_second_notes
from ....core.time.scales import HOUR
from ...bridge import parameters
from ...bridge.run import Run
from ...bridge.times import declare_time, declare_time_zone, time_parameter
from ...bridge.translation import tr

_SYSTEMS = ("GE", "G", "E")
_HIGHEST_ANTENNA = 100.0  # Metres.


def declare_observations(name: str, label: str, optional: bool = False) -> Any:
    help_text = tr(
        "A RINEX observation file, such as .24o or _MO.rnx, or a zip of one station's files. "
        "Hatanaka files (.24d, .crx) and compressed ones (.gz, .Z) are read as they are."
    )
    return parameters.file(name, label, help_text, optional)


def declare_more_files(name: str, label: str) -> Any:
    """``<name>_MORE``, which ``observations`` reads with ``name``."""
    kind = QgsProcessing.SourceType.TypeFile
    parameter = QgsProcessingParameterMultipleLayers(f"{name}_MORE", label, kind, optional=True)
    help_text = tr("The other files of the same receiver, such as one an hour, in any order.")
    return parameters.advanced(parameters.described(parameter, help_text))


def declare_antenna_height(name: str, label: str) -> Any:
    """``<name>_ANTENNA_HEIGHT``, which ``observations`` applies to ``name``."""
    help_text = tr(
        "Vertical, from the marker to the antenna's reference point, which is usually the bottom "
        "of its mount. It replaces the height that the file gives."
    )
    return parameters.number(f"{name}_ANTENNA_HEIGHT", label, help_text, optional=True, decimals=4)


def declare_window() -> Iterator[Any]:
    yield declare_time("START", tr("Start time"), tr("Earlier epochs are left out."), True)
    yield declare_time("END", tr("End time"), tr("Later epochs are left out."), True)
    zone = declare_time_zone()
    zone.setFlags(zone.flags() | QgsProcessingParameterDefinition.Flag.FlagOptional)
    yield zone


def declare_navigation() -> Iterator[Any]:
    yield parameters.file(
        "NAVIGATION",
        tr("Navigation file"),
        tr(
            "The RINEX navigation file of the same day, from any station, such as .24n or _MN.rnx, "
            "or a zip that holds some."
        ),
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
    times = time_steps(start, HOUR * run.number("DURATION"), run.number("STEP"))
    run.say(*leap_second_notes(times[-1]))
    return times


def observations(run: Run, name: str, progress: Progress, margin: float = 0.0) -> Observations:
    """From ``START`` to ``END``, and ``margin`` seconds either side."""
    more = run.read("FileList", f"{name}_MORE") if run.wants(f"{name}_MORE") else []
    found = gnss.read_observations([_path(run, name), *filter(None, more)], progress)
    start, end = (time_parameter(run, limit) for limit in ("START", "END"))
    if start is not None and end is not None and end <= start:
        raise InputError("The end (END) must come after the start (START).")
    first, last = (None if time is None else float(gnss.gps_seconds(time)) for time in (start, end))
    found = within(found, first, last, margin)
    found = _with_antenna(run, name, found)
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
    if len(heights := np.unique(found.offsets[:, 2])) > 1:
        run.say(
            Message(
                "{file} gives several antenna heights, each applied to its own epochs: {heights}.",
                file=found.name,
                heights=tuple(f"{height:.4f} m" for height in heights[:10]),
            )
        )
    run.say(*leap_second_notes(found.times[-1]))
    _say_what_was_left(run, name, found)
    return found


def _with_antenna(run: Run, name: str, found: Observations) -> Observations:
    """With the type and the height that the user gives, in place of the file's."""
    if kind := " ".join(run.text(f"{name}_ANTENNA").split()):
        found = replace(found, sites=tuple(site._replace(antenna=kind) for site in found.sites))
    height = run.optional_number(f"{name}_ANTENNA_HEIGHT")
    if height is None:
        return found
    if abs(height) > _HIGHEST_ANTENNA:
        raise InputError(
            "{name}: an antenna height of {height:g} m is not credible. Give it in metres.",
            name=Parameter(f"{name}_ANTENNA_HEIGHT"),
            height=height,
        )
    (run.warn if np.ptp(found.offsets[:, 2]) else run.say)(
        Message(
            "{file}: your antenna height replaces the file's {heights}.",
            file=found.name,
            heights=tuple(f"{value:.4f} m" for value in np.unique(found.offsets[:, 2])[:10]),
        )
    )
    return replace(found, offsets=found.offsets * [1, 1, 0] + [0, 0, height])


def name_orbitless(run: Run, found: Observations, orbits: BroadcastOrbits) -> None:
    """A file often lacks a few, so it is a warning only past a third of those observed."""
    missing = orbitless(found, orbits, systems(run))
    observed = sum(name[0] in systems(run) for name in found.satellites)
    if missing:
        (run.warn if 3 * len(missing) > observed else run.say)(
            Message(
                "Satellites observed, but with no healthy orbit in the navigation files, and so "
                "not used: {names}.",
                names=missing,
            )
        )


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
        raise InputError("Choose a file for the parameter {name}.", name=Parameter(name))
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
