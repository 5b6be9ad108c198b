from itertools import product

import numpy as np
import pytest

from meridienne.core.gnss.positioning.integers import decorrelated, likeliest, nearest_leading


def _nearest(values, covariance):
    space = decorrelated(values, covariance)
    best, ratio, _ = nearest_leading(space, values.size)
    return (space.back @ best).tolist(), ratio


def test_de_jonge_and_tiberius_s_example():
    covariance = np.array([[6.290, 5.978, 0.544], [5.978, 6.292, 2.340], [0.544, 2.340, 6.288]])
    best, ratio = _nearest(np.array([5.45, 3.10, 2.97]), covariance)
    assert best == [5, 3, 4]
    assert ratio == pytest.approx(0.3073 / 0.2183, abs=1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_the_search_finds_what_trying_every_vector_finds(seed):
    random = np.random.default_rng(seed)
    root, values = random.normal(size=(4, 2)), random.uniform(-1e6, 1e6, 4)
    covariance = root @ root.T + 0.03 * np.eye(4)
    candidates = np.rint(values) + np.array(list(product(range(-5, 6), repeat=4)))
    costs = np.sum((candidates - values) @ np.linalg.inv(covariance) * (candidates - values), 1)
    best, ratio = _nearest(values, covariance)
    assert best == candidates[costs.argmin()].tolist()
    assert ratio == pytest.approx(np.sort(costs)[1] / costs.min(), rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_the_probability_of_the_best_is_its_share_of_the_weight_of_every_vector(seed):
    random = np.random.default_rng(seed)
    root, values = random.normal(size=(3, 2)) / 2, random.uniform(-9, 9, 3)
    covariance = root @ root.T + 0.02 * np.eye(3)
    gaps = np.rint(values) + np.array(list(product(range(-8, 9), repeat=3))) - values
    weights = np.exp(-np.sum(gaps @ np.linalg.inv(covariance) * gaps, 1) / 2)
    space = decorrelated(values, covariance)
    best, chances = likeliest(space)
    assert space.back @ best == pytest.approx(values + gaps[weights.argmax()], abs=1e-9)
    assert chances[-1] == pytest.approx(weights.max() / weights.sum(), abs=1e-3)
