"""The coordinate systems in use overseas, territory by territory. Each code is its source."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from .. import datums
from ..area import Area
from ..datums import WGS84, Frame
from ..heights.catalogue import TERRITORIES as GEOID_AREAS
from ..projections import Lambert, Projection, TransverseMercator
from .system import CoordinateSystem


class Territory(NamedTuple):
    """Only the usual one of the ``systems`` that share their numbers has a zone."""

    name: str
    area: Area
    systems: tuple[CoordinateSystem, ...]


def _projected(name: str, code: int, frame: Frame, projection: Projection) -> CoordinateSystem:
    return CoordinateSystem(f"{frame.name} / {name}", frame, projection, code=f"EPSG:{code}")


def _utm(zone: str, *members: tuple[Frame, int]) -> list[CoordinateSystem]:
    """One zone in some frames, the usual one first, and in WGS 84."""
    number, south = int(zone[:-1]), zone.endswith("S")
    return [
        _projected(
            f"UTM {zone}", code, frame, TransverseMercator.utm(frame.ellipsoid, number, south)
        )
        for frame, code in (*members, (WGS84, 32600 + 100 * south + number))
    ]


def _territory(
    name: str, legal: Frame, *families: list[CoordinateSystem], area: Area | None = None
) -> Territory:
    area = area or GEOID_AREAS[legal]
    degrees = [replace(CoordinateSystem.geographic(f), code=f.crs) for f in (legal, WGS84)]
    systems: list[CoordinateSystem] = []
    for usual, *others in (*families, degrees):
        systems += (replace(usual, zone=area), *others)
    return Territory(name, area, tuple(systems))


_GAUSS_LABORDE = TransverseMercator(
    datums.REUNION_1947.ellipsoid, 55 + 32 / 60, -21 - 7 / 60, 1.0, 160000.0, 50000.0
)
_CALEDONIAN_LAMBERT = Lambert(
    datums.RGNC.ellipsoid, 166.0, -21.5, -20 - 2 / 3, -22 - 1 / 3, 1.0, 400000.0, 300000.0
)

OVERSEAS = (
    _territory(
        "Antilles",
        datums.RGAF09,
        _utm(
            "20N",
            (datums.RGAF09, 5490),
            (datums.RRAF91, 4559),
            (datums.FORT_DESAIX, 2973),
            (datums.SAINTE_ANNE, 2970),
            (datums.FORT_MARIGOT, 2969),
        ),
    ),
    _territory(
        "Guyane",
        datums.RGFG95,
        _utm("22N", (datums.RGFG95, 2972), (datums.CSG67, 2971)),
        _utm("21N", (datums.RGFG95, 3313), (datums.CSG67, 3312)),
    ),
    _territory(
        "La Réunion",
        datums.RGR92,
        _utm("40S", (datums.RGR92, 2975)),
        [_projected("Gauss-Laborde", 3727, datums.REUNION_1947, _GAUSS_LABORDE)],
    ),
    _territory(
        "Mayotte",
        datums.RGM04,
        _utm(
            "38S",
            (datums.RGM04, 4471),
            (datums.RGM23, 10674),
            (datums.CADASTRE_1997, 5879),
            (datums.COMBANI, 2980),
        ),
    ),
    _territory(
        "Saint-Pierre-et-Miquelon",
        datums.RGSPM06,
        _utm("21N", (datums.RGSPM06, 4467), (datums.SAINT_PIERRE_1950, 2987)),
    ),
    _territory(
        "Kerguelen",
        datums.RGTAAF07,
        _utm("42S", (datums.RGTAAF07, 7079), (datums.KERGUELEN_1962, 3336)),
    ),
    _territory(
        "Nouvelle-Calédonie",
        datums.RGNC,
        [_projected("Lambert New Caledonia", 3163, datums.RGNC, _CALEDONIAN_LAMBERT)],
        _utm("58S", (datums.RGNC, 3170), (datums.IGN72_GRANDE_TERRE, 3060)),
        area=Area(163.5, -23.0, 168.3, -19.4),
    ),
    _territory(
        "Polynésie française",
        datums.RGPF,
        _utm("5S", (datums.RGPF, 3296)),
        _utm("6S", (datums.RGPF, 3297), (datums.TAHITI_79, 3304), (datums.TAHITI_52, 2976)),
        _utm("7S", (datums.RGPF, 3298)),
        _utm("8S", (datums.RGPF, 3299)),
    ),
    _territory(
        "Wallis-et-Futuna",
        datums.RGWF96,
        _utm("1S", (datums.RGWF96, 8903)),
        area=Area(-178.3, -14.5, -176.0, -13.1),
    ),
)
