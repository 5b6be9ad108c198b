"""Geodetic astronomy (*astronomie de position*). Times are numpy ``datetime64``, in UTC."""

from .civil_time import TimeZone, from_utc, parse_time, to_utc
from .sidereal import mean_sidereal_time
from .time_scales import (
    TimeScale,
    convert_time,
    from_gps_week,
    from_julian_date,
    gps_week,
    julian_date,
    leap_seconds,
)

__all__ = [
    "TimeScale",
    "TimeZone",
    "convert_time",
    "from_gps_week",
    "from_julian_date",
    "from_utc",
    "gps_week",
    "julian_date",
    "leap_seconds",
    "mean_sidereal_time",
    "parse_time",
    "to_utc",
]
