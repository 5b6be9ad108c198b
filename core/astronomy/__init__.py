"""Geodetic astronomy (*astronomie de position*). Times are numpy ``datetime64``, in UTC."""

from ..atmosphere.refraction import refraction
from ..atmosphere.weather import Weather
from ..time.civil import TimeZone, from_utc, parse_time, to_utc
from ..time.scales import (
    TimeScale,
    convert_time,
    from_gps_week,
    from_julian_date,
    gps_week,
    julian_date,
    leap_seconds,
)
from .azimuth import AzimuthMethod, MarkAzimuth, laplace_azimuth, mark_azimuth
from .bodies import POLARIS, SUN, ApparentPlace, Star, apparent_place, equation_of_time
from .orientation import EarthOrientation
from .position import AstronomicPosition, PositionMethod, astronomic_position
from .sidereal import longitude_by_transit, mean_sidereal_time, true_sidereal_time
from .sights import Limb, Sights
from .sky import sky_position
from .triangle import (
    Equatorial,
    Horizontal,
    hour_angle_at,
    parallactic_angle,
    to_equatorial,
    to_horizontal,
)

__all__ = [
    "POLARIS",
    "SUN",
    "ApparentPlace",
    "AstronomicPosition",
    "AzimuthMethod",
    "EarthOrientation",
    "Equatorial",
    "Horizontal",
    "Limb",
    "MarkAzimuth",
    "PositionMethod",
    "Sights",
    "Star",
    "TimeScale",
    "TimeZone",
    "Weather",
    "apparent_place",
    "astronomic_position",
    "convert_time",
    "equation_of_time",
    "from_gps_week",
    "from_julian_date",
    "from_utc",
    "gps_week",
    "hour_angle_at",
    "julian_date",
    "laplace_azimuth",
    "leap_seconds",
    "longitude_by_transit",
    "mark_azimuth",
    "mean_sidereal_time",
    "parallactic_angle",
    "parse_time",
    "refraction",
    "sky_position",
    "to_equatorial",
    "to_horizontal",
    "to_utc",
    "true_sidereal_time",
]
