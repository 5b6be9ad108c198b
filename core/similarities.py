"""IGN's similarities between the overseas frames, and where each one holds.

The figures are the ``TSG`` lines of Circé 5.5's definitions, and the areas are its zones with a
margin for coastal waters. Accuracies are EPSG's where it has the same figures, or else Circé's.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import datums, itrf
from .area import Area
from .datums import RGAF09, RRAF91, Frame
from .numerics.arrays import Array
from .numerics.similarity import PPM, similarity_matrix


class Similarity(NamedTuple):
    """``values`` are three translations in metres, a scale in ppm, and three position-vector
    rotations in arc seconds. ``code`` is its number in Circé, and ``accuracy`` is in metres."""

    code: str
    source: Frame
    target: Frame
    values: tuple[float, ...]
    accuracy: float
    place: str
    area: Area

    @property
    def matrix(self) -> Array:
        """Circé adds scale and rotations, where EPSG multiplies them: 4.5 cm on La Réunion."""
        return similarity_matrix(self.values[4:], 0.0) + self.values[3] * PPM * np.eye(3)

    def move(self, lon: Array, lat: Array, height: Array, backwards: bool = False) -> Array:
        """Rows of longitude, latitude and ellipsoidal height in the other frame.

        The way back is the exact inverse, as in Circé.
        """
        start, end = (self.target, self.source) if backwards else (self.source, self.target)
        xyz = np.array(start.ellipsoid.to_geocentric(lon, lat, height))
        shift = np.reshape(self.values[:3], (3, 1))
        matrix = self.matrix
        xyz = np.linalg.inv(matrix) @ (xyz - shift) if backwards else matrix @ xyz + shift
        return np.array(end.ellipsoid.from_geocentric(*xyz))


_MARGIN = 0.3
_MARTINIQUE = "Martinique", Area(-63.1, 13.8, -57.3, 15.5)  # Its waters too, as in EPSG:5494.
_GUADELOUPE = "Guadeloupe", Area(-61.826, 15.824, -60.774, 16.601).widened(_MARGIN)
_NORTHERN = (
    "Saint-Martin, Saint-Barthélemy",
    Area(-63.176, 17.824, -62.251, 18.176).widened(_MARGIN),
)
_GUYANE = "Guyane", Area(-54.951, 2.049, -51.049, 5.951).widened(_MARGIN)
_REUNION = "La Réunion", Area(55.139, -21.501, 55.941, -20.749).widened(_MARGIN)
_MAYOTTE = "Mayotte", Area(44.94, -13.06, 45.41, -12.49).widened(_MARGIN)
_SAINT_PIERRE = "Saint-Pierre-et-Miquelon", Area(-56.49, 46.51, -56.03, 47.26).widened(_MARGIN)
_KERGUELEN = "Kerguelen", Area(68.0, -50.5, 71.0, -48.0).widened(_MARGIN)
_ADELIE = "Terre Adélie", Area(139.0, -68.0, 142.0, -66.0).widened(_MARGIN)

# Number, source, target, accuracy, place; then the seven values.
_LINES = {
    ("10468", RRAF91, RGAF09, 0.1, _GUADELOUPE): (
        "1.2239 2.4156 -1.7598 0.2387 0.03800 -0.16101 -0.04925"
    ),
    ("10469", RRAF91, RGAF09, 0.1, _MARTINIQUE): (
        "0.7696 -0.8692 -12.0631 0.2829 -0.32511 -0.21041 -0.02390"
    ),
    ("10470", RRAF91, RGAF09, 0.1, _NORTHERN): (
        "14.6642 5.2493 0.1981 -0.4067 -0.06838 0.09141 -0.58131"
    ),
    ("99997", datums.FORT_DESAIX, RGAF09, 0.1, _MARTINIQUE): (
        "127.744 547.069 118.359 14.1012 -3.1116 4.9509 -0.8837"
    ),
    ("99998", datums.SAINTE_ANNE, RGAF09, 10.0, _GUADELOUPE): (
        "-471.060 -3.212 -305.843 2.1353 0.4752 -0.9978 0.2068"
    ),
    ("99999", datums.FORT_MARIGOT, RGAF09, 10.0, _NORTHERN): (
        "151.613 253.832 -429.084 -0.3971 -0.0506 0.0958 -0.5974"
    ),
    ("10466", datums.CSG67, datums.RGFG95, 1.0, _GUYANE): (
        "-193.066 236.993 105.447 1.5649 0.4814 -0.8074 0.1276"
    ),
    ("10602", datums.REUNION_1947, datums.RGR92, 0.1, _REUNION): (
        "789.524 -626.486 -89.904 -32.3241 0.6006 76.7946 -10.5788"
    ),
    ("10355", datums.RGR92, datums.REUNION_1947, 0.1, _REUNION): (
        "-789.990 627.333 89.685 32.2083 -0.6072 -76.8019 10.5680"
    ),
    ("10789", datums.COMBANI, datums.RGM04, 0.3, _MAYOTTE): (
        "-599.928 -275.552 -195.665 49.2814 -0.0835 -0.4715 0.0602"
    ),
    ("10788", datums.CADASTRE_1997, datums.RGM04, 0.1, _MAYOTTE): (
        "-381.788 -57.501 -256.673 0 0 0 0"
    ),
    ("10797", datums.SAINT_PIERRE_1950, datums.RGSPM06, 0.2, _SAINT_PIERRE): (
        "-95.593 573.763 173.442 42.6265 -0.9602 1.2510 -1.3918"
    ),
    ("10992", datums.KERGUELEN_1962, datums.RGTAAF07, 0.1, _KERGUELEN): (
        "144.899 -186.770 100.923 0 0 0 0"
    ),
    ("815", datums.PERROUD_1950, datums.RGTAAF07, 0.5, _ADELIE): "324.912 153.282 172.026 0 0 0 0",
    ("608", datums.PETRELS_1972, datums.WGS84, 10.0, _ADELIE): "365 194 166 0 0 0 0",
}

# From ITRF2014 to RRAF 1991, at 2010.0. Their rates are those of RGAF09.
_ITRF_LINES = {
    ("I14643", _GUADELOUPE): "-1.2219 -2.4363 1.7530 -0.23781 -0.038206 0.162439 0.048485",
    ("I14644", _MARTINIQUE): "-0.7585 0.8534 12.0610 -0.28201 0.324904 0.211839 0.023135",
    ("I14645", _NORTHERN): "-14.6531 -5.2651 -0.2024 0.40759 0.068174 -0.089981 0.580545",
}


def _numbers(text: str) -> tuple[float, ...]:
    return tuple(map(float, text.split()))


SIMILARITIES = tuple(
    Similarity(code, source, target, _numbers(text), accuracy, *where)
    for (code, source, target, accuracy, where), text in _LINES.items()
)

_TO_RGAF09 = itrf.similarity(datums.ITRF2014.at(2010.0), RGAF09)

#: What is left of the ties from the ITRF to RRAF 1991 once RGAF09 is reached. In Guadeloupe, it is
#: 1 cm from the inverse of the similarity between the two.
AFTER_ITRF = tuple(
    Similarity(code, RGAF09, RRAF91, tuple((_numbers(text) - _TO_RGAF09).tolist()), 0.0, *where)
    for (code, where), text in _ITRF_LINES.items()
)


def between(
    source: Frame, target: Frame, among: Sequence[Similarity] = SIMILARITIES
) -> list[Similarity]:
    """One for each group of islands: those that go this way, or else those that go the other."""
    forth = [one for one in among if (one.source, one.target) == (source, target)]
    return forth or [one for one in among if (one.source, one.target) == (target, source)]
