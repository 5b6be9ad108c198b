import numpy as np
import pytest

from meridienne.algorithms.bridge.angle_fields import angles
from meridienne.algorithms.bridge.batch import Batch
from meridienne.core.angles import AngleUnit
from meridienne.core.errors import PointError
from support.layers import layer


def _batch(values):
    features = list(layer("", [None] * len(values), "Point", a=values).getFeatures())
    return Batch(features, [b""] * len(values))


def test_numbers_are_in_the_unit_and_marked_text_in_its_own():
    assert angles(_batch([100.0]), "a", AngleUnit.GRADS).tolist() == [90]
    assert angles(_batch(["50,0", "10°30'"]), "a", AngleUnit.GRADS).tolist() == [45, 10.5]


def test_what_is_no_angle_is_masked_and_blanks_may_be_allowed():
    with pytest.raises(PointError, match="10°75'") as caught:
        angles(_batch(["1", "10°75'", None]), "a", AngleUnit.DEGREES)
    assert caught.value.mask.tolist() == [False, True, True]
    assert np.isnan(angles(_batch([" ", None]), "a", AngleUnit.DEGREES, optional=True)).all()
