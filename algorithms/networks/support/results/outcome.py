"""An adjustment as its users read it: tested, scaled, and in their units."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .....core.adjustment import ellipse_factor, snoop, variance_test
from .....core.adjustment.statistics import confidence_ellipses, deviations
from .....core.angles import AngleUnit
from .....core.messages import Message
from .....core.networks.adjusting import Adjustment
from .....core.networks.model import ANGLES, COORDINATES, Kind, Role, among, listed
from .....core.numerics.arrays import Array
from .....core.numerics.rounding import round_down
from ....bridge.run import Run
from ....bridge.translation import render
from ..points import Points
from ..survey.fieldwork import Fieldwork
from ..table import MM, fine_unit

ADJUSTED, UNOBSERVED = Message("adjusted"), Message("not observed")

_ELLIPSE_SIZE = 0.2  # Of the median sight.


class Presentation(NamedTuple):
    """How results are shown. ``xyz`` is in ``crs``, and ``covariances`` are east, north and up,
    like ``plan``, which is in metres. ``axes`` turns both into the fields x, y and z. ``shifted``
    gives the coordinates of points moved by metres east and north."""

    crs: Any
    xyz: Array
    covariances: Array
    plan: Array
    shifted: Callable[[Array, Array, Array], Array]
    axes: Array


def plane_presentation(adjustment: Adjustment, crs: Any, axes: Array | None = None) -> Presentation:
    xyz = adjustment.xyz

    def shifted(points: Array, east: Array, north: Array) -> Array:
        return xyz[points, :2] + np.column_stack([east, north])

    axes = np.eye(3) if axes is None else axes
    return Presentation(crs, xyz, adjustment.covariances, xyz[:, :2], shifted, axes)


class Settings(NamedTuple):
    confidence: float
    a_posteriori: bool
    unit: AngleUnit

    @classmethod
    def of(cls, run: Run) -> Settings:
        unit = AngleUnit.DEGREES if run.raw("ANGLE_UNIT") is None else run.angle_unit()
        scaled = run.raw("A_POSTERIORI") is not None and run.flag("A_POSTERIORI")
        return cls(run.number("CONFIDENCE") / 100, scaled, unit)


class Outcome:
    """``points`` is the layer that the network came from, if there is one. ``details`` is the
    mask of the detail points, which only a total-station job has."""

    def __init__(
        self,
        run: Run,
        adjustment: Adjustment,
        presentation: Presentation,
        settings: Settings,
        points: Points | None = None,
        fieldwork: Fieldwork | None = None,
    ) -> None:
        self.run, self.adjustment, self.presentation, self.points = (
            run,
            adjustment,
            presentation,
            points,
        )
        self.network, self.solution = adjustment.network, adjustment.solution
        self.fieldwork = fieldwork
        self.details = fieldwork.details if fieldwork else np.zeros(len(adjustment.xyz), dtype=bool)
        self.confidence, self.unit = settings.confidence, settings.unit
        self.simulated = adjustment.iterations == 0
        self.test = variance_test(self.solution, self.confidence)
        self.snooping = snoop(self.solution, self.confidence)
        self.scaled = settings.a_posteriori and self.solution.freedom > 0
        covariances = presentation.covariances * (self.test.factor if self.scaled else 1)
        order = np.abs(presentation.axes).argmax(axis=1)
        self.coordinates = presentation.xyz[:, order] * presentation.axes.sum(axis=1) + 0.0
        self.sigma_mm = deviations(covariances)[:, order] / MM
        freedom = self.solution.freedom if self.scaled else math.inf
        self.factor = ellipse_factor(self.confidence, freedom)
        self.major, self.minor, self.bearing = confidence_ellipses(
            covariances, self.confidence, freedom
        )
        self.in_plan = bool(self.network.observed()[:, 0].any())
        self.magnification = self._magnification()

    @property
    def rows(self) -> Array:
        return self.network.observations

    @property
    def fine_units(self) -> tuple[Array, list[str]]:
        """For each observation, the size and the symbol of its residual's unit."""
        size, symbol = fine_unit(self.unit)
        is_angle = among(self.rows, *ANGLES)
        return np.where(is_angle, size, MM), np.where(is_angle, symbol, "mm").tolist()

    @cached_property
    def statuses(self) -> list[Message]:
        used, roles = self.network.observed(), self.network.roles
        weighted = np.zeros(len(used), dtype=bool)
        weighted[self.rows["end"][among(self.rows, *COORDINATES)]] = True
        fixed = (roles == Role.FIXED) & used
        cases = (
            (~used.any(axis=1), UNOBSERVED),
            ((fixed == used).all(axis=1), Message("fixed")),
            (weighted, Message("weighted")),
            (fixed[:, 0], Message("fixed in plan")),
            (fixed[:, 2], Message("fixed in height")),
            (
                ((roles == Role.DATUM) & used).any(axis=1) & (self.adjustment.defect > 0),
                Message("datum"),
            ),
            (used.any(axis=1), ADJUSTED),
        )
        return [cases[case][1] for case in np.argmax([mask for mask, _ in cases], axis=0)]

    def _magnification(self) -> float:
        if self.run.raw("ELLIPSE_SCALE") is not None:
            return self.run.number("ELLIPSE_SCALE")
        plan, rows, drawn = self.presentation.plan, self.rows, self.major > 1e-6
        if not drawn.any():
            return 1.0
        if (drawn & ~self.details).any():
            rows, drawn = rows[~self.details[rows["end"]]], drawn & ~self.details
        sights = np.linalg.norm(plan[rows["end"]] - plan[rows["start"]], axis=1)
        if not (sights := sights[sights > 0]).size:  # Plumb lines only.
            return 1.0
        wanted = _ELLIPSE_SIZE * np.median(sights) / np.quantile(self.major[drawn], 0.9)
        return round_down(max(wanted, 1))

    def findings(self) -> list[tuple[Message, bool]]:
        """What the tests say, and whether it is a cause for concern."""
        found = [] if self.simulated else [self._verdict(), *self._blunder()]
        unchecked = np.flatnonzero(
            np.isnan(self.solution.normalised_residuals) & ~self.details[self.rows["end"]]
        )
        if unchecked.size and self.solution.freedom:
            message = Message(
                "Observations that nothing checks: {count}. A blunder in them would go unseen; the "
                "first is {name}.",
                count=len(unchecked),
                name=self.network.describe(unchecked[0]),
            )
            found.append((message, False))
        if count := int(self.details.sum()):
            message = Message(
                "Detail points, each from one shot that nothing checks: {count}.", count=count
            )
            found.append((message, False))
        if not self.solution.freedom:
            found = [(Message("There is no spare observation: nothing is checked."), True)]
        return found

    def _verdict(self) -> tuple[Message, bool]:
        test = self.test
        verdict = Message("The test is passed.")
        if test.factor > test.upper:
            verdict = Message(
                "The test fails: look for a blunder, a wrong unit or control point, or standard "
                "deviations that are too small."
            )
        elif test.factor < test.lower:
            verdict = Message(
                "The test fails: the observations agree better than their standard deviations say."
            )
        message = Message(
            "Variance factor: {factor:.3f}, expected between {lower:.3f} and {upper:.3f} (χ² at "
            "{level:g} %). {verdict}",
            level=100 * self.confidence,
            verdict=verdict,
            **test._asdict(),
        )
        return message, test.factor > test.upper

    def _blunder(self) -> list[tuple[Message, bool]]:
        critical, suspects = self.snooping
        if not suspects:
            return [
                (Message("No blunder is found: no |w| is over {limit:.2f}.", limit=critical), False)
            ]
        first, (sizes, symbols) = suspects[0], self.fine_units
        found = [
            Message(
                "Likeliest blunder: {name}, with |w| = {w:.1f} for a limit of {limit:.2f}. It "
                "seems off by {error:+.1f} {unit}. Correct or remove it, then adjust again.",
                name=self.network.describe(first),
                w=abs(self.solution.normalised_residuals[first]),
                limit=critical,
                error=-self.solution.leave_one_out[first] / sizes[first],
                unit=symbols[first],
            )
        ]
        if others := [render(self.network.describe(index)) for index in suspects[1:]]:
            found.append(Message("No test can tell it from: {names}.", names=listed(others)))
        return [(message, True) for message in found]

    def tell(self) -> None:
        """The method, in the log."""
        run, adjustment = self.run, self.adjustment
        kinds, counts = np.unique(self.rows["kind"], return_counts=True)
        run.say(
            Message(
                "Least squares on {count} observations ({kinds}). Unknowns: {unknowns}; datum "
                "defect: {defect}; degrees of freedom: {freedom}; iterations: {iterations}.",
                count=len(self.rows),
                kinds=tuple(
                    Message("{kind}: {count}", kind=Kind(kind).label, count=count)
                    for kind, count in zip(kinds, counts)
                ),
                unknowns=len(self.solution.parameters),
                defect=adjustment.defect,
                freedom=self.solution.freedom,
                iterations=adjustment.iterations,
            ),
            Message("Standard deviations are scaled by the variance factor (a posteriori).")
            if self.scaled
            else Message("Standard deviations follow from those of the observations (a priori)."),
        )
        if self.in_plan:
            run.say(
                Message(
                    "Ellipses are at {level:g} %, or {factor:.3f} times the standard ones, and are "
                    "drawn at {scale:.0f} to 1.",
                    level=100 * self.confidence,
                    factor=self.factor,
                    scale=self.magnification,
                )
            )
        if not (self.network.roles[self.network.observed()] != Role.FIXED).any():
            run.warn(
                Message("Every point is fixed, so the observations are only compared with them.")
            )
