"""A baseline's output, as it is, into the algorithms that read vectors."""

import numpy as np
import pytest

from support import gnss_files as files
from support.gnss_simulator import BASE, ROVER, Site
from support.layers import column, farthest, points, run, vertices


@pytest.fixture
def baseline(tmp_path):
    return run("baseline", **files.session(tmp_path), BASE_CRS="EPSG:2154", ROVER_POINT="memory:")


def _xyz(layer):
    return np.array([Site("", *row).xyz for row in vertices(layer, "xyz")])


def test_it_is_developed_to_the_rover(baseline):
    fields = {f"D{axis}_FIELD": f"d{axis.lower()}" for axis in "XYZ"}
    found = run("developvector", INPUT=baseline["OUTPUT"], **fields, FAR_POINTS="memory:")
    assert farthest(_xyz(found["FAR_POINTS"]), _xyz(baseline["ROVER_POINT"])) < 1e-6
    assert farthest(_xyz(found["OUTPUT"])[-1], ROVER.xyz) < 0.005


def test_it_is_adjusted_with_its_covariance(baseline):
    control = points("EPSG:4965", [BASE[1:4]], name=["PIVOT"])
    found = run("adjustvectors", INPUT=control, OBSERVATIONS=baseline["OUTPUT"], POINTS="memory:")
    assert column(found["POINTS"], "name") == ["PIVOT", "MOBILE"]
    assert farthest(_xyz(found["POINTS"])[1], _xyz(baseline["ROVER_POINT"])) < 1e-4
    variance = sum(column(baseline["OUTPUT"], f"c{axis}{axis}")[0] for axis in "xyz")
    deviations = [column(found["POINTS"], f"sd_{axis}_mm")[1] for axis in "xyz"]
    assert np.linalg.norm(deviations) == pytest.approx(1000 * variance**0.5, rel=1e-6)
