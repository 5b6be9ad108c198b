"""Taking each dataset in turn. It is a draft until it is whole, and its failure stops no other."""

from __future__ import annotations

import hashlib
import os
import shutil
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from .....core.errors import InputError, MeridienneError
from .....core.io.staging import Staging
from .....core.messages import Message
from ....bridge.gdal_access import checked
from ....bridge.outputs.drafts import writing
from ....bridge.run import CancelledError
from ....bridge.systems.crs import full_wkt
from ....bridge.translation import render
from .delegates import convert_cloud, convert_drawing
from .geopackages import convert_geopackage
from .inventory import ASIDE, JOURNAL, Dataset, Kind
from .job import FAILURES, Archive, Job
from .journal import Journal, stamp
from .other_files import examine
from .outcome import Outcome, Status
from .projects import convert_project
from .rasters import convert_raster
from .vectors import convert_shapefile, convert_vector

_CONVERTERS: dict[Kind, Callable[[Job], None]] = {
    Kind.SHAPEFILE: convert_shapefile,
    Kind.RASTER: convert_raster,
    Kind.VECTOR: convert_vector,
    Kind.DRAWING: convert_drawing,
    Kind.CLOUD: convert_cloud,
    Kind.OTHER: examine,
    Kind.GEOPACKAGE: convert_geopackage,
    Kind.PROJECT: convert_project,
}
_COPIED_AT_ONCE = 16_000_000


def migrate(archive: Archive, datasets: list[Dataset], tell: Callable[[Dataset], None]) -> None:
    """Fill ``archive.outcomes``, and ``tell`` of each."""
    run, journal = archive.run, Journal(archive.output)
    run.check_cancelled()
    if not archive.dry:
        with writing("OUTPUT"):
            _prepare_output(archive)
    for index, dataset in enumerate(datasets):

        def progress(share: float, index: int = index) -> None:
            run.progress((index + share) / len(datasets))

        progress(0)
        name, given = archive.name(dataset.path), _given(archive, dataset)
        if outcome := journal.done(name, given):
            outcome = replace(outcome, resumed=True)
        else:
            outcome = _attempt(archive, dataset, journal, given, progress)
        archive.outcomes[dataset.path] = outcome
        tell(dataset)


def _prepare_output(archive: Archive) -> None:
    archive.output.mkdir(parents=True, exist_ok=True)
    if (archive.output / JOURNAL).exists():  # The drafts of a run that was killed.
        for draft in list(archive.output.rglob(".meridienne-????????/new")):
            shutil.rmtree(draft.parent, ignore_errors=True)
    (archive.output / JOURNAL).touch()
    for folder in filter(Path.is_dir, archive.members):
        (archive.output / archive.name(folder)).mkdir(parents=True, exist_ok=True)


def _given(archive: Archive, dataset: Dataset) -> dict[str, str]:
    """All that the result of a dataset depends on."""
    run = archive.run
    files = [(path.name, stamp(path)) for path in dataset.files if not path.name.endswith("-shm")]
    given = {"files": repr(files)}
    if dataset.kind != Kind.OTHER:
        source, assigned = run.crs("SOURCE_CRS"), archive.assigned.get(dataset.path, ())
        given["SOURCE_CRS"] = _short(source) if source else ""
        given["assigned"] = repr(sorted({(name, _short(crs)) for name, crs in assigned}))
        given["target"] = f"{_short(archive.target)} {archive.target.coordinateEpoch()}"
        given["method"] = str(run.choice("METHOD"))
    if dataset.kind in (Kind.SHAPEFILE, Kind.VECTOR, Kind.GEOPACKAGE):
        given["heights"] = str(run.choice("HEIGHT_KIND")) if run.is_given("HEIGHT_KIND") else ""
    if dataset.kind == Kind.PROJECT:
        fates = ((path, archive.outcomes.get(path)) for path in sorted(archive.read))
        said = [(str(p), o.status.value, [t.in_target for t in o.tables]) for p, o in fates if o]
        given["layers"] = _digest(repr(said))
    return given


