"""Global models and Stokes's integral."""

import numpy as np
import pytest
from pyproj import Transformer

from meridienne.core.gravity import HarmonicModel, stokes_geoid
from meridienne.core.grids import Grid
from support.gravity import (
    GM,
    RADIUS,
    auvergne,
    egm96,
    normal_coefficients,
    read_raster,
    sectoral_height,
    write_gfc,
    write_raster,
)
from support.layers import Log, column, points, refusal, run
from support.reference import numbers, shared, table


@pytest.fixture(scope="module")
def real_model(tmp_path_factory):
    return egm96(tmp_path_factory.mktemp("egm96"))


@pytest.fixture
def gfc(tmp_path):
    return write_gfc(tmp_path / "model.gfc")


def _against_icgem(model, keys, fields, **options):
    rows = table("gravity/icgem_test_data.csv")
    source = points("EPSG:4326", numbers(rows, "longitude", "latitude", *keys))
    result = run("harmonicmodel", INPUT=source, GFC=model, **options)["OUTPUT"]
    return [
        np.abs(np.ravel(numbers(rows, key)) - column(result, name)).max()
        for name, key in fields.items()
    ]


def test_egm96_on_the_ellipsoid_is_icgems(real_model):
    assert _against_icgem(real_model, [], {"zeta": "height_anomaly_ell"})[0] < 1e-4


def test_egm96_on_the_ground_is_icgems(real_model):
    fields = {
        "zeta": "height_anomaly",
        "anomaly": "gravity_anomaly",
        "disturb": "gravity_disturbance",
    }
    found = _against_icgem(real_model, ["h_over_geoid"], fields, HEIGHT_KIND=2)
    assert max(found) < 1e-3


def test_an_altitude_is_raised_by_the_height_anomaly(gfc):
    def zeta(height, crs, **options):
        result = run("harmonicmodel", INPUT=points(crs, [(3, 46, height)]), GFC=gfc, **options)
        return column(result["OUTPUT"], "zeta")[0]

    exact = zeta(1000, "EPSG:4171", HEIGHT_KIND=1)
    assert exact == pytest.approx(zeta(1000 + exact, "EPSG:4965"), abs=1e-7)
    assert zeta(1000, "EPSG:4171", HEIGHT_KIND=2) == pytest.approx(
        exact * (1 - 0.016 / 50), abs=5e-5
    )


def test_points_and_raster_give_a_closed_form_and_proj_reads_the_raster(gfc):
    source = points("EPSG:4326", [(-170, -60), (30, 0)])
    results = run(
        "harmonicmodel",
        INPUT=source,
        GFC=gfc,
        EXTENT="0,3,20,50 [EPSG:4326]",
        STEP=0.1,
        RASTER="TEMPORARY_OUTPUT",
    )
    assert column(results["OUTPUT"], "zeta") == pytest.approx(
        sectoral_height([-170, 30], [-60, 0]), abs=5e-5
    )
    lon, lat, values = read_raster(results["RASTER"])
    assert (values.shape, lon[0, 0], lat[0, 0]) == (
        (300, 30),
        pytest.approx(0.05, abs=1e-9),
        pytest.approx(49.95, abs=1e-9),
    )
    assert values == pytest.approx(sectoral_height(lon, lat), abs=5e-5)
    shift = Transformer.from_pipeline(f"+proj=vgridshift +grids={results['RASTER']} +multiplier=1")
    assert shift.transform(2, 46, 0)[2] == pytest.approx(sectoral_height(2, 46), abs=5e-5)


@pytest.mark.parametrize(
    ("quantity", "field"), list(enumerate(["zeta", "anomaly", "disturb", "xi", "eta"]))
)
def test_each_quantity_of_a_raster_is_that_of_the_field(gfc, quantity, field):
    results = run(
        "harmonicmodel",
        INPUT=points("EPSG:4326", [(20.5, 40.5)]),
        GFC=gfc,
        EXTENT="20,21,40,41",
        STEP=1,
        QUANTITY=quantity,
        RASTER="TEMPORARY_OUTPUT",
    )
    assert read_raster(results["RASTER"])[2].ravel() == pytest.approx(
        column(results["OUTPUT"], field), rel=1e-6
    )


def test_wgs84_raises_the_height_anomaly_by_its_smaller_mass(gfc):
    result = run("harmonicmodel", INPUT=points("EPSG:4326", [(45, 45)]), GFC=gfc, REFERENCE=1)
    assert column(result["OUTPUT"], "zeta") == pytest.approx(
        [(GM - 3.986004418e14) / 6367490 / 9.8062], abs=1e-3
    )


@pytest.mark.parametrize(
    ("cause", "options"),
    [
        ("Give points", {}),
        ("cells a side", {"EXTENT": "0,10,40,50", "STEP": 1e-4}),
        ("not on the Earth", {"EXTENT": "600000,700000,6500000,6600000"}),
        ("between 2 and 8", {"EXTENT": "0,1,40,41", "DEGREE": 360}),
    ],
)
def test_a_model_run_that_cannot_be_is_refused(gfc, cause, options):
    assert cause in refusal("harmonicmodel", GFC=gfc, RASTER="TEMPORARY_OUTPUT", **options)


