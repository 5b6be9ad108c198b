"""Reference frames (*systèmes géodésiques*), horizontal and vertical."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from . import ellipsoid as ellipsoids
from .area import AROUND_FRANCE, Area
from .ellipsoid import GRS80, Ellipsoid
from .errors import InputError

#: Limits on heights, in metres either way. Beyond each, a value is a mistake or a no-data mark.
MAX_GEOID_M = 120.0  # The geoid stays between −107 and +86 m from the ellipsoid.
MAX_LAND_M = 9_000.0
MAX_GROUND_M = 12_000.0  # The land and the sea floor.
MAX_AIRBORNE_M = 100_000.0  # Whatever is measured from, or to, in the air.

#: From the first ITRF to well beyond the life of today's parameters.
FIRST_EPOCH, LAST_EPOCH = 1988, 2100


@dataclass(frozen=True)
class Frame:
    """A geodetic frame.

    ``crs`` is its geographic CRS, as a code or as WKT, and so also its source. A ``modern`` frame
    is geocentric and has ellipsoidal heights. In a ``dynamic`` one, coordinates drift with time,
    and hold for an ``epoch``, in decimal years.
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
    epoch: float | None = None

    @property
    def takes_epoch(self) -> bool:
        """WGS 84 does too, when its epoch is known."""
        return self.dynamic or self.crs == WGS84.crs

    def at(self, epoch: float | None) -> Frame:
        """The frame at an epoch, or at none. A static frame is the same at all."""
        if epoch is not None and not FIRST_EPOCH <= epoch <= LAST_EPOCH:
            raise InputError(
                "The epoch (EPOCH) is {epoch:.10g}. It must be a decimal year from {first} to "
                "{last}, such as 2026.5 for 2 July 2026.",
                epoch=float(epoch),
                first=FIRST_EPOCH,
                last=LAST_EPOCH,
            )
        return replace(self, epoch=epoch) if self.takes_epoch and epoch != self.epoch else self


def _modern(name: str, code: int, aliases: str, area: Area | None = None) -> Frame:
    return Frame(name, GRS80, f"EPSG:{code}", modern=True, area=area, aliases=aliases)


def _itrf(year: int, code: int, generation: int) -> Frame:
    """The IGS's frames and WGS 84's realisations follow the ITRF to about a centimetre."""
    aliases = (
        f"^d?(itrf|internationalterrestrialreferenceframe){year}$|^d?ig[sb]{year % 100}$"
        f"|84g{generation}$"
    )
    return replace(_modern(f"ITRF{year}", code, aliases), dynamic=True)


def _former(name: str, code: int, aliases: str) -> Frame:
    return Frame(name, ellipsoids.INTERNATIONAL_1924, f"EPSG:{code}", aliases=aliases)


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

ITRF2014 = _itrf(2014, 9000, 2139)
ITRF2020 = _itrf(2020, 9990, 2296)

RGAF09 = _modern("RGAF09", 5489, "rgaf09|geodesiquedesantillesfrancaises")
RRAF91 = _modern("RRAF 1991", 4558, "rraf|referencedesantillesfrancaises")
RGFG95 = _modern("RGFG95", 4624, "rgfg|geodesiquefrancais(de)?guyane")
RGR92 = _modern("RGR92", 4627, "rgr(19)?92|geodesiquedelareunion")
RGM04 = _modern("RGM04", 4470, "rgm04|geodesiquedemayotte2004")
RGM23 = _modern("RGM23", 10671, "rgm23|geodesiquedemayotte2023|mayottegeodeticreferenceframe2023")
RGSPM06 = _modern("RGSPM06", 4463, "rgspm06|geodesiquedes(ain)?tpierreetmiquelon")
RGPF = _modern("RGPF", 4687, "rgpf|geodesiquede(la)?polynesie")
RGTAAF07 = _modern("RGTAAF07", 7073, "rgtaaf|geodesiquedes(taaf|terresaustrales)")
RGNC = _modern("RGNC91-93", 4749, "rgnc(19)?9193|geodesiquedenouvellecaledonie(19)?9193")
RGNC15 = _modern("RGNC15", 10310, "rgnc(20)?15|geodesiquedenouvellecaledonie2015")
RGWF96 = _modern("RGWF96", 8900, "rgwf96|geodesiquedewallisetfutuna")

_CLARKE_1866 = Ellipsoid("Clarke 1866", 6378206.4, 1 - 6356583.8 / 6378206.4, "EPSG:7008")

