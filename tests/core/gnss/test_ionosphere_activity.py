"""The gradient of the ionosphere from one base, against what the simulator put in."""

from dataclasses import replace

import numpy as np
import pytest

from meridienne.core.gnss.positioning.ionosphere_activity import ionosphere_gradient
from support.gnss_sessions import WEAKEST, simulated_files, simulated_session


def _given(folder, seed, ppm, **options):
    _, rover, base, orbits = simulated_files(folder, seed, 3, 5, "one band", ppm, **options)
    return base, orbits, *rover.times[[0, -1]]


@pytest.mark.parametrize("ppm", [1, 4])
def test_the_gradient_is_that_of_the_simulated_waves_or_a_little_more(tmp_path, ppm):
    truth = 2**0.5 * 1e-6 * ppm  # Waves and a steady gradient, of ``ppm`` each.
    found = np.array([ionosphere_gradient(*_given(tmp_path, seed, ppm)) for seed in range(5)])
    assert truth < np.median(found) < 1.6 * truth
    assert found.min() > truth / 2


def test_an_even_layer_is_calm_however_thick(tmp_path):
    assert all(ionosphere_gradient(*_given(tmp_path, seed, 0)) < 0.8e-6 for seed in range(3))


@pytest.mark.parametrize("cycles", [(1, 0, 0), (1, 1, 1), (0, -1, -1), (5000, 0, 0)])
def test_a_slip_is_not_taken_for_a_wave(tmp_path, cycles):
    base, *rest = _given(tmp_path, 0, 1)
    seen = base.observations
    slipped = (seen.row_epoch > 33) & (seen.row_satellite % 3 == 0)
    measures = seen.measures._replace(phase=seen.measures.phase + np.outer(slipped, cycles))
    found = ionosphere_gradient(base._replace(observations=replace(seen, measures=measures)), *rest)
    assert found == pytest.approx(ionosphere_gradient(base, *rest), rel=0.05)


def test_one_band_or_a_minute_measures_nothing(tmp_path):
    assert ionosphere_gradient(*_given(tmp_path, 0, 1, poor_base=True)) is None
    base, *rest = _given(tmp_path, 0, 1)
    brief = base._replace(observations=base.observations.at(np.arange(30, 33)))
    assert ionosphere_gradient(brief, *rest) is None


@pytest.mark.parametrize(("ppm", "poor_base"), [(4, False), (8, False), (1, True)])
def test_gps_on_one_band_has_no_wrong_fix_and_honest_deviations(tmp_path, ppm, poor_base):
    results = [simulated_session(tmp_path, s, 10, 10, WEAKEST, ppm, poor_base) for s in range(5)]
    assert all(result.covered and not result.wrong for result in results)
