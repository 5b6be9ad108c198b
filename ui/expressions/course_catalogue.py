"""The functions of the sky, of time and of the ellipsoid's geometry."""

from __future__ import annotations

from collections.abc import Iterator

from ...algorithms.bridge.translation import tr
from .function import Argument, Definition


def sky_functions(unit: Argument) -> Iterator[Definition]:
    time = Argument("time", tr("A date and time, or text such as 2026-04-03 14:05:33."), "time")
    zone = Argument(
        "zone",
        tr("'utc' or 'france': the zone of a time that states none, as now() does not."),
        "zone",
        "utc",
    )
    dut1 = Argument("dut1", tr("UT1 − UTC, in seconds."), "number", 0)
    scale = Argument("source", tr("'UTC', 'TAI', 'TT', 'UT1' or 'GPS'."), "time_scale")
    yield Definition(
        "mer_sun_right_ascension",
        tr("The Sun's apparent right ascension, as an angle: 15° make one hour."),
        (time, unit, zone),
        "sun_right_ascension",
        "round(mer_sun_right_ascension('2026-06-21 12:00'), 3)",
        "90.156",
    )
    yield Definition(
        "mer_sun_declination",
        tr("The Sun's apparent declination, positive to the north."),
        (time, unit, zone),
        "sun_declination",
        "round(mer_sun_declination('1998-09-01 00:00'), 3)",
        "8.431",
    )
    yield Definition(
        "mer_sidereal_time",
        tr("Local sidereal time, in hours."),
        (
            time,
            Argument("longitude", tr("In degrees east of Greenwich."), "longitude", 0),
            Argument("kind", tr("'true' or 'mean'."), "sidereal_kind", "true"),
            dut1,
            zone,
        ),
        "sidereal_time",
        "round(mer_sidereal_time('1998-09-01 00:00'), 4)",
        "22.6637",
    )
    yield Definition(
        "mer_equation_of_time",
        tr("Mean less true solar time, in seconds: about +14 min in February."),
        (time, zone),
        "time_equation",
        "round(mer_equation_of_time('2026-02-11 12:00') / 60)",
        "14",
    )
    yield Definition(
        "mer_convert_time",
        tr("The same instant on another time scale, as text."),
        (time, scale, scale._replace(name="target"), dut1),
        "time_on_scale",
        "mer_convert_time('2026-04-03 12:00', 'UTC', 'GPS')",
        "2026-04-03T12:00:18.000",
    )
    yield Definition(
        "mer_julian_date",
        tr("The Julian date, in days."),
        (time, zone),
        "julian_days",
        "mer_julian_date('2000-01-01 12:00')",
        "2451545",
    )


def ellipsoid_functions() -> Iterator[Definition]:
    latitude = Argument("latitude", tr("In degrees."), "latitude")
    crs = Argument("crs", tr("A CRS, for its ellipsoid. By default, the layer's."), "crs", "layer")
    auxiliary = Argument(
        "kind",
        tr("'geocentric' or 'parametric', in degrees; or 'isometric', which has no unit."),
        "latitude_kind",
    )
    yield Definition(
        "mer_radius",
        tr("A radius of curvature of the ellipsoid, in metres."),
        (
            latitude,
            Argument(
                "section",
                tr(
                    "'meridian' (ρ), 'normal' (N), 'gaussian', 'mean', 'parallel', or the azimuth "
                    "of a normal section in degrees."
                ),
                "section",
                "gaussian",
            ),
            crs,
        ),
        "radius",
        "round(mer_radius(0, 'meridian', 'EPSG:4171'), 3)",
        "6335439.327",
    )
    yield Definition(
        "mer_auxiliary_latitude",
        tr("An auxiliary latitude, from the geodetic one."),
        (latitude, auxiliary, crs),
        "auxiliary_latitude",
        "round(mer_auxiliary_latitude(45, 'geocentric', 'EPSG:4171'), 6)",
        "44.807577",
    )
    yield Definition(
        "mer_geodetic_latitude",
        tr("The geodetic latitude in degrees, from an auxiliary one."),
        (Argument("value", tr("The auxiliary latitude."), "number"), auxiliary, crs),
        "geodetic_latitude",
        "round(mer_geodetic_latitude(44.807577, 'geocentric', 'EPSG:4171'), 5)",
        "45",
    )
    yield Definition(
        "mer_meridian_arc",
        tr("The length of the meridian from the equator, in metres, negative in the south."),
        (latitude, crs),
        "arc",
        "round(mer_meridian_arc(90, 'EPSG:4171'), 3)",
        "10001965.729",
    )
    yield Definition(
        "mer_latitude_from_arc",
        tr("The latitude in degrees at a distance from the equator, along the meridian."),
        (Argument("length", tr("In metres, negative in the south."), "number"), crs),
        "arc_latitude",
        "round(mer_latitude_from_arc(110574.389, 'EPSG:4171'), 6)",
        "1",
    )
    yield Definition(
        "mer_spherical_triangle",
        tr("Solves a spherical triangle. It gives a map of its six elements and its 'excess'."),
        (
            Argument(
                "elements",
                tr(
                    "A map of three values in degrees, among the sides 'a', 'b' and 'c' and the "
                    "opposite angles 'alpha', 'beta' and 'gamma'."
                ),
                "elements",
            ),
            Argument(
                "solution",
                tr("1 or 2, needed only if two triangles fit. With one, the second is NULL."),
                "solution",
                "only",
            ),
        ),
        "triangle",
        "round(mer_spherical_triangle(map('a', 90, 'b', 90, 'gamma', 30))['c'], 6)",
        "30",
    )
