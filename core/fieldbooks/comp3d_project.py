"""All the points and observations of a Comp3D project, with what was left out."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..messages import Message
from .comp3d import Rounds
from .comp3d_files import MAX_LINES, Line, data_lines, named_file
from .comp3d_lines import (
    BaselineLine,
    Code,
    ObservationLine,
    PointLine,
    SubfileLine,
    numbers,
    parse_baseline,
    parse_observation,
    parse_point,
    parse_subfile,
)

_BASELINES = 19
_LISTED = 20


class Measure(NamedTuple):
    """An active observation, with the number of its round."""

    line: Line
    observation: ObservationLine
    round: int


class Baseline(NamedTuple):
    """An active GNSS vector. ``factor`` multiplies its standard deviations."""

    line: Line
    station: str
    vector: BaselineLine
    factor: float = 1.0
    instrument_height: float = 0.0


class Observations(NamedTuple):
    """What an .obs file and its includes hold, in their order."""

    measures: list[Measure]
    baselines: list[Baseline]
    deactivated: list[Line]


def places(lines: list[Line]) -> Message:
    """The numbers of some lines, by file, cut short if they are many."""
    by_file: dict[str, list[int]] = {}
    unique = list(dict.fromkeys(lines))
    for line in unique[:_LISTED]:
        by_file.setdefault(line.file.name, []).append(line.number)
    files = tuple(
        Message("{file} ({lines})", file=file, lines=tuple(found))
        for file, found in by_file.items()
    )
    if len(unique) <= _LISTED:
        return Message("{names}", names=files)
    return Message("{names} and {count} more", names=files, count=len(unique) - _LISTED)


def read_points(path: Path) -> tuple[dict[str, PointLine], list[Line]]:
    """The points of a .cor file by name, and the lines that declare one again, differently.
    As in Comp3D, the first declaration stands."""
    points: dict[str, PointLine] = {}
    repeated, faulty = [], []
    for line in data_lines(path):
        point = parse_point(line.text)
        if point is None:
            faulty.append(line)
        elif points.setdefault(point.name, point) != point:
            repeated.append(line)
    _refuse(
        faulty,
        Message(
            "A point has a code from −1 to 9, a name, E, N and h, then three standard deviations, "
            "which only a free point may omit."
        ),
    )
    return points, repeated


def read_observations(path: Path) -> Observations:
    """Read an .obs file. A line that cannot be used is refused, unless it is deactivated."""
    found, rounds = Observations([], [], []), Rounds()
    faulty: list[Line] = []
    foreign: list[tuple[Line, int]] = []
    for line in data_lines(path):
        subfile = parse_subfile(line.text)
        if observation := None if subfile else parse_observation(line.text):
            _add(found, Measure(line, observation, rounds.number(observation)))
        elif subfile is None:
            faulty.append(line)
        elif subfile.code < 0:
            found.deactivated.append(line)
        elif subfile.code == _BASELINES:
            _add_baselines(found, line, subfile)
        else:
            foreign.append((line, subfile.code))
    if foreign:
        raise InputError(
            "Subframes, axes and equality constraints cannot be adjusted here. The project has "
            "codes {codes}, on these lines: {lines}. Adjust it in Comp3D, or put * before them.",
            codes=tuple(sorted({code for _, code in foreign})),
            lines=places([line for line, _ in foreign]),
        )
    _refuse(
        faulty,
        Message(
            "An observation has a code (1 to 9, 14 or 15), a station, a target, a value and its "
            "standard deviation, then perhaps a relative one, then both heights or neither."
        ),
    )
    return found


def _add(found: Observations, measure: Measure) -> None:
    """A centring is two differences of zero, each with a standard deviation of its own."""
    whole = measure.observation
    parts = [whole]
    if whole.code == Code.CENTRING:
        sigmas = ((Code.EAST, whole.sigma), (Code.NORTH, whole.relative or whole.sigma))
        parts = [whole._replace(code=c, value=0.0, sigma=s, relative=0.0) for c, s in sigmas]
    found.measures.extend(measure._replace(observation=part) for part in parts if part.active)
    if not all(part.active for part in parts):
        found.deactivated.append(measure.line)


def _add_baselines(found: Observations, line: Line, subfile: SubfileLine) -> None:
    options = numbers(subfile.options)
    if not subfile.station or options is None or len(options) > 2 or min(options[:1] or [1]) <= 0:
        form = Message(
            "Baselines have the code 19, a station and @file, then perhaps a positive factor and "
            "the station's height."
        )
        return _refuse([line], form)
    faulty = []
    for row in data_lines(named_file(line.file, subfile.file, line.place)):
        vector = parse_baseline(row.text)
        if vector is None:
            faulty.append(row)
        elif vector.active:
            found.baselines.append(Baseline(row, subfile.station, vector, *options))
        else:
            found.deactivated.append(row)
    if len(found.baselines) + len(found.deactivated) > MAX_LINES:
        raise InputError(
            "{file} and what it includes have more than {limit} lines, which is the most that is "
            "read. Split the project.",
            file=line.file.name,
            limit=MAX_LINES,
        )
    form = Message(
        "A baseline has a target, three components and six covariances, then perhaps the "
        "target's height."
    )
    return _refuse(faulty, form)


def _refuse(lines: list[Line], form: Message) -> None:
    if lines:
        raise InputError(
            "These lines cannot be read: {lines}. The first is “{text}”. {form} Correct them, or "
            "put * before them.",
            lines=places(lines),
            text=" ".join(lines[0].text.split())[:100],
            form=form,
        )
