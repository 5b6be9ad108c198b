"""Which files make up the Comp3D project that the user gave one file of."""

from __future__ import annotations

from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ....core.errors import InputError
from ....core.fieldbooks import comp3d
from ....core.fieldbooks.comp3d_files import (
    ProjectFile,
    beside,
    named_file,
    projects_of,
    read_project,
)
from ....core.fieldbooks.comp3d_lines import content
from ....core.messages import Message
from ....core.networks.control import Hold
from ....core.networks.model import listed
from ....core.text.decoding import TextFile
from ...bridge.run import Run

_HEAD = 5000  # Lines.


class Files(NamedTuple):
    """``points`` is None if a layer takes the place of the .cor file."""

    observations: Path
    points: Path | None
    project: ProjectFile | None


def is_comp3d(path: str | Path) -> bool:
    """Whether a file is a .comp project, or holds what an .obs or a .cor file does."""
    head = list(islice(TextFile(path), _HEAD))
    if Path(path).suffix.lower() == ".comp":
        return True
    # A file that starts badly is still best explained by Comp3D's rules, if its name says so.
    named = Path(path).suffix.lower() in (".obs", ".cor")
    return comp3d.recognises(head) or (
        named and any(content(line) and comp3d.recognises([line]) for line in head)
    )


def find_files(run: Run, path: Path) -> Files:
    """From an .obs, a .cor or a .comp file. The log names those that are read."""
    project = _project(run, path)
    wants_points = run.raw("INPUT") is None
    if project:
        origin = project.path
        observations = named_file(origin, project.observations, origin.name)
        points = named_file(origin, project.points, origin.name) if wants_points else None
        files = Files(observations, points, project)
    elif _holds_points(path):
        files = Files(_companion(path, ".obs"), path if wants_points else None, None)
    else:
        files = Files(path, _companion(path, ".cor") if wants_points else None, None)
    run.say(Message("Comp3D observations are read from {file}.", file=files.observations.name))
    if files.points:
        run.say(
            Message(
                "No point layer is given, so the points and their constraints are read from "
                "{file}.",
                file=files.points.name,
            )
        )
    else:
        run.say(Message("No .cor file is read, since “Points” is given."))
    if project:
        _check(run, project)
    return files


def _holds_points(path: Path) -> bool:
    if path.suffix.lower() in (".obs", ".cor"):
        return path.suffix.lower() == ".cor"
    return comp3d.holds_points(TextFile(path))


def _project(run: Run, path: Path) -> ProjectFile | None:
    if path.suffix.lower() == ".comp":
        return read_project(path)
    projects, faults = projects_of(path)
    if len(projects) > 1:
        raise InputError(
            "Several projects use {file}: {names}. Give one of them as “Field book”.",
            file=path.name,
            names=listed([project.path.name for project in projects]),
        )
    if not projects:
        run.warn(*faults)
    return projects[0] if projects else None


def _companion(path: Path, suffix: str) -> Path:
    found = beside(path, suffix)
    if not found:
        raise InputError(
            "There is no {suffix} file beside {file}. Put it in the same folder, or give the "
            ".comp project as “Field book”. A layer given as “Points” can replace a .cor file.",
            suffix=suffix,
            file=path.name,
        )
    if len(found) > 1:
        raise InputError(
            "Several {suffix} files stand beside {file}: {names}. Name the right one like it, or "
            "give the .comp project as “Field book”.",
            suffix=suffix,
            file=path.name,
            names=listed([other.name for other in found]),
        )
    return found[0]


def _check(run: Run, project: ProjectFile) -> None:
    """Refuse the settings that would change the coordinates, and warn of the others."""
    name = project.path.name
    run.say(Message("The project's settings are read from {file}.", file=name))
    if project.simulation:
        raise InputError(
            "{file} is a simulation, so its observations have no values. Use “Simulate a network” "
            "(simulatenetwork), or make it a compensation in Comp3D.",
            file=name,
        )
    if not project.in_grads:
        raise InputError(
            "The angles of {file} are not in grads. Convert them, and save the project again.",
            file=name,
        )
    if project.covariances and run.raw("INPUT") is None:
        raise InputError(
            "{file} weights its points by the covariance matrix {matrix}, which cannot be read "
            "here. Remove it from the project to use the standard deviations of the .cor file.",
            file=name,
            matrix=project.covariances,
        )
    if project.internal_constraints and run.choice("DATUM") != Hold.FREE:
        run.warn(
            Message(
                "{file} asks for internal constraints. The coordinates are the same without "
                "them, but the precision given here is relative to the constrained points.",
                file=name,
            )
        )