FORT_DESAIX = _former("Martinique 1938", 4625, "martinique1938|fortdesaix")
SAINTE_ANNE = _former("Guadeloupe 1948", 4622, "guadeloupe1948|s(ain)?teanne")
FORT_MARIGOT = _former("Fort Marigot", 4621, "fortmarigot")
CSG67 = _former("CSG67", 4623, "(centrespatialguyanais|csg)(19)?67(ign1995)?$")
REUNION_1947 = _former("Réunion 1947", 4626, "reunion1947|pitondesneiges$")
COMBANI = _former("Combani 1950", 4632, "combani")
CADASTRE_1997 = _former("Cadastre 1997", 4475, "cadastre1997")
SAINT_PIERRE_1950 = Frame(
    "Saint-Pierre-et-Miquelon 1950", _CLARKE_1866, "EPSG:4638", aliases="miquelon1950"
)
KERGUELEN_1962 = _former("IGN 1962 Kerguelen", 4698, "ign1962kerguelen|kerguelenk0")
PERROUD_1950 = _former("Perroud 1950", 4637, "perroud1950")
PETRELS_1972 = _former("Pétrels 1972", 4636, "petrels(ign)?1972")
TAHITI_52 = _former("Tahiti 52", 4628, "tahiti(19)?52")
TAHITI_79 = _former("Tahiti 79", 4690, "tahiti(19)?79")
IGN72_GRANDE_TERRE = _former("IGN72 Grande Terre", 4662, "ign72grandeterre")
NEA74 = _former("NEA74 Nouméa", 4644, "nea74noumea|^noumea74")

#: Each older frame, and the modern one that replaced it. Those that core does not tie are listed
#: so that every spelling of them gets EPSG's operations: PROJ links IGNF's codes by rough shifts.
SUCCESSORS = {
    NTF: RGF93,
    ED50: RGF93,
    FORT_DESAIX: RGAF09,
    SAINTE_ANNE: RGAF09,
    FORT_MARIGOT: RGAF09,
    CSG67: RGFG95,
    REUNION_1947: RGR92,
    COMBANI: RGM04,
    CADASTRE_1997: RGM04,
    SAINT_PIERRE_1950: RGSPM06,
    KERGUELEN_1962: RGTAAF07,
    PERROUD_1950: RGTAAF07,
    PETRELS_1972: WGS84,
    TAHITI_52: RGPF,
    TAHITI_79: RGPF,
    _former("Moorea 87", 4691, "moorea(19)?87"): RGPF,
    _former("Tahaa 54", 4629, "tahaa(19)?54"): RGPF,
    _former("Maupiti 83", 4692, "maupiti(19)?83|mop1983maupiti"): RGPF,
    _former("IGN72 Nuku Hiva", 4630, "ign72nukuhiva"): RGPF,
    _former("IGN63 Hiva Oa", 4689, "ign(19)?63hivaoa"): RGPF,
    _former("Fatu Iva 72", 4688, "fatuiva(19)?72"): RGPF,
    IGN72_GRANDE_TERRE: RGNC,
    _former("IGN56 Lifou", 4633, "ign56lifou"): RGNC,
    _former("IGN53 Maré", 4641, "ign53mare"): RGNC,
    _former("ST84 Île des Pins", 4642, "st84iledespins"): RGNC,
    _former("ST71 Bélep", 4643, "st71belep"): RGNC,
    NEA74: RGNC,
    _former("MOP78", 4639, "^d?mop78$"): RGWF96,
}

#: Modern frames that a newer one has replaced, with other ellipsoidal heights.
RENEWED = {RRAF91: RGAF09, RGM04: RGM23, RGNC: RGNC15}

MAINLAND_FRAMES = (NTF, RGF93, ED50, ETRS89, WGS84)
FRAMES = tuple(
    dict.fromkeys(
        (
            *MAINLAND_FRAMES,
            ITRF2014,
            ITRF2020,
            *RENEWED,
            *RENEWED.values(),
            *SUCCESSORS.values(),
            *SUCCESSORS,
        )
    )
)


@dataclass(frozen=True)
class VerticalFrame:
    """What heights are counted from. ``codes`` are its vertical CRSs in EPSG and IGNF.

    ``unit`` is in metres, and negative for depths.
    """

    name: str
    codes: tuple[str, ...] = field(default=(), compare=False, repr=False)
    unit: float = field(default=1.0, repr=False)


ELLIPSOIDAL = VerticalFrame("h")
#: Altitudes whose frame is not known, or is not the same for all.
ALTITUDES = VerticalFrame("H")
