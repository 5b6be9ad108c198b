"""The sparse engine against textbook dense algebra, done by numpy."""

import numpy as np
import pytest

from meridienne.core.adjustment import RankDefectError, solve
from meridienne.core.adjustment.sparse import Block, Datum, SparseFit, SparseSystem
from meridienne.core.errors import InputError


def _dense(columns, values, size):
    matrix = np.zeros((len(columns), size + 1))
    np.add.at(matrix, (np.arange(len(columns))[:, None], columns), values)
    return matrix[:, :-1]


def _problem(size=150, count=500):
    """Unknowns tied to near neighbours, and to one hub."""
    random = np.random.default_rng(3)
    near = (np.arange(count)[:, None] + [0, 1, 7]) % (size - 1)
    columns = np.column_stack([near, np.where(np.arange(count) % 2, size - 1, -1)])
    return columns, random.normal(size=columns.shape), *random.uniform(0.5, 2, (2, count))


def test_it_gives_what_the_dense_solver_gives():
    columns, values, observed, sigma = _problem()
    ours = SparseFit(SparseSystem(columns, 150, sigma), values, observed).solution()
    dense = solve(_dense(columns, values, 150), observed, sigma)
    for name in [
        "parameters",
        "residuals",
        "redundancy",
        "variance_factor",
        "standard_deviations",
        "normalised_residuals",
        "leave_one_out",
        "detectable_errors",
    ]:
        assert getattr(ours, name) == pytest.approx(getattr(dense, name), abs=1e-10), name
    assert ours.cofactors[np.array(0), np.array(7)] == pytest.approx(
        dense.cofactors[0, 7], rel=1e-6
    )
    assert np.isnan(ours.cofactors[np.array(0), np.array(70)])


def test_correlated_observations_follow_the_full_weight_matrix():
    columns, values, observed, sigma = _problem()
    covariance, blocks = np.diag(sigma**2), []
    for rows in map(np.array, ([0, 1, 2], [10, 300, 77], [40, 41])):
        root = np.random.default_rng(rows[0]).normal(size=(len(rows), 5))
        covariance[np.ix_(rows, rows)] = root @ root.T
        blocks.append(Block(rows, root @ root.T))
    ours = SparseFit(SparseSystem(columns, 150, sigma, blocks), values, observed).solution()
    design, weight = _dense(columns, values, 150), np.linalg.inv(covariance)
    cofactors = np.linalg.inv(design.T @ weight @ design)
    residuals = design @ cofactors @ design.T @ weight @ observed - observed
    share = (covariance - design @ cofactors @ design.T) @ weight
    assert ours.residuals == pytest.approx(residuals, rel=1e-6)
    assert ours.variance_factor == pytest.approx(residuals @ weight @ residuals / 350, rel=1e-6)
    assert ours.redundancy == pytest.approx(share.diagonal(), rel=1e-6)
    assert ours.normalised_residuals == pytest.approx(
        weight @ residuals / np.sqrt((weight @ share).diagonal()), rel=1e-6
    )


def test_a_free_datum_on_every_unknown_is_the_pseudo_inverse():
    columns = (np.arange(200)[:, None] + [0, 3]) % 100
    values, observed = np.tile([-1.0, 1.0], (200, 1)), np.random.default_rng(1).normal(size=200)
    datum = Datum(np.ones((100, 1)), np.full(100, True), np.zeros(100))
    ours = SparseFit(SparseSystem(columns, 100, np.ones(200)), values, observed, datum).solution()
    inverse = np.linalg.pinv(_dense(columns, values, 100), 1e-10)
    assert ours.parameters == pytest.approx(inverse @ observed, rel=1e-6)
    assert ours.cofactors.diagonal() == pytest.approx((inverse @ inverse.T).diagonal(), rel=1e-6)
    assert ours.freedom == 101


def test_unknowns_left_free_are_named():
    columns = np.array([[0, -1], [1, 2], [1, 2], [3, 0]])
    values = np.array([[1, 0], [0.1, 0.7], [0.3, 2.1], [1, 1]])
    with pytest.raises(RankDefectError) as caught:
        SparseFit(SparseSystem(columns, 5, np.ones(4)), values, np.ones(4))
    assert caught.value.values["unknowns"] == (1, 2, 4)


def test_a_design_too_dense_to_solve_is_refused_before_any_algebra():
    columns = np.random.default_rng(2).integers(0, 9000, (30_000, 3))
    with pytest.raises(InputError, match="too many distant points"):
        SparseSystem(columns, 9000, np.ones(30_000))