def test_stokes_recovers_the_geoid_of_short_waves_that_the_model_lacks():
    """The anomalies and the true heights both come from a model of degrees 350 to 360."""
    waves = normal_coefficients(360)
    waves[:, 350:] = np.tril(np.random.default_rng(2).normal(0, 2e-10, (2, 361, 361)))[:, 350:]
    truth = HarmonicModel("", GM, RADIUS, waves).on_lattice(
        np.arange(0, 15, 0.05), np.arange(41, 51, 0.05)
    )
    anomalies = Grid("", 0, 41, 0.05, 0.05, truth.gravity_anomaly)
    found = stokes_geoid(anomalies, HarmonicModel("", GM, RADIUS, normal_coefficients()), 3)
    inside = found.coverage > 0.9999
    assert inside.sum() > 5000
    assert (found.heights - truth.height_anomaly)[inside].std() < 0.02 * truth.height_anomaly.std()


@pytest.fixture
def plateau(tmp_path):
    def raster(name, value, **options):
        return write_raster(
            tmp_path / f"{name}.tif", np.full((60, 80), value), 0, 47.5, 0.05, **options
        )

    return raster, {"INPUT": raster("anomalies", 10.0), "GFC": write_gfc(tmp_path / "m.gfc", 0)}


def _constant_anomaly(mgal):
    """R Δg / 2γ × ∫ (S(ψ) − S(1°)) sin ψ dψ, by the midpoint rule, at 46° N."""
    psi = np.radians(np.append(np.arange(0.5, 1e4), 1e4) / 1e4)
    s, cos = np.sin(psi / 2), np.cos(psi)
    stokes = 1 / s - 6 * s + 1 - 5 * cos - 3 * cos * np.log(s + s * s)
    return (
        6378848 * mgal / 2 / 980710 * np.sum((stokes - stokes[-1]) * np.sin(psi)) * np.radians(1e-4)
    )


def test_a_constant_anomaly_terrain_and_indirect_effect_give_their_closed_forms(plateau):
    raster, job = plateau
    values = read_raster(run("stokesgeoid", **job)["OUTPUT"])[2]
    assert values[30, 40] == pytest.approx(_constant_anomaly(10), abs=1e-3)
    assert np.isnan(values[[0, -1]]).all()
    hills = run("stokesgeoid", TERRAIN=raster("tc", 2.0), ALTITUDES=raster("dem", 1000.0), **job)
    indirect = np.pi * 6.674e-11 * 2670 * 1e6 / 9.807
    assert read_raster(hills["OUTPUT"])[2][30, 40] == pytest.approx(
        _constant_anomaly(12) - indirect, abs=1e-3
    )


def test_margins_are_kept_on_request_and_doubts_are_told(plateau):
    raster, job = plateau
    log = Log()
    results = run(
        "stokesgeoid", log, **job | {"INPUT": raster("bouguer", -60.0), "KEEP_MARGINS": True}
    )
    assert not np.isnan(read_raster(results["OUTPUT"])[2]).any()
    assert all(
        word in " ".join(log.warnings) for word in ("Bouguer", "less accurate", "finest detail")
    )


def test_unfit_rasters_are_refused(plateau, tmp_path):
    raster, job = plateau
    for cause, options in {
        "not likely in mGal": {"INPUT": raster("si", 1e-4)},
        "largest anomaly is 980000": {"INPUT": raster("g", 980000.0)},
        "holds no value": {"INPUT": raster("void", np.nan)},
        "in degrees": {"INPUT": raster("l93", 10.0, epsg=2154)},
        "SOURCE_CRS": {"INPUT": raster("bare", 10.0, epsg=0)},
        "three cells": {"CAP": 0.1},
        "No cell has anomalies all around": {"CAP": 4},
        "[TERRAIN] has gaps": {"TERRAIN": raster("gaps", np.nan)},
        "same cells": {
            "ALTITUDES": write_raster(tmp_path / "dem.tif", np.ones((60, 80)), 1, 47.5, 0.05)
        },
    }.items():
        assert cause in refusal("stokesgeoid", **job | options)


@pytest.mark.parametrize("hills", [False, True])
def test_auvergne_is_within_45_mm_after_a_plane(real_model, tmp_path, hills):
    names = {"INPUT": "anomaly"} | ({"TERRAIN": "tc", "ALTITUDES": "elevation"} if hills else {})
    grid = run(
        "stokesgeoid", GFC=real_model, **{k: auvergne(tmp_path, v) for k, v in names.items()}
    )["OUTPUT"]
    lat, lon, known = np.loadtxt(shared("gravity/auvergne/gnss.dat")).T
    misfits = Transformer.from_pipeline(f"+proj=vgridshift +grids={grid}").transform(
        lon, lat, known
    )[2]
    squares = np.linalg.lstsq(np.column_stack([np.ones(75), lon, lat]), misfits, rcond=None)[1][0]
    assert np.sqrt(squares / 72) < 0.045
