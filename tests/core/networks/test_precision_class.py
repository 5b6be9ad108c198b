"""The arrêté of 16 September 2003: its table of N′, and the example of its circular."""

import numpy as np
import pytest

from meridienne.core.errors import InputError
from meridienne.core.networks.precision_class import (
    Deviations,
    class_limits,
    internal_deviations,
)


def test_the_published_example():
    assert class_limits(5.60, 2, 2, 100) == pytest.approx((6.30, 15.25, 4, 22.87), abs=0.005)


@pytest.mark.parametrize(
    ("first", "last", "allowed"),
    [(1, 4, 0), (5, 13, 1), (14, 44, 2), (45, 85, 3), (86, 132, 4), (133, 184, 5), (185, 240, 6)],
)
def test_the_number_of_deviations_allowed_over_the_threshold(first, last, allowed):
    assert {class_limits(1, 2, 2, n).allowed for n in range(first, last + 1)} == {allowed}


@pytest.mark.parametrize(("dimension", "threshold"), [(1, 3.29460), (2, 2.46840), (3, 2.15220)])
def test_the_threshold_by_dimension_with_a_safety_of_5(dimension, threshold):
    assert class_limits(1, 5, dimension, 9).threshold == pytest.approx(threshold, abs=1e-9)


def test_a_check_that_is_not_twice_as_precise_is_refused():
    with pytest.raises(InputError, match="at least 2"):
        class_limits(1, 1.9, 2, 10)


def _eastward(*lengths):
    return Deviations(np.column_stack([lengths, np.zeros(len(lengths))]))


# For the class 8 cm: L = 9 cm, T = 21.78 cm and 1.5 T = 32.67 cm; ten points allow one over T.
@pytest.mark.parametrize(
    ("lengths", "tests"),
    [
        ([0.0899] * 10, (True, True, True)),
        ([0.09] * 10, (False, True, True)),
        ([0.2178] * 2 + [0] * 8, (True, True, True)),
        ([0.2179] * 2 + [0] * 8, (True, False, True)),
        ([0.3267] + [0] * 9, (True, True, True)),
        ([0.3268] + [0] * 9, (True, True, False)),
        ([0.2179, 0, 0, 0], (True, False, True)),
    ],
)
def test_each_test_fails_alone_just_past_its_limit(lengths, tests):
    verdict = _eastward(*lengths).verdict(0.08, 2)
    assert (verdict.mean_passes, verdict.count_passes, verdict.maximum_passes) == tests
    assert verdict.passes == all(tests)


def test_the_best_class_is_met_and_the_next_better_is_not():
    random = np.random.default_rng(1)
    for _ in range(300):
        shape = random.integers(1, 120), random.integers(1, 4)
        found = Deviations(0.02 * random.standard_t(3, shape))
        best = found.best_class(2)
        assert found.verdict(best, 2).passes
        assert not found.verdict(best - 1e-5, 2).passes


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_rigid_motion_leaves_no_internal_deviation_but_a_change_of_scale_does(dimension):
    random = np.random.default_rng(dimension)
    checked = random.uniform(-100, 100, (12, dimension))
    turn = np.linalg.qr(random.normal(size=(dimension, dimension)))[0]
    turn[0] *= np.linalg.det(turn)
    assert internal_deviations(checked @ turn + 6e6, checked).mean < 1e-7
    radii = np.linalg.norm(checked - checked.mean(axis=0), axis=1)
    stretched = internal_deviations(1.001 * checked @ turn, checked)
    assert stretched.lengths == pytest.approx(radii / 1000, abs=1e-7)


def test_a_mirror_is_no_rigid_motion():
    checked = np.array([[0, 0], [100, 0], [0, 50], [30, 80.0]])
    assert internal_deviations(checked[:, ::-1], checked).mean > 10
