"""Drawings and point clouds, which other algorithms of the plugin convert."""

from __future__ import annotations

import struct
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException

from .....core.errors import InputError
from .....core.messages import Message
from .....core.numerics.arrays import Array
from ....bridge.gdal_access import open_dataset
from ....bridge.systems.crs import system_of
from ....bridge.systems.planning import Sample
from ....bridge.translation import tr
from .job import Job, Log
from .outcome import Status, Table
from .vectors import sample_of

_LAS_BOUNDS = struct.Struct("<179x4d")  # The greatest and the least x, then y.


class _ChildLog(Log):
    """It cancels a run that has said which CRS it reads, if it is dry or has nothing to move."""

    def __init__(self, job: Job, has_own_crs: bool) -> None:
        super().__init__(job.outcome.problems)
        self._dry, self._target = job.dry, system_of(job.target)
        self._may_stay = has_own_crs and not (
            self._target.heights or self._target.frame.takes_epoch
        )

    def pushInfo(self, text: str) -> None:
        super().pushInfo(text)
        if (self._dry and self.source_crs()) or self.is_in_target():
            self.cancel()

    def is_in_target(self) -> bool:
        return self._may_stay and self._target.label in self.source_crs()

    def source_crs(self) -> str:
        said = (line for line in self.lines if line.startswith(tr("Source CRS")))
        return next(said, "").partition(":")[2].strip()


def delegate(job: Job, name: str, table: Table, given: dict[str, Any]) -> dict[str, Any] | None:
    """The results of an algorithm, empty in a dry run; None if it asks for the source CRS."""
    main, log = job.archive.run, _ChildLog(job, "SOURCE_CRS" not in given)
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"meridienne:{name}")
    if algorithm is None:
        raise InputError("The algorithm {name}, which converts it, is not installed.", name=name)
    shared = {"METHOD": main.choice("METHOD"), "CHECK_AREA": main.flag("CHECK_AREA")}
    context, results = QgsProcessingContext(), {}
    context.setTransformContext(main.context.transformContext())

    def follow(percent: float) -> None:
        if main.feedback.isCanceled():
            log.cancel()

    log.progressChanged.connect(follow)
    try:
        given = {**shared, "TARGET_CRS": job.target, **given}
        results = algorithm.run(given, context, log, {}, False)[0]
    except QgsProcessingException as error:
        main.check_cancelled()
        if job.asks_for_crs(error) and not log.source_crs() and not given.get("SOURCE_CRS"):
            return None
        if not log.isCanceled():
            raise InputError("{cause}", cause=str(error).strip()) from error
    finally:
        context.temporaryLayerStore().removeAllMapLayers()  # They hold their files open.
    table.crs, table.in_target = table.crs or log.source_crs(), True
    if log.is_in_target():
        job.path.unlink(missing_ok=True)
        job.note(Message("What is in the target CRS already is kept as it is."))
        return {}
    table.accuracy = results.get("ACCURACY")
    table.count_in = table.count_out = results.get("COUNT", table.count_in)
    roles = (tr("Source CRS"), tr("Target CRS"))
    table.method = " ".join(line for line in log.lines if not (job.dry or line.startswith(roles)))
    job.outcome.status = Status.CONVERTED
    return results


def _convert(name: str, sampler: Callable[[Path], tuple[Array, Array]], job: Job) -> None:
    table, prj = job.table(), job.crs_of_prj()
    given = {"INPUT": str(job.dataset.path), "OUTPUT": str(job.path)}
    sample: Sample = partial(sampler, job.dataset.path)
    if delegate(job, name, table, given) is None:
        delegate(job, name, table, given | {"SOURCE_CRS": job.source_crs(prj, table, sample)})
    if job.outcome.status != Status.CONVERTED:
        return
    job.drop(".lax")
    if job.dataset.side_file(".prj") and not job.dry:
        job.write_prj()
    if job.path.name.lower().endswith(".copc.laz"):
        job.warn(Message("It is now plain LAZ under the same name: build its COPC index again."))


def _sample_of_drawing(path: Path) -> tuple[Array, Array]:
    dataset = open_dataset(str(path))
    return (np.empty(0), np.empty(0)) if dataset is None else sample_of(dataset.GetLayer(0))


def _sample_of_cloud(path: Path) -> tuple[Array, Array]:
    with path.open("rb") as stream:
        bounds = np.array(_LAS_BOUNDS.unpack(stream.read(_LAS_BOUNDS.size)))
    return bounds[:2], bounds[2:]


convert_drawing = partial(_convert, "reprojectdxf", _sample_of_drawing)
convert_cloud = partial(_convert, "reprojectcloud", _sample_of_cloud)
