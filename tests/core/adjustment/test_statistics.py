import mpmath
import numpy as np
import pytest

from meridienne.core.adjustment import ellipse_factor, error_ellipses, snoop, solve, variance_test
from meridienne.core.adjustment.laws import chi_square_quantile


@pytest.mark.parametrize("freedom", [1, 2, 7, 100, 6001, 100_000])
@pytest.mark.parametrize("probability", [0.0005, 0.025, 0.975, 0.999999])
def test_chi_square_quantiles_match_mpmath(freedom, probability):
    value = chi_square_quantile(probability, freedom)
    tail = mpmath.gammainc(freedom / 2, value / 2, regularized=True)
    assert float(1 - tail) == pytest.approx(probability, abs=1e-9)


def test_an_estimated_variance_widens_the_ellipse_by_fishers_law():
    assert ellipse_factor(0.95, 10) ** 2 / 2 == pytest.approx(4.1028, abs=1e-4)  # F tables.


def test_an_ellipse_lies_along_the_eigenvector():
    along = np.array([np.sin(np.radians(120)), np.cos(np.radians(120))])
    assert error_ellipses(np.eye(2) + 8 * np.outer(along, along)) == pytest.approx(
        (3, 1, 120), rel=1e-6
    )


def test_two_values_that_disagree_are_both_suspect():
    solution = solve([[1.0], [1.0]], [0, 10])
    assert snoop(solution).critical == pytest.approx(3.2905, abs=1e-4)
    assert sorted(snoop(solution).suspects) == [0, 1]
    assert not variance_test(solution).passed
