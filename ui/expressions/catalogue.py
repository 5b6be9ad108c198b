"""The functions: names, arguments, help and examples. Arguments are only ever appended."""

from __future__ import annotations

from collections.abc import Iterator

from ...algorithms.bridge.translation import tr
from .course_catalogue import ellipsoid_functions, sky_functions
from .function import Argument, Definition


def functions() -> Iterator[Definition]:
    point = Argument("point", tr("A point geometry."), "point")
    start, end = point._replace(name="start"), point._replace(name="end")
    crs = Argument(
        "crs",
        tr("The CRS of the coordinates, such as 'EPSG:2154'. By default, the layer's."),
        "crs",
        "layer",
    )
    projection = Argument(
        "projection",
        tr("The projection, if it is not that of the coordinates."),
        "projection",
        "same",
    )
    unit = Argument("unit", tr("'deg' for degrees or 'gr' for grads."), "unit", "deg")
    height = Argument(
        "height", tr("The ellipsoidal height in metres. By default, Z."), "height", "z"
    )
    altitude = Argument("altitude", tr("The altitude in metres. By default, Z."), "height", "z")
    form = Argument(
        "format",
        tr("'deg', 'gr', 'dms', or Circé's 'dd.mmss'."),
        "angle_format",
        "deg",
    )

    yield Definition(
        "mer_transform",
        tr("Reprojects a geometry by IGN's method, as the algorithm “Reproject” does."),
        (
            Argument("geometry", tr("Any geometry."), "geometry"),
            Argument(
                "source_crs",
                tr("Its CRS, such as 'EPSG:27572', or 'layer' for the layer's."),
                "crs",
            ),
            Argument("target_crs", tr("The CRS of the output."), "crs"),
        ),
        "transform",
        "geom_to_wkt(mer_transform(make_point(600000, 2200000), 'EPSG:27572', 'EPSG:2154'), 3)",
        "Point (649398.872 6633524.191)",
    )
    yield Definition(
        "mer_altitude",
        tr("The altitude for an ellipsoidal height, by IGN's geoid model for the place."),
        (point, height, crs),
        "altitude",
        "round(mer_altitude(make_point(3, 46.5), 100, 'EPSG:4171'), 3)",
        "51.847",
    )
    yield Definition(
        "mer_ellipsoidal_height",
        tr("The ellipsoidal height for an altitude, by IGN's geoid model for the place."),
        (point, altitude, crs),
        "ellipsoidal_height",
        "round(mer_ellipsoidal_height(make_point(2.35, 46), 98.826, 'EPSG:4171'), 3)",
        "148.279",
    )
    yield Definition(
        "mer_scale_factor",
        tr("The projection's scale factor: a grid length over the same length on the ellipsoid."),
        (point, crs, projection),
        "scale_factor",
        "round(mer_scale_factor(make_point(600000, 2200000), 'EPSG:27572'), 8)",
        "0.99987742",
    )
    yield Definition(
        "mer_combined_factor",
        tr("The factor from a horizontal distance on the ground to the grid: scale × R / (R + h)."),
        (point, height, crs, projection),
        "combined",
        "round(1000 * mer_combined_factor(make_point(700000, 6600000), 1000, 'EPSG:2154'), 4)",
        "998.8945",
    )
    yield Definition(
        "mer_convergence",
        tr("The convergence γ, positive east of the central meridian. Circé prints −γ."),
        (point, unit, crs, projection),
        "convergence",
        "round(mer_convergence(make_point(7.75, 48.58), 'deg', 'EPSG:4171', 'EPSG:2154'), 6)",
        "3.446637",
    )
    yield Definition(
        "mer_dv",
        tr("dV at the start of a sight, such that bearing = azimuth − γ + dV."),
        (start, end, unit, crs, projection),
        "dv",
        "round(mer_dv(make_point(2.35, 50.9), make_point(2.4921497, 50.8999134), 'gr', "
        "'EPSG:4171', 'EPSG:2154'), 6)",
        "0.003983",
    )
    yield Definition(
        "mer_distance",
        tr("The length of the geodesic between two points, in metres on the CRS's ellipsoid."),
        (start, end, crs),
        "distance",
        "round(mer_distance(make_point(139.78, 35.55), make_point(-122.38, 37.62), 'EPSG:4326'), "
        "3)",
        "8304380.467",
    )
    yield Definition(
        "mer_azimuth",
        tr("The geodesic's azimuth at its start, clockwise from true north."),
        (start, end, unit, crs),
        "azimuth",
        "round(mer_azimuth(make_point(0, 0), make_point(10, 0), 'gr', 'EPSG:4326'), 6)",
        "100",
    )
    yield Definition(
        "mer_format_angle",
        tr("Writes an angle as text."),
        (
            Argument("degrees", tr("The angle, in degrees."), "number"),
            form._replace(default="dms"),
            Argument(
                "decimals",
                tr("Those of the seconds, if there are some. By default, enough for 1 mm."),
                "number",
                -1,
            ),
            Argument(
                "hemispheres",
                tr("'NS', 'EW' or 'EO' to write a letter in place of the sign."),
                "hemispheres",
                "sign",
            ),
        ),
        "angle_text",
        "mer_format_angle(-2.5, 'dms', 1, 'EO')",
        "2°30'00.0\"O",
    )
    yield Definition(
        "mer_parse_angle",
        tr(
            "Reads an angle from text, in degrees. The format serves for numbers with no unit mark."
        ),
        (Argument("text", tr("Such as 48°51'24\"N, or 54,2 gr."), "text"), form),
        "angle_value",
        "mer_parse_angle('48.3', 'dd.mmss')",
        "48.5",
    )
    yield from sky_functions(unit)
    yield from ellipsoid_functions()
