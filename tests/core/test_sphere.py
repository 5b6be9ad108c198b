from itertools import combinations

import numpy as np
import pytest
from pyproj import Geod, Proj

from meridienne.core.errors import InputError, PointError
from meridienne.core.sphere import (
    Triangle,
    from_cassini_soldner,
    solve_triangle,
    to_cassini_soldner,
)

UNIT = Geod(a=180 / np.pi, f=0)


def _by_proj(lon, lat):
    """The elements of triangles from their corners, which are rows."""
    out, back, sides = UNIT.inv(*(np.roll(a, shift, 0) for shift in (-1, -2) for a in (lon, lat)))
    turn = np.roll(out, -2, 0) - np.roll(back, -1, 0)
    return Triangle(*sides, *np.abs((turn + 180) % 360 - 180))


@pytest.mark.parametrize("names", list(combinations(Triangle._fields, 3)), ids="-".join)
def test_any_three_elements_give_back_the_triangle_of_proj(names):
    random = np.random.default_rng(3)
    true = _by_proj(random.uniform(-180, 180, (3, 300)), random.uniform(-90, 90, (3, 300)))
    solutions = np.array(solve_triangle(**{name: getattr(true, name) for name in names}))
    assert np.nanmin(np.abs(solutions - true).max(axis=1), axis=0).max() < 1e-6
    for a, b, c, alpha, beta, gamma in np.radians(solutions):  # The other is a triangle too.
        for x, y, z, angle in ((a, b, c, alpha), (b, c, a, beta), (c, a, b, gamma)):
            law = np.cos(y) * np.cos(z) + np.sin(y) * np.sin(z) * np.cos(angle) - np.cos(x)
            assert np.nanmax(np.abs(law)) < 1e-12


def test_the_excess_is_the_area_of_proj_even_for_a_small_triangle():
    lon, lat = np.array([2.0, 2.3, 2.1]), np.array([47.0, 47.1, 47.3])
    true = _by_proj(lon, lat)
    (found,) = solve_triangle(a=true.a, b=true.b, c=true.c)
    area = abs(UNIT.polygon_area_perimeter(lon, lat)[0])
    assert found.excess == pytest.approx(np.radians(area), rel=1e-10)


@pytest.mark.parametrize(("a", "count"), [(30, 2), (50, 1), (40, 1)])
def test_a_side_and_its_opposite_angle_may_leave_a_choice(a, count):
    assert len(solve_triangle(a=a, b=40, alpha=30)) == count


@pytest.mark.parametrize(
    "elements",
    [
        {"a": 10, "b": 20, "c": 40},
        {"alpha": 60, "beta": 60, "gamma": 60},
        {"a": 10, "b": 40, "alpha": 30},
        {"a": 90, "b": 90, "alpha": 90},
        {"a": 10, "b": 20, "gamma": 200},
    ],
)
def test_impossible_and_undetermined_triangles_are_refused(elements):
    with pytest.raises(PointError, match="no spherical triangle"):
        solve_triangle(**elements)


def test_two_elements_are_not_enough():
    with pytest.raises(InputError, match="exactly three"):
        solve_triangle(a=1, b=2)


def test_cassini_soldner_coordinates_are_proj_cassini_of_the_sphere():
    lon, lat = np.random.default_rng(5).uniform((-170, -85), (170, 85), (50, 2)).T
    east, north = np.degrees(Proj("+proj=cass +R=1 +lon_0=3")(lon, lat))
    assert np.array(to_cassini_soldner(lon, lat, 3)) == pytest.approx(
        np.array([north, east]), abs=1e-9
    )
    assert np.array(from_cassini_soldner(north, east, 3)) == pytest.approx(
        np.array([lon, lat]), abs=1e-9
    )
