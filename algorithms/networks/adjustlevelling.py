"""Adjust a levelling network."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.messages import Message
from ...core.text.help_table import HelpTable
from ..bridge import parameters
from ..bridge.run import Run
from ..bridge.table_paths import TableAlgorithm
from ..bridge.translation import tr
from .support import declarations


class AdjustLevelling(TableAlgorithm):
    ID = "adjustlevelling"

    def displayName(self) -> str:
        return tr("Adjust a levelling network")

    def keywords(self) -> str:
        return tr("levelling,height,benchmark,loop,misclosure,least squares,adjustment")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Lists the misclosures of levelled lines and loops, then adjusts the heights.")
        yield declarations.status_help()
        yield HelpTable.parse(tr("name | altitude | status\nA | 100.000 | fixed"))
        yield tr(
            "Each section has “from”, “to”, “dh” (the height of “to” minus that of “from”, in "
            "metres) and “length”. Its standard deviation is σ(1 km) × √length, unless a field "
            "“sigma” gives it in mm. No gravity correction is applied."
        )
        yield HelpTable.parse(tr("from | to | dh | length\nA | P | 1.000 | 1\nP | A | -0.997 | 2"))
        yield tr(
            "A levelling book has “point”, “backsight”, “foresight” and, if need be, "
            "“intermediate” and distances, all in metres. Each set-up makes a section: the "
            "backsight less the foresight."
        )
        yield HelpTable.parse(
            tr("point | backsight | foresight\nA | 1.500 |\nP | 1.203 | 0.500\nA | | 2.200")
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
            tr(
                "Points or a plain table, with the known heights in Z or in a field. A level's "
                "file can do without: the heights that were typed into it serve."
            ),
            parameters.TABLE,
            optional=True,
        )
        yield parameters.layer(
            "OBSERVATIONS",
            tr("Levelled sections"),
            tr("One row a height difference, or a book of backsights and foresights."),
            parameters.TABLE,
            optional=True,
        )
        yield parameters.file(
            "FIELD_BOOK",
            tr("Field book"),
            tr("A digital level's file, in place of the sections. Its format is detected."),
            optional=True,
        )
        yield declarations.datum()
        yield parameters.choice(
            "LENGTH_UNIT",
            tr("Lengths are in"),
            tr("The unit of the sections' lengths, unless their title states one."),
            [tr("Kilometres"), tr("Metres")],
        )
        yield declarations.levelling_sigma()
        yield from declarations.control()
        yield parameters.advanced(parameters.source_crs())
        yield from declarations.fields(
            *("STATUS", "VALUE", "LENGTH", "SIGMA"),
            *("BACKSIGHT", "FORESIGHT", "INTERMEDIATE", "BACK_DISTANCE", "FORE_DISTANCE"),
        )
        yield from declarations.statistics()
        yield from declarations.outputs(ellipses=False, loops=True)

    def compute(self, run: Run) -> None:
        from ...core.networks.adjusting import adjust
        from .support.levelling import read_levelling
        from .support.links import list_loops
        from .support.results.outcome import Outcome, Settings, plane_presentation
        from .support.results.publishing import publish

        points, sections = read_levelling(run)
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
