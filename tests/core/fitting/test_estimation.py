"""Targets are made by PROJ. Statistics are checked against refits and mpmath."""

import math

import mpmath
import numpy as np
import pytest
from pyproj import Transformer

from meridienne.core.adjustment.laws import beta_probability
from meridienne.core.ellipsoid import GRS80
from meridienne.core.errors import InputError
from meridienne.core.fitting import Convention, Helmert, Model, fit_transformation

_RANDOM = np.random.default_rng(5)
EARTH = np.column_stack(GRS80.to_geocentric(*_RANDOM.uniform((0, 44, 0), (5, 49, 900), (16, 3)).T))
SITE = _RANDOM.uniform((700000, 6600000), (702000, 6601500), (16, 2))
SEVEN = {"x": -168.5, "y": -60.25, "z": 320.75, "s": 3.5, "rx": 0.8, "ry": -1.5, "rz": 2.5}


def by_proj(pipeline, points):
    return np.column_stack(Transformer.from_pipeline(pipeline).transform(*points.T))


def helmert(terms, convention="position_vector"):
    words = " ".join(f"+{name}={value}" for name, value in terms.items())
    return f"+proj=helmert {words} +convention={convention}"


def values(fit, convention=Convention.POSITION_VECTOR):
    names = {"TX": "x", "TY": "y", "TZ": "z", "SCALE": "s", "RX": "rx", "RY": "ry", "RZ": "rz"}
    return {names[p.name]: p.value for p in fit.parameters if p.convention in (None, convention)}


def noisy(model):
    source = EARTH if model.dimension == 3 else SITE
    return source, source + 50 + np.random.default_rng(1).uniform(-0.015, 0.015, source.shape)


@pytest.mark.parametrize(
    ("model", "names"),
    [
        (Model.SPATIAL_3, "x y z"),
        (Model.SPATIAL_4, "x y z s"),
        (Model.SPATIAL_5, "x y z s rz"),
        (Model.SPATIAL_7, "x y z s rx ry rz"),
    ],
)
@pytest.mark.parametrize("convention", Convention)
def test_it_finds_the_parameters_that_proj_applied(model, names, convention):
    terms = {name: SEVEN[name] for name in names.split()}
    fit = fit_transformation(model, EARTH, by_proj(helmert(terms, convention.name.lower()), EARTH))
    assert values(fit, convention) == pytest.approx(terms, abs=1e-6)
    assert fit.suspects == ()


@pytest.mark.parametrize("convention", Convention)
def test_large_rotations_are_exact_in_both_conventions(convention):
    terms = SEVEN | {"rx": 400000, "ry": -200000, "rz": 600000}
    cloud = np.random.default_rng(2).uniform(-50, 50, (6, 3))
    target = by_proj(helmert(terms, convention.name.lower()) + " +exact", cloud)
    fit = fit_transformation(Model.SPATIAL_7, cloud, target)
    assert values(fit, convention) == pytest.approx(terms, abs=1e-6)


def test_the_plane_similarity_is_projs_four_parameter_helmert():
    target = by_proj("+proj=helmert +x=1000 +y=-2000 +s=1.0002 +theta=450000", SITE)
    fit = fit_transformation(Model.PLANE_SIMILARITY, SITE, target)
    expected = {"x": 1000, "y": -2000, "s": 200, "rz": 125}
    assert values(fit, Convention.COORDINATE_FRAME) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("model", [Model.AFFINE, Model.QUADRATIC, Model.CUBIC])
def test_a_polynomial_is_found_again_between_its_points(model):
    def warp(points):
        u, v = (points - (701000, 6600700)).T / 1000
        bend = (model.degree > 1) * u * v + (model.degree > 2) * u * u * v
        return np.column_stack([900 * u + 30 * v + bend, 5e6 - 20 * u + 1100 * v - 2 * bend])

    step = fit_transformation(model, SITE, warp(SITE)).step
    middles = (SITE[1:] + SITE[:-1]) / 2
    assert np.column_stack(step.apply(*middles.T, 0)[:2]) == pytest.approx(warp(middles), abs=1e-7)


@pytest.mark.parametrize("model", Model)
def test_its_pipeline_and_its_inverse_agree_with_proj(model):
    source, target = noisy(model)
    step = fit_transformation(model, source, target).step
    points = np.column_stack([source, np.zeros(len(source))])[:, :3]
    moved = np.column_stack(step.apply(*points.T))
    assert by_proj(step.proj()[0], points) == pytest.approx(moved, abs=1e-7)
    back = step.reversed()
    assert np.column_stack(back.apply(*moved.T)) == pytest.approx(points, abs=1e-7)
    assert by_proj(back.proj()[0], moved) == pytest.approx(points, abs=1e-5)


