"""Stations at sea, terrain, quasigeoids, NTF's deflections, epochs and tides."""

import numpy as np
import pytest
from pyproj import Transformer

from meridienne.core.errors import InputError
from meridienne.core.gravity import (
    TideSystem,
    in_tide_system,
    quasigeoid_separation,
    read_gfc,
    terrain_correction,
)
from meridienne.core.gravity.terrain import gridded_terrain_correction, molodensky_term
from meridienne.core.grids import Grid
from support.gravity import auvergne, egm96, gfc_text, normal_coefficients, write_gfc, write_raster
from support.layers import Log, column, points, refusal, run
from support.reference import shared

PLATE = 2 * np.pi * 6.6743e-11 * 1e5  # mGal for 1 m of 1 kg/m³.
EIGEN = "gravity/EIGEN-6S4-v2-truncated.gfc"


def test_a_station_at_sea_is_reduced_at_sea_level_and_a_doubt_is_warned_of():
    station = points("EPSG:4326", [(17.719, -34.3915, -589)], g=[979724.79])
    options, log = {"INPUT": station, "GRAVITY_FIELD": "g", "ATMOSPHERE": False}, Log()
    (found,) = run("gravityanomalies", log, BELOW_SEA=1, **options)["OUTPUT"].getFeatures()
    assert found["free_air"] == pytest.approx(42.5, abs=0.05)
    assert found["bouguer"] - found["free_air"] == pytest.approx(PLATE * 1643 * 589, abs=1e-9)
    assert not log.warnings
    run("gravityanomalies", log, **options)
    assert "BELOW_SEA" in log.warnings[0]


def test_the_terrain_correction_on_top_of_a_cone_is_the_closed_form(tmp_path):
    x, y = np.meshgrid(*[np.arange(-210, 211) * 10.0] * 2)
    dem = write_raster(
        tmp_path / "cone.tif", 1500 - 0.4 * np.hypot(x, y), 697895, 6602105, 10, 2154
    )
    options = {"INPUT": points("EPSG:2154", [(7e5, 66e5, 1500)], g=[980300.0]), "DEM": dem}
    options["GRAVITY_FIELD"] = "g"
    (found,) = run("gravityanomalies", TERRAIN_RADIUS=2000, **options)["OUTPUT"].getFeatures()
    cone = PLATE * 2670 * 2000 * (1 - 1 / np.hypot(1, 0.4))
    assert found["terrain"] == pytest.approx(cone, rel=0.005)
    assert found["bouguer_c"] == pytest.approx(found["bouguer"] + found["terrain"], abs=1e-9)
    assert "does not cover" in refusal("gravityanomalies", **options)


def test_a_sea_floor_in_the_dem_is_warned_of_until_it_is_said_to_be_one(tmp_path):
    east = np.tile(np.arange(-210, 211) * 10.0, (421, 1))
    coast = write_raster(
        tmp_path / "h.tif", np.where(east > 500, -50, 0), 697895, 6602105, 10, 2154
    )
    options = {"INPUT": points("EPSG:2154", [(7e5, 66e5, 0)], g=[980700.0]), "DEM": coast}
    options |= {"GRAVITY_FIELD": "g", "TERRAIN_RADIUS": 2000}
    log = Log()
    (wet,) = column(run("gravityanomalies", log, BELOW_SEA=1, **options)["OUTPUT"], "terrain")
    assert not log.warnings
    (dry,) = column(run("gravityanomalies", log, **options)["OUTPUT"], "terrain")
    assert "taken as dry land" in log.warnings[0]
    assert dry / wet == pytest.approx(2670 / 1643, abs=1e-9)


def test_a_pit_in_the_sea_bed_under_a_ship_pulls_as_a_cylinder_of_water():
    def bed(lon, lat):
        return np.where(np.hypot(lon, lat) < 1e-9, -500.0, -100.0)

    (found,) = terrain_correction(bed, np.zeros(1), np.zeros(1), 5000, 2670, 1027)
    cylinder = 400 + np.hypot(5000, 100) - np.hypot(5000, 500)
    assert found == pytest.approx(-PLATE * 1643 * cylinder, abs=1e-6)


