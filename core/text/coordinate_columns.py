"""The sets of coordinates in a table that may hold several, found by their titles."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from .folding import folded
from .headers import Header, HeightTitle
from .titles import read_title

_SOURCE = "s|src|source|local[e]?|chantier|site|ancien(?:ne)?|old|depart|initial[e]?|origine|from|1"
_TARGET = "t|c|dst|dest[a-z]*|cible|target|nouveau|nouvelle|new|arrivee|final[e]?|to|2"
#: A fit in space takes heights above the ellipsoid.
_PREFERRED = (HeightTitle.ELLIPSOIDAL, HeightTitle.Z, HeightTitle.ALTITUDE, HeightTitle.HEIGHT)


class CoordinateColumns(NamedTuple):
    """The titles of x, y and z; that of z may be empty. ``side`` is −1 if they name the source of
    a transformation, 1 if they name its target, and 0 if they do not tell."""

    x: str
    y: str
    z: str
    side: int = 0

    @property
    def are_angles(self) -> bool:
        """Whether the titles are those of a longitude and a latitude."""
        return bool(re.search(r"(?<![a-z])lat(?:itude)?(?![a-z])", folded(self.y)))


def coordinate_columns(titles: Sequence[str]) -> list[CoordinateColumns]:
    """From left to right.

    >>> coordinate_columns(["Nom", "X local", "Y local", "E (km)", "N (km)", "Altitude"])[1]
    CoordinateColumns(x='E (km)', y='N (km)', z='Altitude', side=0)
    """
    spaced = list(map(_spaced, titles))
    header = Header(spaced)
    pairs = header.pairs()
    heights = {c: title for c, title in header.heights().items() if title in _PREFERRED}
    starts = [*map(min, pairs), len(titles)]
    found = []
    for rank, (x, y) in enumerate(pairs):
        own = [column for column in heights if max(x, y) < column < starts[rank + 1]]
        if len(heights) == len(pairs):  # Also X1, X2, Y1, Y2, Z1, Z2.
            in_step = min(heights) > max(map(max, pairs)) and starts[1] < max(pairs[0])
            own = [list(heights)[rank]] if in_step or len(pairs) == 1 else own
        z = min(own, key=lambda column: _PREFERRED.index(heights[column]), default=None)
        words = folded(spaced[x]).split()
        source, target = (any(re.fullmatch(p, w) for w in words) for p in (_SOURCE, _TARGET))
        side = (target or "'" in titles[x] or "′" in titles[x]) - source
        found.append(CoordinateColumns(titles[x], titles[y], "" if z is None else titles[z], side))
    return found


def _spaced(title: str) -> str:
    """Without its unit, and with “Xlocal” or “x2” as two words."""
    if read_title(title).unit:
        title = re.sub(r"[\W_]+(?:mm|cm|km|ft|m)[\])]?$", "", title)
    title = re.sub(rf"(?i)^([xyz]|[en](?=\d))({_SOURCE}|{_TARGET})$", r"\1 \2", title)
    return re.sub(r"[\W_]+", " ", title).strip()
