"""Sums over degree of fully normalised Legendre functions, order by order.

The recursion runs on P̄ / cosᵐφ, scaled by 1e-280, which stays within the range of doubles at
every latitude up to degree 2700 (Holmes and Featherstone, Journal of Geodesy 76, 2002).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array

_SCALE = 1e-280
_DEGREES_AT_ONCE = 16


class OrderSums(NamedTuple):
    """Each is indexed [cosine or sine, order, point]. With V = Σ qⁿ P̄nm (C cos mλ + S sin mλ),
    they are the Fourier coefficients in λ of V, of Σ (n + 1) Vn, of ∂V/∂φ and of ∂V/∂λ / cos φ."""

    value: Array
    radial: Array
    north: Array
    east: Array


def order_sums(
    coefficients: Array, sin: Array, cos: Array, ratio: Array, progress: Callable[[float], None]
) -> OrderSums:
    """``coefficients`` is [C or S, n, m]. Each point has its geocentric latitude and q = R / r."""
    size = coefficients.shape[1]
    sums = np.zeros((size + 1, 6, sin.size))
    # The last two rows of a block start the next.
    rows = np.zeros((_DEGREES_AT_ONCE + 2, size, sin.size))
    step, step2, sectoral = sin * ratio, ratio * ratio, np.full(sin.size, _SCALE)
    for first in range(0, size, _DEGREES_AT_ONCE):
        progress((first / size) ** 2)
        end = min(first + _DEGREES_AT_ONCE, size)
        for k, n in enumerate(range(first, end), 2):
            if n:
                a, b = _recursion(n)
                row = np.multiply(rows[k - 1, :n], step, out=rows[k, :n])
                row *= a
                older = rows[k - 2, :n] * step2
                older *= b
                row -= older
                sectoral = sectoral * ratio * math.sqrt(3 if n == 1 else 1 + 0.5 / n)
            rows[k, n] = sectoral
        block = rows[2 : 2 + end - first, :end].transpose(1, 0, 2)
        sums[:end] += _weights(coefficients[:, first:end, :end], first) @ block
        rows[:2, :end] = rows[-2:, :end]
    sums = sums.transpose(1, 0, 2)
    value, radial, next_order = sums[:2, :-1], sums[2:4, :-1], sums[4:, 1:]
    orders = np.arange(size)[:, None]
    # cosᵐφ alone would underflow. A floor on cos φ keeps the limits at the poles.
    cos = np.maximum(cos, 1e-15)
    power = np.exp(orders * np.log(cos) - math.log(_SCALE))
    value = value * power
    turned = value * (orders / cos)
    north = next_order * power * cos - turned * sin
    return OrderSums(value, radial * power, north, np.array([turned[1], -turned[0]]))


def _recursion(n: int) -> tuple[Array, Array]:
    """P̄(n, m) = a sin φ P̄(n − 1, m) − b P̄(n − 2, m), for each m below n."""
    m2 = np.arange(n, dtype=float)[:, None] ** 2
    common = (2 * n + 1) / (n * n - m2)
    return np.sqrt(common * (2 * n - 1)), np.sqrt(common * ((n - 1) ** 2 - m2) / abs(2 * n - 3))


def _weights(coefficients: Array, first: int) -> Array:
    """[order, sum, degree]. The last two sums serve ∂P̄(n, m − 1)/∂φ, which holds P̄(n, m)."""
    _, count, orders = coefficients.shape
    n, m = np.arange(first, first + count)[:, None], np.arange(orders - 1)
    factor = np.sqrt(np.maximum(n - m, 0) * (n + m + 1) / np.where(m, 1, 2))
    shifted = np.zeros_like(coefficients)
    shifted[:, :, 1:] = coefficients[:, :, :-1] * factor
    stacked = np.concatenate([coefficients, coefficients * (n + 1), shifted])
    return np.ascontiguousarray(stacked.transpose(2, 0, 1))
