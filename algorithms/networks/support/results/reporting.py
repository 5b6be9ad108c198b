"""The report of an adjustment: the verdict and the plan first, then the tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .....core.networks.differences import Loop
from .....core.networks.model import ANGLES, COORDINATES, VECTOR, Kind, among
from .....core.numerics.arrays import Array
from ....bridge.outputs.fields import attribute_values
from ....bridge.outputs.report import Column, Report, number
from ....bridge.translation import render, tr
from ..links import loop_table
from ..survey.closures import report_traverses
from ..survey.rejection import report_rejected
from ..survey.rounds import report_faces
from ..table import MM, fine_unit
from .columns import ResultColumn, observation_columns, point_columns
from .outcome import Outcome
from .plan_figure import plan_figure

_MOST_DETAILS = 1000


def report_of(outcome: Outcome, title: str, subject: str, loops: list[Loop]) -> Report:
    report = Report(title)
    if subject:
        report.paragraph(subject)
    report.facts(_summary(outcome))
    for message, alarming in outcome.findings():
        report.paragraph(render(message), alarming)
    if figure := plan_figure(outcome):
        report.figure(figure)
    if loops:
        fields, rows = loop_table(outcome.network, loops)
        report.heading(tr("Misclosures before adjustment"))
        forms = {"path": "", "length_km": ".2f"}
        failed = [index for index, loop in enumerate(loops) if loop.size > loop.tolerance]
        report.table([Column(f.alias, forms.get(f.name, ".1f")) for f in fields], rows, failed)
    if work := outcome.fieldwork:
        report_rejected(report, work.asides)
        report_traverses(report, outcome.network.names, work.traverses, outcome.unit)
        report_faces(report, work.faces, outcome.network.names, outcome.unit)
    columns = point_columns(outcome)
    _add_points(outcome, report, columns)
    if len(outcome.adjustment.rounds) and not outcome.simulated:
        report.heading(tr("Orientations"))
        first, unit = outcome.rows[outcome.adjustment.rounds], outcome.unit
        stations = [outcome.network.names[point] for point in first["start"]]
        report.table(
            [Column(tr("Station")), Column(tr("Row"), "d"), Column(f"V0 ({unit.symbol})", ".5f")],
            zip(stations, first["source"], unit.from_degrees(outcome.adjustment.orientations)),
        )
    _add_observations(outcome, report)
    _add_details(outcome, report, columns)
    return report


def _summary(outcome: Outcome) -> list[tuple[str, str]]:
    crs, names = outcome.presentation.crs, outcome.network.names
    facts = [
        (tr("Points"), str(int(outcome.network.observed().any(axis=1).sum()))),
        (tr("Observations"), str(len(outcome.rows))),
        (tr("Degrees of freedom"), str(outcome.solution.freedom)),
    ]
    if outcome.fieldwork and (rejected := len(outcome.fieldwork.asides)):
        facts.append((tr("Rejected shots"), str(rejected)))
    if crs.isValid():
        facts.insert(0, (tr("Coordinate system"), f"{crs.description()} {crs.authid()}"))
    for label, sizes in (
        (
            tr("Largest semi-major axis, at {level:g} %", level=100 * outcome.confidence),
            outcome.major / MM,
        ),
        (tr("Largest standard deviation in height"), outcome.sigma_mm[:, 2]),
    ):
        if (sizes > 0).any():
            worst = int(np.nanargmax(sizes))
            facts.append((label, f"{number(float(sizes[worst]), '.1f')} mm ({names[worst]})"))
    return facts


def _add_points(outcome: Outcome, report: Report, columns: list[ResultColumn]) -> None:
    used = outcome.network.observed().any(axis=1) & ~outcome.details
    report.heading(tr("Coordinates"))
    titles = dict.fromkeys(["name", "status", *("xyz" if outcome.in_plan else "z"), "shift_mm"], "")
    _table(outcome, report, columns, titles, np.flatnonzero(used))
    moving = np.flatnonzero((outcome.sigma_mm > 0).any(axis=1) & used)
    if not moving.size:
        return
    report.heading(tr("Precision"))
    if outcome.in_plan:
        report.paragraph(
            tr(
                "a and b are the semi-axes of the {level:g} % ellipse, and θ is the bearing of a.",
                level=100 * outcome.confidence,
            )
        )
    titles = dict.fromkeys(["name", "sd_x_mm", "sd_y_mm", "sd_z_mm"], "")
    titles |= {"major_mm": "a (mm)", "minor_mm": "b (mm)", "bearing": f"θ ({outcome.unit.symbol})"}
    _table(outcome, report, columns, titles, moving)


def _add_details(outcome: Outcome, report: Report, columns: list[ResultColumn]) -> None:
    points = np.flatnonzero(outcome.details)
    if not points.size:
        return
    report.heading(tr("Detail points"))
    if len(points) > _MOST_DETAILS:
        report.paragraph(
            tr(
                "The first {count} of {total} are listed. The layer of points holds them all.",
                count=_MOST_DETAILS,
                total=len(points),
            )
        )
    titles = dict.fromkeys(
        ["name", "code", "shot_from", *"xyz", *(f"sd_{a}_mm" for a in "xyz")], ""
    )
    _table(outcome, report, columns, titles, points[:_MOST_DETAILS])


def _add_observations(outcome: Outcome, report: Report) -> None:
    report.heading(tr("Observations"))
    report.paragraph(
        tr(
            "σ is the standard deviation before adjustment, r the redundancy number, and ∇ the "
            "blunder that would be found four times in five."
        )
    )
    if not outcome.simulated:
        report.paragraph(
            tr("v is the residual, adjusted minus observed, and w the normalised residual.")
        )
    columns = observation_columns(outcome)
    flagged = np.abs(outcome.solution.normalised_residuals) > outcome.snooping.critical
    for kinds in (*((kind,) for kind in Kind if kind < Kind.DX), VECTOR, COORDINATES):
        rows = np.flatnonzero(among(outcome.rows, *kinds) & ~outcome.details[outcome.rows["end"]])
        if not rows.size:
            continue
        unit, fine = "m", "mm"
        if kinds[0] in ANGLES:
            unit, fine = outcome.unit.symbol, fine_unit(outcome.unit)[1]
        titles = dict.fromkeys(["row", "type", "from", "back", "to"], "") | {
            "observed": f"{tr('Observed')} ({unit})",
            "residual": f"v ({fine})",
            "w": "w",
            "sigma": f"σ ({fine})",
            "redundancy": "r",
            "detectable": f"∇ ({fine})",
        }
        _table(outcome, report, columns, titles, rows, np.flatnonzero(flagged[rows]).tolist())


def _table(
    outcome: Outcome,
    report: Report,
    results: list[ResultColumn],
    titles: dict[str, str],
    rows: Array,
    alerts: Sequence[int] = (),
) -> None:
    """The fields in ``titles``, by default under their aliases, less those that are empty."""
    by_name, columns, cells = {result.field.name: result for result in results}, [], []
    for name in filter(by_name.__contains__, titles):
        field, values, form = by_name[name]
        values = attribute_values(np.asarray(values)[rows])
        if any(value not in (None, "") for value in values):
            columns.append(Column(titles[name] or field.alias, form))
            cells.append(values if form else [value or "" for value in values])

    def lines() -> Iterator[Sequence[Any]]:
        for line in zip(*cells):
            outcome.run.check_cancelled()
            yield line

    report.table(columns, lines(), alerts)
