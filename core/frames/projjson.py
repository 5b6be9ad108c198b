"""Reading the parts of a CRS from its PROJJSON, as GDAL exports it."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import Any

from ..angles import PARIS_MERIDIAN
from ..datums import ELLIPSOIDAL, VerticalFrame
from ..ellipsoid import Ellipsoid
from ..errors import CrsError
from ..heights.altitudes import VERTICAL_FRAMES
from ..projections import Lambert, Mercator, Projection, TransverseMercator
from ..text.folding import plain

Json = dict[str, Any]

_CLOSED_FORMS = {
    "lambertconicconformal1sp",
    "lambertconicconformal1spvariantb",
    "lambertconicconformal2sp",
    "lambertconicconformal2spmichigan",
    "mercatorvarianta",
    "mercatorvariantb",
    "transversemercator",
}

# The parts of a compound CRS come without their codes. These are the names that EPSG and IGNF give
# them, as patterns in lower case with only letters and digits.
_VERTICAL_NAMES = {
    "cgvd2013cgg2013": "EPSG:6647",
    "ngg1977|nivellementgeneraldeguyane.*": "EPSG:5755",
    "martinique1987": "EPSG:5756",
    "guadeloupe1988": "EPSG:5757",
    "ign1988ls.*": "EPSG:5616",
    "ign1988mg.*": "EPSG:5617",
    "ign1988sb.*": "EPSG:5619",
    "ign1988sm.*": "EPSG:5620",
    "ign2008ld.*": "EPSG:9130",
    "reunion1989|ign1989reunion": "EPSG:5758",
    "mayotte1950|shom1953.*": "EPSG:5793",
    "danger1950.*": "EPSG:5792",
    "evrf2000ueln.*": "EPSG:5730",
    "moorea1981.*": "EPSG:5602",
    "raiateasau2001": "EPSG:5603",
    "maupitisau2001": "EPSG:5604",
    "huahinesau2001": "EPSG:5605",
    "tahaasau2001": "EPSG:5606",
    "borasau2001": "EPSG:5607",
}


def components(root: Json) -> list[Json]:
    """The horizontal CRS, then the vertical one if there is one, without their shifts to WGS 84."""
    root = root.get("source_crs", root)
    return [part.get("source_crs", part) for part in root.get("components", [root])]


def prime_meridian(node: Json) -> float:
    """In degrees. GDAL reads 0.03° for Paris in a GeoTIFF that it wrote in grads: 176 km off."""
    longitude = _degrees(node.get("longitude", 0))
    garbled = plain(node.get("name", "")) == "paris" and 0 < longitude < 1
    return PARIS_MERIDIAN if garbled else longitude


def _degrees(angle: Any) -> float:
    if not isinstance(angle, dict):
        return float(angle)
    unit = angle["unit"]
    return angle["value"] * (1 if unit == "degree" else math.degrees(unit["conversion_factor"]))


def is_vague(datum: Json) -> bool:
    """Whether a datum's name says that it is not known."""
    return plain(datum["name"]).startswith(("notspecified", "unknown"))


def vertical_frame(parts: list[Json]) -> VerticalFrame | None:
    """What the ``components`` of a CRS say that Z is; None if they say nothing."""
    axes = parts[-1]["coordinate_system"]["axis"]
    if len(parts) == 1 and len(axes) < 3:
        return None
    unit = axes[-1].get("unit", "metre")
    scale = 1.0 if unit == "metre" else float(unit["conversion_factor"])
    scale *= -1 if axes[-1].get("direction") == "down" else 1
    if len(parts) == 1:
        return replace(ELLIPSOIDAL, unit=scale)
    identifier = parts[1].get("id", {})
    code = f"{identifier.get('authority')}:{identifier.get('code')}"
    name = plain(parts[1]["name"]).removesuffix("height")
    codes = {code, *(known for form, known in _VERTICAL_NAMES.items() if re.fullmatch(form, name))}
    for known in VERTICAL_FRAMES:
        if codes & set(known.codes) or plain(known.name) in (name, name.replace("ign19", "ign")):
            return replace(known, unit=scale)
    return VerticalFrame(parts[1]["name"], (code,), scale)


def closed_form(
    terms: dict[str, str], plane: Json, ellipsoid: Ellipsoid, meridian: float
) -> Projection | None:
    """Core's own projection for a CRS, if there is one. ``terms`` are its PROJ parameters."""
    method = plain(plane["conversion"]["method"]["name"])
    names = {plain(parameter["name"]) for parameter in plane["conversion"].get("parameters", [])}
    if method == "lambertconicconformal1sp" and "standardparallel2" in names:
        raise CrsError(
            "{crs} contradicts itself: it is a Lambert with one standard parallel, yet lists two. "
            "Set the CRS that it stands for as the source CRS (SOURCE_CRS).",
            crs=plane["name"],
        )
    if method not in _CLOSED_FORMS or "axis" in terms or "proj" not in terms:
        return None
    if terms["proj"] == "utm":
        zone = TransverseMercator.utm(ellipsoid, int(terms["zone"]), "south" in terms)
        return replace(zone, lon0=zone.lon0 + meridian)
    lon0, lat0, x0, y0 = (float(terms.get(key, 0)) for key in ("lon_0", "lat_0", "x_0", "y_0"))
    lon0, k0 = lon0 + meridian, float(terms.get("k_0", terms.get("k", 1)))
    if terms["proj"] == "lcc":
        lat1 = float(terms["lat_1"])
        return Lambert(ellipsoid, lon0, lat0, lat1, float(terms.get("lat_2", lat1)), k0, x0, y0)
    if terms["proj"] == "merc":
        k0 *= float(ellipsoid.parallel_radius(float(terms.get("lat_ts", 0)))) / ellipsoid.a
        return Mercator(ellipsoid, lon0, k0, x0, y0)
    return TransverseMercator(ellipsoid, lon0, lat0, k0, x0, y0)