def test_the_terms_on_a_grid_are_those_of_a_gaussian_hill_in_closed_form():
    step, width, top = 0.005, 5000.0, 300.0
    north, east = (
        np.mgrid[-120:121, -120:121] * step * np.array([110574.3, 111319.5])[:, None, None]
    )
    hill = top * np.exp(-(east**2 + north**2) / width**2)
    grid, reach = Grid("hill", -0.6, -0.6, step, step, hill), 100.5 * step * 110574.3
    # ∫ (1 − exp(−r²/w²)) / r² dr is √π / w, and (2 − √2) √π / w with the square.
    once, squared = (k * np.sqrt(np.pi) / width - 1 / reach for k in (1, 2 - np.sqrt(2)))
    found = gridded_terrain_correction(grid, hill, 0.5)[120, 120]
    assert found == pytest.approx(PLATE * 2670 / 2 * top**2 * squared, rel=0.01)
    found = molodensky_term(grid, hill, 20 + hill / 10, 0.5)[120, 120]
    assert found == pytest.approx(top**2 / 10 * squared - (20 + top / 10) * top * once, rel=0.02)


def test_the_quasigeoid_is_above_the_geoid_by_helmerts_altitude_less_the_normal_one():
    station = {"INPUT": points("EPSG:4171", [(3, 45, 1000)], g=[980350.0]), "GRAVITY_FIELD": "g"}
    (levels,) = run("geopotential", **station)["OUTPUT"].getFeatures()
    separation = quasigeoid_separation(45, 1000, 39.35 - 0.78)
    assert separation == pytest.approx(levels["h_helmert"] - levels["h_normal"], abs=5e-4)


def test_normal_orthometric_altitudes_give_the_courses_first_exercise_both_ways():
    # B′ is 502.652 m above B, where gravity is 9.780327 m/s², for C = 4915.707 m²/s².
    source = points("EPSG:4326", [(0, 0, 502.652)], c=[4915.707], g=[978032.7 - 0.3086 * 502.652])
    options = {"INPUT": source, "GRAVITY_FIELD": "g"}
    found = run("geopotential", KIND=3, VALUE_FIELD="c", **options)["OUTPUT"]
    assert column(found, "h_northo") == pytest.approx([502.652], abs=1e-3)
    found = run("geopotential", KIND=6, **options)["OUTPUT"]
    assert column(found, "geopot") == pytest.approx([4915.707], abs=0.01)


def test_the_relief_brings_auvergne_within_33_mm_and_two_quasigeoids_agree(tmp_path):
    options = {"INPUT": auvergne(tmp_path, "anomaly"), "GFC": egm96(tmp_path)}
    assert "ALTITUDES" in refusal("stokesgeoid", RELIEF=1, DEGREE=9, **options)
    options["ALTITUDES"] = auvergne(tmp_path, "elevation")
    lat, lon, known = np.loadtxt(shared("gravity/auvergne/gnss.dat")).T

    def misfits(relief):
        grid = run("stokesgeoid", RELIEF=relief, **options)["OUTPUT"]
        shift = Transformer.from_pipeline(f"+proj=vgridshift +grids={grid}")
        return shift.transform(lon, lat, known)[2]

    def after_a_plane(values):
        plane = np.column_stack([np.ones(75), lon, lat])
        return np.sqrt(np.linalg.lstsq(plane, values, rcond=None)[1][0] / 72)

    geoid, helmert, molodensky = map(misfits, (1, 2, 3))
    assert after_a_plane(geoid) < 0.033
    assert after_a_plane(helmert - molodensky) < after_a_plane(geoid - molodensky) / 2


def test_deflections_relative_to_ntf_count_from_its_own_coordinates(ign_grids):
    source = points("EPSG:4275", [(2.5, 47)], lon=[2.5 + 3 / 3600], lat=[47 - 2 / 3600])
    options = {"LONGITUDE_FIELD": "lon", "LATITUDE_FIELD": "lat", "RELATIVE_TO_NTF": True}
    (found,) = run("deflection", INPUT=source, **options)["OUTPUT"].getFeatures()
    expected = -2, 3 * np.cos(np.radians(47)), -3 * np.sin(np.radians(47))
    assert (found["xi"], found["eta"], found["laplace"]) == pytest.approx(expected, abs=1e-6)


