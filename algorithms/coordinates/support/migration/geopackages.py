"""A GeoPackage is copied, and only its coordinates and their CRS are then rewritten."""

from __future__ import annotations

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from .....core.errors import InputError, MeridienneError
from .....core.grids.loader import HEIGHTS_TAG
from .....core.heights.marks import decoded
from .....core.io import geopackage
from .....core.io.geopackage import statement
from .....core.messages import Message
from ....bridge.gdal_access import little_endian
from ....bridge.heights.marks import mark_file
from ....bridge.outputs.read_back import Written, check_file
from ....bridge.run import CancelledError
from .job import Job, Move, NoCrsError
from .outcome import Status, Table
from .projects import move_project
from .rasters import convert_tiles
from .vectors import opened, plan_table, reference_of

_TRIAL_TABLE = "meridienne_trial"
_USES_WAL_AT = 18  # In SQLite's header.


class _Work(NamedTuple):
    table: Table
    column: str
    move: Move


def convert_geopackage(job: Job) -> None:
    path = _readable(job)
    with closing(_connect(path, job)) as database:
        kinds = dict(database.execute("SELECT table_name, data_type FROM gpkg_contents"))
        objects = dict(database.execute("SELECT lower(name), type FROM sqlite_master"))
    views = [n for n, k in kinds.items() if k == "features" and objects.get(n.lower()) == "view"]
    tiles = [name for name, kind in kinds.items() if kind in ("tiles", "2d-gridded-coverage")]
    work = _planned(job, path, views) if len(tiles) < len(kinds) else []
    for name in tiles:
        convert_tiles(job, path, name)
    if job.outcome.lacks_crs and not any(table.in_target for table in job.outcome.tables):
        raise NoCrsError("None of its tables was converted.")
    if job.dry:
        return
    if work:
        _convert(job, work, views)
    if "qgis_projects" in objects:
        _move_projects(job)
    if job.outcome.status == Status.CONVERTED:
        job.drop("-wal", "-shm", "-journal", ".aux.xml")
    else:
        job.path.unlink()  # The original is copied as it is.


def _readable(job: Job) -> Path:
    """The copy, with its pending changes. Even reading may write beside a file that is in use."""
    with job.dataset.path.open("rb") as stream:
        uses_wal = stream.read(_USES_WAL_AT + 1)[_USES_WAL_AT:] == b"\2"
    pending = [path for path in job.dataset.files if path.name.endswith(("-wal", "-journal"))]
    if job.dry and not (uses_wal or pending):
        return job.dataset.path
    for path in (job.dataset.path, *pending):
        shutil.copyfile(path, job.folder / path.name)
    return job.path


def _connect(path: Path, job: Job) -> sqlite3.Connection:
    if path != job.path:
        return sqlite3.connect(f"file:{path.as_uri().removeprefix('file:')}?mode=ro", uri=True)
    database = sqlite3.connect(path, isolation_level=None)
    database.execute("PRAGMA journal_mode = DELETE")
    return database


def _planned(job: Job, path: Path, views: list[str]) -> list[_Work]:
    dataset, work = opened(path), []
    for layer in map(dataset.GetLayer, range(dataset.GetLayerCount())):
        if (name := layer.GetName()) in views:
            continue
        table = job.table(name, layer.GetFeatureCount())
        table.count_out = None if job.dry else table.count_in
        try:
            if move := plan_table(job, table, layer, decoded(layer.GetMetadataItem(HEIGHTS_TAG))):
                work.append(_Work(table, layer.GetGeometryColumn(), move))
        except NoCrsError as error:
            job.warn(
                Message("The table {name} is left as it is. {why}", name=name, why=error.message)
            )
        except MeridienneError as error:
            raise InputError("{name}: {cause}", name=name, cause=error.message) from error
    return work


def _convert(job: Job, work: list[_Work], views: list[str]) -> None:
    srs_id, indexed = _prepare(job, work)
    with closing(_connect(job.path, job)) as database:
        database.execute("BEGIN")
        checks = [_move_table(job, database, one, srs_id) for one in work]
        for view in views:
            _follow_view(job, database, view, srs_id)
        database.execute("COMMIT")
    _index(job, work, indexed)
    for (table, _, move), written in zip(work, checks):
        mark_file(job.path, table.name, move.marks)
        check_file(written, job.path, table.name, by_key=True)
        table.count_out = written.count


