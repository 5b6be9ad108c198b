"""Fits, against the kriging system solved directly and against refitting without each point."""

import numpy as np
import pytest
from pyproj import Transformer

from meridienne.core.gravity import Surface, fit_geoid

GEOCENTRIC = Transformer.from_pipeline("+proj=cart +ellps=GRS80")


def markov(lon, lat, signal, length):
    places = np.column_stack(GEOCENTRIC.transform(lon, lat, 0 * lon))
    ratio = np.linalg.norm(places[:, None] - places, axis=2) / length
    return signal**2 * (1 + ratio) * np.exp(-ratio)


def survey(count, signal=0.0, seed=1, noise=0.01):
    rng = np.random.default_rng(seed)
    lon, lat = rng.uniform(2, 3, count), rng.uniform(46, 46.7, count)
    root = np.linalg.cholesky(markov(lon, lat, 1, 8000) + 1e-9 * np.eye(count))
    return lon, lat, 0.1 + signal * root @ rng.normal(size=count) + rng.normal(0, noise, count)


@pytest.mark.parametrize("surface", Surface)
def test_leave_one_out_is_what_kriging_without_the_point_gives(surface):
    lon, lat, misfits = survey(70, 0.06)
    fit = fit_geoid(lon, lat, misfits, surface, 0.01, keep_blunders=True)
    assert bool(fit.covariance.signal) == (surface is Surface.COLLOCATION)
    trend = np.column_stack([np.ones(70), lon, lat])[:, : 3 if surface else 1]
    signal = markov(lon, lat, *fit.covariance)
    system = np.block([[signal, trend], [trend.T, np.zeros((trend.shape[1],) * 2)]])
    noisy = system + np.diag(np.arange(len(system)) < 70) * 0.01**2
    values = np.append(misfits, np.zeros(trend.shape[1]))
    assert fit.correction(lon, lat) == pytest.approx(
        (system @ np.linalg.solve(noisy, values))[:70], abs=1e-8
    )
    for point in range(70):
        rest = np.arange(len(system)) != point
        predicted = system[point, rest] @ np.linalg.solve(noisy[np.ix_(rest, rest)], values[rest])
        assert fit.leave_one_out[point] == pytest.approx(misfits[point] - predicted, abs=1e-8)


def test_collocation_finds_the_signal_and_its_announced_error_holds_at_new_points():
    lon, lat, misfits = survey(400, 0.06)
    fit = fit_geoid(lon[:150], lat[:150], misfits[:150], Surface.COLLOCATION, 0.01)
    assert fit.covariance == pytest.approx((0.06, 8000), rel=0.35)
    errors = misfits[150:] - fit.correction(lon[150:], lat[150:])
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(fit.accuracy, rel=0.2)
    assert fit.accuracy < fit_geoid(lon[:150], lat[:150], misfits[:150], Surface.PLANE).accuracy / 2


@pytest.mark.parametrize("surface", Surface)
def test_equal_blunders_do_not_hide_each_other(surface):
    lon, lat, misfits = survey(15)
    misfits[[2, 7, 11]] += 0.3
    fit = fit_geoid(lon, lat, misfits, surface, 0.01)
    assert np.flatnonzero(fit.blunders).tolist() == [2, 7, 11]
    assert fit.leave_one_out[fit.blunders] == pytest.approx(0.3, abs=0.04)


def test_a_blunder_does_not_pass_for_signal():
    lon, lat, misfits = survey(60, 0.06)
    misfits[5] += 0.25
    assert np.flatnonzero(
        fit_geoid(lon, lat, misfits, Surface.COLLOCATION, 0.01).blunders
    ).tolist() == [5]


def test_about_one_sound_survey_in_a_hundred_raises_an_alarm():
    alarms = sum(
        fit_geoid(*survey(12, seed=seed), Surface.PLANE, 0.01).blunders.any() for seed in range(300)
    )
    assert alarms <= 8  # Binomial: 3 are expected, and more than 8 come once in 250.


def test_with_one_spare_point_none_is_accused_but_the_scatter_shows():
    fit = fit_geoid([2, 2.1, 2, 2.1], [46, 46, 46.1, 46.1], [0, 0, 0, 0.5], Surface.PLANE)
    assert not fit.blunders.any()
    assert fit.too_scattered


def test_points_across_the_antimeridian_make_one_plane():
    fit = fit_geoid([179.9, -179.9, 179.9], [-14, -14, -14.2], [0.1, 0.3, 0.1], Surface.PLANE)
    assert fit.correction(180, -14.1) == pytest.approx(0.2, rel=1e-6)