@pytest.mark.parametrize("model", Model)
def test_leaving_a_point_out_is_the_same_as_fitting_without_it(model):
    source, target = noisy(model)
    sigma = np.linspace(0.5, 2, len(source))
    fit = fit_transformation(model, source, target, sigma)
    step = fit_transformation(model, source[1:], target[1:], sigma[1:]).step
    moved = np.ravel(step.apply(*np.append(source[0], 0)[:3, None]))[: model.dimension]
    assert fit.leave_one_out[0] == pytest.approx(moved - target[0], abs=1e-6)


@pytest.mark.parametrize("model", [Model.PLANE_SIMILARITY, Model.AFFINE, Model.SPATIAL_7])
def test_standard_deviations_are_what_nudging_each_observation_propagates(model):
    source, target = (points[:5] for points in noisy(model))
    if model.dimension == 3:
        target = by_proj(helmert({"rx": 1e5, "ry": 2e5, "rz": 3e5}) + " +exact", target)

    def estimates(points):
        return np.array([p.value for p in fit_transformation(model, source, points).parameters])

    nudges = np.eye(target.size).reshape(-1, *target.shape) / 100
    slopes = [100 * (estimates(target + nudge) - estimates(target)) for nudge in nudges]
    fit = fit_transformation(model, source, target)
    assert fit.sigma0 == pytest.approx(math.sqrt(np.sum(fit.residuals**2) / fit.freedom), rel=1e-6)
    expected = fit.sigma0 * np.linalg.norm(slopes, axis=0)
    assert [p.deviation for p in fit.parameters] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("model", [m for m in Model if m is not Model.CUBIC])
def test_blunders_are_pointed_at_the_worst_first(model):
    source, target = noisy(model)
    target[3, 0] += 0.15
    target[9, 1] -= 2
    assert fit_transformation(model, source, target).suspects == (9, 3)


@pytest.mark.parametrize(("x", "a", "b"), [(0.01, 0.5, 1), (0.4, 3, 1.5), (0.999, 7000, 1.5)])
def test_the_beta_function_is_mpmaths(x, a, b):
    expected = float(mpmath.betainc(a, b, 0, x, regularized=True))
    assert beta_probability(x, a, b) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("model", "count"), list(zip(Model, (2, 2, 3, 6, 10, 1, 2, 2, 3))))
def test_the_fewest_points_are_enough_and_one_less_is_refused(model, count):
    source, target = noisy(model)
    fit = fit_transformation(model, source[:count], target[:count])
    assert math.isnan(fit.sigma0) == (fit.freedom == 0)
    assert np.isnan(fit.leave_one_out).all()
    with pytest.raises(InputError, match=f"from {count} to"):
        fit_transformation(model, source[: count - 1], target[: count - 1])


_TURN = np.linspace(0, 6, 12)
_LINE = np.outer(_TURN, (17.123, 31.456, 5.789)).round(3)


@pytest.mark.parametrize(
    ("model", "points", "cause"),
    [
        (Model.PLANE_SIMILARITY, SITE[[0, 1, 2, 1]], "“2” and “4” are duplicates"),
        (Model.AFFINE, _LINE[:, :2], "collinear"),
        (Model.SPATIAL_7, _LINE, "collinear"),
        (Model.QUADRATIC, 100 * np.column_stack([np.cos(_TURN), np.sin(_TURN)]), "one curve"),
        (Model.SPATIAL_5, _LINE * (0, 0, 1), "do not determine"),
        (Model.AFFINE, SITE * (1, np.nan), "not a number"),
    ],
)
def test_points_that_determine_nothing_are_refused(model, points, cause):
    with pytest.raises(ValueError, match=cause):
        fit_transformation(model, points, points + 1)


def test_swapped_axes_are_noticed():
    assert fit_transformation(Model.PLANE_SIMILARITY, SITE, SITE[:, ::-1]).mirrored
    assert not fit_transformation(Model.PLANE_SIMILARITY, SITE, -SITE).mirrored


def test_epsgs_example_of_a_position_vector_transformation():
    """Guidance Note 7-2, method 1033: WGS 72 to WGS 84, printed to 1 cm."""
    step = Helmert((0, 0, 4.5), Convention.POSITION_VECTOR, (0, 0, 0.554), 0.219)
    moved = step.apply(*np.array([[3657660.66], [255768.55], [5201382.11]]))
    assert np.ravel(moved) == pytest.approx((3657660.78, 255778.43, 5201387.75), abs=0.01)
