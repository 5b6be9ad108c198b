"""The exercises of Duquenne's *Cours de géodésie* on the figure of the Earth."""

import math

import pytest
from pyproj import Geod

from meridienne.core.astronomy import longitude_by_transit
from meridienne.core.errors import InputError
from meridienne.core.figure import MeasuredArc, ellipsoid_from_arcs, flattening_by_clairaut


def test_two_arcs_give_the_ellipsoid_of_the_exercise():
    found = ellipsoid_from_arcs(MeasuredArc(90, 1, 111695), MeasuredArc(0, 1, 110573))
    # The course takes each arc for a circle's, which is worth a metre or two.
    assert (found.a, found.b) == pytest.approx((6378151, 6356722), abs=2)


def test_two_arcs_of_geographiclib_give_grs80_back():
    arcs = [MeasuredArc(m, 3, Geod(ellps="GRS80").inv(0, m - 1.5, 0, m + 1.5)[2]) for m in (-2, 66)]
    found = ellipsoid_from_arcs(*arcs)
    assert (found.a, 1 / found.f) == pytest.approx((6378137, 298.257222101), abs=1e-5)


@pytest.mark.parametrize("other", [(60, 1, 110000), (0, 1, 110573), (60, 0, 5), (60, 1, math.nan)])
def test_arcs_that_fit_no_flattened_ellipsoid_are_refused(other):
    with pytest.raises(InputError):
        ellipsoid_from_arcs(MeasuredArc(0, 1, 110573), MeasuredArc(*other))


def test_clairauts_theorem_gives_the_flattening_of_the_exercise_and_of_grs80():
    day = 86400 - (3 * 60 + 19.465) - (60 - 23.546)
    a = 53291.21 / math.radians((28 * 60 + 43.4) / 3600)
    found = flattening_by_clairaut(a, 2 * math.pi / day, 9.78032, 9.83217)
    assert 1 / found == pytest.approx(298.257, abs=0.15)  # 1 mGal is worth 0.09.
    found = flattening_by_clairaut(6378137, 7.292115e-5, 9.7803267715, 9.8321863685)
    assert 1 / found == pytest.approx(298.257222, abs=0.005)
    with pytest.raises(InputError):
        flattening_by_clairaut(6378.137, 7.292115e-5, 9.78, 9.83)


def test_a_transit_gives_the_longitude_by_the_sidereal_time_of_the_course():
    greenwich = 22 + 39 / 60 + 49.33 / 3600 + 1.00273790935 * 21
    found = longitude_by_transit(297.7, "1998-09-01T21:00")
    assert found == pytest.approx(297.7 - 15 * (greenwich - 24), abs=0.015 / 240)
