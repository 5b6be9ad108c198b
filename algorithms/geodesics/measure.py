"""Lengths, azimuths and areas on the ellipsoid, beside their values on the grid."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...core.angles import AngleUnit
from ...core.geodesics.measures import end_azimuths, measure_on_ellipsoid, measure_on_grid
from ...core.geodesics.routes import Routes
from ...core.geodesics.seams import find_seams
from ...core.messages import Message
from ...core.numerics.arrays import Array
from ...core.projections import Projection
from ...core.projections.edges import crosses_edge
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.systems.canvas import metres_per_unit
from ..bridge.systems.planning import plan_and_log, recognise_and_log
from ..bridge.systems.projection import require_projected
from ..bridge.translation import tr
from .support.declarations import course_fields, declare_outlines
from .support.outlines import ARC_SAG_M, Outlines


class Measure(Algorithm):
    ID = "measure"

    def displayName(self) -> str:
        return tr("Measure on the ellipsoid")

    def keywords(self) -> str:
        return tr("measure,length,area,perimeter,azimuth,geodesic,ellipsoid,grid,parcel")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Adds lengths and areas on the ellipsoid, their grid values, and the difference.")
        yield tr(
            "Lines get “length”, and the directions of travel “azimuth1” at the start and "
            "“azimuth2” at the end, clockwise from true north. Polygons get “perimeter”, holes "
            "included, and “area”, holes deducted. Parts add up. Units are metres and square "
            "metres. Sides are geodesics on the ellipsoid of the layer's CRS; heights play no part."
        )
        yield tr(
            "“grid_len”, “grid_perim” and “grid_area” are measured in the projection, with "
            "straight sides. “len_diff”, “perim_diff” and “area_diff” are grid less ellipsoid: for "
            "a parcel, about (scale − 1) × length and (scale² − 1) × area."
        )
        yield tr(
            "Example: a square of 100 m in Lambert-93 at 3° E, 46.5° N covers 10019.01 m² of the "
            "ellipsoid, so “area_diff” is −19.01 m²."
        )

    def declarations(self) -> Iterable[Any]:
        yield declare_outlines()
        yield parameters.crs(
            "PROJECTION",
            tr("Projection, if not the layer's"),
            tr("Any projected CRS, for the grid values. The layer itself is not reprojected."),
            optional=True,
        )
        yield parameters.angle_unit()
        yield from parameters.crs_checks()
        yield parameters.sink("OUTPUT", tr("Measured"), tr("The layer with its measures."))
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, unit = Layer(run), run.angle_unit()
        locate, ellipsoid = layer.locator(layer.system.frame), layer.system.frame.ellipsoid
        run.say(Message("Computed on the ellipsoid {name}.", name=ellipsoid.name))
        to_grid, projection = _grid(layer)
        sag = ARC_SAG_M / metres_per_unit(layer.crs, layer.system)
        kind, kinds = QgsWkbTypes.geometryType(layer.wkb_type), QgsWkbTypes.GeometryType
        lines, polygons = kind != kinds.PolygonGeometry, kind != kinds.LineGeometry

        def measure(batch: Batch) -> Result:
            outlines = Outlines(batch, sag)
            routes = outlines.routes(layer, locate, ellipsoid)
            seam = find_seams(routes, outlines.feature, layer.system.central_meridian).share
            with batch.errors_by_feature(outlines.owner):
                plane = to_grid(outlines.x, outlines.y)
            if projection is not None:
                plane[:, _torn(run, projection, routes)] = np.nan
            run.check_cancelled()
            shapes = routes, outlines.exterior, outlines.feature, seam
            with batch.errors_by_feature(outlines.feature):
                true, grid = measure_on_ellipsoid(*shapes), measure_on_grid(*shapes, *plane)
            gaps = np.subtract(grid, true)
            azimuths = unit.from_degrees(end_azimuths(routes, outlines.feature))
            of_lines = [true.length, *azimuths, grid.length, gaps[0]]
            return Result(of_lines * lines + [*true[1:], *grid[1:], *gaps[1:]] * polygons)

        stream(layer, measure, _line_fields(unit) * lines + _polygon_fields() * polygons)


def _grid(layer: Layer) -> tuple[Callable[[Array, Array], Array], Projection | None]:
    """From the layer's coordinates to metres in the projection; NaN if there is none."""
    run, crs = layer.run, layer.run.crs("PROJECTION")
    if crs is None:
        if layer.system.projection is None:
            run.say(Message("There is no projection (PROJECTION), so grid values are left empty."))
        metres = metres_per_unit(layer.crs, layer.system) if layer.system.projection else np.nan
        return lambda x, y: np.multiply([x, y], metres), layer.system.projection
    system = recognise_and_log(run, Message("Projection"), crs)
    require_projected(system)
    project = plan_and_log(run, layer.system.horizontal, system, layer.sample)
    metres = metres_per_unit(crs, system)
    return lambda x, y: np.multiply(project(x, y)[:2], metres), system.projection


def _torn(run: Run, projection: Projection, routes: Routes) -> Array:
    """The vertices from which a side would be drawn right across the map."""
    inner = np.setdiff1d(np.arange(routes.lon.size), routes.last, assume_unique=True)
    legs = inner[(np.abs(routes.lat[inner]) < 90) & (np.abs(routes.lat[inner + 1]) < 90)]
    ends = routes.meridian[legs], routes.meridian[legs + 1]
    legs = legs[crosses_edge(projection, *ends, routes.lat[legs])]
    if legs.size:
        run.warn(
            Message("Grid values are left empty for features that cross the projection's edge.")
        )
    return legs


def _line_fields(unit: AngleUnit) -> list[Field]:
    return [
        *course_fields(unit),
        Field("grid_len", tr("Length on the grid (m)")),
        Field("len_diff", tr("Length, grid less ellipsoid (m)")),
    ]


def _polygon_fields() -> list[Field]:
    return [
        Field("perimeter", tr("Perimeter on the ellipsoid (m)")),
        Field("area", tr("Area on the ellipsoid (m²)")),
        Field("grid_perim", tr("Perimeter on the grid (m)")),
        Field("grid_area", tr("Area on the grid (m²)")),
        Field("perim_diff", tr("Perimeter, grid less ellipsoid (m)")),
        Field("area_diff", tr("Area, grid less ellipsoid (m²)")),
    ]
