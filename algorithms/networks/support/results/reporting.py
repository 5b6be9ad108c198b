"""The report of an adjustment: the verdict and the plan first, then the tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .....core.networks.differences import Loop
from .....core.networks.fieldwork.traverses import Traverse
from .....core.networks.model import ANGLES, COORDINATES, VECTOR, Kind, among
from .....core.numerics.arrays import Array
from ....bridge.outputs.fields import attribute_values
from ....bridge.outputs.report import Column, Report, number
from ....bridge.translation import render, tr
from ....presentation.report_heading import crs_name
from ..links import loop_table
from ..survey.closures import report_traverses
from ..survey.rejection import report_rejected
from ..survey.rounds import report_faces
from ..table import MM, fine_unit
from .basis import Basis
from .columns import ResultColumn, observation_columns, point_columns
from .method import adjustment_method
from .outcome import Outcome
from .plan_figure import plan_figure

_MOST_DETAILS = 1000


def report_of(
    outcome: Outcome, title: str, subject: str, loops: list[Loop], basis: Basis
) -> Report:
    report = Report(title, crs_name(outcome.presentation.crs), basis.heights, basis.files)
    work = outcome.fieldwork
    traverses = work.traverses if work else list(basis.traverses)
    _add_verdict(outcome, report, loops, traverses)
    report.method += [*basis.paragraphs, adjustment_method(outcome)]
    report.heading(tr("The network"))
    if subject:
        report.paragraph(subject)
    report.facts(_summary(outcome))
    if figure := plan_figure(outcome):
        report.figure(figure)
    columns = point_columns(outcome)
    _add_points(outcome, report, columns)
    if loops:
        fields, rows = loop_table(outcome.network, loops)
        report.heading(tr("Misclosures before adjustment"))
        forms = {"path": "", "length_km": ".2f"}
        failed = [index for index, loop in enumerate(loops) if loop.size > loop.tolerance]
        report.table([Column(f.alias, forms.get(f.name, ".1f")) for f in fields], rows, failed)
    if work:
        report_rejected(report, work.asides)
    report_traverses(report, outcome.network.names, traverses, outcome.unit)
    if work:
        report_faces(report, work.faces, outcome.network.names, outcome.unit)
    if len(outcome.adjustment.rounds) and not outcome.simulated:
        _add_orientations(outcome, report)
    _add_observations(outcome, report)
    _add_details(outcome, report, columns)
    return report


def _add_verdict(
    outcome: Outcome, report: Report, loops: list[Loop], traverses: list[Traverse]
) -> None:
    findings, work = outcome.findings(), outcome.fieldwork
    ratios = [loop.size / loop.tolerance for loop in loops]
    ratios += [traverse.ratio for traverse in traverses]
    failed = sum(ratio > 1 for ratio in ratios)
    if not outcome.solution.freedom:
        pass  # Its only finding says that nothing is checked.
    elif outcome.simulated:
        report.verdict(tr("The planned network can be computed, with the precision given below."))
    elif any(alarming for _, alarming in findings):
        report.verdict(tr("The adjustment fails its tests: its results need checking."), True)
    elif failed:
        report.verdict(
            tr("No blunder is found, but not every misclosure is within tolerance."), True
        )
    else:
        report.verdict(tr("The observations agree, and the precision expected is reached."))
    for message, alarming in findings:
        report.verdict(render(message), alarming)
    if ratios:
        text = tr(
            "Misclosures out of tolerance: {failed} of {count}.", failed=failed, count=len(ratios)
        )
        report.verdict(text, bool(failed))
    if work and work.asides:
        report.verdict(tr("Shots set aside: {count}.", count=len(work.asides)), True)


def _summary(outcome: Outcome) -> list[tuple[str, str]]:
    names = outcome.network.names
    counts = (
        outcome.network.observed().any(axis=1).sum(),
        len(outcome.rows),
        outcome.solution.freedom,
    )
    facts = [(tr("Points / observations / degrees of freedom"), " / ".join(map(str, counts)))]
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
    report.heading(tr("Coordinates and precision"))
    axes = "xyz" if outcome.in_plan else "z"
    titles = dict.fromkeys(["name", "status", *axes], "")
    if (outcome.sigma_mm[used] > 0).any():
        titles |= {f"sd_{axis}_mm": f"σ{axis.upper()} (mm)" for axis in axes}
    if (outcome.major[used] > 0).any():
        report.paragraph(
            tr(
                "a and b are the semi-axes of the {level:g} % ellipse, and θ is the bearing of a.",
                level=100 * outcome.confidence,
            )
        )
        titles |= {"major_mm": "a (mm)", "minor_mm": "b (mm)"}
        titles["bearing"] = f"θ ({outcome.unit.symbol})"
    if (outcome.adjustment.shifts[used] > 0).any():
        titles["shift_mm"] = ""
    _table(outcome, report, columns, titles, np.flatnonzero(used))


def _add_orientations(outcome: Outcome, report: Report) -> None:
    report.heading(tr("Orientations"))
    first, unit = outcome.rows[outcome.adjustment.rounds], outcome.unit
    stations = [outcome.network.names[point] for point in first["start"]]
    report.table(
        [Column(tr("Station")), Column(tr("Row"), "d"), Column(f"V0 ({unit.symbol})", ".5f")],
        zip(stations, first["source"], unit.from_degrees(outcome.adjustment.orientations)),
    )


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
    legend = tr(
        "σ is the standard deviation before adjustment, r the redundancy number, and ∇ the "
        "blunder that would be found four times in five."
    )
    if not outcome.simulated:
        residuals = tr("v is the residual, adjusted minus observed, and w the normalised residual.")
        legend = f"{residuals} {legend}"
    report.paragraph(legend)
    columns = observation_columns(outcome)
    flagged = np.abs(outcome.solution.normalised_residuals) > outcome.snooping.critical
    for kinds in (*((kind,) for kind in Kind if kind < Kind.DX), VECTOR, COORDINATES):
        rows = np.flatnonzero(among(outcome.rows, *kinds) & ~outcome.details[outcome.rows["end"]])
        if not rows.size:
            continue
        unit, fine = "m", "mm"
        if kinds[0] in ANGLES:
            unit, fine = outcome.unit.symbol, fine_unit(outcome.unit)[1]
        if len(kinds) == 1:
            label = render(kinds[0].label)
        else:
            label = tr("Vectors") if kinds == VECTOR else tr("Weighted coordinates")
        report.subheading(
            tr(
                "{kind} ({unit}), with errors in {fine}",
                kind=label[:1].upper() + label[1:],
                unit=unit,
                fine=fine,
            )
        )
        titles = dict.fromkeys(["row", *["type"] * (len(kinds) > 1), "from", "back", "to"], "") | {
            "observed": tr("Observed"),
            "residual": "v",
            "w": "w",
            "sigma": "σ",
            "redundancy": "r",
            "detectable": "∇",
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
