import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer

from meridienne.core.ellipsoid import CLARKE_1880_IGN, GRS80, Ellipsoid
from meridienne.core.errors import InputError
from meridienne.core.latitudes import latitude_from_arc, meridian_arc


def test_clarke_has_the_constants_of_duquenne_course():
    assert 1 / CLARKE_1880_IGN.f == pytest.approx(293.4660213, abs=5e-8)
    assert CLARKE_1880_IGN.ep2 == pytest.approx(0.006850092164, abs=5e-13)
    south, north = meridian_arc(CLARKE_1880_IGN, np.array([47.98148148, 55.09259259]) * 0.9)
    assert north - south == pytest.approx(711411.664, abs=5e-4)


@pytest.mark.parametrize(("a", "f"), [(0, 0), (6e6, -0.01), (6e6, 0.5), (np.nan, 0)])
def test_an_impossible_ellipsoid_is_refused(a, f):
    with pytest.raises(InputError):
        Ellipsoid("odd", a, f)


@given(st.floats(-180, 180), st.floats(-90, 90), st.floats(-1e4, 4e7))
def test_geocentric_coordinates_match_proj_and_come_back(lon, lat, height):
    xyz = GRS80.to_geocentric(lon, lat, height)
    expected = Transformer.from_pipeline("+proj=cart +ellps=GRS80").transform(lon, lat, height)
    assert xyz == pytest.approx(expected, abs=1e-7)
    assert GRS80.to_geocentric(*GRS80.from_geocentric(*xyz)) == pytest.approx(xyz, abs=1e-7)


@given(st.floats(0, 90))
def test_the_meridian_arc_matches_geographiclib_both_ways(lat):
    arc = Geodesic(GRS80.a, GRS80.f).Inverse(0, 0, lat, 0)["s12"]
    assert meridian_arc(GRS80, lat) == pytest.approx(arc, abs=1e-8)
    assert latitude_from_arc(GRS80, arc) == pytest.approx(lat, abs=1e-12)
