"""Anomalies, kinds of altitude, deflections and astro-geodetic levelling."""

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from meridienne.core.gravity import astronomic_levelling
from support.gravity import write_raster
from support.grids import surface, write_geoid
from support.layers import Log, column, points, refusal, run

SECOND = np.radians(1 / 3600)
GRS80 = Geodesic(6378137, 1 / 298.257222101)


def first(results, *names):
    return [column(results["OUTPUT"], name)[0] for name in names]


def test_anomalies_follow_the_standard_formulas():
    """With Bruns's exact gradient, γ (1/M + 1/N) + 2ω², and the usual second-order term."""
    source = points("EPSG:4171", [(3, 45, 1000)], g=["980 350,0"], h=[1050.0])
    results = run("gravityanomalies", INPUT=source, GRAVITY_FIELD="g", ELLIPSOIDAL_FIELD="h")
    gradient = 980619.9203 * (1 / 6367381.8 + 1 / 6388838.3) + 2e5 * 7.292115e-5**2
    free_air, disturbance = (
        980350 - 980619.9203 + gradient * h - 7.2125e-8 * h * h + air
        for h, air in ((1000, 0.7786), (1050, 0.7740))
    )
    expected = [980619.9203, free_air, free_air - 111.97, disturbance]
    assert first(results, "normal_g", "free_air", "bouguer", "disturb") == pytest.approx(
        expected, abs=0.002
    )
    assert first(results, "free_air", "bouguer") == pytest.approx(
        [39.35, -72.62], abs=0.005
    )  # The help's.


def test_density_and_atmosphere_are_the_users_choice():
    source = points("EPSG:4807", [(0, 50)], g=[980619.9203], alt=[0.0])  # 50 gr is 45°.
    job = {"INPUT": source, "GRAVITY_FIELD": "g", "HEIGHT_FIELD": "alt"}
    assert first(
        run("gravityanomalies", ATMOSPHERE=False, **job), "free_air", "disturb"
    ) == pytest.approx([0, None], abs=0.01)
    assert "kg/m³" in refusal("gravityanomalies", DENSITY=2.67, **job)


@pytest.mark.parametrize(
    ("gravity", "advice"),
    [
        (9.8035, "in m/s²"),
        (980.35, "in Gal"),
        (9803500.0, "in µm/s²"),
        (980350e3, "in µGal"),
        (35.2, "not an anomaly"),
        (1e305, "absolute"),
    ],
)
@pytest.mark.parametrize("name", ["gravityanomalies", "geopotential"])
def test_gravity_in_another_unit_is_caught(name, gravity, advice):
    source = points("EPSG:4171", [(3, 45, 1000)] * 2, g=[980350.0, gravity])
    message = refusal(name, INPUT=source, GRAVITY_FIELD="g")
    assert "Feature 2" in message
    assert advice in message


def test_the_courses_exercise_1_levelled_at_the_pole_and_read_at_the_equator():
    pole = points("EPSG:4326", [(0, 90)] * 2, dh=[None, 500.0], g=[983218.6, 983064.3])
    line = run("geopotential", INPUT=pole, KIND=5, VALUE_FIELD="dh", GRAVITY_FIELD="g", START=0)
    assert column(line["OUTPUT"], "geopot") == pytest.approx([0, 4915.707], abs=5e-4)
    equator = points("EPSG:4326", [(0, 0)], c=column(line["OUTPUT"], "geopot_gpu")[1:])
    results = run("geopotential", INPUT=equator, KIND=4, VALUE_FIELD="c")
    assert first(results, "h_normal", "h_helmert") == pytest.approx([502.652, None], abs=5e-4)


@pytest.mark.parametrize(
    ("kind", "field"),
    list(enumerate(["h_normal", "h_helmert", "h_dynamic", "geopot", "geopot_gpu"])),
)
def test_each_kind_leads_back_to_the_example_of_the_help(kind, field):
    source = points("EPSG:4171", [(3, 45, 1000)], g=[980350.0])
    source = points(
        "EPSG:4171",
        [(3, 45)],
        g=[980350.0],
        v=first(run("geopotential", INPUT=source, GRAVITY_FIELD="g"), field),
    )
    results = run("geopotential", INPUT=source, KIND=kind, VALUE_FIELD="v", GRAVITY_FIELD="g")
    assert first(results, "h_normal", "geopot", "h_dynamic") == pytest.approx(
        [1000, 9804.657, 999.843], abs=5e-4
    )


