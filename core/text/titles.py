"""The titles of a table's columns: their words, their units, and which column holds what.

A *meaning* lists its spellings between spaces, the likeliest first. In a spelling, ``+`` joins
words that may come in any order and ``|`` gives the synonyms of one word, as in
``"hi hauteur|height|h+instrument|station"``.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from enum import Enum
from functools import cache, lru_cache
from itertools import permutations
from typing import NamedTuple

from ..angles import DEGREES_PER_GRAD
from ..errors import InputError
from ..messages import Message
from .angle_text import DEGREE_MARKS, SECOND_MARKS, AngleFormat
from .folding import folded


class Quantity(Enum):
    """What a unit measures."""

    LENGTH = "length"
    ANGLE = "angle"
    VARIANCE = "variance"
    RATIO = "ratio"


class Unit(NamedTuple):
    """``size`` is in metres, degrees or square metres. Angles are read in ``form`` if there is
    one, and may then be text with its own marks."""

    symbol: str
    quantity: Quantity
    size: float
    form: AngleFormat | None = None


_LENGTH, _ANGLE = Quantity.LENGTH, Quantity.ANGLE
_UNITS = {
    "m|metres?|meters?": Unit("m", _LENGTH, 1.0),
    "mm|millimet(?:re|er)s?": Unit("mm", _LENGTH, 1e-3),
    "cm|centimet(?:re|er)s?": Unit("cm", _LENGTH, 1e-2),
    "dm|decimet(?:re|er)s?": Unit("dm", _LENGTH, 0.1),
    "km|kilomet(?:re|er)s?": Unit("km", _LENGTH, 1e3),
    # “Z pied” is that of the foot of a wall or a bank.
    "(?:int|international)?(?:ft|feet|foot)|pieds": Unit("ft", _LENGTH, 0.3048),
    "(?:us|ussurvey|survey)(?:ft|feet|foot)|ftus|sft": Unit("US ft", _LENGTH, 1200 / 3937),
    "inch|inches|pouces": Unit("in", _LENGTH, 0.0254),
    "yd|yards": Unit("yd", _LENGTH, 0.9144),
    "deg|degres?|degrees?|dd": Unit("°", _ANGLE, 1.0, AngleFormat.DEGREES),
    "g|gr|grd|grads?|grades?|gons?": Unit("gr", _ANGLE, DEGREES_PER_GRAD, AngleFormat.GRADS),
    "dms|d+mmss+|sexa[a-z]*|degsec": Unit("DD.MMSS", _ANGLE, 1.0, AngleFormat.DD_MMSS),
    "rad|radians?": Unit("rad", _ANGLE, math.degrees(1)),
    "mrad": Unit("mrad", _ANGLE, math.degrees(1e-3)),
    "cgr|cgon": Unit("cgr", _ANGLE, DEGREES_PER_GRAD / 100),
    "mgr|mgon|mgrad": Unit("mgr", _ANGLE, DEGREES_PER_GRAD / 1e3),
    "dmgr|dmgon|cc": Unit("dmgr", _ANGLE, DEGREES_PER_GRAD / 1e4),
    "s|sec|arcsec|seconde?s?": Unit("″", _ANGLE, 1 / 3600),
    "m2": Unit("m²", Quantity.VARIANCE, 1.0),
    "cm2": Unit("cm²", Quantity.VARIANCE, 1e-4),
    "mm2": Unit("mm²", Quantity.VARIANCE, 1e-6),
    "percent": Unit("%", Quantity.RATIO, 0.01),
}
_ONLY_IN_BRACKETS = {"g", "s", "cc", "dd", "foot", "yd"}
_MARKS = str.maketrans(
    dict.fromkeys(DEGREE_MARKS, " deg ")
    | dict.fromkeys(SECOND_MARKS, " sec ")
    | {"%": " percent ", "\ufffd": "e", "σ": " sigma ", "Δ": " delta ", "∆": " delta "}
    | {"ξ": " xi ", "η": " eta "}
)
_FILLERS = frozenset(
    re.findall(
        r"\w+",
        "de du des d la le l en au of the in nom name no num numero number id matricule "
        "mesure mesuree measured observe observee observed lu lue brut brute raw",
    )
)
#: Columns of numbers that are no measurement.
_BOOKKEEPING = (
    "fid id gid ogcfid objectid no n num numero number index ordre order rang ligne line row date "
    "heure time annee year code codes pcode face cercle remarque remark commentaire comment note"
)
_SHORTEST_PART, _SHORTEST_WORD = 3, 4


class Title(NamedTuple):
    """The words of a title, with no case nor accent, and the unit that it states."""

    words: tuple[str, ...]
    unit: Unit | None

    def rank(self, meaning: str) -> float:
        """How well it spells a meaning: 0 is best, and infinity is not at all."""
        whole, bare = "".join(self.words), "".join(w for w in self.words if w not in _FILLERS)
        spellings = meaning.split()
        for tier, (text, cut) in enumerate(((whole, False), (bare, False), (bare, True))):
            for index, spelling in enumerate(spellings):
                if _pattern(spelling, cut).fullmatch(text):
                    return tier * len(spellings) + index
        return math.inf

    def means(self, meaning: str) -> bool:
        """Whether it is one of a meaning's spellings, or an abbreviation of one."""
        return self.rank(meaning) < math.inf


