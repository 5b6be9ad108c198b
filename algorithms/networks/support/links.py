"""Tables of levelled sections and of GNSS baselines, and the misclosures of their loops."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ....core.errors import PointError
from ....core.messages import Message
from ....core.networks.checks import check_values
from ....core.networks.differences import (
    TOLERANCE,
    Differences,
    Loop,
    baseline_covariances,
    find_loops,
    levelling_variances,
)
from ....core.networks.model import MAX_OBSERVATIONS, Kind, Network, among
from ....core.networks.vocabulary import AMBIGUOUS, KINDS
from ....core.numerics.arrays import Array
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.outputs.fields import Field
from ...bridge.outputs.sink import Sink
from ...bridge.run import Run
from ...bridge.translation import render, tr
from . import table
from .points import Points
from .table import MM, Columns

_LOGGED_LOOPS = 10
_LONG_SECTION_M = 100_000
_COVARIANCES = ("cxx", "cxy", "cxz", "cyy", "cyz", "czz")


class _Links:
    def __init__(self, run: Run) -> None:
        self.layer = Layer(run, "OBSERVATIONS")
        self.columns = Columns(self.layer)
        self._ends = (
            self.columns.require(table.STATION, "FROM_FIELD"),
            self.columns.require(table.TARGET, "TO_FIELD"),
        )

    def read(self, *fields: str) -> tuple[Batch, Array]:
        batch = self.layer.whole(MAX_OBSERVATIONS // len(fields))
        self.layer.run.check_cancelled()
        batch = table.without_blank_rows(batch, *self._ends, *fields)
        with batch.naming_feature():
            table.require_filled(batch, *self._ends)
            return batch, np.column_stack([batch.numbers(field) for field in fields])

    def differences(self, batch: Batch, points: Points, *measures: Array) -> Differences:
        self.columns.tell(Message("Observations"))
        start, end = (points.find(table.texts(batch, field)) for field in self._ends)
        values, covariances, lengths = measures
        sources = np.array([feature.id() for feature in batch.features])
        return Differences(start, end, values, covariances, lengths, sources)


def read_sections(run: Run, points: Points) -> Differences:
    links = _Links(run)
    columns = links.columns
    words = f"{AMBIGUOUS} {KINDS[Kind.HEIGHT]} value valeur"
    batch, values = links.read(columns.require(words, "VALUE_FIELD"))
    length_field = columns.find("length longueur distance dist km l", "LENGTH_FIELD")
    with batch.naming_feature(), np.errstate(all="ignore"):
        lengths = table.numbers(batch, length_field) * (1000, 1)[run.choice("LENGTH_UNIT")]
        sigma = MM * table.numbers(batch, columns.find(table.SIGMA, "SIGMA_FIELD"))
        by_length = lengths if length_field else np.full(len(batch), 1000.0)
        variances = levelling_variances(by_length, MM * run.number("SIGMA_LEVELLING"))
        variances = np.where(np.isnan(sigma), variances, sigma * np.abs(sigma))
        if not (variances > 0).all():
            raise PointError(
                "Its length or its standard deviation is missing, zero or negative. Correct it.",
                ~(variances > 0),
            )
    if np.isnan(sigma).any() and not length_field:
        run.warn(Message("There is no length field, so each section weighs as one of 1 km."))
    if (lengths > _LONG_SECTION_M).any():
        run.warn(Message("A section is over 100 km long. Check the unit of lengths (LENGTH_UNIT)."))
    return links.differences(batch, points, values, variances[:, None, None], lengths)


def read_baselines(run: Run, points: Points) -> Differences:
    links = _Links(run)
    columns = links.columns
    batch, values = links.read(*(columns.require(f"d{axis} delta{axis}") for axis in "xyz"))
    fields = [columns.find(name) for name in _COVARIANCES]
    with batch.naming_feature(), np.errstate(all="ignore"):
        lengths = np.linalg.norm(values, axis=1)
        default = baseline_covariances(
            lengths, MM * run.number("SIGMA_DISTANCE"), run.number("PPM")
        )
        terms = np.column_stack([table.numbers(batch, field) for field in fields])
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
