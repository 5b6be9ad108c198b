"""Series in the sines of even multiples of an angle, which most of geodesy reduces to."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import Array

_NODES = 64


def sine_sum(coefficients: Any, sin: Array, cos: Array) -> Array:
    """Σ c[j − 1] sin 2jx from sin x and cos x, by Clenshaw's recurrence.

    Each coefficient is a number or one value a point; x may be complex.
    """
    twice_cos2 = 2 * (cos - sin) * (cos + sin)
    current, previous = coefficients[-1], 0.0
    for coefficient in coefficients[-2::-1]:
        current, previous = twice_cos2 * current - previous + coefficient, current
    return 2 * sin * cos * current


def fit_sines(function: Callable[[Array], Array]) -> tuple[float, ...]:
    """Coefficients for ``sine_sum`` of a smooth odd function of period π, down to rounding."""
    x = (np.arange(_NODES) + 0.5) * np.pi / (2 * _NODES)
    orders = np.arange(1, _NODES // 2)
    coefficients = (np.sin(2 * np.outer(orders, x)) * function(x)).sum(axis=1) * 2 / _NODES
    count = max(1, int(np.argmax(np.abs(coefficients) < 1e-16)))
    return tuple(coefficients[:count].tolist())
