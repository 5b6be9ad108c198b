"""Adjust a network of GNSS baselines."""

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


class AdjustVectors(TableAlgorithm):
    ID = "adjustvectors"

    def displayName(self) -> str:
        return tr("Adjust GNSS baselines")

    def keywords(self) -> str:
        return tr("gnss,gps,baseline,vector,covariance,loop,misclosure,least squares,adjustment")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Lists the misclosures of GNSS baselines, then adjusts them with their covariances."
        )
        yield declarations.status_help()
        yield declarations.points_table()
        yield tr(
            "Each baseline has “from”, “to”, and “dx”, “dy”, “dz”: geocentric “to” minus “from”, "
            "in metres, from mark to mark. Its covariance is in “cxx”, “cxy”, “cxz”, “cyy”, “cyz” "
            "and “czz”, in m². Points come out in their own CRS, with standard deviations east, "
            "north and up."
        )
        yield HelpTable.parse(
            tr(
                "from | to | dx | dy | dz\n"
                "A | P | -218.060 | 289.274 | 193.641\n"
                "B | P | 143.123 | 308.200 | -152.301"
            )
        )
        yield declarations.statistics_help()
        yield tr(
            "Example: two equally good baselines from A to P, with dx = 100.000 and 100.004 m, "
            "misclose by 4 mm and are adjusted to 100.002 m."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer(
            "INPUT",
            tr("Points"),
            tr("Control points with their heights, in any CRS."),
            parameters.TABLE,
        )
        yield parameters.layer(
            "OBSERVATIONS", tr("Baselines"), tr("One row a vector."), parameters.TABLE
        )
        yield declarations.datum()
        yield parameters.number(
            "SIGMA_FACTOR",
            tr("Multiply the baselines' standard deviations by"),
            tr("GNSS software is often optimistic by a factor of 3 to 10."),
            1,
            minimum=0.001,
            decimals=3,
        )
        yield from declarations.heights(altitudes=False)
        yield from map(parameters.advanced, declarations.distance_sigma(5, 1))
        yield parameters.advanced(parameters.angle_unit())
        yield from declarations.control()
        yield from declarations.fields(
            "STATUS", "DX", "DY", "DZ", "CXX", "CXY", "CXZ", "CYY", "CYZ", "CZZ"
        )
        yield from declarations.statistics()
        yield from declarations.outputs(loops=True)

    def compute(self, run: Run) -> None:
        from ...core.networks.adjusting import adjust
        from ...core.networks.control import Status
        from ...core.networks.model import listed
        from .support.geocentric import GeocentricPoints
        from .support.links import list_loops, read_baselines
        from .support.points import Points
        from .support.results.outcome import Outcome, Settings
        from .support.results.publishing import publish

        points = Points(run)
        baselines = read_baselines(run, points)
        geocentric = GeocentricPoints(points)
        xyz, covariances = geocentric.given()
        status = points.statuses(np.isfinite(points.xyz[:, 0]))
        partial = np.isin(status, (Status.CONTROL_IN_PLAN, Status.CONTROL_IN_HEIGHT))
        if partial.any():
            raise InputError(
                "With baselines, a point cannot be fixed in plan or in height alone: {names}. Mark "
                "it as weighted, with a large sigma_xy or sigma_z.",
                names=listed(np.array(points.names)[partial].tolist()),
            )
        network = points.network(xyz, status, *baselines.observations(), covariances)
        loops = list_loops(run, network, baselines)
        result = adjust(network, progress=run.progress)
        run.say(
            Message(
                "The covariances given are multiplied by {factor:g}². The points' standard "
                "deviations are east, north and up, and their ellipses turn from true north.",
                factor=run.number("SIGMA_FACTOR"),
            )
        )
        outcome = Outcome(run, result, geocentric.presentation(result), Settings.of(run), points)
        publish(outcome, tr("Adjustment of GNSS baselines"), loops=loops)