def test_a_model_in_format_2_is_the_sum_of_its_lines_at_the_epoch():
    rows = [line.split() for line in shared(EIGEN).read_text("latin-1").splitlines()]
    own = [row for row in rows if row[1:3] == ["2", "2"] and row[7:8] == ["20060101.0000"]]
    # After three months, the yearly wave is at its sine, and the half-yearly at minus its cosine.
    weights = {"gfct": 1, "trnd": 0.25, "asin1.0": 1, "acos0.5": -1}
    terms = [weights.get(r[0] + "".join(r[9:]), 0) * np.array(r[3:5], float) for r in own]
    assert len(own) == 6
    found = read_gfc(shared(EIGEN), epoch=2006.25).coefficients[:, 2, 2]
    assert found == pytest.approx(sum(terms), abs=1e-19)
    options = {"GFC": str(shared(EIGEN)), "INPUT": points("EPSG:4326", [(2, 46)])}
    assert "2006.250" in run("harmonicmodel", MODEL_EPOCH=2006.25, **options)["OPERATION"]
    for epoch in (None, 1940):
        assert "1950.0 to before 2050.0" in refusal("harmonicmodel", MODEL_EPOCH=epoch, **options)


def test_a_model_in_format_1_drifts_from_its_own_date(tmp_path):
    path = tmp_path / "drifting.gfc"
    static = [
        line for line in gfc_text(normal_coefficients()).splitlines() if "gfc    3    1" not in line
    ]
    path.write_text("\n".join([*static, "gfct 3 1 1e-6 0 0 0 20050101", "dot 3 1 1e-11 2e-11 0 0"]))
    found = read_gfc(path, epoch=2015).coefficients[:, 3, 1]
    assert found == pytest.approx([1.0001e-6, 2e-10], abs=1e-19)
    path.write_text(path.read_text().replace("20050101", "2005"))
    with pytest.raises(InputError, match="damaged"):
        read_gfc(path, epoch=2015)


def _tide_changes(path, source, target):
    """From pole to pole: sin² φ, and what is added to ζ, the disturbance and ξ."""
    lat = np.arange(-90, 91, 15)
    options = {"GFC": path, "INPUT": points("EPSG:4326", [(0, float(one)) for one in lat])}
    before, after = (
        run("harmonicmodel", TIDE_SYSTEM=tide, **options)["OUTPUT"] for tide in (source, target)
    )
    names = "zeta", "disturb", "xi"
    return np.radians(lat), *(np.subtract(column(after, n), column(before, n)) for n in names)


@pytest.mark.parametrize(("system", "share"), [(0, 0), (1, 0.3), (2, 1.3)])
def test_tide_systems_differ_by_ekmans_formula(tmp_path, system, share):
    lat, zeta, _, _ = _tide_changes(write_gfc(tmp_path / "m.gfc"), None, system)
    assert zeta == pytest.approx(share * (0.099 - 0.296 * np.sin(lat) ** 2), abs=0.001)


def test_the_mean_tide_adds_makinens_height_and_gravity_to_the_zero_tide(tmp_path):
    # The permanent tide and the International Height Reference Frame (2021), in mm and µGal.
    lat, zeta, gravity, xi = _tide_changes(write_gfc(tmp_path / "m.gfc"), 1, 2)
    s2 = np.sin(lat) ** 2
    assert 1000 * zeta == pytest.approx(99.40 - 295.41 * s2 - 0.42 * s2**2, abs=0.02)
    assert 1000 * gravity == pytest.approx(-30.49 + 90.95 * s2 + 0.31 * s2**2, abs=0.02)
    assert xi == pytest.approx(np.degrees(0.296 * np.sin(2 * lat) / 6371e3) * 3600, abs=1e-4)


def test_a_model_comes_back_from_the_mean_tide(tmp_path):
    model = read_gfc(write_gfc(tmp_path / "m.gfc"))
    back = in_tide_system(in_tide_system(model, TideSystem.MEAN_TIDE), TideSystem.TIDE_FREE)
    assert back.at_points(0, 80)[0] == pytest.approx(model.at_points(0, 80)[0], abs=1e-7)


def test_a_levelled_line_gets_the_usual_normal_orthometric_correction_whatever_its_gravity():
    # Heiskanen and Moritz, section 4-4: −0.0053 sin 2φ H Δφ, here for 1° northwards at 1000 m.
    rows = [(3, 44.5), (3, 44.5), (3, 45), (3, 45.5)]
    line = points("EPSG:4171", rows, dh=[0.0, 900.0, 0.0, 0.0], g=[980600.0, *[980400.0] * 3])
    options = {"VALUE_FIELD": "dh", "GRAVITY_FIELD": "g", "START": 100, "START_KIND": 0}
    found = run("geopotential", INPUT=line, KIND=5, **options)["OUTPUT"]
    fall = 0.0053 * 1000 * np.radians(0.5)
    expected = [100, 1000, 1000 - fall, 1000 - 2 * fall]
    assert column(found, "h_spheroid") == pytest.approx(expected, abs=3e-4)
    assert column(found, "h_normal")[1] > 1000.05