def _loop(**changes):
    """Up 1000 m, north along a level surface, down again, and back along the geoid."""
    columns = {
        "rank": [3, 1, 2, 5, 4],
        "dh": [0.0, 0.0, 1000.0, 0.0, -1000 * 980450 / 980550],
        "g": [980400.0, 980600.0, 980300.0, 980600.0, 980700.0],
    }
    source = points("EPSG:4171", [(3, 46), (3, 45), (3, 45), (3, 45), (3, 46)], **columns | changes)
    return {
        "INPUT": source,
        "KIND": 5,
        "VALUE_FIELD": "dh",
        "GRAVITY_FIELD": "g",
        "ORDER_FIELD": "rank",
        "START": 10,
        "START_KIND": 3,
    }


def test_a_loop_closes_in_potential_though_not_in_levelled_differences():
    results = run("geopotential", **_loop())
    assert column(results["OUTPUT"], "geopot") == pytest.approx(
        [9814.5, 10, 9814.5, 10, 10], rel=1e-6
    )
    assert "closes to +102.0 mm as levelled" in results["OPERATION"]


@pytest.mark.parametrize(
    ("cause", "changes"),
    [
        ("Feature 2: It starts the line", {"dh": [1.0] * 5}),
        ("Feature 4: The field “dh” holds “NULL”", {"dh": [0.0, 0.0, 1.0, None, 1.0]}),
        ("Feature 5: Its rank, 3,", {"rank": [3, 1, 2, 5, 3]}),
        (
            "Feature 3: Gravity must be in mGal",
            {"g": [980400.0, 980600.0, 9.8, 980600.0, 980700.0]},
        ),
    ],
)
def test_a_broken_line_names_its_benchmark(cause, changes):
    assert cause in refusal("geopotential", **_loop(**changes))


def test_a_line_needs_its_starting_level():
    assert "START" in refusal("geopotential", **_loop() | {"START": None})


def test_the_courses_laplace_station_leaves_a_misclosure_of_3_04_seconds():
    position = (5 + 57 / 60 + 18.45 / 3600, 32 + 6 / 60 + 54.37 / 3600)
    source = points("EPSG:4326", [position], lon=["5°57'19,52\""], lat=["32°06'53.21\""])
    results = run("deflection", INPUT=source, LONGITUDE_FIELD="lon", LATITUDE_FIELD="lat")
    xi, eta, laplace = first(results, "xi", "eta", "laplace")
    assert (xi, eta, 47.89 + laplace - 44.28) == pytest.approx((-1.16, 0.906, 3.04), abs=0.005)


def test_astronomic_grads_are_read_and_the_wrong_unit_is_caught():
    job = {
        "INPUT": points("EPSG:4171", [(1.8, 45)], lon=[2.0], lat=[50.001]),
        "LONGITUDE_FIELD": "lon",
        "LATITUDE_FIELD": "lat",
    }
    assert first(run("deflection", ANGLE_UNIT=1, **job), "xi", "deflection") == pytest.approx(
        [3.24, 3.24], rel=1e-6
    )
    assert "angle unit" in refusal("deflection", **job)
    assert "either" in refusal("deflection", MODEL=1, **job)


def test_the_slope_of_a_grid_is_measured_along_geographiclibs_geodesics(tmp_path):
    grid = write_geoid(tmp_path / "n.tif")
    results = run("deflection", INPUT=points("EPSG:4171", [(2.3, 46.4)]), GRID=grid)
    ends = [GRS80.Direct(46.4, 2.3, azimuth, 1) for azimuth in (0, 90)]
    slopes = [surface(end["lon2"], end["lat2"]) - surface(2.3, 46.4) for end in ends]
    assert first(results, "xi", "eta") == pytest.approx(-np.array(slopes) / SECOND, abs=1e-5)
    assert "edge" in refusal("deflection", INPUT=points("EPSG:4171", [(0.5, 46)]), GRID=grid)


