"""IGN's ties between the ITRF, in which the ground drifts, and the legal frames, which follow it.

The figures are those of Circé 5.5's definition files: similarities from ITRF2014, with their
rates, and position-vector rotations.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .area import AROUND_FRANCE, Area
from .datums import ITRF2014, ITRF2020, RGAF09, RGF93, RGFG95, RGR92, RGSPM06, WGS84, Frame
from .errors import CrsError
from .numerics.arrays import Array
from .numerics.similarity import similarity_matrix

#: Circé's precision class for each of them.
ACCURACY_M = 0.05


class _Tie(NamedTuple):
    """Three translations in metres, a scale in ppm, three rotations in arc seconds; and a year."""

    values: tuple[float, ...]
    rates: tuple[float, ...]
    epoch: float


_TO_ITRF2020 = _Tie(
    (0.0014, 0.0009, -0.0014, 0.00042, 0, 0, 0), (0, 0.0001, -0.0002, 0, 0, 0, 0), 2015.0
)

_FROM_ITRF2014 = {
    ITRF2014: _Tie((0,) * 7, (0,) * 7, 2010.0),
    ITRF2020: _TO_ITRF2020,
    WGS84: _TO_ITRF2020,  # Its current realisation is aligned with ITRF2020.
    RGF93: _Tie(
        (0.0556, 0.0531, -0.0912, 0.00311, 0.001665, 0.009921, -0.01683),
        (0, 0, 0, 0, 0.000085, 0.000531, -0.000770),
        2010.0,
    ),
    RGAF09: _Tie(
        (0.0111, -0.0158, -0.0021, 0.00089, -0.000206, 0.001429, -0.000765),
        (0, 0, 0, 0, -0.000206, 0.001429, -0.000765),
        2010.0,
    ),
    RGR92: _Tie(
        (-0.0257, 0.0496, -0.0336, 0.00245, 0.002057, 0.013498, -0.015108),
        (0, 0, 0, 0, 0.000121, 0.000794, -0.000884),
        2010.0,
    ),
    RGFG95: _Tie(
        (-0.0053, 0.0072, -0.0629, 0.00249, 0.002890, 0.003985, 0.001450),
        (0, 0, 0, 0, 0.000270, 0.000301, 0.000140),
        2010.0,
    ),
    RGSPM06: _Tie(
        (0.0197, -0.0193, 0.0122, 0.00168, -0.000096, 0.002776, 0.000252),
        (0, 0, 0, 0, -0.000024, 0.000694, 0.000063),
        2010.0,
    ),
}

#: The legal frames that are tied, and where: each tie holds on one tectonic plate.
TIED_AREAS = {
    RGF93: AROUND_FRANCE,
    RGAF09: Area(-63.2, 14.0, -60.5, 18.2),
    RGR92: Area(55.1, -21.6, 56.0, -20.7),
    RGFG95: Area(-55.0, 2.0, -51.0, 6.0),
    RGSPM06: Area(-56.6, 46.4, -55.9, 47.3),
}


def require_epoch(frame: Frame) -> None:
    """Refuse a dynamic frame that cannot be tied to any other."""
    if frame.dynamic and frame.at(None) not in _FROM_ITRF2014:
        raise CrsError(
            "In {frame}, coordinates drift by centimetres a year, and only ITRF2014 and ITRF2020 "
            "can change frame here. If they are close enough for you, give one of them as the "
            "source CRS (SOURCE_CRS), with the epoch (EPOCH).",
            frame=frame.name,
        )
    if frame.dynamic and frame.epoch is None:
        raise CrsError(
            "In {frame}, coordinates drift by centimetres a year, so they cannot change frame "
            "without their epoch, which “Reproject” takes. Give it as a decimal year, such as "
            "2026.5 (EPOCH).",
            frame=frame.name,
        )


def similarity(source: Frame, target: Frame) -> Array:
    """The seven parameters at the epoch of the frame that has one.

    They are so small that those of a chain add up, to 0.1 µm.
    """
    epoch = source.epoch or target.epoch or 0.0
    start, end = (
        np.add(tie.values, np.multiply(tie.rates, epoch - tie.epoch))
        for tie in (_FROM_ITRF2014[frame.at(None)] for frame in (source, target))
    )
    return end - start


def moved(source: Frame, target: Frame, lon: Array, lat: Array, height: Array) -> tuple[Array, ...]:
    """Positions and ellipsoidal heights in ``source``, as they are in ``target``."""
    parameters = similarity(source, target)
    matrix = similarity_matrix(parameters[4:], parameters[3])
    xyz = np.stack(source.ellipsoid.to_geocentric(lon, lat, height), axis=-1)
    return target.ellipsoid.from_geocentric(*np.moveaxis(xyz @ matrix.T + parameters[:3], -1, 0))
