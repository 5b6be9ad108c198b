"""The classes in which observations and ellipses are coloured, on the map and in the report."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .....core.numerics.arrays import Array
from ....bridge.outputs.styles import BLUE, GREY, ORANGE, RED, Rule
from ....bridge.translation import tr
from .outcome import Outcome

_DOUBTFUL_W = 2
_WEAK, _POOR = 0.3, 0.1  # Redundancy numbers.


class Grading(NamedTuple):
    """``grades`` gives each observation's index in ``rules``, which run from best to worst."""

    rules: list[Rule]
    grades: Array


def grading(outcome: Outcome) -> Grading:
    """Class the observations by normalised residual or, in a simulation, by redundancy."""
    w, critical = np.abs(outcome.solution.normalised_residuals), outcome.snooping.critical
    if outcome.simulated:
        share = outcome.solution.redundancy
        return Grading(
            [
                Rule(
                    tr("Redundancy over {limit:g}", limit=_WEAK),
                    BLUE,
                    f'"redundancy" > {_WEAK}',
                    0.25,
                ),
                Rule(
                    tr("Redundancy from {low:g} to {high:g}", low=_POOR, high=_WEAK),
                    ORANGE,
                    f'"redundancy" <= {_WEAK} AND "redundancy" > {_POOR}',
                    0.5,
                ),
                Rule(
                    tr("Redundancy under {limit:g}", limit=_POOR),
                    RED,
                    f'"redundancy" <= {_POOR}',
                    0.8,
                ),
            ],
            (share <= _WEAK).astype(int) + (share <= _POOR),
        )
    return Grading(
        [
            Rule(tr("Not checked"), GREY, '"w" IS NULL', 0.25),
            Rule(f"|w| ≤ {_DOUBTFUL_W}", BLUE, f'abs("w") <= {_DOUBTFUL_W}', 0.25),
            Rule(
                tr("|w| from {low:g} to {high:.2f}", low=_DOUBTFUL_W, high=critical),
                ORANGE,
                f'abs("w") > {_DOUBTFUL_W} AND abs("w") <= {critical}',
                0.5,
            ),
            Rule(tr("|w| over {limit:.2f}", limit=critical), RED, f'abs("w") > {critical}', 0.8),
        ],
        (w >= 0).astype(int) + (w > _DOUBTFUL_W) + (w > critical),
    )


def worst_at_points(outcome: Outcome) -> Array:
    """The largest |w| among each point's observations."""
    worst = np.full(len(outcome.network.names) + 1, np.nan)
    for end in ("start", "end", "back"):
        np.fmax.at(worst, outcome.rows[end], np.abs(outcome.solution.normalised_residuals))
    return worst[:-1]
