"""Lines of stations whose columns are found, with their units, by their titles."""

import pytest

from support.layers import column, points, run

LINE = [(2.0, 45.0), (2.0, 45.09)]


def test_deflections_in_milligrads_are_found_and_converted():
    """5″ are 1.54321 mgr. Over 10,002 m due north they lower the geoid by 0.2425 m."""
    source = points("EPSG:4171", LINE, **{"ξ (mgr)": [1.54321] * 2, "η (mgr)": [0.0] * 2})
    output = run("astrolevelling", INPUT=source)["OUTPUT"]
    assert column(output, "geoid_n") == pytest.approx([0, -0.2425], abs=1e-4)


def test_levelled_differences_in_millimetres_are_found_and_converted():
    """C = g δh, for 0.5 m."""
    source = points("EPSG:4171", LINE, **{"Dénivelée (mm)": [0, 500], "g (mGal)": [980620] * 2})
    output = run("geopotential", INPUT=source, KIND=5, START=0)["OUTPUT"]
    assert column(output, "geopot") == pytest.approx([0, 4.9031], abs=1e-9)
