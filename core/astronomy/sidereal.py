"""The Earth's rotation: Greenwich sidereal time (*heure sidérale de Greenwich*), in degrees."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..angles import DEGREES_PER_ARC_SECOND, to_degrees, wrap_azimuth, wrap_longitude
from ..numerics.arrays import Array, blockwise, require_finite
from ..time.scales import CENTURY, TimeScale, convert_time, days_since_j2000
from .orientation import centuries, nutation


def mean_sidereal_time(utc: ArrayLike, dut1: ArrayLike = 0.0) -> Array:
    """The hour angle of the mean equinox at Greenwich (IAU 2006). ``dut1`` is UT1 − UTC in seconds.

    >>> round(float(mean_sidereal_time("2000-01-01T12:00")) / 15, 6)
    18.697375
    """
    days = days_since_j2000(convert_time(utc, TimeScale.UTC, TimeScale.UT1, dut1))
    # IERS Conventions 2010, eq. 5.15 and 5.32. Taking UT1 for TT costs 0.0001″.
    turns = np.mod(days, 1.0) + 0.7790572732640 + 0.00273781191135448 * days
    centuries = days / CENTURY
    precession = 0.014506 + centuries * (4612.156534 + 1.3915817 * centuries)
    return wrap_azimuth(360 * turns + precession * DEGREES_PER_ARC_SECOND)


def true_sidereal_time(utc: ArrayLike, dut1: ArrayLike = 0.0) -> Array:
    """The hour angle of the true equinox at Greenwich, from 1972 to 2060."""
    (equation,) = blockwise(lambda t: [nutation(t).equation_of_equinoxes], centuries(utc))
    return wrap_azimuth(mean_sidereal_time(utc, dut1) + to_degrees(equation))


def longitude_by_transit(
    right_ascension: ArrayLike, utc: ArrayLike, dut1: ArrayLike = 0.0
) -> Array:
    """The longitude whose meridian a body crosses at an instant, above the pole: λ = α − GST.

    Angles are in degrees, and α is the apparent one. Diurnal aberration, which delays the passage
    by 0.32″ cos φ / cos δ, is left out (Duquenne, *Cours de géodésie*, astronomy, 5.3.1).
    """
    require_finite(np.asarray(right_ascension, dtype=float))
    return wrap_longitude(np.subtract(right_ascension, true_sidereal_time(utc, dut1)))
