"""The report of a precision class: the verdict, each test, a plan, then the deviations."""

from __future__ import annotations

import numpy as np

from .....core.io.arrow_figure import arrow_figure
from ....bridge.outputs.report import Column, Report, number
from ....bridge.translation import render, tr
from .checks import CM, Axes, Check, Checks, result_of
from .layer import COLOURS, grade_names, plane_vectors


def class_report(checks: Checks) -> Report:
    report = Report(tr("Precision class (arrêté of 16 September 2003)"))
    for check in checks.judged:
        report.paragraph(render(check.conclusion()), _fails(check))
    report.facts(
        [
            *zip((tr("Survey to check"), tr("Control survey")), checks.points.sources),
            (tr("Points compared"), str(len(checks.points.names))),
            (tr("Safety coefficient C"), number(checks.safety, "g")),
        ]
    )
    for check in checks.judged:
        _add_tests(report, check)
    _add_classes(report, checks)
    _add_deviations(report, checks)
    return report


def _fails(check: Check) -> bool:
    return check.verdict is not None and not check.verdict.passes


def _centimetres(metres: float) -> str:
    return f"{number(metres / CM, '.2f')} cm"


def _add_tests(report: Report, check: Check) -> None:
    if (verdict := check.verdict) is None:
        return
    limits, found = verdict.limits, check.deviations
    tests = [
        (tr("Mean deviation, under L"), _centimetres(found.mean), _centimetres(limits.mean)),
        (
            tr("Deviations over T = {limit}", limit=_centimetres(limits.threshold)),
            str(verdict.over_threshold.sum()),
            str(limits.allowed),
        ),
        (
            tr("Largest deviation, at most 1.5 T"),
            _centimetres(float(found.lengths.max())),
            _centimetres(limits.maximum),
        ),
    ]
    passes = (verdict.mean_passes, verdict.count_passes, verdict.maximum_passes)
    report.heading(render(check.label))
    report.table(
        [
            Column(tr("Test")),
            Column(tr("Value"), "s"),
            Column(tr("Limit"), "s"),
            Column(tr("Result")),
        ],
        [(*test, render(result_of(passed))) for test, passed in zip(tests, passes)],
        [index for index, passed in enumerate(passes) if not passed],
    )


def _add_classes(report: Report, checks: Checks) -> None:
    report.heading(tr("Best classes that are met"))
    report.paragraph(
        tr(
            "The total class takes the coordinates as they are. The internal class takes them "
            "after the shift and rotation that fit the control best, by least squares."
        )
    )
    lengths = (tr("Mean (cm)"), tr("Largest (cm)"), tr("Class (cm)"))
    report.table(
        [Column(""), Column(tr("Points"), "d"), *(Column(title, ".2f") for title in lengths)],
        [
            (
                render(check.label),
                len(check.rows),
                check.deviations.mean / CM,
                float(check.deviations.lengths.max()) / CM,
                check.best_shown,
            )
            for check in checks.every
        ],
    )


def _add_deviations(report: Report, checks: Checks) -> None:
    points, grades, internal = checks.points, checks.grades(), checks.judged[0].internal
    report.heading(tr("Deviations"))
    report.paragraph(
        tr("Surveyed minus control after the fit, in centimetres.")
        if internal
        else tr("Surveyed minus control, in centimetres.")
    )
    vectors = plane_vectors(checks)
    drawn = np.flatnonzero(np.isfinite(vectors).all(axis=1))
    if drawn.size > 1 and checks.judged[0].axes is not Axes.HEIGHT:
        names = [points.names[row] for row in drawn]
        colours, notable = [COLOURS[grade] for grade in grades[drawn]], list(grades[drawn] > 0)
        plan = points.checked[drawn, :2]
        report.figure(arrow_figure(tr("Deviations"), plan, vectors[drawn], names, colours, notable))
    values = {
        tr("East"): vectors[:, 0],
        tr("North"): vectors[:, 1],
        tr("In plan"): checks.column(Axes.PLAN, internal),
        tr("In height"): checks.column(Axes.HEIGHT, internal, 0),
        tr("In 3D"): checks.column(Axes.SPACE, internal),
    }
    values = {title: column / CM for title, column in values.items() if np.isfinite(column).any()}
    words = ("", *grade_names()[1:3], "")
    report.table(
        [Column(tr("Point name")), *(Column(title, ".1f") for title in values), Column("")],
        zip(points.names, *(v.tolist() for v in values.values()), (words[g] for g in grades)),
        np.flatnonzero(grades > 0).tolist(),
    )
