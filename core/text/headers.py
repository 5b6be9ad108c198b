"""What the titles of columns mean, in French and in English."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .angle_text import AngleFormat
from .folding import folded

_SYSTEM = "(?:l|lamb[a-z]*|cc|utm|rgf|ntf|wgs|ign|ngf|coord)?"
_AXES = (
    ("lon|long|lng|longitude|lambda|λ", "lat|latitude|phi|φ"),
    (f"(?:coord)?x{_SYSTEM}|abscisses?", f"(?:coord)?y{_SYSTEM}|ordonnees?"),
    ("e|est|east|eastings?", "n|nord|north|northings?"),
)
# The likeliest first.
_HEIGHTS = (f"(?:coord)?z{_SYSTEM}", "alti?|altitudes?|elev?|elevation|cote|he?|hauteur|height")
_NAMES = (
    "nom|name|matricule|mat",
    "points?|pts?|numero|num|no|number|station|borne|repere|sommet",
    "id|pid|ident|identifiant|label|designation",
)
_NO_COORDINATE = (
    "sigma|σ|sd|std|ecart|prec|precision|err|error|erreur|rms|emq|delta|residu|residual"
    "|antenne|antenna|prisme|instrument|mm|cm|km|ft"
)
_FORMATS = (
    ("dms|mmss+|ddmmss+|sexa[a-z]*", AngleFormat.DD_MMSS),
    ("gr|grads?|grades?|gons?", AngleFormat.GRADS),
    ("deg|degres?|degrees?|dd|o", AngleFormat.DEGREES),
)
_UNITS = "m|metres?|meters?|" + "|".join(pattern for pattern, _ in _FORMATS)


def _words(title: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]).replace("°", "o")
    return re.findall(r"[^\W\d_]+", folded(spaced))


def _has(pattern: str, words: list[str]) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


class Header:
    """Columns are counted from 0."""

    def __init__(self, titles: Sequence[str] = ()) -> None:
        self.titles = tuple(titles)
        self._words = [_words(title) for title in titles]

    def _columns(self, *patterns: str) -> list[int]:
        return [
            index
            for pattern in patterns
            for index, words in enumerate(self._words)
            if _has(pattern, words) and not _has(_NO_COORDINATE, words)
        ]

    def pairs(self) -> list[tuple[int, int]]:
        """Each easting or longitude with its northing or latitude, from left to right."""
        found = []
        for first, second in _AXES:
            xs, ys = self._columns(first), self._columns(second)
            for x in xs:
                if x not in ys and (others := [y for y in ys if y not in xs]):
                    found.append((x, min(others, key=lambda y: (abs(y - x), y < x))))
                    ys.remove(found[-1][1])
        return sorted(found, key=min)

    def heights(self) -> list[int]:
        """The columns whose titles name a height."""
        return self._columns(*_HEIGHTS)

    def names(self) -> list[int]:
        """The columns whose titles name a point, and no coordinate."""
        axes = {column for pair in self.pairs() for column in pair}
        return [column for column in self._columns(*_NAMES) if column not in axes]

    def angle_format(self, column: int) -> AngleFormat | None:
        """The format that a column's title states, if it states one."""
        words = self._words[column] if column < len(self._words) else []
        return next((form for pattern, form in _FORMATS if _has(pattern, words)), None)

    def only_units(self) -> bool:
        """Whether it is the line of units that some lists have under their header."""
        words = [word for title in self._words for word in title]
        digits = re.search(r"\d", "".join(self.titles))
        return len(words) > 1 and not digits and all(re.fullmatch(_UNITS, w) for w in words)
