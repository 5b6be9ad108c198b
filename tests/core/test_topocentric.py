import numpy as np
import pytest
from pyproj import Transformer

from meridienne.core.ellipsoid import GRS80
from meridienne.core.topocentric import from_local, from_sight, local_rotation, to_local, to_sight

VECTORS = np.random.default_rng(1).uniform(-1e5, 1e5, (3, 20))


@pytest.mark.parametrize(("lon", "lat"), [(2.35, 48.85), (-150, -17), (30, 90)])
def test_local_vectors_match_the_topocentric_conversion_of_proj(lon, lat):
    peer = Transformer.from_pipeline(f"+proj=topocentric +ellps=GRS80 +lon_0={lon} +lat_0={lat}")
    expected = np.array(peer.transform(*(VECTORS.T + GRS80.to_geocentric(lon, lat)).T))
    assert np.array(to_local(lon, lat, *VECTORS)) == pytest.approx(expected, abs=1e-8)
    assert np.array(from_local(lon, lat, *expected)) == pytest.approx(VECTORS, abs=1e-8)
    assert local_rotation([0, lon], lat)[1] @ VECTORS == pytest.approx(expected, abs=1e-8)


def test_a_sight_in_closed_form_and_back():
    assert to_sight(-1, 1, -(2**0.5)) == pytest.approx((315, 135, 2), rel=1e-6)
    assert to_sight(-0.0, -0.0, 5) == (0, 0, 5)
    assert np.array(from_sight(*to_sight(*VECTORS))) == pytest.approx(VECTORS, abs=1e-9)
