"""Lengths at the height of the ground."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .ellipsoid import Ellipsoid


def ground_length(
    ellipsoid: Ellipsoid, length: ArrayLike, lat: ArrayLike, height: ArrayLike
) -> Array:
    """A length on the ellipsoid, raised to an ellipsoidal height: × (R + h) / R, with R the
    Gaussian radius, as in the combined factor."""
    return np.multiply(length, 1 + np.divide(height, ellipsoid.gaussian_radius(lat)))
