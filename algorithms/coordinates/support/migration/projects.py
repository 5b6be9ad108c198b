"""A project, put in the target CRS and on the new files."""

from __future__ import annotations

import os
from pathlib import Path
from urllib.parse import quote

from .....core.errors import InputError
from .....core.messages import Message
from ....bridge.systems.crs import without_heights
from .inventory import ASIDE
from .job import Job, recognised, same_crs
from .outcome import Status
from .project_checks import check_layer
from .project_file import ProjectFile, ProjectLayer, content_of, crs_in
from .project_views import move_extent, move_views


def convert_project(job: Job) -> None:
    job.path.write_bytes(move_project(job, content_of(job.dataset.path), is_listed=True))


def move_project(job: Job, content: bytes, is_listed: bool = False) -> bytes:
    """The new content of a project that is, or is stored in, the job's file."""
    project = ProjectFile(content, job.dataset.path.parent)
    is_project, holder = (
        project.root.tagName() == "qgis",
        project.root.firstChildElement("projectCrs"),
    )
    if is_project and holder.isNull():
        raise InputError("It is a project of QGIS 2. Open it in QGIS 3 and save it first.")
    layers = list(project.layers())
    if is_listed:
        table, system = job.table(count=len(layers)), recognised(crs_in(holder))
        table.crs, table.count_out = (
            system.label if system else "",
            None if job.dry else len(layers),
        )
    replaced = {text: _resource(job, path) for text, path in project.resources().items()}
    for layer in layers:
        replaced[layer.source] = source = _move_layer(job, project, layer)
        if source != layer.source:
            project.set_text(layer.element.firstChildElement("datasource"), source)
    if is_project:
        move_views(job, project)
        project.set_setting("Paths", "Absolute", "bool", "false")
    job.outcome.status = Status.CONVERTED
    return project.content({old: new for old, new in replaced.items() if new != old})


def _resource(job: Job, path: Path) -> str:
    """The path of its copy or, if the new tree has none in its place, of the original."""
    outcome = job.archive.outcomes.get(path)
    is_absent = outcome and outcome.status in (Status.SET_ASIDE, Status.LEFT_OUT)
    if is_absent or path not in job.archive.members:
        return path.as_posix()
    return _relative(path, job.dataset.path.parent)


def _move_layer(job: Job, project: ProjectFile, layer: ProjectLayer) -> str:
    """Give a layer its new CRS, and return its new source."""
    archive, name = job.archive, layer.name
    if layer.provider == "virtual":
        job.warn(Message("The layer “{name}” is a query: check its CRS.", name=name))
    elif layer.path is None:
        job.note(
            Message("Left alone: the layer “{name}” ({kind}).", name=name, kind=layer.provider)
        )
    if layer.path is None:
        return layer.source
    file, *others = layer.files
    if others:
        job.warn(
            Message(
                "The layer “{name}” reads a folder, and does not say which of its files. Check its "
                "source and its CRS.",
                name=name,
            )
        )
    outcome = archive.outcomes.get(file)
    if not file.exists():
        job.warn(Message("The file of the layer “{name}” is missing.", name=name))
        return layer.source
    if file not in archive.members or (outcome and outcome.status == Status.LEFT_OUT):
        job.warn(Message("The layer “{name}” still reads {path}.", name=name, path=file))
        return _respelt(layer, layer.path.as_posix())
    place = layer.path
    if outcome and outcome.status == Status.SET_ASIDE:
        job.warn(Message("The layer “{name}” was set aside, and keeps its CRS.", name=name))
        if file.suffix.lower() == ".vrt":  # Only there are its files as it describes them.
            return _respelt(layer, layer.path.as_posix())
        place = archive.root / ASIDE / archive.name(layer.path)
    elif outcome and (table := outcome.table(layer.table)).in_target:
        system = recognised(layer.crs)
        if system and table.crs and system.code and system.name not in table.crs:
            job.warn(Message("Check the CRS of the layer “{name}”.", name=name))
        _set_crs(job, project, layer)
    elif outcome is None and file.is_file():
        job.warn(Message("Check the CRS of the layer “{name}”.", name=name))
    elif layer.crs.isValid():
        job.note(Message("The layer “{name}” keeps its CRS, and is drawn on the fly.", name=name))
    return _respelt(layer, _relative(place, job.dataset.path.parent))


def _set_crs(job: Job, project: ProjectFile, layer: ProjectLayer) -> None:
    element, extent, old = layer.element, layer.element.firstChildElement("extent"), layer.crs
    if not move_extent(job, project, extent, old):
        element.removeChild(extent)
    is_vector = element.attribute("type") == "vector"
    crs = job.target if is_vector else without_heights(job.target)
    project.set_crs(element.firstChildElement("srs"), crs)
    if old.isValid() and not same_crs(old, crs):
        metadata = element.firstChildElement("resourceMetadata").firstChildElement("crs")
        if crs_in(metadata) == old:
            project.set_crs(metadata, crs)
        check_layer(job, layer, old)


def _relative(path: Path, folder: Path) -> str:
    text = Path(os.path.relpath(path, folder)).as_posix()
    return text if text.startswith("../") else f"./{text}"


def _respelt(layer: ProjectLayer, path: str) -> str:
    """The layer's source with another path. That of a text file is a URL."""
    if layer.provider == "delimitedtext":
        return f"file:{quote(path, safe='/:')}?{layer.source.partition('?')[2]}"
    return layer.source.replace(layer.spelt, path, 1)
