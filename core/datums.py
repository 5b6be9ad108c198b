"""Reference frames (*systèmes géodésiques*), horizontal and vertical."""

from __future__ import annotations

from dataclasses import dataclass, field

from . import ellipsoid as ellipsoids
from .area import AROUND_FRANCE, Area
from .ellipsoid import GRS80, Ellipsoid


@dataclass(frozen=True)
class Frame:
    """A geodetic frame.

    ``crs`` is its geographic CRS, as a code or as WKT, and so also its source. A ``modern`` frame
    is geocentric and has ellipsoidal heights. In a ``dynamic`` one, coordinates drift with time.
    ``aliases`` are patterns for its datum's name, in lower case with only letters and digits.
    """

    name: str
    ellipsoid: Ellipsoid = field(repr=False)
    crs: str = field(compare=False, repr=False)
    modern: bool = field(default=False, repr=False)
    dynamic: bool = field(default=False, repr=False)
    area: Area | None = field(default=None, compare=False, repr=False)
    aliases: str = field(default="", compare=False, repr=False)
    shift: tuple[float, ...] = field(default=(), repr=False)  # To WGS 84, where it is declared.


def _modern(name: str, code: int, aliases: str, area: Area | None = None) -> Frame:
    return Frame(name, GRS80, f"EPSG:{code}", modern=True, area=area, aliases=aliases)


NTF = Frame(
    "NTF",
    ellipsoids.CLARKE_1880_IGN,
    "EPSG:4275",
    area=AROUND_FRANCE,
    aliases="^d?ntf|nouvelletriangulation",
    shift=(-168.0, -60.0, 320.0),  # IGN's standard shift, EPSG:1651.
)
ED50 = Frame(
    "ED50",
    ellipsoids.INTERNATIONAL_1924,
    "EPSG:4230",
    aliases="^d?(ed50|european(datum)?1950)$",
    shift=(-84.0, -97.0, -117.0),  # IGN's shift for France, EPSG:1650.
)
WGS84 = Frame(
    "WGS 84",
    ellipsoids.WGS84,
    "EPSG:4326",
    modern=True,
    aliases="^d?(wgs|worldgeodeticsystem)(19)?84(ensemble)?$",
)
RGF93 = _modern("RGF93", 4171, "rgf(19)?93|reseaugeodesiquefrancais(de)?1993", AROUND_FRANCE)
ETRS89 = _modern(
    "ETRS89", 4258, "^d?(etrs(19)?89|euref89|europeanterrestrialreferencesystem1989)(ensemble)?$"
)

RGAF09 = _modern("RGAF09", 5489, "rgaf09|geodesiquedesantillesfrancaises")
RRAF91 = _modern("RRAF 1991", 4558, "rraf|referencedesantillesfrancaises")
RGFG95 = _modern("RGFG95", 4624, "rgfg|geodesiquefrancais(de)?guyane")
RGR92 = _modern("RGR92", 4627, "rgr(19)?92|geodesiquedelareunion")
RGM04 = _modern("RGM04", 4470, "rgm04|geodesiquedemayotte2004")
RGM23 = _modern("RGM23", 10671, "rgm23|geodesiquedemayotte2023")
RGSPM06 = _modern("RGSPM06", 4463, "rgspm06|geodesiquedes(ain)?tpierreetmiquelon")
RGPF = _modern("RGPF", 4687, "rgpf|geodesiquede(la)?polynesie")
RGTAAF07 = _modern("RGTAAF07", 7073, "rgtaaf|geodesiquedes(taaf|terresaustrales)")

#: The frames between which core transforms by itself.
MAINLAND_FRAMES = (NTF, RGF93, ED50, ETRS89, WGS84)
FRAMES = (*MAINLAND_FRAMES, RGAF09, RRAF91, RGFG95, RGR92, RGM04, RGM23, RGSPM06, RGPF, RGTAAF07)


@dataclass(frozen=True)
class VerticalFrame:
    """What heights are counted from. ``codes`` are its vertical CRSs in EPSG and IGNF."""

    name: str
    codes: tuple[str, ...] = field(default=(), compare=False, repr=False)


ELLIPSOIDAL = VerticalFrame("h")
