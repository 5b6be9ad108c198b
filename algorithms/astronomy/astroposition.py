"""Astronomic latitude and longitude from timed zenith distances."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingOutputNumber, QgsWkbTypes

from ...core.angles import DEGREES_PER_ARC_SECOND
from ...core.astronomy import AstronomicPosition, PositionMethod, astronomic_position
from ...core.io.wkb import encode_points
from ...core.messages import Message
from ...core.text.help_table import HelpTable
from ..bridge import parameters
from ..bridge.outputs.fields import Field
from ..bridge.outputs.sink import Sink
from ..bridge.run import Run
from ..bridge.table_paths import TableAlgorithm
from ..bridge.translation import render, tr
from .support import conditions, sight_table
from .support.bodies import declare_body
from .support.reports import position_report
from .support.sight_columns import SightTable
from .support.station import chosen_station, declare_station

_METHODS = (
    Message("Latitude and longitude, from position lines"),
    Message("Latitude, from Polaris or timed sights near the meridian"),
    Message("Longitude, from time and zenith distance"),
    Message("Latitude, from meridian passages"),
)


class AstroPosition(TableAlgorithm):
    ID = "astroposition"
    RARE = ("DATE_FIELD", "LIMB_FIELD")

    def displayName(self) -> str:
        return tr("Latitude and longitude from the Sun or stars")

    def keywords(self) -> str:
        return tr(
            "sun,polaris,star,latitude,longitude,position line,meridian,plumb line,theodolite"
        )

    def paragraphs(self) -> Iterable[str]:
        yield tr("Gives a station's astronomic coordinates from timed zenith distances.")
        yield tr(
            "Each sight is a position line, −dz = dλ cos φ sin Az + dφ cos Az. Least squares give "
            "both coordinates, or one while the station's other is held. The index error is solved "
            "too when there are two faces, or bodies on opposite sides."
        )
        yield HelpTable.parse(tr("time | zenith\n2026-01-15 23:00:00 | 41.6038"))
        yield tr(
            "A latitude needs a body to the north or south, such as Polaris. A longitude needs one "
            "to the east or west, the time to 0.1 s, and DUT1. At a meridian passage, φ = δ ± z: "
            "give the culminating reading, whose time may be rough."
        )
        yield tr(
            "Coordinates are in degrees, positive north and east. They are those of the plumb "
            "line: if the given station is exact, “xi” and “eta” are the deflection of the "
            "vertical, in arc seconds. “residual” is the computed minus the observed zenith "
            "distance, in the chosen unit."
        )
        yield tr(
            "Example: at 0.155° E on 15 January 2026 at 23:00 UTC, Polaris reads 41.6038° from the "
            "zenith, at 1013.25 hPa and 10 °C. The latitude is 48.0188°."
        )

    def declarations(self) -> Iterable[Any]:
        yield sight_table.declare_sights()
        yield declare_station(tr("Approximate station"))
        yield from declare_body()
        yield parameters.choice(
            "METHOD",
            tr("Method"),
            tr("A coordinate that is not sought is the station's, and must then be right."),
            [render(method) for method in _METHODS],
        )
        yield from conditions.declare_time_fields()
        yield from sight_table.declare_pointing()
        yield parameters.angle_unit()
        yield from conditions.declare_weather()
        yield from conditions.declare_orientation()
        yield from parameters.crs_checks()
        yield parameters.sink(
            "OUTPUT",
            tr("Astronomic position"),
            tr("One point, with its standard deviations and its offset from the given station."),
            parameters.POINTS,
        )
        yield sight_table.declare_results("RESIDUALS", optional=True)
        yield parameters.report(tr("The result, its warnings and each sight's residual."))
        yield QgsProcessingOutputNumber("LONGITUDE", tr("Astronomic longitude (°)"))
        yield QgsProcessingOutputNumber("LATITUDE", tr("Astronomic latitude (°)"))

    def compute(self, run: Run) -> None:
        layer = SightTable(run, "ZENITH_FIELD", needs_weather=True)
        method = PositionMethod(run.choice("METHOD"))
        batch = sight_table.rows_of(layer)
        station = chosen_station(layer, batch)
        run.say(Message("Method: {method}.", method=_METHODS[method]))
        timed = method in (PositionMethod.POSITION_LINES, PositionMethod.LONGITUDE)
        with batch.naming_feature():
            sights = sight_table.read_sights(layer, batch, needs_weather=True, needs_dut1=timed)
            result = astronomic_position(sights, station.lon, station.lat, method)
        run.check_cancelled()
        run.warn(*result.cautions)
        run.results.update(LONGITUDE=result.lon, LATITUDE=result.lat)
        run.say(
            Message(
                "Astronomic longitude {lon:.6f}°, latitude {lat:.6f}°. Sights: {count}.",
                lon=result.lon,
                lat=result.lat,
                count=len(sights),
            )
        )
        _write_point(run, result)
        sight_table.write_sights(layer, batch, "RESIDUALS", result.body, result.residuals)
        position_report(run, station, sights, result)


def _write_point(run: Run, result: AstronomicPosition) -> None:
    fields = [
        Field("longitude", tr("Astronomic longitude (°)")),
        Field("latitude", tr("Astronomic latitude (°)")),
        Field("sigma_e", tr("Standard deviation, east") + " (″)"),
        Field("sigma_n", tr("Standard deviation, north") + " (″)"),
        Field("eta", tr("East of the given station, η") + " (″)"),
        Field("xi", tr("North of the given station, ξ") + " (″)"),
    ]
    arcs = np.divide([*result.sigma, *result.shift], DEGREES_PER_ARC_SECOND)
    columns = list(np.array([result.lon, result.lat, *arcs])[:, None])
    crs = QgsCoordinateReferenceSystem("EPSG:4326")
    sink = Sink(run, "OUTPUT", QgsWkbTypes.Type.Point, crs, fields)
    sink.write(None, columns, encode_points(*columns[:2]))
