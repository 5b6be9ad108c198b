import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meridienne.core.geodesics import cut_at_antimeridian


@pytest.mark.parametrize(
    ("lon", "parts"),
    [
        ([10, 20], [[10, 20]]),
        ([-170, 170, -170], [[-170, -180], [180, 170, 180], [-180, -170]]),
        ([170, 180, -170], [[170, 180], [-180, -170]]),
        ([170, -180, 170], [[170, 180, 170]]),
        ([180, 180, -170], [[-180, -180, -170]]),
        ([170, 180, -180, -170], [[170, 180, 180], [-180, -170]]),
        ([350, 10], [[-10, 10]]),
    ],
)
def test_parts_end_on_the_edge_and_none_is_empty(lon, parts):
    assert [part[:, 0].tolist() for part in cut_at_antimeridian(lon, 5)] == parts


@given(st.lists(st.integers(-17, 17), min_size=2, max_size=30), st.sampled_from([0, 3.5, 150]))
def test_a_cut_line_stays_on_the_map_and_keeps_its_length_and_columns(steps, centre):
    lon = 10.0 * np.cumsum(steps)
    parts = cut_at_antimeridian(lon % 360, 0, lon, central_meridian=centre)
    rows = np.vstack(parts)
    assert np.abs(rows[:, 0] - centre).max() <= 180
    assert np.sin(np.radians(rows[:, 0] - rows[:, 2]) / 2) == pytest.approx(0, abs=1e-12)
    length = sum(np.abs(np.diff(part[:, 0])).sum() for part in parts)
    assert length == pytest.approx(np.abs(np.diff(lon)).sum(), rel=1e-6)
