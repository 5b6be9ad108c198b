"""What a run migrates, where to, and what its projects say of their files."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .....core.errors import CrsError, InputError, MeridienneError
from ....bridge.run import Run
from ....bridge.systems.crs import system_of
from .inventory import Dataset, Kind, datasets_of, walk, with_side_files
from .job import FAILURES, Archive, recognised
from .project_file import ProjectFile

_PROJECTS = (".qgs", ".qgz")


def survey(run: Run) -> tuple[Archive, list[Dataset]]:
    target = run.required_crs("TARGET_CRS")
    if system_of(target).geocentric:
        raise CrsError("An archive cannot be geocentric. Choose another target CRS.")
    folder, file = (run.raw(name) and run.read("File", name) for name in ("INPUT", "FILE"))
    if bool(folder) == bool(file):
        raise InputError("Give either a folder (INPUT) or a GeoPackage or a project (FILE).")
    given, output = Path(os.path.abspath(folder or file)), run.read("FileOutput", "OUTPUT")
    if folder and given.is_dir():
        root, members = given, set(walk(given, run.warn))
    elif given.is_file() and given.suffix.lower() in (".gpkg", *_PROJECTS):
        try:
            root, members = _reached_from(given)
        except FAILURES as error:
            cause = error.message if isinstance(error, InputError) else str(error)
            raise InputError("{name}: {cause}", name=given.name, cause=cause) from error
    else:
        raise InputError("{path} is not a folder, a GeoPackage or a QGIS project.", path=given)
    archive = Archive(
        run, root, Path(os.path.abspath(output)), target, run.flag("DRY_RUN"), members
    )
    _refuse_overlap(archive, given)
    datasets = datasets_of(path for path in members if not path.is_dir())
    if not datasets:
        raise InputError("The folder {path} holds no file.", path=given)
    for dataset in datasets:
        run.check_cancelled()
        if dataset.kind == Kind.PROJECT:
            with suppress(MeridienneError, *FAILURES):  # It is reported in its turn.
                _note_assigned(archive, ProjectFile.read(dataset.path))
    return archive, datasets


def _note_assigned(archive: Archive, project: ProjectFile) -> None:
    for layer in project.layers():
        archive.read.update(files := layer.files)
        if len(files) == 1 and recognised(crs := layer.crs):
            archive.assigned.setdefault(files[0], []).append((layer.table, crs))


def _reached_from(given: Path) -> tuple[Path, set[Path]]:
    """A file and, for a project, all that it reads; and the nearest folder that holds its data."""
    data, resources, waiting = {given}, set(), [given] * (given.suffix.lower() in _PROJECTS)
    while waiting:
        project = ProjectFile.read(waiting.pop())
        resources |= {path for path in project.resources().values() if path.anchor == given.anchor}
        embedded = {path for path in resources if path.suffix.lower() in _PROJECTS}
        waiting += embedded - data
        files = (file for layer in project.layers() for file in layer.files)
        data |= embedded | {f for f in files if f.is_file() and f.anchor == given.anchor}
    root = Path(os.path.commonpath([path.parent for path in data]))
    inside = data | {path for path in resources if path.is_relative_to(root)}
    return root, {side for path in inside for side in with_side_files(path)}


def _refuse_overlap(archive: Archive, given: Path) -> None:
    """Links are followed, so that no spelling of a path can lead into the original."""
    output = Path(os.path.realpath(archive.output))
    originals = {os.path.realpath(path) for path in archive.members}
    is_nested = given.is_dir() and (
        _holds(given, output) or _holds(output, Path(os.path.realpath(given)))
    )
    targets = (os.path.realpath(output / archive.name(path)) for path in archive.members)
    if is_nested or not originals.isdisjoint(targets):
        raise InputError(
            "OUTPUT would overwrite the original, or mix with it. Choose a folder outside {path}.",
            path=archive.root,
        )
    if report := archive.run.destination("REPORT"):
        path = Path(os.path.realpath(report))
        if str(path) in originals or (given.is_dir() and _holds(given, path)):
            raise InputError(
                "REPORT would overwrite the original, or be in it. Choose another file."
            )


def _holds(folder: Path, path: Path) -> bool:
    return folder.exists() and any(map(folder.samefile, _existing(path)))


def _existing(path: Path) -> Iterator[Path]:
    return filter(os.path.exists, (path, *path.parents))
