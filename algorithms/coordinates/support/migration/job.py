"""The work on one dataset: which CRS it is in, by which operation it moves, and what is said."""

from __future__ import annotations

import math
import sqlite3
import struct
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingFeedback

from .....core.errors import CrsError, InputError, PointError
from .....core.frames import CoordinateSystem, Method, Transformation
from .....core.frames.account import converts_z
from .....core.frames.unused_heights import HeightWatch
from .....core.heights.marks import Marks, Z
from .....core.identification import rank_systems, rivals
from .....core.io.wkb import Vertices
from .....core.messages import Message
from .....core.numerics.arrays import Array
from ....bridge.gdal_access import crs_of_table
from ....bridge.heights.kinds import Evidence, heights_in, heights_of
from ....bridge.run import Run
from ....bridge.systems.comparing import same_horizontal_crs
from ....bridge.systems.crs import full_wkt, horizontal_reference, system_of, with_heights_of_file
from ....bridge.systems.local import system_or_none
from ....bridge.systems.planning import Sample, plan_and_log
from ....bridge.translation import render
from ..departments import Departments
from ..point_heights import refuse_altitudes_as_heights, resulting_heights
from .inventory import Dataset
from .outcome import Outcome, Status, Table

#: The ways in which GDAL's bindings and Python's own readers fail on a damaged file.
FAILURES = (
    *(OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError, MemoryError),
    *(EOFError, sqlite3.Error, struct.error, zipfile.BadZipFile, zlib.error),
)


class NoCrsError(CrsError):
    """Nothing says which CRS some coordinates are in."""


@dataclass
class Archive:
    """One migration. Its projects ``read`` files, and have ``assigned`` them CRSs by table."""

    run: Run
    root: Path
    output: Path
    target: Any
    dry: bool
    members: set[Path] = field(default_factory=set)
    read: set[Path] = field(default_factory=set)
    assigned: dict[Path, list[tuple[str, Any]]] = field(default_factory=dict)
    outcomes: dict[Path, Outcome] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()


class Log(QgsProcessingFeedback):
    """Keeps what is said of one file out of the main log."""

    def __init__(self, problems: list[str]) -> None:
        super().__init__(False)
        self.lines: list[str] = []
        self._problems = problems

    def pushInfo(self, text: str) -> None:
        self.lines.append(text)

    def pushWarning(self, text: str) -> None:
        if text not in self._problems:
            self._problems.append(text)


@dataclass(frozen=True)
class Move:
    """``marks`` are those that the moved table must have."""

    operation: Transformation
    with_z: bool
    marks: Marks
    unused: HeightWatch

    def __call__(self, x: Array, y: Array, z: Array, ids: Array) -> tuple[Array, Array, Array]:
        """``z`` is NaN where there is none; ``ids`` name each vertex's feature."""
        try:
            moved = self.operation(x, y, np.nan_to_num(z) if self.with_z else 0.0)
        except PointError as error:
            feature = Message("Feature {id}", id=int(ids[np.argmax(error.mask)]))
            raise InputError("{name}: {cause}", name=feature, cause=error.message) from error
        self.unused.watch(x, y, z)
        return moved[0], moved[1], np.where(np.isnan(z), z, moved[2]) if self.with_z else z

    def geometries(self, wkb: Sequence[bytes], ids: Sequence[int]) -> Sequence[bytes]:
        vertices = Vertices(wkb)
        if not vertices.counts.any():
            return wkb
        owners = np.asarray(ids)[vertices.owner]
        return vertices.moved(*self(vertices.x, vertices.y, vertices.z, owners))


