"""What is said of a migration: a line of the log for each file, a summary, and the HTML report."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

from .....core.messages import Message
from ....bridge.outputs.report import Column, Report
from ....bridge.systems.crs import system_of
from ....bridge.translation import tr
from .inventory import ASIDE, Dataset
from .job import Archive
from .outcome import Outcome, Status, Table

_NAMED_FILES = 10


def _verdict(outcome: Outcome, dry: bool) -> str:
    done, planned = {
        Status.CONVERTED: (tr("converted"), tr("will be converted")),
        Status.COPIED: (tr("copied"), tr("will be copied")),
        Status.UNCHANGED: (tr("not converted, copied"), tr("will be copied, not converted")),
        Status.SET_ASIDE: (tr("not converted, set aside"), tr("will be set aside")),
        Status.LEFT_OUT: (tr("left out"), tr("will be left out")),
    }[outcome.status]
    if outcome.resumed:
        return tr("{verdict} by an earlier run", verdict=done)
    return planned if dry else done


def tell_file(archive: Archive, dataset: Dataset) -> None:
    run, outcome = archive.run, archive.outcomes[dataset.path]
    systems = "; ".join(dict.fromkeys(table.crs for table in outcome.tables if table.crs))
    line = tr(
        "{name}{crs}: {verdict}. {more}",
        name=archive.name(dataset.path),
        crs=f" [{systems}]" if systems else "",
        verdict=_verdict(outcome, archive.dry),
        more=" ".join([*outcome.problems, *outcome.notes]),
    ).strip()
    (run.feedback.pushWarning if outcome.problems else run.feedback.pushInfo)(line)
    archive.lines.append(line)


def conclude(archive: Archive) -> None:
    """The report, the counts and the last words."""
    run, outcomes = archive.run, dict(sorted(archive.outcomes.items()))
    counts = Counter(outcome.status for outcome in outcomes.values())
    converted, copied = counts[Status.CONVERTED], counts[Status.COPIED]
    failed = len(outcomes) - converted - copied
    run.results |= {"CONVERTED": converted, "COPIED": copied, "NOT_CONVERTED": failed}
    tables = [table for outcome in outcomes.values() for table in outcome.tables]
    methods = list(dict.fromkeys(table.method for table in tables if table.method))
    run.say(*(Message("Method {n}. {text}", n=n, text=text) for n, text in enumerate(methods, 1)))
    if archive.dry:
        run.say(Message("This is a dry run: nothing was written, and few features were tried."))
    run.say(
        Message(
            "Converted: {converted}. Copied: {copied}. Not converted: {failed}.",
            converted=converted,
            copied=copied,
            failed=failed,
        )
    )
    if counts[Status.SET_ASIDE]:
        run.say(Message("What is set aside goes, unchanged, to the folder {name}.", name=ASIDE))
    if troubled := [archive.name(path) for path, outcome in outcomes.items() if outcome.problems]:
        run.warn(
            Message(
                "Files that need your attention: {count} ({names}). Keep the original until they "
                "are settled.",
                count=len(troubled),
                names=(*troubled[:_NAMED_FILES], *["…"] * (len(troubled) > _NAMED_FILES)),
            )
        )
    _report(archive, outcomes, methods, run.lines[-1] * bool(troubled)).save(run)
    run.lines[:0] = archive.lines


def _report(
    archive: Archive, outcomes: dict[Path, Outcome], methods: list[str], alert: str
) -> Report:
    report = Report(tr("Migration: dry run") if archive.dry else tr("Migration"))
    report.facts(
        [
            (tr("Original"), str(archive.root)),
            (tr("New folder"), str(archive.output)),
            (tr("Target CRS"), system_of(archive.target).label),
        ]
    )
    if alert:
        report.paragraph(alert, alert=True)
    rows: list[tuple[object, ...]] = []
    alerts, numbers = [], {text: str(n) for n, text in enumerate(methods, 1)}
    for path, outcome in sorted(outcomes.items(), key=lambda item: not item[1].problems):
        tables = (
            outcome.tables
            if outcome.tables[:1] and not outcome.tables[0].name
            else [Table(), *outcome.tables]
        )
        for index, table in enumerate(tables):
            name = f"{archive.name(path)} › {table.name}" if index else archive.name(path)
            alerts += [len(rows)] * bool(outcome.problems and not index)
            rows.append(
                (
                    name,
                    table.crs,
                    "" if index else _verdict(outcome, archive.dry),
                    *(table.count_in, table.count_out),
                    *(numbers.get(table.method, ""), table.accuracy),
                    "" if index else " ".join([*outcome.problems, *outcome.notes]),
                )
            )
    report.heading(tr("Files"))
    report.paragraph(tr("Counts are of features, entities, points, pixels or a project's layers."))
    columns = [
        *(Column(tr("File")), Column(tr("CRS")), Column(tr("Outcome"))),
        *(Column(tr("Count in"), "d"), Column(tr("Count out"), "d"), Column(tr("Method"))),
        *(Column(tr("Accuracy (m)"), ".2f"), Column(tr("Problems and notes"))),
    ]
    report.table(columns, rows, alerts)
    return report
