"""The figure of the Earth as it was first found: from two arcs of meridian, and from gravity."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .ellipsoid import MAX_FLATTENING, Ellipsoid
from .errors import InputError
from .latitudes import meridian_arc

__all__ = ["MeasuredArc", "ellipsoid_from_arcs", "flattening_by_clairaut"]


class MeasuredArc(NamedTuple):
    """An arc of meridian: its middle latitude and amplitude in degrees, and length in metres."""

    latitude: float
    amplitude: float
    length: float


def ellipsoid_from_arcs(one: MeasuredArc, other: MeasuredArc) -> Ellipsoid:
    """The ellipsoid on which both arcs have their lengths. Their ratio gives the flattening.

    >>> found = ellipsoid_from_arcs(MeasuredArc(0, 1, 110573), MeasuredArc(90, 1, 111695))
    >>> print(f"{1 / found.f:.1f}")
    297.6
    """
    middle, amplitude, length = np.array([one, other], dtype=float).T

    def axes(flattening: float) -> list[float]:
        unit = Ellipsoid("", 1.0, flattening)
        north, south = meridian_arc(unit, [middle + amplitude / 2, middle - amplitude / 2])
        return (length / (north - south)).tolist()

    def excess(flattening: float) -> float:
        first, second = axes(flattening)
        return first - second

    low, high = 0.0, MAX_FLATTENING
    sound = (amplitude > 0).all() and (length > 0).all() and (np.abs(middle) <= 90).all()
    if not (sound and excess(low) * excess(high) < 0):
        raise InputError(
            "These arcs fit no flattened ellipsoid. Give two at different latitudes, with the "
            "longer degree nearer to the pole."
        )
    for _ in range(60):
        half = (low + high) / 2
        low, high = (low, half) if excess(low) * excess(half) <= 0 else (half, high)
    return Ellipsoid("From two arcs", axes(low)[0], low)


def flattening_by_clairaut(a: float, omega: float, equator: float, pole: float) -> float:
    """f from the semi-major axis (m), the rotation (rad/s) and gravity (m/s²) at sea level.

    Clairaut's theorem to the second order: f + (γp − γe)/γe = (5/2 − 17f/14) ω²a/γe (Heiskanen
    and Moritz, *Physical Geodesy*, section 2-10).

    >>> print(f"{1 / flattening_by_clairaut(6378137, 7.292115e-5, 9.7803268, 9.8321864):.2f}")
    298.26
    """
    spin = omega * omega * a / equator if equator > 0 else np.nan
    flattening = (2.5 * spin + 1 - pole / (equator or np.nan)) / (1 + 17 / 14 * spin)
    if not 0 <= flattening <= MAX_FLATTENING:
        raise InputError(
            "These values fit no flattened ellipsoid. Give metres, radians a second and m/s²."
        )
    return flattening
