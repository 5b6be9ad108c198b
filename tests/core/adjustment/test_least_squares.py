import numpy as np
import pytest

from meridienne.core.adjustment import RankDefectError, solve


def test_a_weighted_line_matches_numpy_polyfit_and_true_leave_one_out():
    x, y, sigma = np.random.default_rng(5).uniform(1, 9, (3, 12))
    solution = solve(np.column_stack([x, np.ones(12)]), y, sigma)
    expected, covariance = np.polyfit(x, y, 1, w=1 / sigma, cov=True)
    assert solution.parameters == pytest.approx(expected, rel=1e-6)
    assert solution.standard_deviations == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-6)
    assert solution.redundancy.sum() == pytest.approx(10, rel=1e-6)
    without_first = np.polyfit(x[1:], y[1:], 1, w=1 / sigma[1:])
    assert solution.leave_one_out[0] == pytest.approx(
        np.polyval(without_first, x[0]) - y[0], rel=1e-6
    )


def test_free_unknowns_are_named():
    with pytest.raises(RankDefectError) as caught:
        solve([[1, 0, 0], [0, 1, 1]], [1, 2])
    assert caught.value.values["unknowns"] == (1, 2)
