"""Reduce total-station sights to the ellipsoid and to the grid, step by step."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...core.text.help_table import HelpTable
from ..bridge import parameters
from ..bridge.run import Run
from ..bridge.table_paths import TableAlgorithm
from ..bridge.translation import tr
from .support import declarations


class ReduceObservations(TableAlgorithm):
    ID = "reduceobservations"

    def displayName(self) -> str:
        return tr("Reduce observations")

    def keywords(self) -> str:
        return tr(
            "reduction,slope distance,chord,dV,laplace,refraction,deflection,trigonometric "
            "levelling"
        )

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Takes distances and angles from the instrument to the ellipsoid and to the grid, with "
            "one field for each step."
        )
        yield tr(
            "Each row is a sight, with “from”, “to” and any of “slope”, “horizontal”, “zenith”, "
            "“direction” and “azimuth” (astronomic), and “hi” and “ht” for the instrument and "
            "target heights. Stations need a height. Targets need only a rough position."
        )
        yield HelpTable.parse(
            tr("from | to | slope | zenith | hi | ht\nA | P | 410.412 | 99.8602 | 1.55 | 1.45")
        )
        yield tr(
            "Distances, in metres: horizontal at the instrument's height; the chord S × √[(1 − "
            "(Δh/S)²) / ((1 + h1/R)(1 + h2/R))], where h = H + N includes the geoid's height; the "
            "arc on the ellipsoid; and the length on the grid."
        )
        yield tr(
            "Zenith angles gain k D / 2R for refraction, then ξ cos Az + η sin Az. Azimuths gain "
            "Laplace's −η tan φ + (η cos Az − ξ sin Az) cot z, and the bearing is Az − γ + dV. "
            "Every correction is to be added. ξ and η come from the points' fields “xi” and “eta”, "
            "in seconds of arc, or else from the geoid's slope."
        )
        yield tr(
            "Example: 1000 m measured level at 3° E, 46.5° N and h = 1000 m are 999.843 m on the "
            "ellipsoid and 998.894 m in Lambert-93."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer("INPUT", tr("Sights"), tr("One row a sight."), parameters.TABLE)
        yield parameters.layer(
            "STATIONS",
            tr("Stations and targets"),
            tr("Named points with heights, in the projection to reduce to."),
            parameters.TABLE,
        )
        yield parameters.angle_unit()
        yield from declarations.heights(altitudes=True)
        yield declarations.refraction()
        yield from declarations.fields(
            *declarations.SIGHT_FIELDS, points="STATIONS", observations="INPUT"
        )
        yield parameters.sink(
            "OUTPUT",
            tr("Reduced sights"),
            tr("The table, with a field for each step."),
            parameters.TABLE,
        )
        yield parameters.rejected(parameters.TABLE)

    def compute(self, run: Run) -> None:
        from .support.reducing import reduce_table

        reduce_table(run)
