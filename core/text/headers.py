"""What the titles of columns mean, in French and in English."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum, auto

from .angle_text import AngleFormat
from .folding import folded
from .titles import Quantity, Unit, read_title

_SYSTEM = "(?:l|lamb[a-z]*|cc|utm|rgf|ntf|wgs|ign|ngf|coord)?"
_AXES = (
    ("lon|long|lng|longitude|lambda|λ", "lat|latitude|phi|φ"),
    (f"(?:coord)?x{_SYSTEM}|abscisses?", f"(?:coord)?y{_SYSTEM}|ordonnees?"),
    ("e|est|east|eastings?", "n|nord|north|northings?"),
)
_Z = f"(?:coord)?z{_SYSTEM}"
_HEIGHT = "h|ht|haut|hauteurs?|heights?|hgt"
_ELEVATION = "alti?|altitudes?|elev?|elevations?|cote"
_ELLIPSOIDAL = "[hz]?ell(?:i|ips?|ipso[a-z]*)?|ellh|ellipsoidheight|hae|he"
_ABOVE_SEA = "[hz]?(?:ngf|ortho[a-z]*)|a?msl|normale?"
_GEOID = "geoide?|geoidal|ondulation|undulation|separation"
_EQUIPMENT = (
    "cannes?|perche|jalon|mire|voyant|cible|reflecteur|prisme|antenne|ant|instr?|instrument"
    "|appareil|tourillons?|station|trepied|pole|rod|staff|target|reflector|prism|antenna|tripod"
)
_LINKS = "d[eu]?|la?|en|of|in|the|points?|pt|gps|gnss|wgs|rgf|grs|etrs|itrf|v|b"
_NAMES = (
    "nom|name|matricule|mat",
    "points?|pts?|numero|num|no|number|station|borne|repere|sommet",
    "id|pid|ident|identifiant|label|designation",
)
_NO_COORDINATE = (
    "sigma|σ|sd|std|ecart|prec|precision|err|error|erreur|rms|emq|delta|residu|residual"
    "|antenne|antenna|prisme|instrument"
)
_FORMATS = (
    ("dms|mmss+|ddmmss+|sexa[a-z]*", AngleFormat.DD_MMSS),
    ("gr|grads?|grades?|gons?", AngleFormat.GRADS),
    ("deg|degres?|degrees?|dd|o", AngleFormat.DEGREES),
)
_LENGTHS = "[mcdk]?m|metres?|meters?|(?:us)?ft|feet|pieds|us|survey"
_UNITS = "|".join([_LENGTHS, *(pattern for pattern, _ in _FORMATS)])


class HeightTitle(Enum):
    """What the title of a column of heights says that they are."""

    ELLIPSOIDAL = auto()
    ALTITUDE = auto()
    #: Z, an elevation or a *cote*: the point's, of either kind.
    Z = auto()
    #: A bare “height”.
    HEIGHT = auto()
    #: A height with other words, such as that of a tree.
    OF_SOMETHING = auto()


def _words(title: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]).replace("°", "o")
    return re.findall(r"[^\W\d_]+", folded(spaced))


def _has(pattern: str, words: list[str]) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def _height_title(words: list[str]) -> HeightTitle | None:
    height, level = _has(_HEIGHT, words), _has(f"{_Z}|{_ELEVATION}", words)
    above_geoid = _has(_GEOID, words) and (level or _has("above|dessus|sur", words))
    if _has(_NO_COORDINATE, words) or (_has(_GEOID, words) and not above_geoid):
        return None
    if len(words) > 1 and words[0] in ("d", "v", "s"):  # A difference, a residual, a deviation.
        return None
    if _has(_ELLIPSOIDAL, words):
        return HeightTitle.ELLIPSOIDAL
    if _has("alti?|altitudes?|[hz]?ngf|a?msl|[hz]ortho[a-z]*", words):
        return HeightTitle.ALTITUDE
    if (height or level) and (above_geoid or _has(f"{_ABOVE_SEA}|z?ign|egm", words)):
        return HeightTitle.ALTITUDE
    if level:
        return HeightTitle.Z
    if not height or _has(_EQUIPMENT, words):
        return None
    bare = all(re.fullmatch(f"{_HEIGHT}|{_LINKS}|{_UNITS}", word) for word in words)
    return HeightTitle.HEIGHT if bare else HeightTitle.OF_SOMETHING


def regrouped(titles: Sequence[str]) -> list[str]:
    """Titles that spaces have cut, with “hauteur canne” or “ellipsoidal height” made one again."""
    nouns = f"{_HEIGHT}|{_ELEVATION}|{_Z}"
    qualifiers = f"{_EQUIPMENT}|{_ELLIPSOIDAL}|{_ABOVE_SEA}|{_GEOID}|ign"
    joined: list[str] = []
    for title in titles:
        last, words = _words(joined[-1]) if joined else [], _words(title)
        is_open = _has(nouns, last) and not _has(qualifiers, last)
        follows = is_open and _has(f"(?!ha?e$)(?:{qualifiers}|d[eu]?)", words[:1])
        precedes = len(last) == 1 and _has(qualifiers, last) and _has("heights?", words)
        if follows or precedes:
            joined[-1] += f" {title}"
        else:
            joined.append(title)
    return joined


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
        """Each easting or longitude with its northing or latitude, from left to right. Beside
        another pair, one in millimetres or centimetres holds residuals."""
        small = {column for column in range(len(self.titles)) if self.is_small(column)}
        return self._pairs(without=small) or self._pairs(without=set())

    def _pairs(self, without: set[int]) -> list[tuple[int, int]]:
        found: list[tuple[int, int]] = []
        for axes in _AXES:
            xs, ys = ([c for c in self._columns(axis) if c not in without] for axis in axes)
            if len(xs) == len(ys) and not set(xs) & set(ys):  # N, E, N2, E2 go in order.
                found += zip(xs, ys)
                continue
            for x in xs:
                if x not in ys and (others := [y for y in ys if y not in xs]):
                    found.append((x, min(others, key=lambda y: (abs(y - x), y < x))))
                    ys.remove(found[-1][1])
        return sorted(dict.fromkeys(found), key=min)  # “X/Longitude” is found twice.

    def heights(self) -> dict[int, HeightTitle]:
        """The columns whose titles name a height that may be the point's."""
        axes = {column for pair in self.pairs() for column in pair}
        titles = {i: _height_title(words) for i, words in enumerate(self._words) if i not in axes}
        symbols = [
            re.sub(rf"[\s_]*[(\[]?(?:{_LENGTHS})[)\]]?$", "", title) for title in self.titles
        ]
        if "h" in symbols and "H" in symbols:  # Geodesists tell them apart by their case.
            titles[symbols.index("h")] = HeightTitle.ELLIPSOIDAL
            titles[symbols.index("H")] = HeightTitle.ALTITUDE
        return {
            column: title
            for column, title in titles.items()
            if title and not (title == HeightTitle.OF_SOMETHING and self.is_small(column))
        }

    def is_no_height(self, column: int) -> bool:
        """Whether a title names something else than the point's height: a pole's, or an error."""
        words = self._words[column] if column < len(self._words) else []
        named = _has(f"{_EQUIPMENT}|{_GEOID}|{_NO_COORDINATE}|h[ipv]|code", words)
        return named and _height_title(words) is None

    def names(self) -> list[int]:
        """The columns whose titles name a point, and no coordinate."""
        axes = {column for pair in self.pairs() for column in pair}
        axes |= {i for i, words in enumerate(self._words) if _has(f"{_HEIGHT}|{_Z}", words)}
        axes |= set(self.heights())
        return [column for column in self._columns(*_NAMES) if column not in axes]

    def length_unit(self, column: int) -> Unit | None:
        """The unit of length that a column's title states, if it states one."""
        unit = read_title(self.titles[column]).unit if column < len(self.titles) else None
        return unit if unit and unit.quantity == Quantity.LENGTH else None

    def is_small(self, column: int) -> bool:
        """Whether a title states millimetres or centimetres."""
        unit = self.length_unit(column)
        return unit is not None and unit.symbol in ("mm", "cm")

    def is_of_base(self, column: int) -> bool:
        """Whether a title has the word “base”, as a GNSS receiver's export has for its base."""
        return column < len(self._words) and "base" in self._words[column]

    def angle_format(self, column: int) -> AngleFormat | None:
        """The format that a column's title states, if it states one."""
        words = self._words[column] if column < len(self._words) else []
        return next((form for pattern, form in _FORMATS if _has(pattern, words)), None)

    def only_units(self) -> bool:
        """Whether it is the line of units that some lists have under their header."""
        words = [word for title in self._words for word in title]
        digits = re.search(r"\d", "".join(self.titles))
        return len(words) > 1 and not digits and all(re.fullmatch(_UNITS, w) for w in words)
