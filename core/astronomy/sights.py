"""Theodolite sights on the Sun or on stars: faces, limbs, and their reduction to the centre."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from ..angles import DEGREES_PER_ARC_SECOND, sin_cos, to_degrees
from ..atmosphere.refraction import refraction, require_above_horizon
from ..atmosphere.weather import Weather
from ..errors import InputError, PointError
from ..messages import Message
from ..numerics.arrays import Array
from .bodies import SUN, Body, Sun, apparent_place
from .orientation import EarthOrientation
from .sky import UNKNOWN_ORIENTATION, sky_position
from .triangle import Horizontal

#: A residual beyond this is no error of pointing.
TOLERANCE = 30 * DEGREES_PER_ARC_SECOND

_SUN_RADIUS_AT_1_AU = 959.63 * DEGREES_PER_ARC_SECOND  # Auwers's value, that of the almanacs.
_LOWEST_VISIBLE = 91.0  # Refraction lifts a limb from about there.
_LOWEST_TRUSTED = 80.0


class Limb(IntEnum):
    """The edges of the Sun that touch the cross hairs, as they are in the sky, whatever the
    telescope does to them. The values are those of ``LIMB``."""

    CENTRE = 0
    LEFT = 1
    RIGHT = 2
    UPPER = 3
    LOWER = 4
    UPPER_LEFT = 5
    UPPER_RIGHT = 6
    LOWER_LEFT = 7
    LOWER_RIGHT = 8


# From the limb to the centre, in radii.
_RIGHTWARDS = np.array([("LEFT" in limb.name) - ("RIGHT" in limb.name) for limb in Limb])
_DOWNWARDS = np.array([("UPPER" in limb.name) - ("LOWER" in limb.name) for limb in Limb])

# English initials are left out: L could be left or lower.
_LIMB_WORDS = {
    "CENTRE": "centre|center|c",
    "UPPER": "upper|top|haut|sup(?:[eé]rieur)?|h",
    "LOWER": "lower|bottom|bas|inf(?:[eé]rieur)?|b",
    "LEFT": "left|gauche|g",
    "RIGHT": "right|droite?|d",
}
_FACES = {
    **dict.fromkeys(("1", "i", "l", "left", "fl", "g", "cg", "gauche", "cercle gauche"), 1),
    **dict.fromkeys(("2", "ii", "r", "right", "fr", "d", "cd", "droite", "cercle droit"), -1),
}


def parse_limb(text: str) -> Limb | None:
    """From English or French words, or French initials; None if it is none.

    >>> parse_limb("bord inférieur droit").name, parse_limb("HG").name
    ('LOWER_RIGHT', 'UPPER_LEFT')
    """
    words = [
        w for w in re.findall(r"\w+", text.lower().replace("_", " ")) if w not in ("bord", "limb")
    ]
    if len(words) == 1 and len(words[0]) == 2:
        words = list(words[0])
    names = [n for n, forms in _LIMB_WORDS.items() for w in words if re.fullmatch(forms, w)]
    return Limb.__members__.get("_".join(names)) if len(names) == len(words) else None


def parse_face(text: str) -> int | None:
    """1 for face left (*cercle gauche*), −1 for face right; None if it is neither."""
    return _FACES.get(" ".join(text.lower().split()).removesuffix(".0").removeprefix("face "))


@dataclass(frozen=True)
class Sights:
    """Pointings from one station. Each array has one item a pointing.

    ``vertical`` is the vertical circle's reading in degrees, from the zenith: above 180 in face
    right. ``face`` is 1 for left and −1 for right, and is needed only where that reading does not
    show it.
    """

    body: Body
    utc: Array
    vertical: Array | None = None
    face: Array | None = None
    limb: ArrayLike = Limb.CENTRE
    weather: Weather = Weather()  # noqa: RUF009
    earth: EarthOrientation = UNKNOWN_ORIENTATION

    def __post_init__(self) -> None:
        if not len(self):
            raise InputError("There is no sight. Give one row for each pointing on the body.")
        if not isinstance(self.body, Sun) and np.any(self.limb):
            raise InputError("A star has no limb. Choose the centre, or the Sun as the body.")
        if self.vertical is not None:
            require_reading(self.vertical)

    def __len__(self) -> int:
        return len(self.utc)

    @property
    def faces(self) -> Array:
        """Left, unless something says otherwise."""
        faces = np.ones(len(self)) if self.face is None else self.face
        return faces if self.vertical is None else np.where(self.vertical > 180, -1.0, faces)

    def computed(self, lon: float, lat: float) -> Horizontal:
        """Where the centre is at each sight's time, with no air."""
        return sky_position(self.body, self.utc, lon, lat, self.earth)

    def observed_zenith(self) -> Array:
        """The centre's zenith distance with no air, from the readings."""
        if self.vertical is None:
            raise InputError("This method needs zenith distances. Choose their field.")
        seen = np.minimum(self.vertical, 360 - self.vertical)
        return seen + refraction(seen, self.weather) + self._radii(_DOWNWARDS)

    def to_centre(self, zenith: Array) -> Array:
        """What to add to a horizontal reading on a limb, from the centre's zenith distance."""
        sine = sin_cos(self._radii(_RIGHTWARDS))[0] / np.maximum(sin_cos(zenith)[0], 1e-12)
        return to_degrees(np.arcsin(np.clip(sine, -1, 1)))

    def _radii(self, direction: Array) -> Array:
        if not np.any(self.limb):
            return np.zeros(len(self))
        radius = _SUN_RADIUS_AT_1_AU / apparent_place(SUN, self.utc).distance_au
        return radius * direction[np.asarray(self.limb, dtype=int)]


def require_reading(reading: Array) -> None:
    """Refuse a reading of the horizontal circle that is not from 0 to 360°."""
    odd = ~((reading >= 0) & (reading <= 360))
    if odd.any():
        raise PointError(
            "A reading of {reading:.10g}° is not on the circle. Check it, and the angle unit.",
            odd,
            reading=reading,
        )


def require_visible(zenith: Array) -> None:
    """Refuse a body that no refraction could lift above the horizon. In degrees."""
    require_above_horizon(zenith, _LOWEST_VISIBLE)


def refraction_cautions(zenith: Array) -> list[Message]:
    """A warning if any zenith distance, in degrees, is too near the horizon to trust."""
    if zenith.max() <= _LOWEST_TRUSTED:
        return []
    return [Message("Poor geometry: refraction is uncertain less than 10° above the horizon.")]


def residual_cautions(residuals: Array, freedom: int) -> list[Message]:
    """Warnings if no sight is spare, or if a residual, in degrees, is too large."""
    if not freedom:
        return [Message("No sight is spare, so nothing checks the result. Add some.")]
    worst = int(np.argmax(np.abs(residuals)))
    if abs(residuals[worst]) <= TOLERANCE:
        return []
    return [
        Message(
            "The sights disagree: number {rank} has a residual of {seconds:.0f}″. Check its time, "
            "readings, face and limb, then the time zone and the angle unit.",
            rank=worst + 1,
            seconds=float(residuals[worst] / DEGREES_PER_ARC_SECOND),
        )
    ]
