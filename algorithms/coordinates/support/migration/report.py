"""What is said of a migration: a line of the log for each file, a summary, and the HTML report."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from .....core.messages import Message
from ....bridge.outputs.report import Column, Report
from ....bridge.systems.crs import system_of
from ....bridge.translation import tr
from ....presentation.report_heading import crs_name, heights_name
from .inventory import ASIDE, Dataset
from .job import Archive
from .outcome import Outcome, Status, Table

_NAMED_FILES = 10
_COUNTS = {"converted": "CONVERTED", "copied": "COPIED", "failed": "NOT_CONVERTED"}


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


def _line(archive: Archive, path: Path, outcome: Outcome) -> str:
    systems = "; ".join(dict.fromkeys(table.crs for table in outcome.tables if table.crs))
    return tr(
        "{name}{crs}: {verdict}. {more}",
        name=archive.name(path),
        crs=f" ({systems})" if systems else "",
        verdict=_verdict(outcome, archive.dry),
        more=" ".join([*outcome.problems, *outcome.notes]),
    ).strip()


def tell_file(archive: Archive, dataset: Dataset) -> None:
    run, outcome = archive.run, archive.outcomes[dataset.path]
    line = _line(archive, dataset.path, outcome)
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
    _report(archive, outcomes, methods).save(run)
    run.lines[:0] = archive.lines


def _method(archive: Archive, methods: list[str]) -> Iterator[str]:
    if archive.dry:
        yield tr("This is a dry run: nothing was written, and few features were tried.")
    yield tr(
        "Each file is converted from its own CRS into a new folder, under the same name and in the "
        "same format. Files with no coordinates, or in the target CRS already, are copied. A file "
        "that cannot be converted goes unchanged to the folder {name}. The original is not "
        "changed.",
        name=ASIDE,
    )
    if (assumed := archive.run.crs("SOURCE_CRS")) is not None:
        yield tr("Files that state no CRS are taken to be in {crs}.", crs=crs_name(assumed))
    for n, text in enumerate(methods, 1):
        yield tr("Method {n}. {text}", n=n, text=text)


def _opening(archive: Archive) -> Report:
    target, results = system_of(archive.target), archive.run.results
    heights = tr("That of each file")
    if target.heights:
        heights = heights_name(target.heights)
    title = tr("Migration of an archive: dry run") if archive.dry else tr("Migration of an archive")
    report = Report(title, target.label, heights)
    troubled = any(outcome.problems for outcome in archive.outcomes.values())
    if troubled or results["NOT_CONVERTED"]:
        verdict = tr("Not every file can be migrated as it is: see the table.")
    else:
        verdict = tr("No obstacle is found.") if archive.dry else tr("The migration is complete.")
    report.verdict(verdict, troubled)
    counts = {key: results[name] for key, name in _COUNTS.items()}
    if archive.dry:
        report.verdict(
            tr("To convert: {converted}. To copy: {copied}. Left unconverted: {failed}.", **counts)
        )
    else:
        report.verdict(
            tr("Converted: {converted}. Copied: {copied}. Not converted: {failed}.", **counts)
        )
    return report


def _report(archive: Archive, outcomes: dict[Path, Outcome], methods: list[str]) -> Report:
    report = _opening(archive)
    report.method += _method(archive, methods)
    rows: list[tuple[object, ...]] = []
    alerts, numbers = [], {text: str(n) for n, text in enumerate(methods, 1)}
    ordered = sorted(outcomes.items(), key=lambda item: not item[1].problems)
    for path, outcome in ordered:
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
                )
            )
    report.heading(tr("Files"))
    if not archive.dry:
        report.facts([(tr("New folder"), archive.output.name)])
    report.paragraph(tr("Counts are of features, entities, points, pixels or a project's layers."))
    columns = [
        *(Column(tr("File")), Column(tr("CRS"), wraps=False), Column(tr("Outcome"))),
        *(Column(tr("Count in"), "d"), Column(tr("Count out"), "d"), Column(tr("Method"), "s")),
        Column(tr("Accuracy (m)"), ".2f"),
    ]
    report.table(columns, rows, alerts)
    noted = [item for item in ordered if item[1].problems or item[1].notes]
    if noted:
        report.heading(tr("Problems and notes"))
    for path, outcome in noted:
        report.paragraph(_line(archive, path, outcome), bool(outcome.problems))
    return report
