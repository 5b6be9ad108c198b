"""The files of a Comp3D project: finding them, following their includes, and its .comp file."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..messages import Message
from ..numerics.progress import checkpoint
from ..text.decoding import TextFile
from .comp3d_lines import LARGEST, content

MAX_BYTES = 20_000_000  # Of one .obs, .cor or .bas file.
MAX_PROJECT_BYTES = 200_000_000  # A .comp file also holds the results.
MAX_LINES = 500_000  # Over a file and all that it includes.
MAX_DEPTH = 20  # Of includes, one within another.

_VERSION = re.compile(r"[vV](\d{1,3})\.(\d{1,3})")


class Line(NamedTuple):
    """A line of data, without its comment."""

    file: Path
    number: int
    text: str

    @property
    def place(self) -> Message:
        """Where it stands, for messages."""
        return Message("line {line} of {file}", line=self.number, file=self.file.name)


class ProjectFile(NamedTuple):
    """The settings in a .comp file. ``crs`` is a definition for PROJ, or empty in a local frame.
    ``centre`` is in the coordinates of the .cor file, and ``latitude`` in degrees.
    ``version`` is that of the Comp3D that computed it, or empty."""

    path: Path
    version: tuple[int, ...]
    observations: str
    points: str
    crs: str
    centre: tuple[float, float]
    latitude: float
    refraction: float
    in_grads: bool
    simulation: bool
    internal_constraints: bool
    covariances: str


def data_lines(path: Path) -> list[Line]:
    """The lines of a file, with those of each ``@file`` in its place."""
    lines: list[Line] = []
    count = 0

    def include(file: Path, within: tuple[Path, ...]) -> None:
        nonlocal count
        for number, text in enumerate(map(content, TextFile(file, max_bytes=MAX_BYTES)), 1):
            count += 1
            if count > MAX_LINES:
                raise InputError(
                    "{file} and what it includes have more than {limit} lines, which is the most "
                    "that is read. Split the project.",
                    file=path.name,
                    limit=MAX_LINES,
                )
            line = Line(file, number, text)
            if text.startswith("@"):
                checkpoint()
                other = named_file(file, text[1:].strip(), line.place)
                if other.resolve() in within or len(within) > MAX_DEPTH:
                    raise InputError(
                        "At {place}, {file} includes itself, or includes are nested more than "
                        "{limit} deep. Remove that line.",
                        place=line.place,
                        file=other.name,
                        limit=MAX_DEPTH,
                    )
                include(other, (*within, other.resolve()))
            elif text:
                lines.append(line)

    include(path, (path.resolve(),))
    return lines


def named_file(origin: Path, name: str, place: Message | str) -> Path:
    """The file that ``origin`` names, which must exist. ``place`` says where it does so."""
    path = find_file(origin, name)
    if path is None:
        raise InputError(
            "There is no file “{name}”, which {place} names. Copy the whole project, or correct "
            "the name.",
            name=name,
            place=place,
        )
    return path


def find_file(origin: Path, name: str) -> Path | None:
    """A file named from the folder of ``origin``. As projects come from Windows, backslashes
    separate folders and letter case may differ. A name on another computer is not followed."""
    name = name.replace("\\", "/")
    if name.startswith("//"):
        return None
    path = origin.parent
    try:
        for part in Path(name).parts:
            alike = [path / part] if (path / part).exists() else _alike(path, part)
            if len(alike) != 1:
                return None
            path = alike[0]
        return path if path.is_file() else None
    except (OSError, ValueError):
        return None


def _alike(folder: Path, name: str) -> list[Path]:
    return [path for path in folder.iterdir() if path.name.casefold() == name.casefold()]


def beside(path: Path, suffix: str) -> list[Path]:
    """The files with this suffix in the same folder: that of the same name, or else all."""
    found = sorted(_with_suffix(path, suffix))
    return [other for other in found if other.stem.casefold() == path.stem.casefold()] or found


def _with_suffix(path: Path, suffix: str) -> Iterator[Path]:
    try:
        others = list(path.parent.iterdir())
    except OSError:  # A folder may be closed to listing, and its files still open.
        others = [path.with_suffix(suffix)]
    return (other for other in others if other.suffix.lower() == suffix and other.is_file())


def projects_of(path: Path) -> tuple[list[ProjectFile], list[Message]]:
    """The .comp files beside an .obs or a .cor file that name it, and the faults of any that
    cannot be read. One of the same name hides the others."""
    projects, faults = [], []
    for candidate in sorted(_with_suffix(path, ".comp")):
        checkpoint()
        try:
            project = read_project(candidate)
        except InputError as error:
            faults.append(error.message)
            continue
        named = (find_file(candidate, name) for name in (project.observations, project.points))
        if any(file is not None and file.samefile(path) for file in named):
            projects.append(project)
    namesakes = [p for p in projects if p.path.stem.casefold() == path.stem.casefold()]
    return namesakes or projects, faults


def read_project(path: Path) -> ProjectFile:
    """Read a .comp file, which is JSON after a first word."""
    text = "\n".join(TextFile(path, max_bytes=MAX_PROJECT_BYTES))
    try:
        whole = json.JSONDecoder(strict=False).raw_decode(text, text.index("{"))[0]
        config, version = whole["config"], _VERSION.search(_text(whole.get("COMP3D_VERSION", "")))
        east, north = map(_number, config["local_center"][:2])
        return ProjectFile(
            path=path,
            version=tuple(map(int, version.groups())) if version else (),
            observations=_text(config["root_OBS_file"]),
            points=_text(config["root_COR_file"]),
            crs=_text(config["proj_def"]) if config.get("use_proj") else "",
            centre=(east, north),
            latitude=_number(config["center_latitude"], 90),
            refraction=_number(config["refraction"], 10),
            in_grads=config.get("files_unit", 1) == 1,
            simulation=bool(config.get("compute_type")),
            internal_constraints=bool(config.get("internal_constraints")),
            covariances=_text(config.get("coord_cov_file") or ""),
        )
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(
            "{file} is not a project of Comp3D 5, or it is damaged. Save it again from Comp3D.",
            file=path.name,
        ) from error


def _number(value: Any, largest: float = LARGEST) -> float:
    if isinstance(value, bool) or not abs(value) <= largest:
        raise ValueError(value)
    return float(value)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(value)
    return value.strip()
