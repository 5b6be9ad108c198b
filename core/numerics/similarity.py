"""Rotations in space, and the matrix of a seven-parameter similarity."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..angles import DEGREES_PER_ARC_SECOND
from .arrays import Array

ARC_SECOND = math.radians(DEGREES_PER_ARC_SECOND)
PPM = 1e-6


def similarity_matrix(seconds: ArrayLike, ppm: float, exact: bool = False) -> Array:
    """(1 + s) R, from position-vector rotations in arc seconds and a change of scale in ppm."""
    return (1 + ppm * PPM) * rotation_matrix(np.multiply(seconds, ARC_SECOND), exact)


def rotation_matrix(angles: Array, exact: bool) -> Array:
    """Position vector, from radians: Rx Ry Rz as in PROJ, or its first order as in EPSG:9606."""
    x, y, z = angles
    if not exact:
        return np.array([[1, -z, y], [z, 1, -x], [-y, x, 1]])
    (sx, sy, sz), (cx, cy, cz) = np.sin(angles), np.cos(angles)
    about_x = np.array([[1, 0, 0], [0, cx, -sx], [0, sx, cx]])
    about_y = np.array([[cy, 0, sy], [0, 1, 0], [-sy, 0, cy]])
    return about_x @ about_y @ np.array([[cz, -sz, 0], [sz, cz, 0], [0, 0, 1]])


def angles_of(matrix: Array) -> Array:
    """The way back, for an exact rotation."""
    y = math.atan2(matrix[0, 2], math.hypot(matrix[0, 0], matrix[0, 1]))
    x = math.atan2(-matrix[1, 2], matrix[2, 2])
    rest = rotation_matrix(np.array([x, y, 0]), True).T @ matrix
    return np.array([x, y, math.atan2(rest[1, 0], rest[0, 0])])


def opposite(angles: Array, exact: bool) -> Array:
    """The same rotation in the other convention. Large angles do more than change sign."""
    return angles_of(rotation_matrix(angles, True).T) if exact else -angles


def best_rotation(before: Array, after: Array) -> Array:
    """The rotation that takes centred rows of 1 to 3 coordinates nearest to others, by least
    squares (Kabsch, 1976). Weights may be folded into either."""
    left, _, right = np.linalg.svd(after.T @ before)
    left[:, -1] *= np.sign(np.linalg.det(left @ right))  # Never a mirror.
    return left @ right
