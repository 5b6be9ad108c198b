"""The words, in English and in French, for the kinds of observations and of points."""

from __future__ import annotations

import re

from ..text.folding import plain
from .control import Status
from .model import Kind

KINDS = {
    Kind.DIRECTION: "direction dir hz lecture lecturehorizontale directionhorizontale "
    "horizontaldirection lh",
    Kind.ANGLE: "angle anglehorizontal horizontalangle",
    Kind.AZIMUTH: "azimuth azimut az",
    Kind.BEARING: "bearing gisement gis gridbearing",
    Kind.ZENITH: "zenith zenithangle zangle zenithdistance zenithal zenithale anglezenithal "
    "distancezenithale anglevertical verticalangle v vz za",
    Kind.DISTANCE: "horizontaldistance distancehorizontale horizontal horizontale hdist hd "
    "distance dist",
    Kind.SLOPE: "slope slopedistance sdistance sdist sd distanceinclinee inclinee distanceoblique "
    "distancespatiale distancepente distancesuivantlapente di dp",
    Kind.HEIGHT: "heightdifference heightdiff levelling leveling denivelee denivele "
    "denivellation nivellement dn",
}
#: A height difference in English; in French, a horizontal distance and a zenith distance.
AMBIGUOUS = "dh dz"

STATUSES = {
    Status.NEW: "new free unknown adjusted approximate nouveau libre inconnu approche compense "
    "no non false faux 0",
    Status.CONTROL: "fixed fix known control datum fixe connu appui reference repere xyz yes oui "
    "true vrai 1",
    Status.CONTROL_IN_PLAN: "xy fixedxy fixexy plan plani planimetrie",
    Status.CONTROL_IN_HEIGHT: "z fixedz fixez height alti altimetrie",
    Status.WEIGHTED: "weighted pondere",
}

_KINDS = {word: kind for kind, words in KINDS.items() for word in words.split()}
_STATUSES = {word: status for status, words in STATUSES.items() for word in words.split()}


def word_of(text: str) -> str:
    """Without case, accents, punctuation, or a unit in brackets. A letter that was lost to a wrong
    encoding is taken for é.

    >>> word_of("Dénivelée (m)")
    'denivelee'
    """
    return plain(re.split(r"[(\[]", text, maxsplit=1)[0].replace("\ufffd", "e"))


def kind_of(text: str) -> Kind | None:
    """The kind of observation that a word names; None if it names none."""
    word = word_of(text)
    return _KINDS.get(word, _KINDS.get(word.removesuffix("s")))


def status_of(text: str) -> Status | None:
    """A blank is a new point."""
    return _STATUSES.get(word_of(text)) if text else Status.NEW
