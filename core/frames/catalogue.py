"""The coordinate systems of mainland France and Corsica.

Parameters are those of EPSG or, for the systems that it lacks, of IGN's IGNF register. Zones are
those of IGN's Circé. Each entry's code is its source.
"""

from __future__ import annotations

from dataclasses import replace

from ..angles import DEGREES_PER_GRAD, PARIS_MERIDIAN
from ..area import AROUND_FRANCE, FRANCE, Area
from ..datums import ED50, ELLIPSOIDAL, ETRS89, NTF, RGF93, WGS84, Frame
from ..errors import CrsError
from ..projections import Lambert, Projection, TransverseMercator
from .system import CoordinateSystem

# Reading a CC zone as its neighbour moves it by 8 to 10 degrees of latitude.
_CC_REACH = 7.5

_CORSICA = Area(7.7, 41.0, 10.0, 43.1)

# Numeral: latitude of origin in grads, scale, false easting and northing, zone.
_NTF_ZONES = {
    "I": (55.0, 0.999877341, 600000.0, 200000.0, FRANCE._replace(south=48.15)),
    "II": (52.0, 0.99987742, 600000.0, 200000.0, FRANCE._replace(south=45.45, north=48.15)),
    "III": (49.0, 0.999877499, 600000.0, 200000.0, FRANCE._replace(south=42.3, north=45.45)),
    "IV": (46.85, 0.99994471, 234.358, 185861.369, _CORSICA),
}


def _projected(
    name: str, code: str, frame: Frame, projection: Projection, zone: Area | None = FRANCE
) -> CoordinateSystem:
    name = f"{frame.name} / {name}"
    return CoordinateSystem(name, frame, projection, code=code, area=AROUND_FRANCE, zone=zone)


def _ntf_zone(number: int, numeral: str, carto: bool) -> CoordinateSystem:
    lat0_grads, k0, x0, y0, zone = _NTF_ZONES[numeral]
    lat0 = round(lat0_grads * DEGREES_PER_GRAD, 9)
    name, code = f"Lambert {numeral}", 27560 + number
    if carto:
        name, code, y0 = f"{name} carto", code + 10, y0 + number * 1e6
    if code == 27572:
        name, zone = "Lambert II étendu", FRANCE
    projection = Lambert.tangent(NTF.ellipsoid, PARIS_MERIDIAN, lat0, k0, x0, y0)
    return _projected(name, f"EPSG:{code}", NTF, projection, zone)


def _cc_zone(lat: int) -> CoordinateSystem:
    y0 = (lat - 41) * 1e6 + 200000
    projection = Lambert(RGF93.ellipsoid, 3.0, lat, lat - 0.75, lat + 0.75, 1.0, 1700000.0, y0)
    zone = FRANCE._replace(south=lat - 1.5, north=lat + 1.5)
    area = AROUND_FRANCE._replace(
        south=max(AROUND_FRANCE.south, lat - _CC_REACH),
        north=min(AROUND_FRANCE.north, lat + _CC_REACH),
    )
    return replace(_projected(f"CC{lat}", f"EPSG:{3900 + lat}", RGF93, projection, zone), area=area)


def _utm_zone(frame: Frame, number: int, code: str) -> CoordinateSystem:
    projection = TransverseMercator.utm(frame.ellipsoid, number)
    zone = FRANCE._replace(
        west=max(FRANCE.west, projection.lon0 - 3), east=min(FRANCE.east, projection.lon0 + 3)
    )
    # One frame is enough to suggest a zone: they differ too little to be told apart.
    system = _projected(f"UTM {number}N", code, frame, projection, zone if frame is WGS84 else None)
    return replace(system, area=frame.area or Area(-30.0, -12.0, 40.0, 90.0))


def _geographic(frame: Frame) -> CoordinateSystem:
    zone = FRANCE if frame is RGF93 else None
    return replace(CoordinateSystem.geographic(frame), code=frame.crs, area=frame.area, zone=zone)


def _ed50_lambert(name: str, code: str, x0: float, y0: float) -> CoordinateSystem:
    projection = Lambert.tangent(ED50.ellipsoid, PARIS_MERIDIAN, 46.8, 0.99987742, x0, y0)
    return _projected(name, code, ED50, projection, None)


SYSTEMS: tuple[CoordinateSystem, ...] = (
    _projected(
        "Lambert-93",
        "EPSG:2154",
        RGF93,
        Lambert(RGF93.ellipsoid, 3.0, 46.5, 44.0, 49.0, 1.0, 700000.0, 6600000.0),
    ),
    *(_cc_zone(lat) for lat in range(42, 51)),
    *(
        _ntf_zone(number, numeral, carto)
        for carto in (True, False)
        for number, numeral in enumerate(_NTF_ZONES, 1)
    ),
    _projected(
        "Lambert Grand Champ",
        "IGNF:LAMBGC",
        NTF,
        Lambert(NTF.ellipsoid, PARIS_MERIDIAN, 47.0, 45.0, 49.0, 1.0, 600000.0, 600000.0),
    ),
    _ed50_lambert("EuroLambert", "EPSG:2192", 600000.0, 2200000.0),
    *(
        _utm_zone(frame, number, f"{prefix}{number}")
        for frame, prefix in (
            (RGF93, "IGNF:RGF93UTM"),
            (ETRS89, "EPSG:258"),
            (WGS84, "EPSG:326"),
            (ED50, "EPSG:230"),
        )
        for number in (30, 31, 32)
    ),
    *(_geographic(frame) for frame in (RGF93, NTF, ETRS89, WGS84, ED50)),
    CoordinateSystem(
        "NTF Paris (lon, lat, gr)",
        NTF,
        unit=DEGREES_PER_GRAD,
        meridian=PARIS_MERIDIAN,
        code="EPSG:4807",
        area=NTF.area,
        zone=FRANCE,
    ),
    CoordinateSystem(
        "RGF93 (X, Y, Z)",
        RGF93,
        geocentric=True,
        heights=ELLIPSOIDAL,
        code="EPSG:4964",
        area=RGF93.area,
    ),
)


def coordinate_system(code: str) -> CoordinateSystem:
    """A system of the catalogue, by its code.

    >>> coordinate_system("EPSG:27572").name
    'NTF / Lambert II étendu'
    """
    for system in SYSTEMS:
        if system.code == code.strip().upper():
            return system
    raise CrsError(
        "{code} is not in the catalogue, which holds: {codes}.",
        code=code,
        codes=tuple(system.code for system in SYSTEMS),
    )