def test_each_territory_takes_the_slope_of_its_own_model(ign_grids):
    both = run("deflection", INPUT=points("EPSG:4171", [(3, 46.5), (8.74, 41.92)]))["OUTPUT"]
    for index, (name, point) in enumerate([("RAF20", (3, 46.5)), ("RAC23", (8.74, 41.92))]):
        alone = run(
            "deflection",
            INPUT=points("EPSG:4171", [point]),
            GRID=str(ign_grids / f"fr_ign_{name}.tif"),
        )
        assert column(both, "eta")[index] == first(alone, "eta")[0]


def test_levelling_the_slopes_of_a_geoid_gives_it_back(tmp_path):
    def geoid(lon, lat):
        return 48 + np.sin(2 * lon) * np.cos(3 * lat)

    lon, lat = np.meshgrid(np.arange(2.0025, 3, 0.005), np.arange(46.9975, 46, -0.005))
    grid = write_raster(tmp_path / "n.tif", geoid(lon, lat), 2, 47, 0.005)
    turn = np.linspace(0, 4, 200)
    lon, lat = 2.5 + 0.3 * np.cos(turn), 46.5 + 0.3 * np.sin(turn)
    stations = run("deflection", INPUT=points("EPSG:4171", np.column_stack([lon, lat])), GRID=grid)
    profile = run("astrolevelling", INPUT=stations["OUTPUT"], START=float(geoid(lon[0], lat[0])))
    assert column(profile["OUTPUT"], "geoid_n") == pytest.approx(geoid(lon, lat), abs=2e-4)


def test_the_example_of_the_help_and_a_misclosure():
    rows = [(3, GRS80.Direct(46, 3, 0, s)["lat2"]) for s in (10000, 0, 5000)]
    job = {
        "INPUT": points("EPSG:4171", rows, xi=[5.0] * 3, eta=[9.0] * 3, n=[3, 1, 2]),
        "ORDER_FIELD": "n",
    }
    free, log = run("astrolevelling", **job), Log()
    assert first(free, "chainage", "geoid_n", "sigma_n") == pytest.approx(
        [1e4, -5e4 * SECOND, 0.3 * SECOND * 2500 * 6**0.5], rel=1e-6
    )
    tied = run("astrolevelling", log, END=-0.2, **job)
    assert tied["MISCLOSURE"] == pytest.approx(0.2 - 5e4 * SECOND, rel=1e-6)
    assert column(tied["OUTPUT"], "geoid_n") == pytest.approx([-0.2, 0, -0.1], rel=1e-6)
    assert "three standard deviations" in log.warnings[0]


def test_a_loop_is_closed_on_its_start():
    source = points(
        "EPSG:4171", [(3, 46), (3, 46.1), (3.1, 46), (3, 46)], xi=[1.0, 2, 3, 1], eta=[0.0] * 4
    )
    results = run("astrolevelling", INPUT=source, START=48)
    assert abs(results["MISCLOSURE"]) > 0.01
    assert column(results["OUTPUT"], "geoid_n")[-1] == pytest.approx(48, abs=1e-6)


@pytest.mark.parametrize("end", [None, 0.0])
def test_the_profiles_standard_deviations_are_those_of_its_response_to_each_station(end):
    lat = [46, 46.01, 46.05, 46.06, 46.2]
    responses = [astronomic_levelling(3, lat, xi, 0, end=end).height for xi in np.eye(5)]
    stated = astronomic_levelling([3] * 5, lat, 0, 0, end=end, sigma=1).sigma
    assert stated == pytest.approx(np.linalg.norm(responses, axis=0), abs=1e-9)


def test_a_layer_with_an_epoch_has_the_deflections_of_the_legal_frame(tmp_path):
    grid, dated = write_geoid(tmp_path / "n.tif"), points("EPSG:9000", [(2.3, 46.4)])
    crs = dated.crs()
    crs.setCoordinateEpoch(2024.5)
    dated.setCrs(crs)
    legal = run("deflection", INPUT=points("EPSG:4171", [(2.3, 46.4)]), GRID=grid)
    found = run("deflection", INPUT=dated, GRID=grid)
    assert first(found, "xi", "eta") == pytest.approx(first(legal, "xi", "eta"), abs=1e-4)
