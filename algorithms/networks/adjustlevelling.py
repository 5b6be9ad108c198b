"""Adjust a levelling network."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.run import Run
from ..bridge.translation import tr
from .support import declarations


class AdjustLevelling(Algorithm):
    ID = "adjustlevelling"

    def displayName(self) -> str:
        return tr("Adjust a levelling network")

    def keywords(self) -> str:
        return tr("levelling,height,benchmark,loop,misclosure,least squares,adjustment")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Lists the misclosures of levelled lines and loops, then adjusts the heights.")
        yield declarations.status_help()
        yield tr(
            "Each section has “from”, “to”, “dh” (the height of “to” minus that of “from”, in "
            "metres) and “length”. Its standard deviation is σ(1 km) × √length, unless a field "
            "“sigma” gives it in mm. No gravity correction is applied."
        )
        yield declarations.statistics_help()
        yield tr(
            "Example: from A at 100 m, +1.000 m to P over 1 km and −0.997 m back over 2 km "
            "misclose by 3 mm, and put P at 100.999 m."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer(
            "INPUT",
            tr("Benchmarks"),
            tr("Points or a plain table, with the known heights in Z or in a field."),
            parameters.TABLE,
        )
        yield parameters.layer(
            "OBSERVATIONS",
            tr("Levelled sections"),
            tr("One row a height difference."),
            parameters.TABLE,
        )
        yield declarations.datum()
        yield parameters.choice(
            "LENGTH_UNIT",
            tr("Lengths are in"),
            tr("The unit of the sections' lengths."),
            [tr("Kilometres"), tr("Metres")],
        )
        yield declarations.levelling_sigma()
        yield from declarations.control()
        yield from declarations.fields("STATUS", "VALUE", "LENGTH", "SIGMA")
        yield from declarations.statistics()
        yield from declarations.outputs(ellipses=False, loops=True)

    def compute(self, run: Run) -> None:
        from ...core.networks.adjusting import adjust
        from .support.links import list_loops, read_sections
        from .support.outcome import Outcome, Settings, plane_presentation
        from .support.points import Points
        from .support.publishing import publish

        points = Points(run)
        sections = read_sections(run, points)
        run.say(
            Message(
                "Sections with no standard deviation have {sigma:g} mm × √(length in km).",
                sigma=run.number("SIGMA_LEVELLING"),
            )
        )
        status = points.statuses(np.isfinite(points.xyz[:, 2]))
        network = points.network(points.xyz, status, *sections.observations())
        loops = list_loops(run, network, sections)
        result = adjust(network, progress=run.progress)
        outcome = Outcome(
            run,
            result,
            plane_presentation(result, points.layer.stated_crs),
            Settings.of(run),
            points,
        )
        publish(outcome, tr("Levelling adjustment"), loops=loops)
