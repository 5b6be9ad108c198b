"""The tests of a precision class: in plan, in height or in 3D, each total and internal."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from .....core.errors import InputError
from .....core.messages import Message
from .....core.networks.model import listed
from .....core.networks.precision_class import (
    ClassVerdict,
    Deviations,
    internal_deviations,
    total_deviations,
)
from .....core.numerics.arrays import Array
from ....bridge.run import Run
from .compared_points import ComparedPoints

CM = 0.01

# Two sets that agree this much better once fitted, and are this far apart, are in two systems.
_OTHER_SYSTEM_RATIO, _OTHER_SYSTEM_M = 20, 1.0


class Axes(Enum):
    """The coordinates that a class applies to, as indices among east, north and up."""

    PLAN = (0, 1)
    HEIGHT = (2,)
    SPACE = (0, 1, 2)

    @property
    def label(self) -> Message:
        if self is Axes.PLAN:
            return Message("in plan")
        return Message("in height") if self is Axes.HEIGHT else Message("in 3D")


#: By the index of ``DIMENSION``.
_JUDGED = ((Axes.PLAN,), (Axes.HEIGHT,), (Axes.SPACE,), (Axes.PLAN, Axes.HEIGHT))


class Check(NamedTuple):
    """``rows`` are those of the points that have the ``axes``. Classes are in metres, and there
    is a ``verdict`` if one is ``asked``."""

    axes: Axes
    internal: bool
    rows: Array
    deviations: Deviations
    best: float
    asked: float | None
    verdict: ClassVerdict | None

    @property
    def label(self) -> Message:
        if self.internal:
            return Message("Internal class {axes}", axes=self.axes.label)
        return Message("Total class {axes}", axes=self.axes.label)

    @property
    def best_shown(self) -> float:
        """In centimetres, rounded up: what is printed must be met too."""
        return math.ceil(round(100 * self.best / CM, 6)) / 100

    def conclusion(self) -> Message:
        values = {"check": self.label, "best": self.best_shown, "count": len(self.rows)}
        if self.verdict is None or self.asked is None:
            return Message("{check}: the best that is met is {best:.2f} cm.", **values)
        values["asked"] = self.asked / CM
        if self.verdict.passes:
            return Message(
                "{check}: {asked:g} cm is met. The best that is met is {best:.2f} cm.", **values
            )
        return Message(
            "{check}: {asked:g} cm is NOT met. The best that is met is {best:.2f} cm.", **values
        )

    def findings(self) -> Iterator[Message]:
        """Each of the three tests, for the log."""
        if (verdict := self.verdict) is None:
            return
        limits = verdict.limits
        yield Message(
            "Mean deviation {axes}: {mean:.2f} cm, which must be under {limit:.2f} cm: {result}.",
            axes=self.axes.label,
            mean=self.deviations.mean / CM,
            limit=limits.mean / CM,
            result=result_of(verdict.mean_passes),
        )
        yield Message(
            "Deviations {axes} over {limit:.2f} cm: {count}, and at most {allowed} may be: "
            "{result}.",
            axes=self.axes.label,
            limit=limits.threshold / CM,
            count=int(verdict.over_threshold.sum()),
            allowed=limits.allowed,
            result=result_of(verdict.count_passes),
        )
        yield Message(
            "Largest deviation {axes}: {largest:.2f} cm, which may not exceed {limit:.2f} cm: "
            "{result}.",
            axes=self.axes.label,
            largest=float(self.deviations.lengths.max()) / CM,
            limit=limits.maximum / CM,
            result=result_of(verdict.maximum_passes),
        )


def result_of(passes: bool) -> Message:
    return Message("passed") if passes else Message("failed")


class Checks:
    """``every`` check that the points allow, and among them those that are ``judged``."""

    def __init__(self, run: Run, points: ComparedPoints) -> None:
        self.run, self.points = run, points
        self.safety, internal = run.number("SAFETY"), run.flag("INTERNAL")
        self._axes = _JUDGED[run.choice("DIMENSION")]
        if run.raw("HEIGHT_CLASS") is not None and Axes.HEIGHT not in self._axes:
            run.warn(Message("The class in height is not used: the class does not apply to it."))
        shown = dict.fromkeys((*self._axes, Axes.PLAN, Axes.HEIGHT))
        found = (self._check(axes, kind) for axes in shown for kind in (False, True))
        self.every = [check for check in found if check]
        self.judged = [self._required(axes, internal) for axes in self._axes]
        for check in self.judged:
            self._warn_of_gaps(check)
            if check.verdict is None and self.passed is not None:
                run.warn(
                    Message(
                        "No class is given {axes}, so the verdict leaves it out. Give “Class to "
                        "meet”.",
                        axes=check.axes.label,
                    )
                )
            if not internal:
                self._warn_of_systems(check)
        self._warn_of_copies()

    def find(self, axes: Axes, internal: bool) -> Check | None:
        return next((c for c in self.every if (c.axes, c.internal) == (axes, internal)), None)

    @property
    def passed(self) -> bool | None:
        """None if no class is asked for."""
        verdicts = [check.verdict for check in self.judged if check.verdict]
        return all(verdict.passes for verdict in verdicts) if verdicts else None

    def grades(self) -> Array:
        """For each point: 0 within T, 1 over T, 2 over 1.5 T; −1 if it is not judged."""
        grades = np.full(len(self.points.names), -1)
        for check in self.judged:
            if verdict := check.verdict:
                own = verdict.over_threshold.astype(int) + verdict.over_maximum
                grades[check.rows] = np.maximum(grades[check.rows], own)
        return grades

    def column(self, axes: Axes, internal: bool, axis: int | None = None) -> Array:
        """One component of each point's deviation, or its length, in metres; NaN if it has none."""
        values = np.full(len(self.points.names), np.nan)
        if check := self.find(axes, internal):
            found = check.deviations
            values[check.rows] = found.lengths if axis is None else found.vectors[:, axis]
        return values

    def vectors(self, internal: bool) -> Array:
        """East, north and up. An internal class in 3D has a fit of its own, which may tilt."""
        parts = [(Axes.PLAN, 0), (Axes.PLAN, 1), (Axes.HEIGHT, 0)]
        if internal and self.judged[0].internal and self.judged[0].axes is Axes.SPACE:
            parts = [(Axes.SPACE, axis) for axis in range(3)]
        return np.column_stack([self.column(axes, internal, axis) for axes, axis in parts])

    def results(self) -> dict[str, Any]:
        def worst(*checks: Check | None) -> float | None:
            classes = [round(check.best / CM, 3) for check in checks if check]
            return max(classes) if len(classes) == len(checks) else None

        return {
            "PASSED": self.passed,
            "BEST_CLASS": worst(*self.judged),
            "BEST_PLANE_CLASS": worst(self.find(Axes.PLAN, False)),
            "BEST_HEIGHT_CLASS": worst(self.find(Axes.HEIGHT, False)),
            "BEST_INTERNAL_CLASS": worst(*(self.find(axes, True) for axes in self._axes)),
            "COUNT": max(len(check.rows) for check in self.judged),
        }

    def _asked(self, axes: Axes) -> float | None:
        asked = self.run.optional_number("HEIGHT_CLASS") if axes is Axes.HEIGHT else None
        asked = self.run.optional_number("CLASS") if asked is None else asked
        return asked * CM if asked is not None and axes in self._axes else None

    def _check(self, axes: Axes, internal: bool) -> Check | None:
        ours, theirs = (xyz[:, axes.value] for xyz in (self.points.surveyed, self.points.checked))
        rows = np.flatnonzero(np.isfinite(ours + theirs).all(axis=1))
        measure = internal_deviations if internal else total_deviations
        if not rows.size or (deviations := measure(ours[rows], theirs[rows])) is None:
            return None
        asked = self._asked(axes)
        verdict = None if asked is None else deviations.verdict(asked, self.safety)
        best = deviations.best_class(self.safety)
        return Check(axes, internal, rows, deviations, best, asked, verdict)

    def _required(self, axes: Axes, internal: bool) -> Check:
        if check := self.find(axes, internal):
            return check
        if self.find(axes, False):
            raise InputError(
                "An internal class {axes} needs at least {count} points: fewer fit the control "
                "whatever their errors.",
                axes=axes.label,
                count=len(axes.value) + 1,
            )
        if axes is not Axes.PLAN and self.points.height_obstacle:
            raise InputError("{cause}", cause=self.points.height_obstacle)
        raise InputError(
            "No point has the coordinates for a class {axes} in both surveys. If they are in "
            "fields, pick these in the advanced parameters.",
            axes=axes.label,
        )

    def _warn_of_gaps(self, check: Check) -> None:
        if left := np.setdiff1d(np.arange(len(self.points.names)), check.rows).tolist():
            self.run.warn(
                Message(
                    "These points lack a coordinate, and are not checked {axes}: {names}.",
                    axes=check.axes.label,
                    names=listed([self.points.names[row] for row in left]),
                )
            )

    def _warn_of_copies(self) -> None:
        for axes in self._axes:
            if (total := self.find(axes, False)) and not total.deviations.lengths.any():
                self.run.warn(
                    Message(
                        "Every deviation {axes} is exactly 0. Check that “Control survey” was "
                        "measured apart, and is not the survey itself or a copy of it.",
                        axes=axes.label,
                    )
                )

    def _warn_of_systems(self, total: Check) -> None:
        internal, mean = self.find(total.axes, True), total.deviations.mean
        if internal and mean > max(_OTHER_SYSTEM_M, _OTHER_SYSTEM_RATIO * internal.deviations.mean):
            self.run.warn(
                Message(
                    "The surveys are {mean:.2f} m apart {axes}, yet agree to {left:.1f} cm once "
                    "fitted. Check that they are in the same system.",
                    mean=mean,
                    axes=total.axes.label,
                    left=internal.deviations.mean / CM,
                )
            )
