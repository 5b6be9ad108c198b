"""Tables of levelled sections and of GNSS baselines, and the misclosures of their loops."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ....core.errors import PointError
from ....core.messages import Message
from ....core.networks import vocabulary
from ....core.networks.checks import check_values
from ....core.networks.differences import (
    TOLERANCE,
    Differences,
    Loop,
    baseline_covariances,
    find_loops,
)
from ....core.networks.model import MAX_OBSERVATIONS, Kind, Network, among
from ....core.numerics.arrays import Array
from ....core.text.titles import Quantity
from ...bridge import tables
from ...bridge.batch import Batch
from ...bridge.outputs.fields import Field
from ...bridge.outputs.sink import Sink
from ...bridge.run import Run
from ...bridge.tables import Table
from ...bridge.translation import render, tr
from .points import Points
from .table import MM, tell_columns

_LOGGED_LOOPS = 10
_COVARIANCES = ("cxx", "cxy", "cxz", "cyy", "cyz", "czz")


class Links:
    """A table with one row a link between two points."""

    def __init__(
        self, table: Table, start: str = vocabulary.STATION, end: str = vocabulary.TARGET
    ) -> None:
        self._table = table
        #: Whether every column that could matter was found, so that others raise no doubt.
        self.is_complete = False
        self._ends = table.require(start, "FROM_FIELD", True), table.require(end, "TO_FIELD", True)

    def read(self, *fields: str) -> tuple[Batch, Array]:
        batch = self._table.whole(MAX_OBSERVATIONS // len(fields))
        self._table.run.check_cancelled()
        batch = tables.without_blank_rows(batch, *self._ends, *fields)
        with batch.naming_feature():
            tables.require_filled(batch, *self._ends, *fields)
            return batch, np.column_stack([tables.numbers(batch, field) for field in fields])

    def differences(self, batch: Batch, points: Points, *measures: Array) -> Differences:
        tell_columns(self._table, Message("Observations"), None if self.is_complete else batch)
        start, end = (points.find(tables.texts(batch, field)) for field in self._ends)
        values, covariances, lengths = measures
        sources = np.array([feature.id() for feature in batch.features])
        return Differences(start, end, values, covariances, lengths, sources)


def read_baselines(run: Run, points: Points) -> Differences:
    table = Table(run, "OBSERVATIONS")
    links = Links(table, f"{vocabulary.STATION} base", f"{vocabulary.TARGET} rover mobile")
    batch, values = links.read(
        *(table.require(f"d{axis} delta{axis}", f"D{axis.upper()}_FIELD") for axis in "xyz")
    )
    fields = [
        table.find(f"{name} cov|covariance|q+{name[1:]}", f"{name.upper()}_FIELD")
        for name in _COVARIANCES
    ]
    table.columns.set_aside(vocabulary.LENGTH)
    links.is_complete = all(fields)
    with batch.naming_feature(), np.errstate(all="ignore"):
        lengths = np.linalg.norm(values, axis=1)
        default = baseline_covariances(
            lengths, MM * run.number("SIGMA_DISTANCE"), run.number("PPM")
        )
        terms = np.column_stack([tables.numbers(batch, f, of=Quantity.VARIANCE) for f in fields])
        given = np.isfinite(terms).any(axis=1)
        if (partial := given & np.isnan(terms).any(axis=1)).any():
            raise PointError(
                "Its covariance is incomplete. Give all of {fields}, or none.",
                partial,
                fields=_COVARIANCES,
            )
        matrices = terms[:, [[0, 1, 2], [1, 3, 4], [2, 4, 5]]] * run.number("SIGMA_FACTOR") ** 2
    if not given.all():
        run.say(
            Message(
                "Baselines with no covariance, weighted by their length: {count}.",
                count=int((~given).sum()),
            )
        )
    covariances = np.where(given[:, None, None], matrices, default)
    return links.differences(batch, points, values, covariances, lengths)


def list_loops(run: Run, network: Network, links: Differences) -> list[Loop]:
    """Tell the worst misclosures and write them all, worst first, before anything is adjusted."""
    check_values(network)
    loops = find_loops(network, links, run.check_cancelled)
    loops.sort(key=lambda loop: -loop.size / loop.tolerance)
    failed = [loop.size > loop.tolerance for loop in loops]
    run.say(
        Message(
            "Misclosures before adjustment: {count}, of which {failed} over their tolerance at "
            "{level:g} %.",
            count=len(loops),
            failed=sum(failed),
            level=100 * TOLERANCE,
        )
    )
    for loop, bad in zip(loops[:_LOGGED_LOOPS], failed):
        message = Message(
            "Misclosure of {path}: {size:.1f} mm, for a tolerance of {tolerance:.1f} mm.",
            path=path_of(network, loop),
            size=loop.size / MM,
            tolerance=loop.tolerance / MM,
        )
        (run.feedback.pushWarning if bad else run.feedback.pushInfo)(render(message))
    if run.wants("LOOPS"):
        fields, rows = loop_table(network, loops)
        sink = Sink(
            run, "LOOPS", QgsWkbTypes.Type.NoGeometry, QgsCoordinateReferenceSystem(), fields
        )
        sink.write(None, list(zip(*rows)) or [()])
    return loops


def path_of(network: Network, loop: Loop) -> str:
    return " → ".join(network.names[point] for point in loop.points)


def loop_table(network: Network, loops: list[Loop]) -> tuple[list[Field], list[list[Any]]]:
    """A levelling misclosure has a sign. That of vectors is a length, with its components."""
    in_space = not among(network.observations, Kind.HEIGHT).any()
    fields = [
        Field("path", tr("Loop, or line between control points"), str),
        Field("length_km", tr("Length (km)")),
        *[Field(f"d{axis}_mm", f"Δ{axis.upper()} (mm)") for axis in "xyz" * in_space],
        Field("closure_mm", tr("Misclosure (mm)")),
        Field("tol_mm", tr("Tolerance (mm)")),
    ]
    rows = [
        [
            path_of(network, loop),
            loop.length / 1000,
            *(loop.misclosure / MM).tolist(),
            *[loop.size / MM] * in_space,
            loop.tolerance / MM,
        ]
        for loop in loops
    ]
    return fields, rows