class Job:
    """A converter writes in ``folder``, unless the run is ``dry``.

    The dataset's files that it has not written are then copied, but for the ``stale`` ones.
    """

    def __init__(
        self, archive: Archive, dataset: Dataset, folders: Any, progress: Callable[[float], None]
    ) -> None:
        self.archive, self.dataset, self.progress = archive, dataset, progress
        self.target, self.dry = archive.target, archive.dry
        self.folder, self.scratch = folders.folder, folders.scratch
        self.path = self.folder / dataset.path.name
        self.outcome, self.stale = Outcome(), set[Path]()
        self.moves: list[Move] = []

    def warn(self, message: Message) -> None:
        if (text := render(message)) not in self.outcome.problems:
            self.outcome.problems.append(text)

    def note(self, message: Message) -> None:
        if (text := render(message)) not in self.outcome.notes:
            self.outcome.notes.append(text)

    def table(self, name: str = "", count: int | None = None) -> Table:
        """A new line of the report."""
        self.outcome.tables.append(Table(name, count_in=count))
        return self.outcome.tables[-1]

    def drop(self, *endings: str) -> None:
        """Leave out side files that would describe the old coordinates."""
        self.stale |= {p for p in self.dataset.files[1:] if p.name.lower().endswith(endings)}

    def source_crs(self, own: Any, table: Table, sample: Sample) -> Any:
        """The file's own CRS, or else the one that a project gives it, or else ``SOURCE_CRS``."""
        assigned = [
            crs
            for name, crs in self.archive.assigned.get(self.dataset.path, ())
            if not (name and table.name) or name.lower() == table.name.lower()
        ]
        try:
            has_own = system_or_none(own) is not None
        except CrsError as doubt:  # It names the CRS that was probably meant.
            given, has_own = self.archive.run.crs("SOURCE_CRS"), False
            if not (given and given.authid() and f"{given.authid()} " in str(doubt)):
                raise
        crs = own if has_own else next(iter(assigned), self.archive.run.crs("SOURCE_CRS"))
        self.outcome.lacks_crs |= not has_own
        if crs is None:
            raise NoCrsError("It has no CRS. {guess}", guess=_best_guess(*sample()))
        table.crs = system_of(crs).label
        for other in assigned:
            if not same_crs(crs, other):
                raise CrsError(
                    "It is said to be in {crs}, but a project draws it in {other}. Correct the one "
                    "that is wrong.",
                    crs=table.crs,
                    other=system_of(other).label,
                )
        if not has_own:
            self.note(
                Message("It has no CRS, and takes the one that its project gives it.")
                if assigned
                else Message("It has no CRS, and takes the source CRS that you gave.")
            )
        return crs

    def plan(self, table: Table, evidence: Evidence, has_z: bool, sample: Sample) -> Move | None:
        """The operation of ``reproject``; None if the table is in the target CRS already."""
        crs = self.source_crs(evidence.crs, table, sample)
        is_own, source, target = crs is evidence.crs, system_of(crs), system_of(self.target)
        if source.geocentric:
            raise CrsError("The layer is geocentric. Reproject it to a geographic CRS first.")
        main, log = self.archive.run, Log(self.outcome.problems)
        run = Run(main.algorithm, main.parameters, main.context, log)
        z = heights_in(evidence, Z, None if is_own else crs)
        if has_z and z.vertical is None and run.is_given("HEIGHT_KIND"):
            z = heights_of(run, evidence, Z, None if is_own else crs)
        source = replace(source, heights=z.as_stored if has_z else None)
        refuse_altitudes_as_heights(run, source, target)
        operation = plan_and_log(run, source, target, sample, Method(run.choice("METHOD")))
        with_z = converts_z(run, source, target, operation, has_z) and has_z
        table.in_target = True
        if is_own and same_crs(crs, self.target) and target.heights in (None, source.heights):
            self.note(Message("What is in the target CRS already is kept as it is."))
            return None
        table.method = " ".join(map(render, operation.describe()))
        table.accuracy = None if math.isnan(operation.accuracy) else operation.accuracy
        self.outcome.status = Status.CONVERTED
        marks = {name: kind for name, kind in evidence.marks.items() if name != Z}
        if held := resulting_heights(source, target):
            marks[Z] = held
        move = Move(operation, with_z, marks, HeightWatch(operation, source.heights))
        self.moves.append(move)
        if self.dry:
            x, y = sample()
            operation(x, y)
        return move

    def write_prj(self) -> None:
        """The target CRS, as Esri writes it."""
        name = (self.dataset.side_file(".prj") or self.path.with_suffix(".prj")).name
        wkt = horizontal_reference(full_wkt(self.target)).ExportToWkt(["FORMAT=WKT1_ESRI"])
        (self.folder / name).write_text(wkt, encoding="utf-8")

    def asks_for_crs(self, error: Exception) -> bool:
        """Whether it names ``SOURCE_CRS``, which in a dialog goes by its label alone."""
        label = self.archive.run.algorithm.parameterDefinition("SOURCE_CRS").description()
        return any(name in str(error) for name in ("SOURCE_CRS", label))

    def crs_of_prj(self) -> Any:
        """That of the side file, for a format whose reader takes no notice of one."""
        prj = self.dataset.side_file(".prj")
        text = prj.read_bytes().decode("utf-8-sig", "replace").strip() if prj else ""
        return QgsCoordinateReferenceSystem.fromWkt(text)


def recognised(crs: Any) -> CoordinateSystem | None:
    """None for no CRS, and for a doubtful one."""
    try:
        return system_or_none(crs)
    except CrsError:
        return None


def same_crs(one: Any, other: Any) -> bool:
    return same_horizontal_crs(full_wkt(one), full_wkt(other))


def own_crs(table: Any) -> Any:
    """That of a GDAL table or raster, with its heights and its epoch. It may be invalid."""
    wkt, reference = crs_of_table(table), table.GetSpatialRef()
    crs = QgsCoordinateReferenceSystem.fromWkt(wkt)
    if hasattr(reference, "GetCoordinateEpoch") and reference.GetCoordinateEpoch():
        crs.setCoordinateEpoch(reference.GetCoordinateEpoch())
    return with_heights_of_file(crs, wkt)


def _best_guess(x: Array, y: Array) -> Message:
    departments = Departments()
    ranked = rank_systems(x, y, land=departments.contain if departments else None)
    if not (labels := tuple(one.system.label for one in rivals(ranked) if not one.swapped)):
        return Message("No French system fits it. If you know its CRS, give it as SOURCE_CRS.")
    return Message(
        "Best guess: {systems}. Check it with “Identify a layer's CRS”, then run again with "
        "SOURCE_CRS.",
        systems=labels,
    )
