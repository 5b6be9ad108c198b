"""What the functions of ``course_catalogue`` compute, from arguments that are already read."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core import astronomy, latitudes
from ...core.angles import AngleUnit
from ...core.astronomy import SUN, TimeScale, TimeZone
from ...core.astronomy.orientation import LAST_YEAR
from ...core.errors import InputError
from ...core.frames import CoordinateSystem
from ...core.sphere import solve_triangle
from ...core.time.civil import WrittenTime
from ...core.time.scales import instants


def _utc(time: WrittenTime, zone: TimeZone) -> Any:
    if time.offset is None and zone != TimeZone.UTC:
        return astronomy.to_utc(time.clock, zone)
    return time.clock - np.timedelta64(time.offset or 0, "m")


def _sky_time(time: WrittenTime, zone: TimeZone) -> Any:
    instants(time.clock, last=LAST_YEAR)
    return _utc(time, zone)


def sun_right_ascension(time: WrittenTime, unit: AngleUnit, zone: TimeZone) -> float:
    place = astronomy.apparent_place(SUN, _sky_time(time, zone))
    return float(unit.from_degrees(place.right_ascension))


def sun_declination(time: WrittenTime, unit: AngleUnit, zone: TimeZone) -> float:
    place = astronomy.apparent_place(SUN, _sky_time(time, zone))
    return float(unit.from_degrees(place.declination))


def sidereal_time(time: WrittenTime, lon: float, kind: str, dut1: float, zone: TimeZone) -> float:
    greenwich = astronomy.true_sidereal_time if kind == "true" else astronomy.mean_sidereal_time
    return float((greenwich(_sky_time(time, zone), dut1) + lon) % 360 / 15)


def time_equation(time: WrittenTime, zone: TimeZone) -> float:
    return float(astronomy.equation_of_time(_sky_time(time, zone)))


def time_on_scale(time: WrittenTime, source: TimeScale, target: TimeScale, dut1: float) -> str:
    given = _utc(time, TimeZone.UTC)
    converted = astronomy.convert_time(given, source, target, dut1)
    back = astronomy.convert_time(converted, target, source, dut1)
    if abs(back - given) > np.timedelta64(500, "ms"):
        raise InputError("This instant is within a leap second, 23:59:60 in UTC.")
    return str((converted + np.timedelta64(500, "us")).astype("datetime64[ms]"))


def julian_days(time: WrittenTime, zone: TimeZone) -> float:
    return float(astronomy.julian_date(_utc(time, zone)))


def radius(lat: float, section: str | float, system: CoordinateSystem) -> float:
    ellipsoid = system.frame.ellipsoid
    if isinstance(section, str):
        return float(getattr(ellipsoid, section)(lat))
    return float(ellipsoid.euler_radius(lat, section))


def auxiliary_latitude(lat: float, kind: str, system: CoordinateSystem) -> float:
    if kind == "isometric" and abs(lat) == 90:
        raise InputError("The isometric latitude of a pole is infinite.")
    return float(getattr(latitudes, f"{kind}_latitude")(system.frame.ellipsoid, lat))


def geodetic_latitude(value: float, kind: str, system: CoordinateSystem) -> float:
    return float(getattr(latitudes, f"latitude_from_{kind}")(system.frame.ellipsoid, value))


def arc(lat: float, system: CoordinateSystem) -> float:
    return float(latitudes.meridian_arc(system.frame.ellipsoid, lat))


def arc_latitude(length: float, system: CoordinateSystem) -> float:
    if abs(length) > arc(90, system) + 1e-3:
        raise InputError("An arc of {length:.10g} m goes past the pole.", length=length)
    return float(np.clip(latitudes.latitude_from_arc(system.frame.ellipsoid, length), -90, 90))


def triangle(elements: dict[str, float], solution: int) -> dict[str, float] | None:
    solutions = solve_triangle(**elements)
    if not solution and len(solutions) > 1:
        raise InputError("Two triangles fit these elements. Give 1 or 2 as the solution.")
    if solution > len(solutions):
        return None
    found = solutions[max(solution - 1, 0)]
    return {k: float(v) for k, v in {**found._asdict(), "excess": found.excess}.items()}
