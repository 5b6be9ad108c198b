"""Synthesis, against mpmath's Legendre functions, the addition theorem and finite differences."""

import mpmath
import numpy as np
import pytest

from meridienne.core.ellipsoid import GRS80
from meridienne.core.gravity import HarmonicModel
from meridienne.core.gravity.legendre import order_sums
from meridienne.core.numerics.progress import silent
from support.gravity import GM, RADIUS, normal_coefficients


def rough_model(degree=40):
    kaula = 1e-5 / np.maximum(np.arange(degree + 1), 2)[:, None] ** 2
    noise = np.tril(np.random.default_rng(1).normal(size=(2, degree + 1, degree + 1))) * kaula
    noise[:, :2] = 0
    return HarmonicModel("rough", GM, RADIUS, normal_coefficients(degree) + noise)


@pytest.fixture(scope="module")
def degree_2190():
    table, lat = np.zeros((2, 2191, 2191)), np.radians([0.0, 46, 68, 80, 89.9, 90, -60])
    table[0, 2190] = 1
    return lat, order_sums(table, np.sin(lat), np.cos(lat), np.ones(lat.size), silent)


def test_degree_2190_keeps_the_addition_theorem_at_every_latitude(degree_2190):
    _, sums = degree_2190
    assert (sums.value**2).sum(axis=(0, 1)) == pytest.approx(4381, rel=1e-9)
    assert (sums.north**2 + sums.east**2).sum(axis=(0, 1)) == pytest.approx(
        4381 * 2190 * 2191, rel=1e-9
    )


def test_degree_2190_agrees_with_mpmath_where_plain_recursions_underflow(degree_2190):
    lat, sums = degree_2190
    n, m, x = 2190, 800, mpmath.mpf(np.sin(lat[2]))  # cos⁸⁰⁰ 68° is 1e-341.
    norm = mpmath.sqrt(2 * (2 * n + 1) * mpmath.factorial(n - m) / mpmath.factorial(n + m))
    assert sums.value[0, m, 2] == pytest.approx(
        float(norm * mpmath.legenp(n, m, x, maxprec=20000)), rel=1e-9
    )


def test_the_normal_field_as_a_model_has_no_anomaly():
    found = HarmonicModel("GRS80", GM, RADIUS, normal_coefficients()).at_points(
        10, [-90, 0, 45, 90], 2000
    )
    assert np.array(found[:3]) == pytest.approx(0, abs=1e-5)
    # The normal plumb line bends by 0.17″ sin 2φ a kilometre (Heiskanen and Moritz, 5-34).
    assert found.xi == pytest.approx([0, 0, 0.34, 0], abs=0.005)


def test_deflections_are_minus_the_slopes_of_the_height_anomaly():
    model, step = rough_model(), 1e-3
    zeta = model.at_points([3, 3, 3 - step, 3 + step], [46 - step, 46 + step, 46, 46])[0]
    metres = np.radians(2 * step) * np.array([GRS80.meridian_radius(46), GRS80.parallel_radius(46)])
    slopes = np.degrees((zeta[1::2] - zeta[::2]) / metres) * 3600
    # At the point, not on the geoid ζ above it: the two differ by some 0.01″.
    found = model.at_points(3, 46, zeta[0])
    assert np.abs(slopes).min() > 0.3
    assert found[3:] == pytest.approx(-slopes, abs=0.002)


def test_a_lattice_equals_its_points_across_blocks_and_at_the_poles():
    model, lons, lats = rough_model(20), np.linspace(-180, 180, 260), np.linspace(-90, 90, 101)
    lattice = np.array(model.on_lattice(lons, lats))
    assert lattice[:, :, ::37] == pytest.approx(
        np.array(model.at_points(lons[::37], lats[:, None])), abs=1e-7
    )
    assert np.ptp(np.hypot(*lattice[3:, -1])) < 1e-7
