"""The report of a planned session: the best windows, the DOPs and a sky plot."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....core import gnss
from ....core.astronomy import TimeZone, from_utc
from ....core.gnss.constants import SYSTEMS
from ....core.gnss.planning import WEAK_PDOP, Forecast, TimeWindow
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ...bridge.outputs.report import Column, Report
from ...bridge.run import Run
from ...bridge.translation import render, tr
from .charts import dop_chart, sky_plot


def planning_report(run: Run, sky: Forecast, windows: list[TimeWindow], summary: Message) -> Report:
    zone = TimeZone(run.choice("TIME_ZONE"))

    def clock(times: Array) -> Array:
        return from_utc(gnss.utc_of(np.rint(times)), zone)

    def reading(time: float) -> str:
        return str(clock(np.array(time)))[:16].replace("T", " ")

    heights = tr("That of the elevation model") if run.wants("DEM") else tr("Heights take no part")
    report = Report(tr("GNSS session plan"), "WGS 84", heights)
    if windows:
        best = windows[0]
        verdict = tr(
            "The best window runs from {start} to {end}, with a PDOP of {pdop:.2f} at worst.",
            start=reading(best.start),
            end=reading(best.end),
            pdop=best.worst_pdop,
        )
        report.verdict(verdict, best.worst_pdop > WEAK_PDOP)
    else:
        report.verdict(
            tr("No session of this length keeps four satellites in view throughout."), alert=True
        )
    report.verdict(render(summary))
    report.verdict(
        tr(
            "From {start} to {end} ({zone}).",
            start=reading(sky.times[0]),
            end=reading(sky.times[-1]),
            zone=tr("UTC") if zone == TimeZone.UTC else tr("French legal time"),
        )
    )
    report.method += _method(run, sky)
    if windows:
        report.heading(tr("Best windows"))
        report.table(
            [
                *(Column(tr("Rank"), "d"), Column(tr("Start time")), Column(tr("Until"))),
                *(Column(tr("Worst PDOP"), ".2f"), Column(tr("Mean PDOP"), ".2f")),
                Column(tr("Fewest satellites"), "d"),
            ],
            [(rank, reading(w.start), reading(w.end), *w[2:]) for rank, w in enumerate(windows, 1)],
            [index for index, window in enumerate(windows) if window.worst_pdop > WEAK_PDOP],
        )
    report.heading(tr("Dilution of precision"))
    report.paragraph(tr("Lower is better. The best windows are shaded, and the scale stops at 12."))
    report.figure(dop_chart(sky, windows, clock))
    report.heading(tr("Sky plot"))
    report.paragraph(
        tr("The mask and the terrain are shaded. A dot marks where each satellite is last seen.")
    )
    report.figure(sky_plot(sky))
    return report


def _method(run: Run, sky: Forecast) -> Iterator[str]:
    letters = sorted({name[0] for name in sky.satellites}, reverse=True)
    orbits = tr(
        "The satellites ({systems}) are placed every {step:g} s from the orbit file, and count if "
        "they are more than {mask:g}° above the horizontal.",
        systems=tuple(SYSTEMS[letter] for letter in letters),
        step=run.number("STEP"),
        mask=run.number("MASK"),
    )
    terrain = tr("Relief, buildings and trees are not taken into account.")
    if run.wants("DEM"):
        terrain = tr(
            "They must also clear the horizon of the elevation model, seen from {height:g} m above "
            "it and searched out to {reach:g} km at most.",
            height=run.number("ANTENNA_HEIGHT"),
            reach=run.number("REACH"),
        )
    yield f"{orbits} {terrain}"
    yield tr(
        "A dilution of precision (DOP) is the factor by which the geometry of the satellites "
        "multiplies the errors of measurement: in plan (HDOP), in height (VDOP), in position "
        "(PDOP), in time (TDOP) or in all (GDOP). The best windows are those whose worst PDOP is "
        "the lowest."
    )
