"""What every adjustment does, in prose: its least squares, its datum and its tests."""

from __future__ import annotations

from collections.abc import Iterator

from .....core.networks.model import COORDINATES, Role, among
from ....bridge.translation import tr
from .outcome import Outcome


def adjustment_method(outcome: Outcome) -> str:
    return " ".join([*_datum(outcome), *_statistics(outcome)])


def _datum(outcome: Outcome) -> Iterator[str]:
    network = outcome.network
    yield tr("The computation is by least squares, on the whole network at once.")
    if (network.roles[network.observed()] == Role.FIXED).any():
        yield tr("Fixed coordinates are held as given, and count as exact.")
    if among(outcome.rows, *COORDINATES).any():
        yield tr("Weighted coordinates count as observations, and may move.")
    if outcome.adjustment.defect:
        yield tr(
            "The network is free (datum defect: {defect}): it keeps its observed shape, and is "
            "fitted on its datum points.",
            defect=outcome.adjustment.defect,
        )
    if outcome.details.any():
        yield tr("Detail points are then radiated from the adjusted stations.")


def _statistics(outcome: Outcome) -> Iterator[str]:
    if outcome.solution.freedom and not outcome.simulated:
        yield tr(
            "A χ² test at {level:g} % compares the residuals as a whole with the standard "
            "deviations, and Baarda's test looks for a blunder in each observation. Neither "
            "removes anything.",
            level=100 * outcome.confidence,
        )
    if outcome.scaled:
        yield tr("Standard deviations are scaled by the variance factor (a posteriori).")
    else:
        yield tr("Standard deviations follow from those of the observations (a priori).")
    if (outcome.major > 0).any():
        yield tr(
            "The {level:g} % ellipses are {factor:.3f} times the standard ones.",
            level=100 * outcome.confidence,
            factor=outcome.factor,
        )
