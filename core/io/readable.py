"""How a result is best shown: its name, the field that labels it, and its useful digits."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from pathlib import PurePath

from ..text.headers import Header

#: Between the name of a source and that of its result.
SEPARATOR = " — "

_DEGREES_OF_POSITION = 9  # 0.1 mm on the ground.
_BY_UNIT = {"m": 3, "mm": 1, "km": 3, "m²": 2, "mm/km": 2, "%": 0}
_BY_UNIT |= {"°": 6, "gr": 5, "m, °": 5, "m, gr": 5, "″": 2, "dmgr": 1, "DD.MMSS": 9}
_BY_UNIT |= {"m²/s²": 3, "GPU": 4, "mGal": 3}
#: The first that matches both a field's name and its unit holds. An empty unit is none.
_BY_NAME = (
    ("lon|lat", "°|gr", _DEGREES_OF_POSITION),
    ("c[xyz]{2}", "m²", 10),  # A variance of (0.1 mm)² keeps three figures.
    ("dv(_back)?", "°|gr", 7),  # Often under a second of arc.
    # What a level, a total station or a baseline gives to 0.1 mm.
    (r"d?[xyz]|dn|levelling|slope|horizontal|observed|adjusted|closure", "m", 4),
    (r"(sd|res|dev|int|dh?)_\w+|h_(?!ellips)\w+|loo(_\w+)?|residual", "m", 4),
    (r"scale(_\w+)?|area_scale|combined", "", 9),
    (r"\w*dop|w|redundancy", "", 2),
    ("residual|sigma|detectable|ratio", "", 1),
    ("magnified", "", 0),
)
#: Coarse quantities, each known by its name and by another field of its table.
_COARSE = (
    ("bearing", "major_mm", 1),  # Of an error ellipse.
    ("azimuth|elevation|residual", "satellite", 2),
    (r"sd_\w+|rms", "pdop", 2),  # Positions by GNSS codes.
    (r"sd_\w+", "epochs", 2),
)


def useful_decimals(
    name: str, alias: str, others: Collection[str] = (), geographic: bool = False
) -> int | None:
    """The decimals to show of a computed field, by the unit that ends its alias; None if unknown.

    ``others`` are the table's fields. ``geographic`` is for an X or a Y that states no unit.

    >>> useful_decimals("length", "Length (m)"), useful_decimals("lat", "Latitude (gr)")
    (3, 9)
    """
    stated = re.search(r"\(([^()]+)\)$", alias)
    unit = stated[1] if stated else ""
    for names, other, decimals in _COARSE:
        if re.fullmatch(names, name) and other in others:
            return decimals
    for names, units, decimals in _BY_NAME:
        if re.fullmatch(names, name) and re.fullmatch(units, unit):
            return decimals
    if unit not in _BY_UNIT and re.fullmatch(r"(\w+_)?[xy]", name):
        return _DEGREES_OF_POSITION if geographic and not unit else 4
    return _BY_UNIT.get(unit)


def naming_fields(names: Sequence[str]) -> list[str]:
    """The fields whose titles say that they name a point, the likeliest first.

    >>> naming_fields(["fid", "id", "Matricule", "z"])
    ['Matricule', 'id']
    """
    return [names[column] for column in dict.fromkeys(Header(names).names())]


def file_title(path: str) -> str:
    """A file's name with neither its extension nor that of its compression.

    >>> file_title("/data/MOBI1240.24o.gz")
    'MOBI1240'
    """
    name = re.split(r"[\\/]", path.rstrip("\\/"))[-1]
    return PurePath(re.sub(r"(?i)(?<=.)\.(gz|z|bz2|zip)$", "", name)).stem
