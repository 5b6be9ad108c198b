"""A mark's azimuth and bearing from theodolite sights on the Sun or a star."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from qgis.core import QgsProcessingOutputNumber

from ...core.astronomy import AzimuthMethod, laplace_azimuth, mark_azimuth
from ...core.astronomy.azimuth import plumb_line
from ...core.messages import Message
from ...core.text.help_table import HelpTable
from ..bridge import parameters
from ..bridge.outputs.fields import angle_field
from ..bridge.run import Run
from ..bridge.table_paths import TableAlgorithm
from ..bridge.translation import tr
from .support import conditions, sight_table
from .support.bearing import grid_bearing
from .support.bodies import declare_body
from .support.reports import azimuth_report
from .support.sight_columns import SightTable
from .support.station import chosen_station, declare_station


class AstroAzimuth(TableAlgorithm):
    ID = "astroazimuth"
    RARE = ("DATE_FIELD", "LIMB_FIELD", "DISTANCE")

    def displayName(self) -> str:
        return tr("Azimuth from the Sun or a star")

    def keywords(self) -> str:
        return tr("sun,polaris,star,azimuth,bearing,orientation,theodolite,true north,laplace")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Gives a mark's azimuth and grid bearing from theodolite sights on a body.")
        yield tr(
            "Each row has a time, and the horizontal readings on the body and on the mark in the "
            "same face: Az = Az(body) + L(mark) − L(body). Readings and azimuths run clockwise, in "
            "the chosen unit. The two faces weigh the same, which cancels collimation."
        )
        yield HelpTable.parse(
            tr("time | Hz Sun | Hz mark\n2026-04-03 07:30:00 | 20.0000 | 65.0000")
        )
        yield tr(
            "By hour angle H, tan Az = sin H / (sin φ cos H − cos φ tan δ): the time must be good "
            "to 0.1 s for the Sun, and to a few seconds for Polaris. By zenith distance z, cos Az "
            "= (sin δ − sin φ cos z) / (cos φ sin z): a few minutes will do, but the pressure and "
            "the temperature count."
        )
        yield tr(
            "“residual” is the result minus each sight's value, once the faces agree. The bearing "
            "is V = Az − η tan φ − γ + dV. The log warns of poor geometry and of residuals over "
            "30″."
        )
        yield tr(
            "Example: from 0.155° E, 48.0188° N on 3 April 2026 at 07:30:00 UTC, the Sun's centre "
            "reads 20° and the mark 65°. The Sun's azimuth is 102.9695°, so the mark's is "
            "147.9695°."
        )

    def declarations(self) -> Iterable[Any]:
        yield sight_table.declare_sights()
        yield declare_station(tr("Station"))
        yield from declare_body()
        yield parameters.choice(
            "METHOD",
            tr("Method"),
            tr("The hour angle is the more precise. The zenith distance needs no exact time."),
            [tr("By hour angle"), tr("By zenith distance")],
        )
        yield from conditions.declare_time_fields()
        yield parameters.field(
            "READING_FIELD",
            tr("Field of the horizontal reading on the body"),
            tr("At the time of the row."),
            optional=True,
        )
        yield parameters.field(
            "MARK_FIELD",
            tr("Field of the horizontal reading on the mark"),
            tr("In the same face, and with the circle in the same place."),
            optional=True,
        )
        yield from sight_table.declare_pointing()
        yield parameters.angle_unit()
        yield from conditions.declare_weather()
        yield from conditions.declare_orientation()
        yield parameters.crs(
            "PROJECTION",
            tr("Projection, if not the station's"),
            tr("That of the bearing: a Lambert, Mercator or transverse Mercator CRS."),
            optional=True,
        )
        yield parameters.number(
            "DISTANCE",
            tr("Distance to the mark (m)"),
            tr("A rough value, for dV: about 1″ a kilometre at the edges of Lambert-93."),
            minimum=0,
            optional=True,
            decimals=1,
        )
        for name, label in (
            ("XI", tr("Deflection ξ, north (″)")),
            ("ETA", tr("Deflection η, east (″)")),
        ):
            help_text = tr("Of the vertical at the station: astronomic minus geodetic, as an arc.")
            yield parameters.advanced(parameters.number(name, label, help_text, 0.0, decimals=2))
        yield from parameters.crs_checks()
        yield sight_table.declare_results("OUTPUT")
        yield parameters.report(tr("The result, its warnings and each sight's residual."))
        yield QgsProcessingOutputNumber("AZIMUTH", tr("Astronomic azimuth"))
        yield QgsProcessingOutputNumber("SIGMA", tr("Standard deviation, from the scatter"))
        yield QgsProcessingOutputNumber("GEODETIC_AZIMUTH", tr("Geodetic azimuth"))
        yield QgsProcessingOutputNumber("BEARING", tr("Bearing"))

    def compute(self, run: Run) -> None:
        unit, method = run.angle_unit(), AzimuthMethod(run.choice("METHOD"))
        timed, readings = method == AzimuthMethod.HOUR_ANGLE, ("READING_FIELD", "MARK_FIELD")
        vertical_reading = () if timed else ("ZENITH_FIELD",)
        layer = SightTable(run, *readings[::-1], *vertical_reading, needs_weather=not timed)
        batch = sight_table.rows_of(layer)
        station, deflection = chosen_station(layer, batch), (run.number("XI"), run.number("ETA"))
        vertical = plumb_line(station.lon, station.lat, *deflection)
        run.say(
            Message(
                "Method: {method}.",
                method=Message("By hour angle") if timed else Message("By zenith distance"),
            ),
            Message(
                "Deflection of the vertical: ξ = {xi:g}″, η = {eta:g}″.",
                xi=deflection[0],
                eta=deflection[1],
            ),
        )
        with batch.naming_feature():
            sights = sight_table.read_sights(
                layer, batch, needs_weather=not timed, needs_dut1=timed and run.choice("BODY") != 1
            )
            on_body, on_mark = (layer.readings(batch, name) for name in readings)
            result = mark_azimuth(sights, on_body, on_mark, *vertical, method)
        run.check_cancelled()
        geodetic = float(laplace_azimuth(result.azimuth, station.lat, *deflection))
        grid = grid_bearing(run, station, geodetic)
        run.warn(*result.cautions)
        names = ("AZIMUTH", "SIGMA", "GEODETIC_AZIMUTH", "BEARING")
        for name, angle in zip(names, (result.azimuth, result.sigma, geodetic, grid.bearing)):
            run.results[name] = None if math.isnan(angle) else angle / unit.degrees
        run.say(
            Message(
                "Astronomic azimuth: {azimuth:.5f} ({unit}). Sights: {count}.",
                azimuth=run.results["AZIMUTH"],
                unit=unit.symbol,
                count=len(sights),
            )
        )
        alone = angle_field("azimuth", tr("Mark's azimuth by this sight"), unit)
        sight_table.write_sights(
            layer, batch, "OUTPUT", result.body, result.residuals, (alone, result.alone)
        )
        azimuth_report(run, station, sights, result, geodetic, grid)
