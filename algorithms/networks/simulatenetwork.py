"""The precision that a planned network would reach."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.messages import Message
from ...core.text.help_table import HelpTable
from ..bridge import parameters
from ..bridge.run import Run
from ..bridge.table_paths import TableAlgorithm
from ..bridge.translation import tr
from .support import declarations


class SimulateNetwork(TableAlgorithm):
    ID = "simulatenetwork"

    def displayName(self) -> str:
        return tr("Simulate a network")

    def keywords(self) -> str:
        return tr("simulation,design,pre-analysis,planning,error ellipse,reliability,network")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Draws the error ellipses that a network would have, before anything is observed.")
        yield declarations.status_help()
        yield declarations.points_table()
        yield tr(
            "Draw the sights as lines from point to point, each from its station. Or give a table "
            "with “from”, “to” and, if you wish, “type”. With neither, every pair of points within "
            "the range is observed."
        )
        yield HelpTable.parse(tr("from | to\nA | B\nA | P\nB | P"))
        yield tr(
            "The covariance is (AᵀPA)⁻¹, which needs only the geometry and the standard "
            "deviations. Sights are coloured by their redundancy number: near 0, nothing would "
            "check them. “detectable” is the blunder that would be found four times in five."
        )
        yield tr(
            "Example: a point radiated at 1000 m, with 10 dmgr on both directions and 2 mm + 2 "
            "mm/km, has standard deviations of 22.2 mm across the sight and 4 mm along it."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer(
            "INPUT", tr("Points"), tr("Control points and planned points."), parameters.TABLE
        )
        yield parameters.layer(
            "OBSERVATIONS",
            tr("Planned sights"),
            tr("Lines drawn between the points, or a table of their names."),
            parameters.TABLE,
            optional=True,
        )
        yield parameters.number(
            "RANGE",
            tr("Or else, every sight up to (m)"),
            tr("With no limit, each point sees all the others."),
            minimum=0,
            optional=True,
            decimals=1,
        )
        yield parameters.choice(
            "MEASURED",
            tr("Measured along each sight"),
            tr("For sights that have no type."),
            [
                tr("Direction and distance"),
                tr("Direction"),
                tr("Distance"),
                tr("Direction, zenith angle and slope distance (3D)"),
            ],
        )
        yield parameters.flag(
            "RECIPROCAL",
            tr("Sights are observed from both ends"),
            tr("For sights that have no type."),
            default=True,
        )
        yield declarations.datum()
        yield from declarations.instrument()
        yield from declarations.control(new_points=False)
        yield parameters.advanced(parameters.source_crs())
        yield from declarations.fields("STATUS", "TYPE", "SIGMA", "BACK", "ROUND", "HI", "HT")
        yield declarations.confidence()
        yield from declarations.outputs(observed=False)

    def compute(self, run: Run) -> None:
        from ...core.networks.adjusting import adjust
        from ...core.networks.model import VERTICAL, among
        from .support.ground import is_local
        from .support.planned_sights import planned_sights
        from .support.points import Points
        from .support.precision import chosen_precision
        from .support.results.outcome import Outcome, Settings, plane_presentation
        from .support.results.publishing import publish

        points = Points(run)
        is_local(points.layer)  # It refuses coordinates that are not in metres.
        rows, xyz = planned_sights(run, points), points.xyz
        if np.isnan(xyz[:, 2]).all() and among(rows, *VERTICAL).any():
            run.say(Message("The points have no heights, so the site is taken as level."))
            xyz[:, 2] = 0
        network = points.network(xyz, points.statuses(np.isfinite(xyz[:, 0])), rows)
        unplaced = (np.isnan(xyz) & network.observed()).any(axis=1)
        if unplaced.any():
            raise InputError(
                "A simulation needs the position of every point, and its height in 3D. Complete: "
                "{names}.",
                names=network.listed(unplaced),
            )
        precision = chosen_precision(run)
        result = adjust(network, precision=precision, simulate=True, progress=run.progress)
        presentation = plane_presentation(result, points.layer.stated_crs)
        publish(
            Outcome(run, result, presentation, Settings.of(run), points), tr("Network simulation")
        )
