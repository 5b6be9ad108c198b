"""Handing an adjustment over: its layers, its report, its log and its figures."""

from __future__ import annotations

from collections.abc import Sequence

from .....core.networks.differences import Loop
from ....bridge.translation import render
from . import layers
from .basis import Basis, basis_of
from .outcome import Outcome
from .reporting import report_of


def publish(
    outcome: Outcome,
    title: str,
    subject: str = "",
    loops: Sequence[Loop] = (),
    basis: Basis | None = None,
) -> None:
    run, suspects = outcome.run, outcome.snooping.suspects
    outcome.tell()
    layers.write_points(outcome)
    layers.write_ellipses(outcome)
    layers.write_observations(outcome)
    if run.wants("REPORT"):
        report_of(outcome, title, subject, list(loops), basis or basis_of(outcome)).save(run)
    for message, alarming in outcome.findings():
        (run.warn if alarming else run.say)(message)
    run.results["FREEDOM"] = outcome.solution.freedom
    if not outcome.simulated:
        run.results.update(
            VARIANCE_FACTOR=outcome.test.factor if outcome.solution.freedom else None,
            TEST_PASSED=bool(outcome.test.passed),
            BLUNDER=render(outcome.network.describe(suspects[0])) if suspects else "",
        )
