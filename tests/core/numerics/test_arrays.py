import pickle

import numpy as np
import pytest

from meridienne.core.angles import sin_cos, wrap_azimuth
from meridienne.core.ellipsoid import GRS80
from meridienne.core.errors import PointError
from meridienne.core.messages import Message
from meridienne.core.numerics.arrays import BLOCK_SIZE


def test_inputs_broadcast_and_scalars_stay_scalars():
    assert GRS80.to_geocentric([[1], [2]], [40, 41, 42]).z.shape == (2, 3)
    assert isinstance(GRS80.to_geocentric(1, 40).z, float)
    assert GRS80.to_geocentric([], []).z.shape == (0,)


def test_an_error_masks_every_offender_whichever_block_it_is_in():
    lat = np.zeros((3, BLOCK_SIZE))
    lat[1, 5], lat[2, 7] = 91, -95
    with pytest.raises(PointError, match="Latitude 91°") as caught:
        GRS80.to_geocentric(0, lat)
    error = pickle.loads(pickle.dumps(caught.value))
    assert np.argwhere(error.mask).tolist() == [[1, 5], [2, 7]]
    assert "-95°" in str(error.message_at(2 * BLOCK_SIZE + 7))


def test_values_are_never_read_as_templates():
    assert str(Message("Feature {name}", name="{0} {x.y}")) == "Feature {0} {x.y}"


def test_angles_are_exact_on_the_axes():
    sin, cos = sin_cos([0, 90, 180, -90, 720])
    assert (sin.tolist(), cos.tolist()) == ([0, 1, 0, -1, 0], [1, 0, -1, 0, 1])
    assert wrap_azimuth([-1e-20, 360, -90]).tolist() == [0, 0, 270]
