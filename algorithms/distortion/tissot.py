"""Tissot's indicatrices of any CRS, at the nodes of a graticule."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...core.angles import AngleUnit, wrap_longitude
from ...core.area import Area
from ...core.distortion import Indicatrix, indicatrix
from ...core.distortion.graticule import nodes, usual_radius, usual_spacing
from ...core.errors import InputError
from ...core.io.wkb import encode_polygon
from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.outputs.fields import Field, angle_field
from ..bridge.outputs.loading import when_loaded
from ..bridge.outputs.sink import Sink
from ..bridge.run import Run
from ..bridge.systems.canvas import Canvas
from ..bridge.systems.planning import recognise_and_log
from ..bridge.translation import tr
from ..presentation.starting_values import from_project
from .support.extents import area_around, area_of_use, chosen_extent, positions_in
from .support.legends import indicatrix_classes

_SEGMENTS = 72
_NODES_AT_ONCE = 2000


class Tissot(Algorithm):
    ID = "tissot"

    def displayName(self) -> str:
        return tr("Tissot's indicatrices")

    def keywords(self) -> str:
        return tr("tissot,indicatrix,ellipse,distortion,projection,conformal,equal area,scale")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Draws the ellipses that equal small circles of the ground become in a CRS.")
        yield tr(
            "“scale_max” and “scale_min” are the principal scales a and b; “scale_mer” and "
            "“scale_par” are the scales along the meridian and the parallel. “area_scale” is ab. "
            "“ang_dist” is the most by which an angle changes, ω = 2 asin((a − b) / (a + b)). "
            "“bearing” is that of the major axis, clockwise from grid north."
        )
        yield tr(
            "Scales are against the CRS's ellipsoid. A geographic CRS is taken as QGIS draws it, "
            "true along the equator. Show the result in the same CRS."
        )
        yield tr("Example: in Mercator (EPSG:3395) at 60° N, a = b = 1.99497 and ω = 0.")

    def declarations(self) -> Iterable[Any]:
        yield from_project(
            parameters.crs(
                "CRS", tr("CRS"), tr("Any CRS that QGIS can draw."), "EPSG:2154", optional=True
            )
        )
        yield parameters.extent(tr("Extent"), tr("By default, the area for which the CRS is made."))
        yield parameters.number(
            "SPACING",
            tr("Spacing (degrees)"),
            tr("Between meridians and between parallels. By default, about a dozen fit across."),
            optional=True,
        )
        yield parameters.number(
            "RADIUS",
            tr("Radius (m)"),
            tr("That of an ellipse with no distortion. By default, it suits the spacing."),
            optional=True,
            decimals=3,
        )
        yield parameters.angle_unit()
        yield parameters.sink(
            "OUTPUT", tr("Indicatrices"), tr("One ellipse a node."), parameters.POLYGONS
        )

    def compute(self, run: Run) -> None:
        crs, unit = run.required_crs("CRS"), run.angle_unit()
        canvas = Canvas(crs, recognise_and_log(run, Message("CRS"), crs))
        area = _area(run, canvas)
        spacing, radius = run.optional_number("SPACING"), run.optional_number("RADIUS")
        spacing = usual_spacing(area) if spacing is None else spacing
        all_lon, all_lat = nodes(area, spacing)
        radius = usual_radius(canvas.ellipsoid, all_lat, spacing) if radius is None else radius
        if not 0 < radius < math.inf:
            raise InputError("The radius must be more than 0 m.")
        sink = Sink(run, "OUTPUT", QgsWkbTypes.Type.Polygon, crs, _fields(unit))
        drawn = [np.empty((2, 0))]
        for start in range(0, all_lon.size, _NODES_AT_ONCE):
            run.progress(start / all_lon.size)
            lon, lat = (axis[start : start + _NODES_AT_ONCE] for axis in (all_lon, all_lat))
            derivatives = np.array(
                indicatrix(canvas.ellipsoid, canvas.plane, canvas.off_edge(lon), lat)
            )
            shown = np.isfinite(derivatives).all(axis=0)
            found, lon, lat = Indicatrix(*derivatives[:, shown]), lon[shown], lat[shown]
            rings = np.add(
                found.outlines(radius, _SEGMENTS), np.array(canvas.plane(lon, lat))[..., None]
            )
            scales = [*found.principal_scales, found.meridian_scale, found.parallel_scale]
            angles = unit.from_degrees([found.angular_distortion, found.major_axis])
            sink.write(
                None,
                [wrap_longitude(lon), lat, *scales, found.area_scale, *angles],
                [
                    encode_polygon([ring])
                    for ring in np.moveaxis(rings, 0, -1) / canvas.metres_per_unit
                ],
            )
            drawn.append(np.array([found.area_scale, angles[0]]))
        area_scale, angle = np.hstack(drawn)
        if not angle.size:
            raise InputError(
                "No node of the graticule is on the map. Give a smaller spacing, or another extent."
            )
        run.say(
            Message(
                "Indicatrices every {spacing:g}°, of radius {radius:.0f} m: {count}. Nodes at a "
                "pole or off the map, which have none: {missing}.",
                spacing=spacing,
                radius=radius,
                count=angle.size,
                missing=all_lon.size - angle.size,
            )
        )
        when_loaded(run, "OUTPUT", indicatrix_classes(area_scale, angle, unit.symbol))


def _area(run: Run, canvas: Canvas) -> Area:
    extent, middle = chosen_extent(run, canvas), canvas.system.central_meridian
    if extent is not None:
        return area_around(positions_in(*extent, canvas), middle)
    area = area_of_use(canvas) or Area(-180, -90, 180, 90)
    whole = area.east - area.west >= 360
    east = middle + (180 if canvas.centre is not None else 179.999)  # With no edge, they meet.
    return area._replace(west=middle - 180, east=east) if whole else area


def _fields(unit: AngleUnit) -> list[Field]:
    return [
        Field("lon", tr("Longitude from Greenwich (°)")),
        Field("lat", tr("Latitude (°)")),
        Field("scale_max", tr("Greatest scale, a")),
        Field("scale_min", tr("Least scale, b")),
        Field("scale_mer", tr("Scale along the meridian")),
        Field("scale_par", tr("Scale along the parallel")),
        Field("area_scale", tr("Area scale")),
        angle_field("ang_dist", tr("Angular distortion"), unit),
        angle_field("bearing", tr("Bearing of the major axis"), unit),
    ]