@cache
def _pattern(spelling: str, cut: bool) -> re.Pattern[str]:
    groups = [group.split("|") for group in spelling.split("+")]
    shortest = _SHORTEST_PART if len(groups) > 1 else _SHORTEST_WORD

    def forms(word: str) -> list[str]:
        if not cut or len(word) < _SHORTEST_WORD:
            return [word]
        return [f"{word}e?s?", *(word[:end] for end in range(shortest, len(word)))]

    parts = [f"(?:{'|'.join(form for word in group for form in forms(word))})" for group in groups]
    return re.compile("|".join("".join(order) for order in permutations(parts)))


def _words(text: str) -> list[str]:
    text = re.sub(rf"\b[nN] ?[{DEGREE_MARKS}]", " no ", text)
    return re.findall("[a-z0-9]+", folded(text.translate(_MARKS)))


def unit_named(text: str) -> Unit | None:
    """The unit that a whole text names, such as “gon”, “(mm)” or “en mètres”; None otherwise."""
    name = "".join(word for word in _words(text[:40]) if word not in ("en", "in"))
    return next((unit for names, unit in _UNITS.items() if re.fullmatch(names, name)), None)


@lru_cache(maxsize=4096)
def read_title(text: str) -> Title:
    """A unit stands in brackets or comes last. Anything else in brackets is a remark.

    >>> title = read_title("Dist. inclinée (m)")
    >>> title.words, title.unit.symbol, title.means("distance+inclinee|oblique")
    (('dist', 'inclinee'), 'm', True)
    """
    head, *remarks = re.split(r"[(\[]", text[:200])
    parts = (part for remark in remarks for part in re.split(r"[)\],;]", remark))
    unit, words = next(filter(None, map(unit_named, parts)), None), _words(head)
    if not unit and words and words[-1] not in _ONLY_IN_BRACKETS:
        unit = unit_named(words[-1])
        words = words[:-1] if unit and len(words) > 1 else words
    return Title(tuple(words), unit)


def stated_unit(title: str, quantity: Quantity, strict: bool = True) -> Unit | None:
    """The unit in a title, if it has one. One that measures something else is refused or, for a
    column of mixed quantities, which is not ``strict``, passed over."""
    unit = read_title(title).unit
    if unit and unit.quantity != quantity:
        if not strict:
            return None
        raise InputError(
            "The title “{title}” states the unit {unit}, which does not suit what the column is "
            "read as. Correct the title, or pick the columns in the advanced parameters.",
            title=title,
            unit=unit.symbol,
        )
    return unit


def only_title(titles: Iterable[str], meaning: str) -> str:
    """The one title that spells a meaning, and states no unit but the metre; or else empty.

    >>> only_title(["n°", "Rayon (m)"], "radius rayon"), only_title(["rayon_km"], "radius rayon")
    ('Rayon (m)', '')
    """
    in_metres = (title for title in titles if read_title(title).unit in (None, unit_named("m")))
    found = [title for title in in_metres if read_title(title).means(meaning)]
    return found[0] if len(found) == 1 else ""


def unread_numbers(role: Message, titles: tuple[str, ...]) -> list[Message]:
    """A warning, if there are ``titles`` of columns of numbers that were not read."""
    warning = Message(
        "{role}: these columns hold numbers and were not read: {fields}. If one matters, say what "
        "it is by picking it in the advanced parameters.",
        role=role,
        fields=titles,
    )
    return [warning] if titles else []


class Columns:
    """Finds the columns of a table, each for one use. The ``reserved`` ones are never found: the
    user has said what they are."""

    def __init__(self, titles: Sequence[str], reserved: Iterable[str] = ()) -> None:
        self.titles, self._reserved = tuple(titles), set(reserved)
        self.read: list[str] = []
        self._harmless = _BOOKKEEPING

    def take(self, title: str) -> str:
        """Count a column as read, unless its title is empty."""
        if title and title not in self.read:
            self.read.append(title)
        return title

    def free(self) -> list[str]:
        """The columns that have no use yet."""
        return [title for title in self.unread() if title not in self._reserved]

    def best(self, meaning: str) -> str:
        """The free column that best spells a meaning, the leftmost of equals; or empty."""
        matches = [title for title in self.free() if read_title(title).means(meaning)]
        return min(matches, key=lambda title: read_title(title).rank(meaning), default="")

    def starting(self, meaning: str) -> str:
        """The first free column whose first word spells a meaning, as in “X_L93”; or empty."""
        firsts = ((title, Title(read_title(title).words[:1], None)) for title in self.free())
        return next((title for title, first in firsts if first.means(meaning)), "")

    def set_aside(self, meaning: str) -> None:
        """Columns with this meaning are of no use here, and are not ``doubtful``."""
        self._harmless += f" {meaning}"

    def unread(self) -> list[str]:
        """The columns that were not taken."""
        return [title for title in self.titles if title not in self.read]

    def doubtful(self) -> list[str]:
        """The unread columns that may hold measurements, for all that their titles tell."""
        return [title for title in self.unread() if not read_title(title).means(self._harmless)]

    def missing(self, meaning: str, table: str, label: str) -> InputError:
        """The refusal of a table in which no column has a meaning. ``label`` is its picker's."""
        return InputError(
            "“{layer}” needs a field named one of: {words}. Its fields are: {fields}. Rename "
            "one, or pick it as “{label}”.",
            layer=table,
            words=tuple(word for word in meaning.split() if word.isalnum())[:4],
            fields=self.titles,
            label=label,
        )

    def summary(self, role: Message) -> Message:
        """What was read and what was not, for the log."""
        return Message(
            "{role}: fields read: {read}. Not read: {unread}.",
            role=role,
            read=tuple(self.read) or Message("none"),
            unread=tuple(self.unread()) or Message("none"),
        )
