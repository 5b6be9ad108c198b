"""A sample of ``scripts/sweep-baselines``: FIXED is right, and deviations cover errors."""

from dataclasses import replace

import numpy as np
import pytest

from meridienne.core import gnss
from meridienne.core.errors import InputError
from support import gnss_sessions as sessions
from support.gnss_sessions import BASQUE, JAPANESE, real_session, simulated_session


@pytest.mark.parametrize("setting", sessions.SETTINGS)
def test_no_fix_is_wrong_over_22_km_and_deviations_are_honest(setting):
    # With a mask of 20°, the first once fixed 33 cm off; so did the second, with GPS alone.
    results = [real_session(BASQUE, *span, setting) for span in ((45, 5), (85, 30), (20, 10))]
    assert not any(result.wrong for result in results)
    assert all(result.covered for result in results)


def test_it_fixes_more_often_than_rtklib(tmp_path):
    spans = [(0, 15), (40, 15), (80, 5)]
    ours = sum(real_session(BASQUE, *span).fixed for span in spans)
    assert ours > sum(sessions.rtklib_fixes(BASQUE, *span, tmp_path) for span in spans)


@pytest.mark.parametrize(("setting", "minutes"), [("two bands", 5), ("one band", 10)])
def test_a_short_baseline_fixes_in_minutes(setting, minutes):
    results = [real_session(JAPANESE, start, minutes, setting) for start in (0, 16, 32, 48)]
    assert all(result.fixed and np.linalg.norm(result.error) < 0.03 for result in results)


# The one that two bands leave float has five satellites: fixed, 3 σ in height would be 0.25 m.
@pytest.mark.parametrize(
    ("setting", "minutes", "least"), [("one band", 5, 10), ("two bands", 2, 14)]
)
def test_a_calm_ionosphere_lets_the_shortest_sessions_fix(setting, minutes, least):
    starts = sessions.starts(JAPANESE, minutes, 4)
    results = [real_session(JAPANESE, start, minutes, setting) for start in starts]
    errors = [np.linalg.norm(result.error) for result in results if result.fixed]
    assert len(errors) >= least
    assert max(errors) < 0.02
    assert all(result.covered for result in results)


@pytest.mark.parametrize(("km", "ppm", "fixes"), [(3, 4, True), (20, 1, True), (50, 4, False)])
def test_no_fix_is_wrong_under_simulated_travelling_waves(tmp_path, km, ppm, fixes):
    results = [
        simulated_session(tmp_path, seed, km, 10, setting, ppm, poor_base=True)
        for seed, setting in enumerate(("two bands", "one band", "two bands"))
    ]
    assert all(result.covered and not result.wrong for result in results)
    assert any(result.fixed for result in results) == fixes


def _set_up_again(moved):
    """Twenty minutes of the short pair. After ten, all phases are lost, and the antenna is
    ``moved`` east, north and up, in metres, from where the file says."""
    rover, base = map(gnss.read_observations, JAPANESE.paths[:2])
    rover = rover.at(np.arange(20, 60))
    lock = rover.measures.lock + (rover.row_epoch >= 20)[:, None]
    offsets = rover.offsets - np.outer(np.arange(40) >= 20, moved)
    rover = replace(rover, offsets=offsets, measures=rover.measures._replace(lock=lock))
    orbits = gnss.read_navigation(JAPANESE.paths[2])
    return gnss.static_baseline(rover, gnss.Base(base, JAPANESE.base), orbits)


@pytest.mark.parametrize("moved", [(0.15, 0, 0), (0, 0, 0.25), (5, 3, 0)])
def test_an_antenna_set_up_again_nearby_while_its_phases_are_lost_is_refused(moved):
    with pytest.raises(InputError, match=r"moves.* at 2005-04-02 00:20:00"):
        _set_up_again(moved)


def test_phases_that_are_lost_under_a_still_antenna_do_no_harm():
    line = _set_up_again((0, 0, 0))
    assert line.fixed
    assert np.linalg.norm(JAPANESE.error(line.vector)) < 0.02


@pytest.mark.parametrize(("km", "ppm"), [(30, 8), (50, 4)])
def test_a_storm_is_no_movement_and_hides_no_step_of_half_a_metre(tmp_path, km, ppm):
    site, rover, base, orbits = sessions.simulated_files(tmp_path, 5, km, 20, "two bands", ppm)
    line = gnss.static_baseline(rover, base, orbits)
    error = line.vector - (site.xyz - base.position)
    assert (np.abs(error) < 3 * np.sqrt(np.diag(line.covariance))).all()
    offsets = rover.offsets - np.outer(np.arange(40) >= 20, (0.5, 0, 0))
    with pytest.raises(InputError, match=r"moves.* at 2024-05-03 00:41:30"):
        gnss.static_baseline(replace(rover, offsets=offsets), base, orbits)
