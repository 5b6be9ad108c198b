"""A raster of linear alteration, its isolines, and the ranking of the rival projections."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...core.distortion.ranking import Score
from ...core.messages import Message
from ...core.numerics.rounding import round_up
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.heights.geoids import declare_geoid
from ..bridge.heights.kinds import declare_height_kind
from ..bridge.outputs.fields import Field
from ..bridge.outputs.loading import when_loaded
from ..bridge.outputs.sink import Sink
from ..bridge.outputs.styles import GREY, INK, Rule, by_rules, labelled
from ..bridge.rasters.geotiff import output_raster
from ..bridge.run import Run
from ..bridge.systems.canvas import Canvas
from ..bridge.systems.planning import recognise_and_log
from ..bridge.systems.projection import require_projected
from ..bridge.translation import tr
from ..presentation.starting_values import from_project
from .support.alteration_map import AlterationMap
from .support.isolines import write_isolines
from .support.legends import alteration_ramp
from .support.region import Region
from .support.relief import chosen_dem

_USUAL_LEVELS = 16
_SIGNED_LEVEL = "if(lin_mm_km > 0, '+', '') || if(lin_mm_km % 1, lin_mm_km, to_int(lin_mm_km))"


class DistortionMap(Algorithm):
    ID = "distortionmap"
    RARE = ("PIXEL_SIZE", "INTERVAL")

    def displayName(self) -> str:
        return tr("Map of linear alteration")

    def keywords(self) -> str:
        return tr("distortion,linear alteration,scale,map,raster,isolines,choose,lambert,cc,utm")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Maps what a projection does to lengths, and ranks the projections for an area.")
        yield tr(
            "Each pixel holds (scale − 1) × 10⁶, in mm/km: positive where grid lengths are too "
            "long. With a DEM, the scale is multiplied by R / (R + h), which compares the grid "
            "with the ground. If the projection is not conformal, the worst direction is taken."
        )
        yield tr(
            "The ranking compares this projection, Lambert-93, the nine CC zones and the local UTM "
            "zones over the same area and heights, by their worst alteration of either sign."
        )
        yield tr(
            "Example: at 3° E, 46.5° N, Lambert-93 shows −949 mm/km on the ellipsoid, and −1106 "
            "mm/km at h = 1000 m."
        )

    def declarations(self) -> Iterable[Any]:
        yield from_project(
            parameters.crs(
                "PROJECTION",
                tr("Projection"),
                tr("Any projected CRS. The map is in it."),
                "EPSG:2154",
                optional=True,
            )
        )
        yield parameters.layer(
            "AREA",
            tr("Area"),
            tr("Polygons, such as a commune. The map and the ranking keep to them."),
            parameters.POLYGONS,
            optional=True,
        )
        yield parameters.extent(
            tr("Extent"),
            tr(
                "By default, that of the area, or else of the DEM, or else of the projection's use."
            ),
        )
        yield parameters.raster(
            "DEM",
            tr("DEM"),
            tr("Heights in metres, in any CRS. It is read at the centre of each pixel."),
            optional=True,
        )
        yield declare_height_kind(altitudes=True)
        yield parameters.number(
            "PIXEL_SIZE",
            tr("Pixel size (m)"),
            tr("By default, a few hundred pixels fit across. In mountains, give the DEM's."),
            optional=True,
            decimals=3,
        )
        yield parameters.number(
            "INTERVAL",
            tr("Interval of the isolines (mm/km)"),
            tr("By default, a round value that gives about ten levels."),
            optional=True,
            decimals=3,
        )
        yield from map(parameters.advanced, declare_geoid())
        yield parameters.check_area()
        yield parameters.raster_output(
            "OUTPUT", tr("Linear alteration (mm/km)"), tr("A GeoTIFF of one band.")
        )
        yield parameters.sink(
            "ISOLINES",
            tr("Isolines of alteration"),
            tr("Lines of equal alteration, labelled in mm/km."),
            parameters.LINES,
            optional=True,
        )
        ranking = parameters.sink(
            "RANKING",
            tr("Ranking of projections"),
            tr("A table, from the best projection for the area to the worst."),
            parameters.TABLE,
            optional=True,
        )
        yield parameters.by_default(ranking)

    def compute(self, run: Run) -> None:
        crs = run.required_crs("PROJECTION")
        system = recognise_and_log(run, Message("Projection"), crs)
        require_projected(system)
        canvas, dem = Canvas(crs, system), chosen_dem(run)
        region = Region(run, canvas, dem)
        alterations = AlterationMap(run, canvas, region, dem, with_rivals=run.wants("RANKING"))
        level = Field("lin_mm_km", tr("Linear alteration (mm/km)"))
        with output_raster(run, "OUTPUT", region.lattice, crs, [level.alias]) as raster:
            for window in region.strips(run):
                raster.write(window, alterations.pixels(window))
            own, ranking = alterations.scores()
            isolines = Sink(run, "ISOLINES", QgsWkbTypes.Type.LineString, crs, [level])
            if isolines:
                interval = run.optional_number("INTERVAL")
                if interval is None:
                    interval = round_up(max(own.highest - own.lowest, 0.1) / _USUAL_LEVELS)
                band = raster.dataset.GetRasterBand(1)
                write_isolines(run, isolines, band, interval, own.lowest, own.highest)
            if run.wants("RANKING"):
                _write_ranking(run, ranking)
        run.say(
            Message(
                "Linear alteration over the area: from {lowest:+.1f} to {highest:+.1f} mm/km.",
                lowest=own.lowest,
                highest=own.highest,
            )
        )
        when_loaded(run, "OUTPUT", alteration_ramp(own.lowest, own.highest))
        zero = Rule(tr("True to scale"), INK, '"lin_mm_km" = 0', 0.5)
        when_loaded(run, "ISOLINES", by_rules(zero, Rule(level.alias, GREY, '"lin_mm_km" <> 0')))
        when_loaded(run, "ISOLINES", labelled(_SIGNED_LEVEL))


def _write_ranking(run: Run, ranking: list[Score]) -> None:
    fields = [
        Field("rank", tr("Rank"), int),
        Field("name", tr("Projection"), str),
        Field("code", tr("Code"), str),
        Field("worst", tr("Worst alteration (mm/km)")),
        Field("lowest", tr("Lowest alteration (mm/km)")),
        Field("highest", tr("Highest alteration (mm/km)")),
        Field("mean", tr("Mean alteration (mm/km)")),
    ]
    systems, *figures = zip(*ranking)
    names = [[system.name for system in systems], [system.code for system in systems]]
    sink = Sink(run, "RANKING", QgsWkbTypes.Type.NoGeometry, QgsCoordinateReferenceSystem(), fields)
    sink.write(None, [range(1, len(ranking) + 1), *names, *np.round(figures, 2)])
    run.say(
        Message(
            "Best for the area: {name}, with at worst {worst:.1f} mm/km.",
            name=systems[0].label,
            worst=ranking[0].worst,
        )
    )