def _answer(dataset: Any, function: str, *texts: str) -> Any:
    """The first value of a query in which each ``{}`` is a text."""
    rows = dataset.ExecuteSQL(function.format(*("'" + t.replace("'", "''") + "'" for t in texts)))
    if rows is None:
        raise OSError
    value = rows.GetNextFeature().GetField(0)
    dataset.ReleaseResultSet(rows)
    return value


def _prepare(job: Job, work: list[_Work]) -> tuple[int, list[_Work]]:
    """Have GDAL register the target CRS, and drop the spatial indexes. Give both."""
    dataset = opened(job.path, update=True)
    trial = dataset.CreateLayer(_TRIAL_TABLE, reference_of(job.target), 1, ["SPATIAL_INDEX=NO"])
    if trial is None or trial.SyncToDisk():
        raise OSError
    asking = "SELECT srs_id + 0 FROM gpkg_geometry_columns WHERE table_name = {}"
    srs_id = _answer(dataset, asking, _TRIAL_TABLE)
    dataset.DeleteLayer(_TRIAL_TABLE)
    indexed = [w for w in work if _answer(dataset, "SELECT HasSpatialIndex({}, {})", *_names(w))]
    for one in indexed:
        if not _answer(dataset, "SELECT DisableSpatialIndex({}, {})", *_names(one)):
            raise OSError
    return srs_id, indexed


def _names(work: _Work) -> tuple[str, str]:
    return work.table.name, work.column


def _move_table(job: Job, database: sqlite3.Connection, work: _Work, srs_id: int) -> Written:
    name, column = _names(work)
    written = Written(name, job.target, z=True)
    update = statement("UPDATE {} SET {} = ? WHERE _rowid_ = ?", name, column)
    try:
        with geopackage.without_triggers(database, name):
            for ids, geometries in geopackage.read_geometries(database, name, column):
                moved = work.move.geometries(little_endian(geometries), ids)
                database.executemany(
                    update, zip(geopackage.blobs_of(moved, srs_id, _envelope), ids)
                )
                written.note_rows(len(ids), ids.__getitem__, moved.__getitem__)
                job.progress(written.count / max(work.table.count_in or 0, written.count))
    except CancelledError:
        raise
    except MeridienneError as error:
        raise InputError("{name}: {cause}", name=name, cause=error.message) from error
    geopackage.declare_crs(database, name, srs_id)
    return written


def _envelope(wkb: bytes) -> Any:
    from osgeo import ogr

    return ogr.CreateGeometryFromWkb(wkb).GetEnvelope()


def _follow_view(job: Job, database: sqlite3.Connection, view: str, srs_id: int) -> None:
    """A view is in the CRS of the geometries that it shows, or else of the tables that it names."""
    asking = "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE"
    (column,) = database.execute(asking, [view]).fetchone() or ("",)
    try:
        first = statement("SELECT {0} FROM {1} WHERE {0} IS NOT NULL LIMIT 1", column, view)
        blob = next((row[0] for row in database.execute(first).fetchall()), None)
    except sqlite3.OperationalError:  # It needs SpatiaLite's functions.
        blob = None
        job.warn(Message("The view {name} computes its geometry: check its CRS.", name=view))
    if not isinstance(blob, bytes) or geopackage.srs_id_of(blob) == srs_id:
        geopackage.declare_crs(database, view, srs_id)
        job.table(view).in_target = True


def _index(job: Job, work: list[_Work], indexed: list[_Work]) -> None:
    dataset = opened(job.path, update=True)
    for one in work:
        if one in indexed and not _answer(
            dataset, "SELECT CreateSpatialIndex({}, {})", *_names(one)
        ):
            raise OSError
        dataset.ExecuteSQL(f"RECOMPUTE EXTENT ON {one.table.name}")


def _move_projects(job: Job) -> None:
    """QGIS stores each as a .qgz file, in hexadecimal."""
    job.archive.outcomes[job.dataset.path] = job.outcome
    with closing(_connect(job.path, job)) as database:
        for name, text in database.execute("SELECT name, content FROM qgis_projects").fetchall():
            old = bytes.fromhex(text if isinstance(text, str) else text.decode())
            new = move_project(job, old).hex()
            database.execute("UPDATE qgis_projects SET content = ? WHERE name = ?", [new, name])
            job.note(Message("Its project “{name}” is moved too.", name=name))
