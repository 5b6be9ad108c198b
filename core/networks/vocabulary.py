"""The words, in English and in French, for the columns of a network's tables and what they hold.

Meanings are written as ``core.text.titles`` describes.
"""

from __future__ import annotations

import re

from ..text.folding import plain
from ..text.titles import read_title
from .control import Status
from .model import Kind

_HEIGHT = "hauteur|height|hgt|ht|h"
_DISTANCE = "distance|dist|d"
_HORIZONTAL = "horizontal|horizontale|hz|h"
_READING = "lecture|reading|cercle|circle"
_BACK, _FORE = "arriere|ar|back|backsight|bs", "avant|av|fore|foresight|fs"
_SIGMA = "sigma|sig|sd|std|stdev|stddev|ecarttype|emq|precision"

KINDS = {
    Kind.DIRECTION: f"direction dir hz lecture lh {_READING}|direction+{_HORIZONTAL} angle+hz ah",
    Kind.ANGLE: "angle angle|ang+horizontal|h",
    Kind.AZIMUTH: "azimuth azimut az azimuth|azimut+astronomique|astronomic",
    Kind.BEARING: "bearing gisement gis grid+bearing",
    Kind.ZENITH: f"zenith zenithal zenithale angle|{_READING}+zenith|zenithal|zenithale|"
    "vertical|verticale|v distance+zenith|zenithale angle+z v vz za av va lv vertical",
    Kind.DISTANCE: f"{_DISTANCE}+horizontal|horizontale|reduite horizontal horizontale hdist hd "
    "distance+hz|h dist+hz|h distance dist",
    Kind.SLOPE: f"slope {_DISTANCE}+slope|inclinee|oblique|spatiale|pente|suivantlapente|"
    "suivantpente distance|dist+s|i sd inclinee oblique di dp",
    Kind.HEIGHT: "height|hauteur|altitude|niveau|level|elevation+difference|diff levelling "
    "leveling denivelee denivele denivellation nivellement dn",
}
#: A height difference in English; in French, a horizontal distance and a zenith distance.
AMBIGUOUS = "dh dz"

STATION = (
    "from station de depuis start origine depart stn st sta occupied "
    "point|pt+station|from|start|depart|origine|occupied|stationne"
)
TARGET = (
    "to target vers cible vise visee end arrivee foresight fs a pv "
    "point|pt+vise|target|to|end|arrivee|cible|foresight point pt"
)
BACKSIGHT = (
    "back backsight bs arriere reference ref point|pt|visee+arriere|back|backsight|reference"
)
TYPE = "type kind nature type+obs|observation|mesure"
VALUE = "value valeur val mesure measurement observation obs"
ROUND = "round tour set serie sequence setup tour+horizon"
CODE = "code codes pcode code+point|pt|feature|terrain description desc"
SIGMA = f"{_SIGMA.replace('|sd|', '|').replace('|', ' ')} standard+deviation"
INSTRUMENT_HEIGHT = (
    f"hi ha fromdh ih {_HEIGHT}+instrument|appareil|station|tourillons|tourillon|theodolite|stn|st"
)
TARGET_HEIGHT = (
    f"hv hp hr todh {_HEIGHT}+target|voyant|prisme|prism|cible|reflecteur|reflector|canne|pole|"
    "rod|signal|visee|vise th rh"
)

NAME = "name nom matricule point pt numero num no id repere borne station sommet benchmark rn mat"
STATUS = "status statut fixed fixe fix role"
EASTING = "x e est east easting abscisse coordonnee|coordinate+x lon long longitude"
NORTHING = "y n nord north northing ordonnee coordonnee|coordinate+y lat latitude"
HEIGHT = (
    "z altitude alt h height hauteur cote elevation coordonnee|coordinate+z "
    "hauteur|height|h+ellipsoidale|ellipsoidal|ellipsoide|ellipsoid"
)

LEVELLED = f"{AMBIGUOUS} {KINDS[Kind.HEIGHT]} delta+h|z value valeur"
LENGTH = "length longueur distance dist km l portee longueur|length+section|troncon"
STAFF_BACK = f"arriere back backsight bs ar lar {_READING}|l|coup|visee+{_BACK}"
STAFF_FORE = f"avant fore foresight fs av lav {_READING}|l|coup|visee+{_FORE}"
STAFF_INTERMEDIATE = (
    "intermediaire intermediate is int rayonnement rayonne "
    f"{_READING}|l|coup|visee|sight+intermediaire|intermediate|rayonnee"
)
DISTANCE_BACK, DISTANCE_FORE = (f"{_DISTANCE}|portee|longueur+{side}" for side in (_BACK, _FORE))

STATUSES = {
    Status.NEW: "new free unknown adjusted approximate nouveau libre inconnu approche compense "
    "no non false faux 0",
    Status.CONTROL: "fixed fix known control datum fixe connu appui reference repere xyz yes oui "
    "true vrai 1",
    Status.CONTROL_IN_PLAN: "xy fixedxy fixexy plan plani planimetrie",
    Status.CONTROL_IN_HEIGHT: "z fixedz fixez height alti altimetrie",
    Status.WEIGHTED: "weighted pondere",
}

_STATUSES = {word: status for status, words in STATUSES.items() for word in words.split()}


def sigma_of(*words: str) -> str:
    """The meaning of a standard deviation's title, such as “sigma_hz”, for what ``words`` name."""
    return f"{_SIGMA}+{'|'.join(filter(None, words))}"


def word_of(text: str) -> str:
    """Without case, accents, punctuation, or a unit in brackets. A letter that was lost to a wrong
    encoding is taken for é.

    >>> word_of("Dénivelée (m)")
    'denivelee'
    """
    return plain(re.split(r"[(\[]", text, maxsplit=1)[0].replace("\ufffd", "e"))


def kind_of(text: str) -> Kind | None:
    """The kind of observation that a word names; None if it names none."""
    for title in map(read_title, (text, word_of(text).removesuffix("s"))):
        if kinds := [kind for kind, meaning in KINDS.items() if title.means(meaning)]:
            return kinds[0]
    return None


def status_of(text: str) -> Status | None:
    """A blank is a new point."""
    return _STATUSES.get(word_of(text)) if text else Status.NEW