def _short(crs: object) -> str:
    return _digest(full_wkt(crs))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def _attempt(
    archive: Archive,
    dataset: Dataset,
    journal: Journal,
    given: dict[str, str],
    progress: Callable[[float], None],
) -> Outcome:
    outcome = Outcome()
    folder = archive.output / archive.name(dataset.path.parent)
    try:
        if not archive.dry:
            folder.mkdir(parents=True, exist_ok=True)
        with Staging(Path(tempfile.gettempdir()) if archive.dry else folder) as staging:
            job = Job(archive, dataset, staging, progress)
            outcome = job.outcome
            if _converted(job):
                _place(job, staging, folder, journal, given)
                return outcome
        if not archive.dry:
            folder = archive.output / ASIDE / archive.name(dataset.path.parent)
            folder.mkdir(parents=True, exist_ok=True)
            with Staging(folder) as staging:
                job.folder, job.stale = staging.folder, set()
                _place(job, staging, folder, journal, given)
    except (OSError, InputError) as error:
        cause = error.message if isinstance(error, InputError) else error.strerror or str(error)
        outcome.status = Status.LEFT_OUT
        outcome.problems.append(render(Message("Nothing was written for it: {why}", why=cause)))
        outcome.tables = []
    return outcome


def _converted(job: Job) -> bool:
    """False if it is to be set aside."""
    try:
        with checked():
            _CONVERTERS[job.dataset.kind](job)
        for move in job.moves:
            for caution in move.unused.cautions():
                job.warn(caution)
        return True
    except CancelledError:
        raise
    except MeridienneError as error:
        job.warn(error.message)
        if job.asks_for_crs(error) and any(t.crs for t in job.outcome.tables):
            job.note(Message("Here, SOURCE_CRS never replaces a file's own CRS: correct the file."))
    except FAILURES as error:
        job.warn(Message("It cannot be converted ({cause}).", cause=str(error)))
    job.outcome.status = Status.SET_ASIDE
    for table in job.outcome.tables:
        table.count_out, table.method, table.accuracy, table.in_target = None, "", None, False
    return False


def _place(
    job: Job, staging: Staging, folder: Path, journal: Journal, given: dict[str, str]
) -> None:
    """Complete the draft with the files that do not change, and put it in place."""
    archive, dataset, name = job.archive, job.dataset, job.archive.name(job.dataset.path)
    if job.dry:
        return
    for path in dataset.files:
        if path not in job.stale and not (staging.folder / path.name).exists():
            _copy(job, path, staging.folder / path.name)
    for path in list(staging.folder.iterdir()):
        original = dataset.path.with_name(path.name)
        if original in archive.members and original not in dataset.files:  # A shared .prj.
            path.unlink()
    new = [
        (folder / p.name).relative_to(archive.output).as_posix() for p in staging.folder.iterdir()
    ]
    old = [path for path in journal.written(name) if path not in new]
    if foreign := journal.foreign(name, [*new, *old]):
        raise InputError(
            "the output already has {files}, which was made or changed by other means. Move it "
            "away to migrate this file again.",
            files=tuple(foreign),
        )
    staging.commit()
    for table in job.outcome.tables if job.outcome.status == Status.COPIED else ():
        table.count_out = table.count_in
    for stale in (archive.output / path for path in old):
        if stale.resolve().is_relative_to(archive.output.resolve()):
            stale.unlink(missing_ok=True)
            _prune(stale.parent, archive.output / ASIDE)
    journal.record(name, given, new, job.outcome)


def _copy(job: Job, source: Path, target: Path) -> None:
    with source.open("rb") as old, target.open("wb") as new:
        for block in iter(partial(old.read, _COPIED_AT_ONCE), b""):
            job.archive.run.check_cancelled()
            new.write(block)
    found = source.stat()
    os.utime(target, ns=(found.st_atime_ns, found.st_mtime_ns))
    with suppress(OSError):  # Ours to replace, even if the original is read-only.
        target.chmod(found.st_mode | stat.S_IWUSR)


def _prune(folder: Path, top: Path) -> None:
    """Remove empty folders, up to ``top`` itself."""
    with suppress(OSError):
        while folder.is_relative_to(top):
            folder.rmdir()
            folder = folder.parent
