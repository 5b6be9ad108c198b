"""Large networks, and many of them: too many to build layers for."""

import numpy as np
import pytest

from meridienne.core.adjustment import ellipse_factor, error_ellipses, snoop, variance_test
from meridienne.core.errors import InputError
from meridienne.core.networks.adjusting import adjust
from meridienne.core.networks.model import Kind, Network, Observation, Role, observation_table
from support.surveys import SITE, all_pairs, flat_rows

_KINDS = {"direction": (Kind.DIRECTION, 0.001), "horizontal": (Kind.DISTANCE, 0.003)}


def _network(site, rows, control, random):
    names = list(site)
    index, held = {name: i for i, name in enumerate(names)}, np.isin(names, control)[:, None]
    observations = observation_table(
        Observation(
            kind, index[a], index[b], value + sigma * random.normal(), sigma, round=index[a]
        )
        for a, b, word, value in rows
        for kind, sigma in [_KINDS[word]]
    )
    roles = np.where(held, Role.FIXED, Role.ADJUSTED).repeat(3, axis=1)
    return Network(names, np.where(held, list(site.values()), np.nan), roles, observations)


def test_the_95_percent_ellipses_hold_95_percent_of_the_true_points():
    random, truth = np.random.default_rng(6), np.array(list(SITE.values()))[2:, :2]
    rows = flat_rows(SITE, ["AB", "AP", "BA", "BC", "PA", "PQ", "QP", "QC"])
    a_priori, a_posteriori, passed = [], [], []
    for _ in range(400):
        result = adjust(_network(SITE, rows, ["A", "B"], random))
        major, minor, bearing = error_ellipses(result.covariances[2:])
        (east, north), turn = (truth - result.xyz[2:, :2]).T, np.radians(bearing)
        along, across = (
            east * np.sin(turn) + north * np.cos(turn),
            east * np.cos(turn) - north * np.sin(turn),
        )
        size, solution = np.hypot(along / major, across / minor), result.solution
        a_priori.append(size < ellipse_factor(0.95))
        a_posteriori.append(
            size < ellipse_factor(0.95, solution.freedom) * solution.variance_factor**0.5
        )
        passed.append(variance_test(solution).passed)
    shares = [np.mean(a_priori), np.mean(a_posteriori), np.mean(passed)]
    assert shares == pytest.approx([0.95] * 3, abs=0.025)  # 2.3 σ of 400 draws.


def _mesh(side, random):
    site = {
        f"{i}-{j}": (200 * i + random.uniform(-50, 50), 200 * j + random.uniform(-50, 50), 0)
        for i in range(side)
        for j in range(side)
    }
    steps = [(di, dj) for di in (-1, 0, 1) for dj in (-1, 0, 1) if di or dj]
    pairs = [
        (f"{i}-{j}", f"{i + di}-{j + dj}")
        for i in range(side)
        for j in range(side)
        for di, dj in steps
    ]
    return site, [pair for pair in pairs if pair[1] in site]


@pytest.mark.parametrize("kinds", [("direction", "horizontal"), ("direction",), ("horizontal",)])
def test_a_mesh_known_only_at_its_corners_needs_no_approximate_coordinates(kinds):
    random = np.random.default_rng(7)
    site, pairs = _mesh(15, random)
    if kinds == ("horizontal",):  # Three neighbours in a row would let the mesh fold.
        pairs = [
            (a, b)
            for a, b in all_pairs(site)
            if a < b and np.hypot(*np.subtract(site[a], site[b])[:2]) < 520
        ]
    result = adjust(
        _network(site, flat_rows(site, pairs, kinds), ["0-0", "0-14", "14-0", "14-14"], random)
    )
    assert np.abs(result.xyz[:, :2] - np.array(list(site.values()))[:, :2]).max() < 0.03
    assert variance_test(result.solution, 0.999).passed
    assert snoop(result.solution).suspects == ()


def _traverse(legs):
    site = {str(i): (100.0 * i, 30.0 * (i % 2), 0) for i in range(legs + 1)}
    pairs = [(str(i), str(i + step)) for i in range(1, legs) for step in (-1, 1)]
    return site, flat_rows(site, pairs)


def test_a_long_open_traverse_is_weak_but_not_singular():
    result = adjust(_network(*_traverse(500), ["0", "1"], np.random.default_rng(8)))
    # Each angle swings the end about its station.
    swing = np.radians(0.001 * 2**0.5) * 100 * np.linalg.norm(np.arange(500))
    assert result.covariances[-1, 1, 1] ** 0.5 == pytest.approx(swing, rel=1e-3)


def test_one_missing_angle_in_a_long_traverse_is_found():
    site, rows = _traverse(500)
    rows = [row for row in rows if row[:3] != ["250", "251", "direction"]]
    network = _network(site, rows, ["0", "1"], np.random.default_rng(8))
    with pytest.raises(InputError, match="do not determine these points: 251, 252"):
        adjust(network._replace(xyz=np.array(list(site.values()))))
