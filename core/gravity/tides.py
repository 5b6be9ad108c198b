"""The permanent tide in a global model.

The Earth's deformation is part of its C20. The pull of the Moon and the Sun is not: it grows as r²
where C20's potential falls as r⁻³, which would be 3 mm and 0.15 mGal wrong at a pole.
"""

from __future__ import annotations

from dataclasses import replace
from enum import Enum

from ..errors import InputError
from .harmonics import HarmonicModel

#: A0 H0: the mean pull of the Moon and the Sun, as a C20 (IERS Conventions 2010, eq. 6.14).
_PERMANENT_C20 = 4.4228e-8 * -0.31460
_LOVE_K = 0.3  # As for EGM96 and EGM2008.


class TideSystem(Enum):
    """Without the permanent tide; with the Earth's deformation by it; with its pull too.

    The values are ICGEM's keywords.
    """

    TIDE_FREE = "tide_free"
    ZERO_TIDE = "zero_tide"
    MEAN_TIDE = "mean_tide"


_SHARES = {"tide_free": 0.0, "zero_tide": _LOVE_K, "mean_tide": 1 + _LOVE_K}


def in_tide_system(model: HarmonicModel, target: TideSystem) -> HarmonicModel:
    """The model in another system. A file in the mean tide is taken to have it all in C20."""
    source = model.tide_system.lower().replace("-", "_")
    if source not in _SHARES:
        raise InputError(
            "The model {name} does not state its tide system, so it cannot be converted. Add a "
            "line such as “tide_system tide_free” to its header.",
            name=model.name,
        )
    coefficients = model.coefficients.copy()
    held = _SHARES[source] * _PERMANENT_C20 - model.outer_c20
    outer = _PERMANENT_C20 if target is TideSystem.MEAN_TIDE else 0.0
    coefficients[0, 2, 0] += _SHARES[target.value] * _PERMANENT_C20 - outer - held
    coefficients.flags.writeable = False
    return replace(model, coefficients=coefficients, tide_system=target.value, outer_c20=outer)
