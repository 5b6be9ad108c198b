"""Forecast the satellites that a site will see, and the best times to observe."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QDateTime

from ...core import gnss
from ...core.datums import WGS84
from ...core.errors import InputError
from ...core.frames import CoordinateSystem
from ...core.gnss.planning import WEAK_PDOP, Forecast, TimeWindow, forecast
from ...core.gnss.tracks import from_orbits
from ...core.messages import Message
from ...core.numerics.progress import part_of
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.outputs.fields import Field
from ..bridge.run import Run
from ..bridge.systems.clicked_points import clicked_point
from ..bridge.translation import tr
from .support import inputs, outputs
from .support.planning_report import planning_report
from .support.terrain import dem_horizon


class GnssPlanning(Algorithm):
    ID = "gnssplanning"
    RARE = ("STEP",)

    def displayName(self) -> str:
        return tr("Plan a GNSS session")

    def keywords(self) -> str:
        return tr("gnss,gps,galileo,planning,mission,dop,pdop,sky plot,almanac,mask,horizon")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Forecasts the satellites that a site will see, and the best times to observe.")
        yield tr(
            "A satellite is visible above both the elevation mask and the terrain. Azimuths run "
            "clockwise from north, and elevations up from the horizontal, in degrees. A site typed "
            "without a CRS is in WGS 84."
        )
        yield tr(
            "The dilutions of precision come from Q = (AᵀA)⁻¹, where each row of A is a "
            "satellite's direction and 1 for the clock. HDOP² = Qee + Qnn, VDOP² = Quu, TDOP² = "
            "Qtt, PDOP² = HDOP² + VDOP² and GDOP² = PDOP² + TDOP². They are empty under four "
            "satellites. The best windows are those whose worst PDOP is the lowest."
        )
        yield tr(
            "Example: one satellite at the zenith and three evenly spread on the horizon give a "
            "PDOP of 1.63 and a GDOP of 1.73."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.point("SITE", tr("Site"))
        yield inputs.declare_orbits()
        yield from inputs.declare_period(tr("If it is empty: now."))
        yield inputs.declare_systems()
        yield inputs.declare_mask(10.0)
        yield parameters.number(
            "WINDOW",
            tr("Length of a session (min)"),
            tr("The best windows have this length, or the whole duration if it is shorter."),
            60.0,
            minimum=0,
            decimals=1,
        )
        yield parameters.raster(
            "DEM",
            tr("Elevation model, for the horizon"),
            tr("In metres. A surface model also brings in buildings and trees."),
            optional=True,
        )
        yield parameters.number(
            "ANTENNA_HEIGHT",
            tr("Antenna height (m)"),
            tr("Above the elevation model."),
            2.0,
            minimum=0,
            decimals=2,
        )
        reach = tr("How far from the site the elevation model is searched.")
        yield parameters.advanced(
            parameters.number("REACH", tr("Reach of the horizon (km)"), reach, 20.0, decimals=2)
        )
        yield parameters.sink(
            "OUTPUT", tr("Forecast"), tr("The satellites and DOPs at each step."), parameters.TABLE
        )
        for name, label, help_text in (
            ("WINDOWS", tr("Best windows"), tr("Up to five sessions, the best first.")),
            ("SKY", tr("Visible satellites"), tr("The direction of each, at each step.")),
        ):
            yield parameters.sink(name, label, help_text, parameters.TABLE, optional=True)
        yield parameters.report(tr("The best windows, a chart of the DOPs and a sky plot."))

    def compute(self, run: Run) -> None:
        site, start = clicked_point(run, "SITE"), inputs.start_time(run)
        if site is None:
            raise InputError("Give a site (SITE).")
        lon, lat = site.position(run, CoordinateSystem.geographic(WGS84))
        if start is None:
            start = float(gnss.gps_seconds(np.datetime64("now", "m")))
        times, mask = inputs.period(run, start), run.number("MASK")
        orbits = inputs.orbits(run, start, part_of(run.progress, 0, 0.2))
        satellites = from_orbits(
            orbits, times, inputs.systems(run), part_of(run.progress, 0.2, 0.4)
        )
        horizon = None
        if run.wants("DEM"):
            horizon = dem_horizon(run, lon, lat, part_of(run.progress, 0.4, 0.8))
        sky = forecast(satellites, lon, lat, mask, horizon, part_of(run.progress, 0.8, 0.9))
        windows = sky.best_windows(60 * run.number("WINDOW"))
        summary = Message(
            "Site at {lon:.5f}°, {lat:.5f}°, with a mask of {mask:g}°: {fewest} to {most} "
            "satellites are visible.",
            lon=lon,
            lat=lat,
            mask=mask,
            fewest=int(sky.visible.sum(axis=1).min()),
            most=int(sky.visible.sum(axis=1).max()),
        )
        cautions = [*satellites.cautions, *_weaknesses(sky, windows)]
        run.say(summary)
        run.warn(*cautions)
        _write_tables(run, sky, windows)
        if run.wants("REPORT"):
            planning_report(run, sky, windows, summary).save(run)


def _weaknesses(sky: Forecast, windows: list[TimeWindow]) -> Iterable[Message]:
    if weak := np.count_nonzero(~(sky.dop.pdop <= WEAK_PDOP)):
        yield Message(
            "At {count} of the {total} times, the PDOP is over 6 or there is no position.",
            count=weak,
            total=sky.times.size,
        )
    if not windows:
        yield Message("No session of this length keeps four satellites in view throughout.")


def _write_tables(run: Run, sky: Forecast, windows: list[TimeWindow]) -> None:
    time, names = outputs.time_field(), np.array(sky.satellites)
    fields = [time, *outputs.dop_fields(), Field("visible", tr("Visible satellites"), str)]
    columns = [sky.times, sky.visible.sum(axis=1), *sky.dop]
    lists = [" ".join(names[row].tolist()) for row in sky.visible]
    outputs.write_rows(run, outputs.table_sink(run, "OUTPUT", fields), [*columns, lists])
    fields = [
        Field("start", tr("Start (UTC)"), QDateTime),
        Field("end", tr("End (UTC)"), QDateTime),
        Field("worst_pdop", tr("Worst PDOP")),
        Field("mean_pdop", tr("Mean PDOP")),
        Field("fewest", tr("Fewest satellites"), int),
    ]
    columns = [np.array([window[index] for window in windows]) for index in range(len(fields))]
    outputs.write_rows(run, outputs.table_sink(run, "WINDOWS", fields), columns)
    fields, seen = (
        [time, outputs.satellite_field(), *outputs.direction_fields()],
        sky.visible.nonzero(),
    )
    columns = [sky.times[seen[0]], names[seen[1]], sky.azimuth[seen], sky.elevation[seen]]
    outputs.write_rows(run, outputs.table_sink(run, "SKY", fields), columns)
